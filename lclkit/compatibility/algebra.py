"""The compatibility algebra, written once for every engine and every question.

phi(v) is a vector over the automaton's states: what the half-edges that were compressed into v
can add up to. psi(e) is a matrix over letters, its row at the lower end of the edge and its
column at the upper. `accept` is the vector of what v pays for ending in each state.

An entry is NONE where there is no way, and otherwise a value of a semiring:

    CHEAPEST   (min, +)     the least cost; with no costs, plain solvability
    LOG_COUNT  (softmin, +) minus the natural logarithm of the number of ways
    MODULAR    (+, ×)       that number modulo `modulus`
    EXACT      (+, ×)       that number as a Python int; interpreted only

`rake`, `merge` and `join` compress. Each has an inverse that, given the entry wanted of the
result, chooses entries of the operands: the first cheapest, or under LOG_COUNT a random one in
proportion to its number of ways.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from lclkit.compatibility.automaton import Automaton
from lclkit.jit import Array, kernel

NONE = math.inf
CHEAPEST, LOG_COUNT, MODULAR, EXACT = range(4)


class Algebra(NamedTuple):
    """An automaton in the form that kernels take, with one semiring's values."""

    ring: int
    modulus: int
    step: Array
    verdict: Array
    edge_verdict: Array
    letter_inputs: Array
    origin: Array
    single: Array
    """[letter]: the state of that half-edge alone."""
    previous: Array
    last_letter: Array
    units: Array
    """[input, state]: phi of a node into which nothing is compressed yet."""
    prices: Array
    """[verdict, option]: a constant and a slope. The last verdict, -1, has NONE for both."""
    scratch: Array
    random: Array


def make_algebra(
    automaton: Automaton, ring: int = CHEAPEST, prices: Array | None = None, modulus: int = 0, seed: int = 0
) -> Algebra:
    """Without `prices`, everything that is allowed is worth the semiring's one."""
    dtype, one = (object if ring == EXACT else np.float64), int(ring in (MODULAR, EXACT))
    if prices is None:
        prices = np.array([[(one, 0)]] * len(automaton.options) + [[(NONE, 0)]], dtype)
    units = np.full(automaton.starts.shape, NONE, dtype)
    units[automaton.starts] = one
    previous, last_letter = automaton.shortest_words()

    def table(array: Array) -> Array:
        return np.array(array, np.int32, order="C")

    return Algebra(
        ring=ring,
        modulus=modulus,
        step=table(automaton.step),
        verdict=table(automaton.verdict),
        edge_verdict=table(automaton.edge_verdict),
        letter_inputs=table(automaton.letter_inputs),
        origin=table(automaton.origin),
        single=table(automaton.step[automaton.owner, np.arange(automaton.letters)]),
        previous=table(previous),
        last_letter=table(last_letter),
        units=units,
        prices=prices,
        scratch=np.empty((2, automaton.letters), dtype),
        random=np.random.SeedSequence(seed).generate_state(1, np.uint64),
    )


# The semirings.


@kernel
def plus(algebra: Algebra, a: Any, b: Any) -> Any:
    if algebra.ring == CHEAPEST or a == NONE or b == NONE:
        return min(a, b)
    if algebra.ring == LOG_COUNT:
        return min(a, b) - math.log1p(math.exp(-abs(a - b)))
    return (a + b) % algebra.modulus if algebra.ring == MODULAR else a + b


@kernel
def times(algebra: Algebra, a: Any, b: Any) -> Any:
    if algebra.ring <= LOG_COUNT:
        return a + b
    if a == NONE or b == NONE:
        return NONE
    return float(int(a) * int(b) % algebra.modulus) if algebra.ring == MODULAR else a * b


@kernel
def _score(algebra: Algebra, value: float) -> float:
    """What an inverse minimises. Gumbel noise makes the least score a proportional draw."""
    if algebra.ring != LOG_COUNT or value == NONE:
        return value
    algebra.random[0] += np.uint64(0x9E3779B97F4A7C15)  # SplitMix64
    z = algebra.random[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    uniform = (float((z ^ (z >> np.uint64(31))) >> np.uint64(12)) + 0.5) / 2.0**52
    return value + math.log(-math.log(uniform))


# What a node and an edge start with.


@kernel
def _price(algebra: Algebra, verdict: int, weight: Any) -> Any:
    best = NONE
    for option in range(algebra.prices.shape[1]):
        best = min(best, algebra.prices[verdict, option, 0] + algebra.prices[verdict, option, 1] * weight)
    return best


@kernel
def node_accept(algebra: Algebra, weight: Any, accept: Array) -> None:
    for state in range(len(accept)):
        accept[state] = _price(algebra, algebra.verdict[state], weight)


@kernel
def edge_psi(algebra: Algebra, low_input: int, high_input: int, weight: Any, psi: Array) -> None:
    letters = len(algebra.single)
    for low in range(letters):
        for high in range(letters):
            fits = algebra.letter_inputs[low_input, low] and algebra.letter_inputs[high_input, high]
            psi[low * letters + high] = (
                _price(algebra, algebra.edge_verdict[low, high], weight) if fits else NONE
            )


# Compression.


@kernel
def _clear(vector: Array) -> None:
    for index in range(len(vector)):
        vector[index] = NONE


@kernel
def combine(algebra: Algebra, state: int, other: int) -> int:
    """The state of two multisets together, or -1."""
    if algebra.origin[state] != algebra.origin[other]:
        return -1
    while state >= 0 and algebra.previous[other] >= 0:
        state, other = algebra.step[state, algebra.last_letter[other]], algebra.previous[other]
    return state


@kernel
def _finish(algebra: Algebra, accept: Array, state: int, letter: int) -> Any:
    """What a node in `state` pays if `letter` is its last half-edge."""
    final = algebra.step[state, letter] if state >= 0 else -1
    return accept[final] if final >= 0 else NONE


@kernel
def merge(algebra: Algebra, a: Array, b: Array, out: Array) -> None:
    """Two groups of half-edges at one node, as one group."""
    _clear(out)
    for t in range(len(b)):
        if b[t] != NONE:
            for s in range(len(a)):
                both = combine(algebra, s, t) if a[s] != NONE else -1
                if both >= 0:
                    out[both] = plus(algebra, out[both], times(algebra, a[s], b[t]))


@kernel
def rake(algebra: Algebra, phi: Array, accept: Array, psi: Array, out: Array) -> None:
    """Remove a leaf: what its parent's half-edge can be, the paper's L(e), as a phi to merge."""
    letters = len(algebra.single)
    _clear(out)
    for low in range(letters):
        below = NONE
        for state in range(len(phi)):
            below = plus(algebra, below, times(algebra, phi[state], _finish(algebra, accept, state, low)))
        if below != NONE:
            for high in range(letters):
                state = algebra.single[high]
                if state >= 0:
                    out[state] = plus(algebra, out[state], times(algebra, below, psi[low * letters + high]))


@kernel
def join(algebra: Algebra, lower: Array, phi: Array, accept: Array, upper: Array, out: Array) -> None:
    """Remove a node of degree 2: psi of the edge that replaces its two."""
    letters = len(algebra.single)
    through, onward = algebra.scratch[0], algebra.scratch[1]
    _clear(out)
    for down in range(letters):
        _clear(through)
        _clear(onward)
        for state in range(len(phi)):
            entered = algebra.step[state, down]
            if phi[state] != NONE and entered >= 0:
                for up in range(letters):
                    way = times(algebra, phi[state], _finish(algebra, accept, entered, up))
                    through[up] = plus(algebra, through[up], way)
        for up in range(letters):
            _add_scaled(algebra, through[up], upper[up * letters : (up + 1) * letters], onward)
        for low in range(letters):
            _add_scaled(
                algebra, lower[low * letters + down], onward, out[low * letters : (low + 1) * letters]
            )


@kernel
def _add_scaled(algebra: Algebra, factor: Any, vector: Array, out: Array) -> None:
    if factor != NONE:
        for index in range(len(out)):
            out[index] = plus(algebra, out[index], times(algebra, factor, vector[index]))


@kernel
def close(algebra: Algebra, phi: Array, accept: Array) -> Any:
    """The value of a whole tree that is compressed into its root."""
    total = NONE
    for state in range(len(phi)):
        total = plus(algebra, total, times(algebra, phi[state], accept[state]))
    return total


# The inverses. Each returns -1 where there is no way.


@kernel
def pick(algebra: Algebra, phi: Array, accept: Array) -> int:
    """Undo `close`: the root's state."""
    best, chosen = NONE, -1
    for state in range(len(phi)):
        score = _score(algebra, phi[state] + accept[state])
        if score < best:
            best, chosen = score, state
    return chosen


@kernel
def split(algebra: Algebra, a: Array, b: Array, wanted: int) -> tuple[int, int]:
    """Undo `merge`: a state of each group."""
    best, chosen = NONE, (-1, -1)
    for t in range(len(b)):
        if b[t] != NONE:
            for s in range(len(a)):
                if a[s] != NONE and combine(algebra, s, t) == wanted:
                    score = _score(algebra, a[s] + b[t])
                    if score < best:
                        best, chosen = score, (s, t)
    return chosen


@kernel
def unrake(algebra: Algebra, phi: Array, accept: Array, psi: Array, wanted: int) -> tuple[int, int, int]:
    """Undo `rake`: the leaf's state, its own letter and its parent's."""
    letters = len(algebra.single)
    best, chosen = NONE, (-1, -1, -1)
    for high in range(letters):
        for low in range(letters if algebra.single[high] == wanted else 0):
            edge = psi[low * letters + high]
            for state in range(len(phi) if edge != NONE else 0):
                score = _score(algebra, phi[state] + _finish(algebra, accept, state, low) + edge)
                if score < best:
                    best, chosen = score, (state, low, high)
    return chosen


@kernel
def unjoin(
    algebra: Algebra, lower: Array, phi: Array, accept: Array, upper: Array, low: int, high: int
) -> tuple[int, int, int]:
    """Undo `join`: the node's state, its letter on the lower edge and that on the upper."""
    letters = len(algebra.single)
    best, chosen = NONE, (-1, -1, -1)
    for down in range(letters):
        for state in range(len(phi)):
            entered, before = algebra.step[state, down], lower[low * letters + down] + phi[state]
            for up in range(letters if entered >= 0 and before != NONE else 0):
                value = before + _finish(algebra, accept, entered, up) + upper[up * letters + high]
                score = _score(algebra, value)
                if score < best:
                    best, chosen = score, (state, down, up)
    return chosen
