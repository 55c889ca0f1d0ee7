"""Rounds and memory against n at fixed D, and against D at fixed n."""

import logging
from collections.abc import Iterator
from typing import NamedTuple

from lclkit.api.arguments import Spec, as_instance
from lclkit.compatibility.tree import CompatibilityTree
from lclkit.engines import mpc
from lclkit.errors import InputError
from lclkit.forest.forest import Forest
from lclkit.forest.generators import generate

log = logging.getLogger(__name__)

_TREE, _TREE_DIAMETER = 31, 8  # A full binary tree of height 4.
_FEWEST = 1000


class Point(NamedTuple):
    against: str
    nodes: int
    diameter: int
    algorithm: str
    rounds: int
    machine_words: int
    peak_machine_words: int
    peak_total_words: int
    edges: int


def run_experiment(spec: Spec, nodes: int, delta: float, seed: int) -> list[Point]:
    """Solve each forest with both rootings, and split the reports into rooting and solving."""
    if nodes < _FEWEST:
        raise InputError(f"the experiment needs at least {_FEWEST:,} nodes")
    points = []
    for against, diameter, forest in _forests(nodes, seed):
        log.info("n = %s, D = %s", f"{forest.nodes:,}", f"{diameter:,}")
        tree = CompatibilityTree(as_instance(spec, forest, None))
        paper, baseline = (
            mpc.solve(tree, mpc.Simulation(delta, rooting=name))[1] for name in ("paper", "rake-compress")
        )
        parts = (
            ("paper", paper, "rooting"),
            ("rake-compress", baseline, "rooting"),
            ("LCLSolver", paper, "solving"),
        )
        for algorithm, report, part in parts:
            stages = [stage for stage in report["stages"] if stage["part"] == part]
            rounds = sum(stage["rounds"] for stage in stages)
            peaks = (
                max(stage[key] for stage in stages) for key in ("peak_machine_words", "peak_total_words")
            )
            figures = rounds, report["machine_words"], *peaks, forest.edges
            points.append(Point(against, forest.nodes, diameter, algorithm, *figures))
    return points


def _forests(nodes: int, seed: int) -> Iterator[tuple[str, int, Forest]]:
    def equal_trees(family: str, size: int, total: int) -> Forest:
        return generate(family, total // size * size, trees=total // size, seed=seed, shuffle=True)

    for power in reversed(range(len(str(nodes // _FEWEST)))):
        yield "n", _TREE_DIAMETER, equal_trees("balanced", _TREE, nodes // 10**power)
    for bits in range(2, min(17, (nodes - 1).bit_length()), 2):
        yield "D", 2**bits, equal_trees("path", 2**bits + 1, nodes)
