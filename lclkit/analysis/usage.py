"""Which labels and lines occur in some solution, on some tree under some inputs."""

from typing import Any, NamedTuple

import numpy as np

from lclkit.compatibility.automaton import Automaton, compile_problem
from lclkit.compatibility.machines import Builder
from lclkit.jit import Array
from lclkit.language.problem import Line, Pair, Problem


class Unused(NamedTuple):
    labels: list[str]
    lines: list[Line]


def unused(problem: Problem, max_degree: int | None) -> Unused:
    automaton = compile_problem(problem)
    closable = _closable(automaton, max_degree)
    agree, pairs = (automaton.edge_verdict >= 0) & closable, automaton.letter_pairs

    def chosen(letters: Array) -> list[Pair]:
        return [pairs[letter] for letter in np.flatnonzero(letters)]

    if problem.vertex_form:
        used_lines, used_labels = set(), set()
        kinds = Builder(list(automaton.start_pairs.values()), problem.place)
        starts = list(automaton.start_pairs)
        for line in problem.node_lines:
            assert line.own
            for start in (starts[kind] for kind in np.flatnonzero(kinds.members(line.own))):
                if _can_match(line, chosen(agree[automaton.owner == start].any(axis=0)), max_degree):
                    used_lines.add(id(line))
                    used_labels.add(automaton.start_pairs[start][1])
    else:
        suppliable: Any = agree.any(axis=1)
        used_labels = {output for _, output in chosen(suppliable & closable)}
        at_nodes, on_edges = chosen(suppliable), chosen(closable)
        used_lines = {id(line) for line in problem.node_lines if _can_match(line, at_nodes, max_degree)}
        used_lines |= {id(line) for line in problem.edge_lines if _can_match(line, on_edges, 2, exactly=True)}
    return Unused(
        [label for index, label in enumerate(problem.outputs) if index not in used_labels],
        [line for line in problem.node_lines + problem.edge_lines if id(line) not in used_lines],
    )


def _closable(automaton: Automaton, max_degree: int | None) -> Array:
    """The letters that the top half-edge of some finite, fully labeled subtree carries."""
    closable: Any = np.zeros(automaton.letters, bool)
    finishes = (automaton.step >= 0) & (automaton.verdict[automaton.step] >= 0)
    while max_degree != 0:
        suppliable = ((automaton.edge_verdict >= 0) & closable).any(axis=1)
        seen: Any = automaton.starts.any(axis=0)
        level, children = np.flatnonzero(seen), 0
        while len(level) and children + 1 != max_degree:
            level = np.unique(automaton.step[level][:, suppliable])
            level = level[(level >= 0) & ~seen[level]]
            seen[level], children = True, children + 1
        before, closable = closable, finishes[seen].any(axis=0)
        if np.array_equal(before, closable):
            break
    return closable


def _can_match(line: Line, pairs: list[Pair], degree: int | None, exactly: bool = False) -> bool:
    """Whether the line matches some multiset of `pairs` with at most, or exactly, `degree` members."""
    step, verdict = Builder(pairs, line.place).section([line], degree, lambda lines: len(lines) - 1)
    if not exactly:
        return bool((verdict >= 0).any())
    states = np.zeros(1, int)
    for _ in range(degree or 0):
        states = np.setdiff1d(step[states], [-1])
    return bool((verdict[states] >= 0).any())
