"""The thresholds of MAX-ID-Solver: the paper's literal ones, and ones that work at real sizes."""

from dataclasses import dataclass
from math import ceil, isqrt, log, log2

from lclkit.mpc import Cluster


@dataclass(frozen=True)
class Guess:
    """All that one execution of MAX-ID-Solver is told."""

    diameter: int
    """D̂."""
    light: int
    """L, the paper's n^(δ/8): the size of the largest light subtree."""
    literal: bool
    """Whether probe step 3(b) and the `full` state are in force, and iterations never stop early."""
    preprocessing: int
    phases: int
    iterations: int
    doublings: int
    full_direction: int
    """The probed size from which a direction is full."""
    view_rows: int
    total_rows: int
    """An expansion is refused if one view, or all together, would have more rows than this."""


def light_threshold(cluster: Cluster, literal: bool) -> int:
    return max(
        1,
        int(cluster.n ** (cluster.delta / 8))
        if literal
        else isqrt(cluster.machine_words // (4 * cluster.scale)),
    )


def guesses(cluster: Cluster, light: int, literal: bool, first: int) -> list[Guess]:
    """D̂ is squared each time, up to L. Under the literal thresholds L may be below the first."""
    diameters, diameter = [], first
    while diameter < light:
        diameters.append(diameter)
        diameter = max(2, diameter**2)
    if light >= first or not literal:
        diameters.append(light)
    return [make_guess(cluster, diameter, light, literal) for diameter in diameters]


def make_guess(cluster: Cluster, diameter: int, light: int, literal: bool) -> Guess:
    bits = max(1, ceil(log2(diameter)))
    return Guess(
        diameter=diameter,
        light=light,
        literal=literal,
        preprocessing=3 * bits if literal else ceil(bits / 2),
        phases=1 + ceil(log(max(cluster.n, 2), 1 + light / 2)) if literal else 2,
        iterations=3 + ceil(log(diameter, 4 / 3)) if literal else 2 + ceil(log2(min(light, diameter))),
        # Doubling takes constant words a node, so it can afford to outrun a guess that is too small.
        doublings=bits + 1 if literal else 12 * bits,
        full_direction=light * (diameter if literal else min(diameter, ceil(light / 2))),
        view_rows=cluster.machine_words // 4 - light,
        total_rows=max(3 * (cluster.n + cluster.m) // 2, cluster.machine_words // 16),
    )
