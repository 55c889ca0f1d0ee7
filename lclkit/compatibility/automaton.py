"""Compile a `Problem` of either form into one node-edge automaton.

A *letter* is what a half-edge can carry. In node-edge form that is an (input, output) pair. In
vertex form it is the node's own label together with the class that the neighbour's label falls
in, as this node's lines see it; so k-colouring has k letters, not k². Either way, labelings and
letterings correspond one to one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial
from itertools import product

import numpy as np

from lclkit import limits
from lclkit.compatibility.machines import DEAD, Builder, distinct_rows
from lclkit.jit import Array
from lclkit.language.problem import Line, Pair, Problem

Option = tuple[Fraction, Fraction, int]
"""One way for a node or edge to be satisfied: its cost's constant and slope, and its name."""


@dataclass(frozen=True, eq=False)
class Automaton:
    """C_V as states and steps, and C_E as a matrix. A verdict is an index into `options`, or -1."""

    step: Array
    """[state, letter]: the state after one more half-edge, or DEAD."""
    verdict: Array
    """[state]: how a node with exactly these half-edges is satisfied."""
    edge_verdict: Array
    """[letter, letter]: how an edge is satisfied."""
    options: list[tuple[Option, ...]]
    starts: Array
    """[input, state]: the states of a node with no half-edge yet; one for each label it may take."""
    origin: Array
    """[state]: the start that it is reached from."""
    owner: Array
    """[letter]: the start of the nodes that use it."""
    letter_inputs: Array
    """[input, letter]: whether a half-edge with that input may carry it."""
    letter_pairs: list[Pair]
    """[letter]: its input and output; in vertex form, those of its node."""
    start_pairs: dict[int, Pair]
    """In vertex form, the input and output of each start. Inputs that act alike share one."""

    @property
    def letter_output(self) -> Array:
        return np.array([output for _, output in self.letter_pairs], np.int16)

    @property
    def states(self) -> int:
        return len(self.step)

    @property
    def letters(self) -> int:
        return self.step.shape[1]

    def shortest_words(self) -> tuple[Array, Array]:
        """For each state, the state before it and the last letter on a shortest way to it."""
        previous, letter = np.full((2, self.states), -1, np.int32)
        seen = self.origin == np.arange(self.states)
        level = np.flatnonzero(seen)
        while len(level):
            reached, at = np.unique(self.step[level], return_index=True)
            new = (reached != DEAD) & ~seen[reached]
            reached, at = reached[new], at[new]
            previous[reached], letter[reached] = level[at // self.letters], at % self.letters
            seen[reached], level = True, reached
        return previous, letter


class _Verdicts:
    """Numbers the lists of options that occur. Of lines with one cost, the first gives the name."""

    def __init__(self) -> None:
        self.index: dict[tuple[Option, ...], int] = {}
        self._known: dict[tuple[int, ...], int] = {}

    def of(self, lines: list[Line], names: Sequence[str], own: int = -1) -> int:
        key = (own, *map(id, lines))
        if lines and key not in self._known:
            named: dict[tuple[Fraction, Fraction], int] = {}
            for line in lines:
                named.setdefault(
                    (line.constant, line.slope), own if line.name is None else names.index(line.name)
                )
            options = tuple((*cost, name) for cost, name in named.items())
            self._known[key] = self.index.setdefault(options, len(self.index))
        return self._known.get(key, -1)


@lru_cache(maxsize=16)
def compile_problem(problem: Problem) -> Automaton:
    return _vertex_form(problem) if problem.vertex_form else _node_edge_form(problem)


def all_pairs(problem: Problem) -> list[Pair]:
    return list(product(range(problem.input_count), range(len(problem.outputs))))


def _node_edge_form(problem: Problem) -> Automaton:
    pairs, verdicts = all_pairs(problem), _Verdicts()
    builder, node_names, edge_names = Builder(pairs, problem.place), problem.node_names, problem.edge_names
    node = builder.section(
        problem.node_lines, problem.max_degree, lambda lines: verdicts.of(lines, node_names)
    )
    edge = builder.section(problem.edge_lines, 2, lambda lines: verdicts.of(lines, edge_names))
    letters = np.flatnonzero((node.step != DEAD).any(axis=0) & (edge.step[0] != DEAD))
    limits.LETTERS.check(len(letters), problem.place)
    both = edge.step[edge.step[0, letters]][:, letters]
    return Automaton(
        step=node.step[:, letters],
        verdict=node.verdict,
        edge_verdict=np.where(both == DEAD, -1, edge.verdict[both]),
        options=list(verdicts.index),
        starts=np.arange(len(node.step))[None] == 0,
        origin=np.zeros(len(node.step), np.int32),
        owner=np.zeros(len(letters), np.int32),
        letter_inputs=np.arange(problem.input_count)[:, None] == letters // len(problem.outputs),
        letter_pairs=[pairs[letter] for letter in letters],
        start_pairs={},
    )


def _kinds(problem: Problem) -> tuple[list[Pair], Array]:
    """One pair for each kind of node, and the inputs that each kind is for.

    Pairs are of one kind if they have the same output and no pattern tells them apart.
    """
    pairs = all_pairs(problem)
    builder = Builder(pairs, problem.place)
    owns = {line.own for line in problem.node_lines if line.own}
    allowed = np.zeros(len(pairs), bool)
    for own in owns:
        allowed |= builder.members(own)
    live = np.flatnonzero(allowed)
    inputs, outputs = np.divmod(live, len(problem.outputs))
    patterns = owns | {pattern for line in problem.node_lines for pattern in line.patterns()}
    table = np.array([builder.members(pattern)[live] for pattern in patterns], bool)
    signature = np.packbits(table.reshape(len(patterns), len(live)), axis=0).T
    first, kind = distinct_rows(np.c_[outputs.astype(np.uint16), signature])
    limits.LETTERS.check(len(first), problem.place)
    takes = np.zeros((problem.input_count, len(first)), bool)
    takes[inputs, kind] = True
    return [pairs[pair] for pair in live[first]], takes


def _vertex_form(problem: Problem) -> Automaton:
    kinds, takes = _kinds(problem)
    builder, verdicts = Builder(kinds, problem.place), _Verdicts()
    lines_of: list[list[Line]] = [[] for _ in kinds]
    for line in problem.node_lines:
        assert line.own
        for kind in np.flatnonzero(builder.members(line.own)).tolist():
            lines_of[kind].append(line)
    blocks, verdict = [], []
    letter_kind: list[int] = []
    letter_for = np.full((len(kinds), len(kinds)), -1)  # [own kind, neighbour's kind]
    for kind, ((_, output), lines) in enumerate(zip(kinds, lines_of, strict=True)):
        machine = builder.section(lines, problem.max_degree, partial(verdicts.of, names=(), own=output))
        neighbours = np.flatnonzero((machine.step != DEAD).any(axis=0))
        first, classes = distinct_rows(machine.step.T[neighbours])
        letter_for[kind, neighbours] = len(letter_kind) + classes
        letter_kind += [kind] * len(first)
        blocks.append(machine.step[:, neighbours[first]])
        verdict += machine.verdict.tolist()
        limits.LETTERS.check(len(letter_kind), problem.place)
        limits.STATES.check(len(verdict), problem.place)
        limits.TRANSITIONS.check(len(verdict) * len(letter_kind), problem.place)

    sizes = np.array([len(block) for block in blocks], np.int32)
    start, kind_of = np.cumsum(sizes) - sizes, np.array(letter_kind, np.int32)
    step = np.full((len(verdict), len(letter_kind)), DEAD, np.int32)
    for kind, block in enumerate(blocks):
        step[start[kind] : start[kind] + len(block), kind_of == kind] = np.where(
            block < 0, DEAD, block + start[kind]
        )
    starts = np.zeros((problem.input_count, len(verdict)), bool)
    starts[:, start] = takes
    edge_verdict = np.full((len(letter_kind), len(letter_kind)), -1)
    agree = (letter_for >= 0) & (letter_for.T >= 0)
    edge_verdict[letter_for[agree], letter_for.T[agree]] = len(verdicts.index)
    return Automaton(
        step=step,
        verdict=np.array(verdict, np.int32),
        edge_verdict=edge_verdict,
        options=[*verdicts.index, ((Fraction(0), Fraction(0), -1),)],
        starts=starts,
        origin=np.repeat(start, sizes),
        owner=start[kind_of],
        letter_inputs=np.ones((1, len(letter_kind)), bool),
        letter_pairs=[kinds[kind] for kind in letter_kind],
        start_pairs=dict(zip(start.tolist(), kinds, strict=True)),
    )
