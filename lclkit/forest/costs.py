"""Costs in a unit that makes them whole numbers, so that floating point adds them exactly."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import lcm

import numpy as np

from lclkit.errors import InputError
from lclkit.forest.instance import Instance, compact
from lclkit.jit import Array

Cost = int | Decimal | float
"""Exact as an int or a Decimal; a float where the weights have too many decimals for that."""

_EXACT_BELOW = 2**53


@dataclass(frozen=True)
class Scale:
    """An instance's weights times `weight_unit`, and its costs times `unit`."""

    node_weights: Array
    edge_weights: Array
    weight_unit: int
    unit: int
    exact: bool

    def price(self, constant: Fraction, slope: Fraction) -> tuple[float, float]:
        return float(constant * self.unit), float(slope * self.unit / self.weight_unit)

    def total(self, scaled: float) -> Cost:
        if not self.exact:
            return scaled / self.unit
        whole, rest = divmod(int(scaled), self.unit)
        return Decimal(int(scaled)) / self.unit if rest else whole


def choose_scale(instance: Instance) -> Scale:
    """The exact scale if no sum can reach 2^53 in it. Whole-number costs have no other."""
    problem, weights = instance.problem, (instance.node_weights, instance.edge_weights)
    sections = problem.node_lines, problem.edge_lines
    parts = (part for lines in sections for line in lines for part in (line.constant, line.slope))
    spec_unit, bound, read = lcm(*(part.denominator for part in parts)), 0.0, []
    for lines, array in zip(sections, weights, strict=True):
        bound += len(array) * float(max((abs(line.constant) for line in lines), default=0))
        if slope := max((abs(line.slope) for line in lines), default=0):
            stored = compact(array)
            repeats = len(array) // max(1, len(stored))
            with np.errstate(over="ignore"):
                bound += float(slope) * float(np.abs(stored).sum()) * repeats
            read.append(stored)
    for decimals in range(16):
        unit = 10**decimals
        if bound * unit * spec_unit >= _EXACT_BELOW:
            break
        if all(_is_whole(array[:100], unit) and _is_whole(array, unit) for array in read):
            on_nodes, on_edges = (
                array if unit == 1 else np.broadcast_to(np.rint(compact(array) * unit), len(array))
                for array in weights
            )
            return Scale(on_nodes, on_edges, unit, unit * spec_unit, exact=True)
    if bound > 1e300 or (spec_unit == 1 and all(_is_whole(array, 1) for array in read)):
        cause = f"the costs could add up to {bound:.3g}, and sums are exact only below 2^53; scale them down"
        raise InputError(cause, problem.place)
    return Scale(*weights, 1, 1, exact=False)


def _is_whole(weights: Array, unit: int) -> bool:
    return np.array_equal(np.rint(weights * unit) / unit, weights)
