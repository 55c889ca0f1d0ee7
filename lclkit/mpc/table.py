"""Tables of words whose rows lie on machines, and all that can be done without a round.

A column is opaque. It takes numpy's row-by-row operations, with columns of the same rows, and
nothing else: no indexing, no length, no sums. Everything across rows goes through the `Cluster`.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from lclkit.jit import Array
from lclkit.mpc.meter import Placement


class Column(NDArrayOperatorsMixin):
    """One value for each row of a table. `words` is what a value takes on its machine."""

    def __init__(self, placement: Placement, values: Array, words: int = 1) -> None:
        self._placement, self._values, self.words = placement, values, words
        self._index: Array | None = None
        placement.hold(words)

    if TYPE_CHECKING:

        def __eq__(self, other: object) -> Any: ...
        def __ne__(self, other: object) -> Any: ...

    def __del__(self) -> None:
        self._placement.hold(-self.words)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        if method != "__call__" or ufunc.signature or set(options) - {"dtype"}:
            raise TypeError("a column takes only row-by-row operations that make a new column")
        return apply(lambda *values: ufunc(*values, **options), *operands)

    def __array__(self, *_: Any, **__: Any) -> Array:
        raise TypeError("a column is spread over machines; `Cluster.collect` reads it out at the end")

    def __bool__(self) -> bool:
        raise TypeError("no machine knows a whole column; `Cluster.any` asks them all")

    def machine(self) -> "Column":
        """The machine that holds each row."""
        return Column(self._placement, self._placement.machine)


def common_placement(operands: Sequence[Any]) -> Placement:
    placements = {operand._placement for operand in operands if isinstance(operand, Column)}
    if len(placements) != 1 or not all(isinstance(o, Column) or np.isscalar(o) for o in operands):
        raise TypeError("only columns of the same rows, and single numbers, can be combined")
    return placements.pop()


def apply(function: Callable[..., Any], *operands: Any, words: int = 1) -> Any:
    """A column, or several, from a function that treats each row by itself."""
    placement = common_placement(operands)
    result = function(*(o._values if isinstance(o, Column) else o for o in operands))
    if isinstance(result, tuple):
        return tuple(Column(placement, values, words) for values in result)
    return Column(placement, result, words)


def where(condition: Column, then: Column | int, otherwise: Column | int) -> Column:
    """Row by row, `then` if `condition` holds, else `otherwise`."""
    words = max(getattr(value, "words", 1) for value in (then, otherwise))
    return apply(np.where, condition, then, otherwise, words=words)


def minimum(a: Column, b: Column | int) -> Column:
    return apply(np.minimum, a, b)


def maximum(a: Column, b: Column | int) -> Column:
    return apply(np.maximum, a, b)


def shifted(column: Column, bits: int) -> Column:
    """`column << bits` in a whole word, however narrow the values are kept."""
    return apply(lambda values: np.left_shift(values, bits, dtype=np.int64), column)


class Table:
    """Named columns of the same rows, read as attributes. A number stands for a constant column."""

    def __init__(self, **columns: Column | int) -> None:
        self._placement = placement = common_placement(list(columns.values()))
        self._columns = {
            name: value if isinstance(value, Column) else Column(placement, np.full(len(placement), value))
            for name, value in columns.items()
        }

    def __getattr__(self, name: str) -> Column:
        if name.startswith("_") or name not in self._columns:
            raise AttributeError(f"the table has no column {name!r}")
        return self._columns[name]

    @property
    def _words(self) -> int:
        return sum(column.words for column in self._columns.values())

    def assign(self, **columns: Column | int) -> "Table":
        """This table with some columns added or replaced."""
        return Table(**{**self._columns, **columns})

    def select(self, *names: str) -> "Table":
        return Table(**{name: getattr(self, name) for name in names})

    def filter(self, keep: Column) -> "Table":
        """The rows for which `keep` holds. They stay on their machines."""
        common_placement([keep, *self._columns.values()])
        rows = np.flatnonzero(keep._values)
        return self._moved(Placement(self._placement.meter, self._placement.machine.take(rows)), rows)

    def concat(self, *others: "Table") -> "Table":
        """The rows of this table and of others with the same columns. They stay on their machines."""
        tables = (self, *others)
        placement = Placement(self._placement.meter, np.concatenate([t._placement.machine for t in tables]))
        parts = {name: [getattr(table, name) for table in tables] for name in self._columns}
        return Table(
            **{
                name: Column(placement, np.concatenate([c._values for c in part]), max(c.words for c in part))
                for name, part in parts.items()
            }
        )

    def _moved(self, placement: Placement, rows: Array | None = None) -> "Table":
        return Table(
            **{
                name: Column(
                    placement, column._values if rows is None else column._values.take(rows), column.words
                )
                for name, column in self._columns.items()
            }
        )
