"""Pointer doubling, which several routines share."""

from itertools import count

import numpy as np

from lclkit.mpc import Cluster, Column, where
from lclkit.mpc.table import maximum


def follow(
    cluster: Cluster,
    ids: Column,
    successor: Column,
    value: Column,
    combine: np.ufunc,
    doublings: int | None = None,
) -> tuple[Column, Column]:
    """Each row learns the last row of its chain, and `value` combined from itself to there.

    A chain ends at a negative successor. A row that `doublings` did not take to the end gets -1.
    """
    pointer = where(successor < 0, ~ids, successor)  # Once it has arrived, the last row negated.
    for _ in count() if doublings is None else range(doublings):
        moving = pointer >= 0
        if not cluster.any(moving):
            break
        further, onward = cluster.lookup(pointer, ids, pointer, value)
        pointer, value = where(moving, further, pointer), where(moving, combine(value, onward), value)
        del further, onward
    return maximum(~pointer, -1), value
