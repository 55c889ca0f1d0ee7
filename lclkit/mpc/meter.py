"""Count the rounds, and the words that each machine stores, sends and receives.

A column is stored for as long as the algorithm can reach it, temporaries included: it reports
to the meter when it is made and when Python frees it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lclkit.errors import BudgetExceeded
from lclkit.jit import Array


@dataclass
class Stage:
    name: str
    part: str
    rounds: int = 0
    nodes_removed: int = 0
    peak_machine_words: int = 0
    peak_total_words: int = 0


class Placement:
    """Which machine holds each row of a table, and how many words a row has there."""

    def __init__(self, meter: "Meter", machine: Array) -> None:
        self.meter, self.machine = meter, machine
        self.row_words = self.metered_words = 0

    def __len__(self) -> int:
        return len(self.machine)

    def hold(self, words: int) -> None:
        self.row_words += words
        if self.row_words == self.metered_words:
            self.meter.changed.discard(self)
        else:
            self.meter.changed.add(self)

    @cached_property
    def rows_per_machine(self) -> Array:
        return np.bincount(self.machine, minlength=self.meter.machines)


class Meter:
    def __init__(self, machines: int, machine_words: int) -> None:
        self.machines, self.machine_words = machines, machine_words
        self.changed: set[Placement] = set()
        self.stored = np.zeros(machines, np.int64)
        self.stage = Stage("Main", "")
        self.stages = {("Main", ""): self.stage}
        self.rounds = self.steps = self.total = self.peak_traffic = 0

    def charge(self, rounds: int, transit: int = 0, inbox: int = 0, traffic: int = 0) -> None:
        """Advance by `rounds`, with `transit` words under way and room for `inbox` on each machine.

        `traffic` is the most that one machine sends or receives in one of them. What a machine
        sends it has stored, and what it receives it stores, so one check covers all three.
        """
        self.rounds += rounds
        self.steps += rounds > 0
        self.stage.rounds += rounds
        while self.changed:
            self._settle(self.changed.pop())
        machine = int(self.stored.argmax())
        load = int(self.stored[machine]) + inbox
        self.stage.peak_machine_words = max(self.stage.peak_machine_words, load)
        self.stage.peak_total_words = max(self.stage.peak_total_words, self.total + transit)
        self.peak_traffic = max(self.peak_traffic, traffic, inbox)
        if load > self.machine_words:
            raise BudgetExceeded(
                f"{self.stage.name}, round {self.rounds:,}: machine {machine:,} needs {load:,} words, "
                f"and S is {self.machine_words:,}"
            )

    def _settle(self, placement: Placement) -> None:
        words, placement.metered_words = placement.row_words - placement.metered_words, placement.row_words
        self.total += words * len(placement)
        if len(placement) < self.machines:
            np.add.at(self.stored, placement.machine, words)
        else:
            self.stored += words * placement.rows_per_machine
