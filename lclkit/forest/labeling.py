"""Labels on a forest, as the validator takes them."""

from collections.abc import Sequence
from typing import NamedTuple

from lclkit.jit import Array

UNSOLVED, MISSING = -1, -2


class Labeling(NamedTuple):
    labels: Array
    """An index into Σ_out for each node in vertex form, else for each half-edge."""
    edge_names: Array | None = None
    faults: Sequence[str] = ()
    """What was wrong with the rows themselves, such as a repeated one."""
