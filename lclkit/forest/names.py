"""Node names, sorted: a node's index is the rank of its ID, so the largest ID has the last index."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from lclkit import limits
from lclkit.forest import arrow
from lclkit.forest.arrow import Values
from lclkit.forest.ranking import plain_integers, rank_texts
from lclkit.jit import Array
from lclkit.sorting import rank_numbers

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]*")


class Names(Sequence[Any]):
    """The names of nodes 0..n-1: numbers where all are plain integers, else text.

    `objects` are the caller's own nodes, where a networkx graph had others than numbers and text.
    """

    def __init__(self, values: "Values | range") -> None:
        self._values = values
        self.objects: list[Hashable] | None = None

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, node: Any) -> Any:
        if self.objects is not None:
            return self.objects[node]
        return self._values[node] if isinstance(self._values, range) else self._values[int(node)].as_py()

    def same_as(self, other: "Names") -> bool:
        every = np.arange(len(self))
        return len(self) == len(other) and self.take(every).equals(other.take(every))

    def take(self, nodes: Array) -> Values:
        if isinstance(self._values, range):
            return arrow.to_arrow(np.add(nodes, self._values.start, dtype=np.int64))
        return arrow.take(self._values, nodes)

    def tolist(self) -> list[Any]:
        return self.objects or self.take(np.arange(len(self))).to_pylist()

    def find(self, names: Values) -> Array:
        """The node of each name, or -1."""
        known = self._values
        if arrow.is_text(names) and (isinstance(known, range) or not arrow.is_text(known)):
            names = plain_integers(names)
        if arrow.is_text(names) or not (
            isinstance(known, range) or (len(known) and not arrow.is_text(known))
        ):
            return arrow.positions(names, self.take(np.arange(len(self))))
        numbers = arrow.to_numpy(names)
        if isinstance(known, range):
            inside = (numbers >= known.start) & (numbers < known.stop)
            return np.where(inside, (numbers - known.start).astype(np.int32), -1)
        ids = arrow.to_numpy(known)
        nodes = np.searchsorted(ids, numbers).clip(max=len(ids) - 1)
        return np.where(ids[nodes] == numbers, nodes, -1)

    def find_objects(self, names: Sequence[Any]) -> Array:
        return self.find(arrow.texts(map(str, names)))


def number_nodes(columns: list[Values]) -> tuple[Names, list[Array]]:
    """The distinct names in some columns, and each column as node indices."""
    columns = [plain_integers(column) if arrow.is_text(column) else column for column in columns]
    if not any(map(arrow.is_text, columns)):
        ids, nodes = rank_numbers([arrow.to_numpy(column) for column in columns])
        limits.NODES.check(len(ids))
        return Names(ids if isinstance(ids, range) else arrow.to_arrow(ids)), nodes
    distinct, nodes = rank_texts([arrow.as_text(column) for column in columns])
    limits.NODES.check(len(distinct))
    if all(_PLAIN_INTEGER.fullmatch(name.as_py()) for name in distinct):  # Too large for 64 bits.
        keys = [_numeric_key(name) for name in distinct.to_pylist()]
        order = np.array(sorted(range(len(keys)), key=keys.__getitem__))
        rank = np.argsort(order).astype(np.int32)
        distinct, nodes = arrow.take(distinct, order), [rank[column] for column in nodes]
    return Names(distinct), nodes


def _numeric_key(name: str) -> tuple[int, str]:
    """Orders like `int(name)`, which Python refuses for very long numbers."""
    if name.startswith("-"):
        return -len(name), name.translate(str.maketrans("0123456789", "9876543210"))
    return len(name), name
