"""The experiment's plot: a row for each series, a column for each figure."""

import io
from collections.abc import Sequence
from typing import Any

from lclkit import files
from lclkit.errors import InputError, Place
from lclkit.pictures.excerpt import PALETTE
from lclkit.pictures.png import new_figure

ENDINGS = ("png", "svg", "pdf")

_FIGURES = {
    "rounds": lambda point: point.rounds,
    "peak machine words / S": lambda point: point.peak_machine_words / point.machine_words,
    "peak total words / (n + m)": lambda point: point.peak_total_words / (point.nodes + point.edges),
}
_NAMES = {"paper": "rooting: paper", "rake-compress": "rooting: rake-compress"}


def check_plottable(path: files.FilePath) -> None:
    if files.ending(path) not in ENDINGS:
        raise InputError("a plot's name ends in .png, .svg or .pdf", Place(files.display_name(path)))
    new_figure()


def plot_experiment(points: Sequence[Any], path: files.FilePath) -> None:
    figure = new_figure(figsize=(11, 6.2), layout="constrained")
    for row, against in zip(figure.subplots(2, len(_FIGURES)), "nD", strict=True):
        series = [point for point in points if point.against == against]
        if against == "n":
            row[0].set_title(f"Binary trees of diameter {series[0].diameter}", loc="left")
        else:
            row[0].set_title(f"Paths, n about {max(point.nodes for point in series):,}", loc="left")
        for axes, (title, value) in zip(row, _FIGURES.items(), strict=True):
            algorithms = dict.fromkeys(point.algorithm for point in series)
            for algorithm, colour, marker in zip(algorithms, PALETTE, "os^", strict=False):
                own = [point for point in series if point.algorithm == algorithm]
                x = [point.nodes if against == "n" else point.diameter for point in own]
                axes.plot(
                    x,
                    list(map(value, own)),
                    color=colour,
                    marker=marker,
                    label=_NAMES.get(algorithm, algorithm),
                )
            axes.set_xscale("log", base=10 if against == "n" else 2)
            axes.set(
                xlabel=against, ylabel=title, ylim=(0, 1 if "/ S" in title else 1.1 * max(map(value, series)))
            )
            axes.grid(alpha=0.3)
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
    _save(figure, path)


def _save(figure: Any, path: files.FilePath) -> None:
    from matplotlib import rc_context

    data, ending = io.BytesIO(), files.ending(path)
    undated = {"png": "Software", "svg": "Date", "pdf": "CreationDate"}[ending]
    with rc_context({"svg.hashsalt": "lclkit"}):  # The same points give the same bytes.
        figure.savefig(data, format=ending, dpi=100, metadata={undated: None})
    with files.writing(path) as file:
        file.write(data.getvalue())
