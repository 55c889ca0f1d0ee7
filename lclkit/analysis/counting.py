"""Count the labelings of a forest, and draw one at random: the same algebra over other semirings."""

import decimal
import logging
import math
from collections import Counter
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import numpy as np

from lclkit.compatibility import algebra as ops
from lclkit.compatibility.algebra import EXACT, LOG_COUNT, MODULAR, NONE, make_algebra
from lclkit.compatibility.tree import CompatibilityTree, Lettering
from lclkit.engines import direct
from lclkit.errors import InputError

log = logging.getLogger(__name__)

_Vector = tuple[Any, ...]
_SMALL = 2**256


def log10_count(tree: CompatibilityTree) -> float:
    values = direct.tree_values(tree, make_algebra(tree.automaton, LOG_COUNT))
    return 0.0 - float(values.sum()) / math.log(10)


def sample(tree: CompatibilityTree, seed: int) -> Lettering:
    if seed < 0:
        raise InputError("a seed is a whole number from 0 up")
    return direct.solve_weighted(tree, make_algebra(tree.automaton, LOG_COUNT, seed=seed))


def count(tree: CompatibilityTree, modulus: int | None = None) -> int:
    if modulus is not None and modulus < 1:
        raise InputError("a modulus is a whole number from 1 up")
    if modulus is not None and modulus <= 2**31:  # Products then fit a machine word.
        values = direct.tree_values(tree, make_algebra(tree.automaton, MODULAR, modulus=modulus))
        distinct, times = np.unique(np.where(values == NONE, 0, values).astype(np.int64), return_counts=True)
        factors = dict(zip(distinct.tolist(), times.tolist(), strict=True))
    else:
        factors = _exact_factors(tree, modulus)
    powers = [1, *(pow(factor, times, modulus) for factor, times in factors.items())]
    while len(powers) > 1:  # Multiplying numbers of like size is far faster.
        powers = [math.prod(powers[i : i + 2]) for i in range(0, len(powers), 2)]
        powers = [power % modulus for power in powers] if modulus else powers
    return powers[0] % modulus if modulus else powers[0]


def decimal_digits(number: int) -> str:
    """`str(number)` without Python's limit on its length, and in less than quadratic time."""
    context = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX)
    two_to = cache(lambda bits: context.power(2, bits))

    def convert(part: int, bits: int) -> decimal.Decimal:
        if bits <= 4096:
            return decimal.Decimal(part)
        half = bits // 2
        return context.fma(convert(part >> half, half), two_to(half), convert(part & (1 << half) - 1, half))

    return f"{convert(number, 1 << number.bit_length().bit_length()):f}"


def _exact_factors(tree: CompatibilityTree, modulus: int | None) -> Counter[int]:
    """The count as factors with exponents. Taking common factors out keeps vectors small and alike."""
    instance, algebra = tree.instance, make_algebra(tree.automaton, EXACT)
    states, letters = algebra.step.shape
    factors: Counter[int] = Counter()

    def result(operation: Callable[..., None], size: int, *operands: Any) -> _Vector:
        out = [NONE] * size
        operation(algebra, *operands, out)
        return tuple(out)

    def reduced(operation: Callable[..., None], *operands: _Vector) -> tuple[_Vector, int]:
        vector = result(operation, states, *operands)
        common = math.gcd(*(value for value in vector if value != NONE)) if _is_small(vector) else 1
        if common > 1:
            return tuple(value if value == NONE else value // common for value in vector), common
        if modulus:
            return tuple(value if value == NONE else value % modulus for value in vector), 1
        return vector, 1

    remembered = lru_cache(2**22 // (states + 64))(reduced)

    def apply(operation: Callable[..., None], *operands: _Vector) -> _Vector:
        vector, common = (remembered if _is_small(operands[0] + operands[1]) else reduced)(
            operation, *operands
        )
        factors[common] += 1
        return vector

    accept = result(ops.node_accept, states, 0)
    psi = cache(lambda low, high: result(ops.edge_psi, letters**2, low, high, 0))
    units = [tuple(unit) for unit in algebra.units]
    phi = [units[label] for label in instance.node_inputs.tolist()]
    inputs, peeling = instance.half_inputs.tolist(), instance.forest.peeling
    for step, (node, parent, half) in enumerate(zip(*(part.tolist() for part in peeling[:3]), strict=True)):
        if step % 2**14 == 0:
            log.info("counting, node %s of %s", f"{step:,}", f"{len(phi):,}")
        own, phi[node] = phi[node], ()
        if parent < 0:
            total = ops.close(algebra, own, accept)  # type: ignore[arg-type]
            factors[0 if total == NONE else total] += 1
        else:
            phi[parent] = apply(
                ops.merge, phi[parent], apply(ops.rake, own, accept, psi(inputs[half], inputs[half ^ 1]))
            )
    return factors


def _is_small(vector: _Vector) -> bool:
    return all(value < _SMALL or value == NONE for value in vector)
