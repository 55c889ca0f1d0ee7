"""Match half-edges against a line as the manual words it: deal them out among the items.

This is a transport problem, solved by augmenting paths. It shares nothing with the automaton,
so the validator checks the compiler too.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lclkit.language.problem import OPERATORS, Line, Operation, Pair, Term

Multiset = Mapping[Pair, int]
Supplies = Mapping[tuple[int, ...], int]
"""How many half-edges there are that fit exactly these items."""


class Misfit(NamedTuple):
    """How many half-edges find no room in a line, and how many its items lack."""

    surplus: int
    lacking: int


def misfit(line: Line, supplies: Supplies) -> Misfit:
    """By the Mendelsohn-Dulmage theorem, one dealing meets both bounds if each can be met alone."""
    total = sum(supplies.values())
    least = [item.least for item in line.items]
    most = [total if item.most is None else item.most for item in line.items]
    impossible = any(item.most is not None and item.least > item.most for item in line.items)
    return Misfit(total - _most_dealt(supplies, most), sum(least) - _most_dealt(supplies, least) + impossible)


def distance(line: Line, half_edges: Multiset) -> int:
    """0 if the line matches, and otherwise about how many half-edges would have to change."""
    supplies: Counter[tuple[int, ...]] = Counter()
    for pair, count in half_edges.items():
        supplies[tuple(i for i, item in enumerate(line.items) if item.pattern.takes(pair))] += count
    return max(misfit(line, supplies)) or int(not _evaluate(line.condition, half_edges))


def _evaluate(term: Term, half_edges: Multiset) -> int:
    match term:
        case int():
            return term
        case Operation(operator="and"):
            return _evaluate(term.left, half_edges) and _evaluate(term.right, half_edges)
        case Operation(operator="or"):
            return _evaluate(term.left, half_edges) or _evaluate(term.right, half_edges)
        case Operation():
            return OPERATORS[term.operator](
                _evaluate(term.left, half_edges), _evaluate(term.right, half_edges)
            )
    return sum(count for pair, count in half_edges.items() if term.takes(pair))


def _most_dealt(supplies: Supplies, capacities: Sequence[int]) -> int:
    room = list(capacities)
    holds: dict[int, Counter[tuple[int, ...]]] = {}
    dealt = 0
    for group, left in supplies.items():
        while left and (path := _way_to_room(group, room, holds)):
            moves = [(path[i][0], path[i - 1][1]) for i in range(1, len(path))]
            amount = min(left, room[path[-1][1]], *(holds[item][moved] for moved, item in moves))
            for moved, item in moves:
                holds[item][moved] -= amount
            for moved, item in path:
                holds.setdefault(item, Counter())[moved] += amount
            room[path[-1][1]] -= amount
            left, dealt = left - amount, dealt + amount
    return dealt


def _way_to_room(
    group: tuple[int, ...], room: list[int], holds: dict[int, Counter[tuple[int, ...]]]
) -> list[tuple[tuple[int, ...], int]]:
    """(group, item) steps, each pushing a group out of the item before, to an item with room."""
    paths, seen = [[(group, item)] for item in group], set(group)
    for path in paths:
        item = path[-1][1]
        if room[item]:
            return path
        for held, count in holds.get(item, {}).items():
            fresh = [other for other in held if count and other not in seen]
            seen.update(fresh)
            paths += [[*path, (held, other)] for other in fresh]
    return []
