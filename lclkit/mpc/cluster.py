"""The machines, and the primitives by which they talk.

`exchange` is one round, counted message by message. The others are the model's O(1/δ)-round
building blocks: they are computed with numpy and charged in sweeps of an aggregation tree.
A negative key always means "no key": it finds nothing and belongs to no group.
"""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from math import isqrt
from typing import Any, overload

import numpy as np

from lclkit.errors import InputError
from lclkit.jit import Array
from lclkit.mpc.keys import Combine, Runs, Split, direct_index, fold_runs, matches, unfold_runs
from lclkit.mpc.meter import Meter, Placement, Stage
from lclkit.mpc.table import Column, Table, apply, common_placement
from lclkit.sorting import distinct_numbers, sort_order

log = logging.getLogger(__name__)

_LEAST_WORDS = 256
_WORDS_PER_ITEM = 96  # All machines together, for each of the n + m items of the input.
_SORT = 3  # Sweeps: samples up, splitters down, rows to their places.


class Cluster:
    """Machines of S = max(256·scale, 8·n^δ) words, enough of them for 96·scale·(n + m) words.

    `scale` is for algorithms with wide rows. `machine_words` sets S outright.

    >>> cluster = Cluster(1000)
    >>> numbers = cluster.load(value=np.arange(1000))
    >>> cluster.aggregate(np.add, numbers.value)
    499500
    """

    def __init__(
        self, n: int, m: int = 0, *, delta: float = 0.5, machine_words: int | None = None, scale: int = 1
    ) -> None:
        if not 0 < delta < 1:
            raise InputError(f"delta must lie strictly between 0 and 1, and {delta} does not")
        if machine_words is not None and not 1 <= machine_words < 2**62:
            raise InputError(f"a machine cannot have {machine_words} words")
        self.n, self.m, self.delta, self.scale = n, m, delta, scale
        self.machine_words = machine_words or max(_LEAST_WORDS * scale, int(8 * n**delta))
        self.machines = max(1, -(-_WORDS_PER_ITEM * scale * (n + m) // max(self.machine_words, 16)))
        self.fan_in, self.height = max(2, isqrt(self.machine_words // scale)), 1
        while self.fan_in**self.height < self.machines:
            self.height += 1
        self._children = min(self.fan_in, self.machines)
        self._meter = Meter(self.machines, self.machine_words)
        self._local = False
        self._next_machine = {"rows": 0, "groups": 0}

    # In and out.

    def load(self, **columns: Array) -> Table:
        """A table of input, spread evenly over the machines as the model assumes."""
        (rows,) = {len(values) for values in columns.values()}
        placement = self._spread(rows)
        table = Table(**{name: Column(placement, np.array(values)) for name, values in columns.items()})
        self._meter.charge(0)
        return table

    def collect(self, table: Table) -> dict[str, Array]:
        """Read a table out of the simulation. An algorithm must not: this is for its caller."""
        self._meter.charge(0)
        return {name: column._values.copy() for name, column in table._columns.items()}

    def report(self) -> dict[str, Any]:
        meter = self._meter
        return {
            "rounds": meter.rounds,
            "primitives": meter.steps,
            "machines": self.machines,
            "machine_words": self.machine_words,
            "peak_machine_words": max(stage.peak_machine_words for stage in meter.stages.values()),
            "peak_message_words": meter.peak_traffic,
            "peak_total_words": max(stage.peak_total_words for stage in meter.stages.values()),
            "stages": [
                asdict(stage) for stage in meter.stages.values() if stage.rounds or stage.nodes_removed
            ],
        }

    @contextmanager
    def stage(self, name: str, part: str = "") -> Iterator[None]:
        """Book the rounds of a block under a name. Stages of one name and part add up."""
        meter, outer = self._meter, self._meter.stage
        meter.stage = meter.stages.setdefault((name, part or outer.part), Stage(name, part or outer.part))
        log.info("%s, round %s", name, f"{meter.rounds:,}")
        try:
            yield
        finally:
            meter.stage = outer

    def note_removed(self, table: Table) -> None:
        """Book a table's rows as the nodes that this stage removed."""
        self._meter.stage.nodes_removed += len(table._placement)

    # Without a round.

    def map(self, function: Callable[..., Any], *columns: Column, words: int = 1) -> Any:
        """Apply a vectorised function that treats each row by itself. It may return a tuple."""
        return apply(function, *columns, words=words)

    @contextmanager
    def locally(self) -> Iterator[None]:
        """A block in which each machine works on its own rows, in no rounds.

        `lookup`, `reduce`, `fold` and `unfold` raise if they would cross machines. `any` serves
        to loop until the last machine is done.
        """
        outer, self._local = self._local, True
        try:
            yield
        finally:
            self._local = outer

    # Moving rows.

    def exchange(self, table: Table, to: Column) -> Table:
        """Send each row to the machine `to`. One round."""
        self._communicate()
        source = common_placement([to, *table._columns.values()])
        if len(source) and not 0 <= to._values.min() <= to._values.max() < self.machines:
            raise ValueError(f"the machines are numbered 0 to {self.machines - 1}")
        result = table._moved(Placement(self._meter, to._values.astype(np.int32)))
        rows = max(source.rows_per_machine.max(), result._placement.rows_per_machine.max())
        self._meter.charge(1, traffic=int(rows) * table._words)
        return result

    def sort(self, table: Table, by: Column) -> Table:
        """The rows in the order of `by`, spread evenly. Equal keys keep their order."""
        self._communicate()
        source = common_placement([by, *table._columns.values()])
        result = table._moved(self._spread(len(source)), sort_order(by._values))
        self._charge(_SORT, (len(source), table._words + 1))
        return result

    def group(self, table: Table, by: Column) -> Table:
        """Like `sort`, but all rows of one key end on one machine, which must have room for them."""
        self._communicate()
        rows = len(common_placement([by, *table._columns.values()]))
        runs = Runs.of(by._values)
        quota = -(-rows // self.machines) or 1
        machine = self._from_next("groups", (np.arange(rows) - runs.rank) // quota)
        result = table._moved(Placement(self._meter, machine), runs.order)
        self._charge(_SORT + 1, (rows, table._words + 1), extra_rounds=1)
        return result

    # By key.

    @overload
    def lookup(self, wanted: Column, keys: Column, value: Column, /, *, missing: int = -1) -> Column: ...
    @overload
    def lookup(
        self, wanted: Column, keys: Column, a: Column, b: Column, /, *rest: Column, missing: int = -1
    ) -> tuple[Column, ...]: ...

    def lookup(self, wanted: Column, keys: Column, /, *values: Column, missing: int = -1) -> Any:
        """For each row of `wanted`, the values in the row that has its key, or `missing`."""
        source, asker = common_placement([keys, *values]), wanted._placement
        rows = self._find(wanted, keys)
        absent = np.flatnonzero(rows < 0)
        if self._local:
            found = np.flatnonzero(rows >= 0)
            self._same_machines(source.machine[rows[found]], asker.machine[found])
        answers = []
        for column in values:
            known = column._values.astype(np.int8) if column._values.dtype == bool else column._values
            answer = known.take(rows) if len(source) else np.empty(len(rows), known.dtype)
            answer[absent] = missing
            answers.append(Column(asker, answer, column.words))
        words = 1 + sum(column.words for column in values)
        self._charge(_SORT + 1, (len(source), words), (len(asker), 2), extra_rounds=1)
        return answers[0] if len(answers) == 1 else tuple(answers)

    def join(self, left: Table, wanted: Column, keys: Column, right: Table) -> Table:
        """A row for each pair of a left row and a right row with its key, spread evenly."""
        self._communicate()
        common_placement([wanted, *left._columns.values()])
        common_placement([keys, *right._columns.values()])
        order, start, length = matches(wanted._values, keys._values)
        size = int(length.sum())
        # Charged before it is built, with the result in transit: it may be far too large to build.
        sides = (
            (len(start), left._words + 1),
            (len(order), right._words + 1),
            (size, left._words + right._words),
        )
        self._charge(2 * _SORT + 2, *sides)
        placement = self._spread(size)
        lefts = np.repeat(np.arange(len(start)), length)
        rights = order[np.arange(size) + (start - np.cumsum(length) + length)[lefts]]
        return Table(**left._moved(placement, lefts)._columns, **right._moved(placement, rights)._columns)

    def reduce(self, by: Column, **folds: tuple[np.ufunc, Column | int]) -> Table:
        """A row for each distinct `key`. `total=(np.add, column)` gives it a column `total`."""
        source = common_placement([by, *(value for _, value in folds.values())])
        rows = slice(None) if by._values.min(initial=0) >= 0 else np.flatnonzero(by._values >= 0)
        keys, group = distinct_numbers(by._values[rows])
        group = group.astype(np.intp)
        placement = self._by_key(source.machine[rows], group, len(keys))
        columns = {"key": Column(placement, keys.astype(by._values.dtype))}
        for name, (ufunc, value) in folds.items():
            values = value._values[rows] if isinstance(value, Column) else np.full(len(group), value)
            values = (
                values.astype(np.int64, copy=False) if ufunc is np.add or values.dtype == bool else values
            )
            result = np.zeros(len(keys), values.dtype)
            if ufunc.identity != 0:
                _check_idempotent(ufunc)
                result[group] = values
            ufunc.at(result, group, values)
            columns[name] = Column(placement, result)
        self._charge(_SORT + 1, (len(group), 1 + len(folds)))
        return Table(**columns)

    def fold(self, by: Column, within: Column, values: Column, combine: Combine) -> Table:
        """`reduce` for any associative `combine`: a row (`key`, `value`) for each key.

        A key's rows, in the order of `within`, are the leaves of a balanced binary tree. So the
        result depends on those rows alone, and not on the machines that they lie on.
        """
        runs, placement = self._runs(by, within, values)
        totals, _ = fold_runs(runs, values._values, combine)
        keys = by._values[runs.order[runs.first]]
        result = Table(key=Column(placement, keys), value=Column(placement, totals, values.words))
        self._charge(_SORT + 1, (len(runs.order), 2 + values.words))
        return result

    def unfold(
        self, by: Column, within: Column, values: Column, combine: Combine, wanted: Column, split: Split
    ) -> Column:
        """Run `fold` backwards. Each row says what is `wanted` of its key's total, and learns its share.

        `split(a, b, wanted)` divides what is wanted of `combine(a, b)` between `a` and `b`.
        """
        runs, _ = self._runs(by, within, values, wanted)
        _, tape = fold_runs(runs, values._values, combine)
        shares = unfold_runs(runs, tape, wanted._values[runs.order[runs.first]], split)
        result = Column(by._placement, shares)
        self._charge(_SORT + 2, (len(shares), 3 + 2 * values.words), extra_rounds=1)
        return result

    # Over all machines.

    def scan(self, column: Column) -> Column:
        """For each row, the sum of the rows before it."""
        self._communicate()
        result = Column(column._placement, np.cumsum(column._values) - column._values)
        self._charge(2)
        return result

    def aggregate(self, ufunc: np.ufunc, column: Column, initial: int = 0) -> int:
        """Fold a whole column into one number, which every machine then knows."""
        self._communicate()
        self._charge(2)
        return int(ufunc.reduce(column._values, initial=initial, dtype=np.int64))

    def any(self, column: Column) -> bool:
        self._charge(2)
        return bool(column._values.any())

    def broadcast(self, column: Column) -> int:
        """The value in a table of one row, which every machine then knows."""
        self._communicate()
        (value,) = column._values
        self._charge(1)
        return int(value)

    def histogram(self, size: int, parts: Iterable[tuple[Column, Column]]) -> Array:
        """`aggregate` for a vector: each part adds its weights (second) to its bins (first)."""
        self._communicate()
        totals = np.zeros(size, np.int64)
        for bins, weights in parts:
            common_placement([bins, weights])
            np.add.at(totals, bins._values, weights._values.astype(np.int64))
            self._meter.charge(0)
        self._meter.charge(2 * self.height, transit=size * self.machines, inbox=size * self._children)
        return totals

    # The accounting.

    def _charge(self, sweeps: int, *moved: tuple[int, int], extra_rounds: int = 0) -> None:
        """Charge some sweeps in which tables of (rows, words a row) are shared evenly by all machines."""
        if self._local:
            self._meter.charge(0)
            return
        transit = sum(rows * words for rows, words in moved)
        inbox = sum(-(-rows // self.machines) * words for rows, words in moved)
        rounds = sweeps * self.height + extra_rounds
        self._meter.charge(rounds, transit + self.machines, inbox + self._children)

    def _spread(self, rows: int) -> Placement:
        machine = np.arange(rows) if rows <= self.machines else np.arange(rows) * self.machines // rows
        return Placement(self._meter, self._from_next("rows", machine))

    def _from_next(self, kind: str, machine: Array) -> Array:
        """Start where the last table ended, so that small tables do not pile up on machine 0."""
        first = self._next_machine[kind]
        self._next_machine[kind] = (first + int(machine[-1]) + 1) % self.machines if len(machine) else first
        machine += first
        machine[np.searchsorted(machine, self.machines) :] -= self.machines
        return machine.astype(np.int32)

    def _find(self, wanted: Column, keys: Column) -> Array:
        if keys._index is None and keys._values.max(initial=0) > 64 * (
            len(keys._values) + len(wanted._values)
        ):
            order, start, length = matches(wanted._values, keys._values)
            if length.max(initial=0) > 1:
                raise ValueError("a look-up needs distinct keys; `join` takes repeated ones")
            return np.where(length > 0, order.take(start, mode="clip"), -1)
        if keys._index is None:
            keys._index = direct_index(keys._values)
        return keys._index.take(wanted._values + 1, mode="clip").astype(np.intp)

    def _runs(self, by: Column, within: Column, *others: Column) -> tuple[Runs, Placement]:
        source = common_placement([by, within, *others])
        runs = Runs.of(by._values, within._values)
        group = np.cumsum(runs.rank == 0) - 1
        return runs, self._by_key(source.machine[runs.order], group, len(runs.first))

    def _by_key(self, machine: Array, group: Array, groups: int) -> Placement:
        """Where the one row for each key goes."""
        if not self._local:
            return self._spread(groups)
        home = np.empty(groups, np.int32)
        home[group] = machine
        self._same_machines(home[group], machine)
        return Placement(self._meter, home)

    def _same_machines(self, a: Array, b: Array) -> None:
        if not np.array_equal(a, b):
            self._communicate()

    def _communicate(self) -> None:
        if self._local:
            raise RuntimeError("inside `locally`, rows on different machines cannot meet")


def _check_idempotent(ufunc: np.ufunc) -> None:
    if ufunc not in (np.minimum, np.maximum, np.bitwise_and):
        raise ValueError(f"`reduce` does not take {ufunc.__name__}; `fold` takes any associative function")
