"""Say which lines a node or edge matches, or what is wrong with it."""

from collections import Counter
from functools import cache
from typing import NamedTuple

from lclkit.analysis.matching import distance
from lclkit.errors import InputError, printable, quoted
from lclkit.language.problem import Line, Pair, Problem


class Configuration(NamedTuple):
    """The multiset at a node or on an edge, and in vertex form the node's own pair."""

    half_edges: tuple[tuple[Pair, int], ...]
    own: Pair | None = None


def on_edge(a: Pair, b: Pair) -> Configuration:
    return Configuration(tuple(Counter((a, b)).items()))


class Judge:
    """Judges configurations by one section's lines, each distinct one once."""

    def __init__(self, problem: Problem, lines: tuple[Line, ...]) -> None:
        self.problem, self.lines = problem, lines
        self.complaint, self._lines_for = cache(self._complaint), cache(self._lines_of)

    def _lines_of(self, own: Pair | None) -> list[Line]:
        return [line for line in self.lines if own is None or (line.own and line.own.takes(own))]

    def matches(self, seen: Configuration) -> list[Line]:
        return [line for line in self._lines_for(seen.own) if not self._distance(line, seen)]

    def _distance(self, line: Line, seen: Configuration) -> int:
        try:
            return distance(line, dict(seen.half_edges))
        except ZeroDivisionError:
            raise InputError("for some nodes this condition divides by zero", line.place) from None

    def _complaint(self, seen: Configuration) -> str:
        spell = self.problem.spell
        has = (
            " ".join(spell(pair) + f"^{count}" * (count > 1) for pair, count in seen.half_edges)
            or "no half-edge"
        )
        text = f"has {quoted(has if seen.own is None else f'{spell(seen.own)}: {has}')}"
        nearest = min(
            self._lines_for(seen.own) or self.lines, key=lambda line: self._distance(line, seen), default=None
        )
        if nearest is None:
            return f"{text}; the spec allows nothing"
        return f"{text}; the nearest line is `{printable(nearest.text)}` (line {nearest.place.line})"
