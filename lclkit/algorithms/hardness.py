"""The reduction from one-versus-two cycles to s-t connectivity on paths.

A phase samples each node with probability 1/D and splits each sampled node into two *stubs*,
which leaves paths. An oracle pairs the stubs of each path, and each pair becomes one edge.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import numpy as np

from lclkit.algorithms.connectivity.rooting import root_forest
from lclkit.algorithms.connectivity.schedule import Guess
from lclkit.algorithms.doubling import follow
from lclkit.algorithms.lcl_solver.solver import lcl_solver
from lclkit.compatibility.tables import Tables
from lclkit.jit import Array
from lclkit.mpc import Cluster, Column, Table, where
from lclkit.mpc.table import maximum

_FEW_NODES = 8  # These fit the smallest machine.
_FEW_STUBS = 8  # Up to here, every s gets a solve of its own, as in the paper.


@dataclass(frozen=True)
class Phase:
    nodes: int
    sampled: int
    solves: int
    """How often the oracle ran."""
    rounds: int


@dataclass(frozen=True)
class HardnessLcl:
    """The spec `st-path`, compiled. Its inputs 0 and 1 have those indices."""

    tables: Tables
    oriented: Array
    """[letter]: whether it orients its edge."""


def count_cycles(
    cluster: Cluster,
    darts: Table,
    diameter: int,
    seed: int,
    guesses: list[Guess] | None,
    lcl: HardnessLcl | None,
) -> tuple[int, list[Phase]]:
    """1 or 2, for darts (port, twin, tail) that form that many cycles. Without `lcl`, ask components."""
    size, phases, salts = cluster.n, list[Phase](), count()
    while size > _FEW_NODES:
        start, sampled = cluster.report()["rounds"], 0
        with cluster.stage("Sample", "reduction"):
            while not 0 < sampled < size:
                stub = cluster.map(_coin(seed, next(salts), min(diameter, size // 4)), darts.tail)
                sampled = cluster.aggregate(np.add, stub) // 2
            missed = _misses_a_cycle(cluster, darts, stub, size)
        if missed:  # One cycle has a sample and another has none.
            return 2, [*phases, Phase(size, sampled, 0, cluster.report()["rounds"] - start)]
        with cluster.stage("PairStubs", "reduction"):
            darts, solves = _shortcut_paths(cluster, darts, stub, 2 * sampled, guesses, lcl)
        phases.append(Phase(size, sampled, solves, cluster.report()["rounds"] - start))
        size = sampled
    with cluster.stage("CountOnOneMachine", "reduction"):
        return _count_small(cluster, darts), phases


def _coin(seed: int, salt: int, odds: int) -> Callable[[Array], Array]:
    """A hash of the ID that comes up once in `odds`. Its seed is the machines' shared randomness."""
    a, b = np.random.SeedSequence([seed, salt]).generate_state(2, np.uint64) | np.uint64(1)

    def toss(ids: Array) -> Array:
        mixed = (ids.astype(np.uint64) + np.uint64(1)) * a
        return ((mixed ^ mixed >> np.uint64(32)) * b >> np.uint64(32)) % np.uint64(odds) == 0

    return toss


def _onward(cluster: Cluster, darts: Table) -> Column:
    """For each dart, the next one around its cycle."""
    nodes = cluster.reduce(darts.tail, ports=(np.add, darts.port))
    other = cluster.lookup(darts.tail, nodes.key, nodes.ports) - darts.port
    return cluster.lookup(darts.twin, darts.port, other)


def _misses_a_cycle(cluster: Cluster, darts: Table, stub: Column, size: int) -> bool:
    """The oracle takes forests only. This takes O(log D) rounds, unless the answer is yes."""
    onward = where(stub, -1, _onward(cluster, darts))
    last, _ = follow(cluster, darts.port, onward, darts.port, np.maximum, doublings=size.bit_length() + 1)
    return cluster.any(last < 0)


def _shortcut_paths(
    cluster: Cluster,
    darts: Table,
    stub: Column,
    stub_count: int,
    guesses: list[Guess] | None,
    lcl: HardnessLcl | None,
) -> tuple[Table, int]:
    """The cycles on the sampled nodes alone, and how many solves it took to find them."""
    number = cluster.scan(stub)
    tail = where(stub, cluster.n + number, darts.tail)
    paths = Table(
        port=darts.port, twin=darts.twin, tail=tail, head=cluster.lookup(darts.twin, darts.port, tail)
    )
    stubs = darts.assign(number=number, id=tail).filter(stub)
    del number, tail
    ids = cluster.reduce(paths.tail).key
    rooted, _ = root_forest(cluster, ids, paths, cluster.n + stub_count, guesses)
    if lcl is None:
        component = cluster.lookup(stubs.id, rooted.id, rooted.root)
        both = cluster.reduce(component, numbers=(np.add, stubs.number))
        partner, solves = cluster.lookup(component, both.key, both.numbers) - stubs.number, 1
    else:
        nodes = Table(id=rooted.id, up=rooted.up, parent=cluster.lookup(rooted.up, paths.port, paths.head))
        del ids, rooted, paths
        partner, solves = _partners(
            stubs, stub_count, lambda ones: _oriented(cluster, lcl, nodes, stubs, ones)
        )
    twin = cluster.lookup(partner, stubs.number, stubs.port)
    return Table(port=stubs.port, twin=twin, tail=stubs.tail), solves


def _partners(stubs: Table, stub_count: int, oriented: Callable[[Column], Column]) -> tuple[Column, int]:
    """Each stub's partner. A stub with input 0 is oriented exactly when its partner has input 1."""
    number, partner = stubs.number, stubs.number * 0
    if stub_count <= _FEW_STUBS:
        for s in range(stub_count):
            partner = where(oriented(number == s) & (number != s), s, partner)
        return partner, stub_count
    bits = (stub_count - 1).bit_length()
    for i in range(bits):
        has_bit = number >> i & 1 == 1
        partner = partner | where(where(has_bit, ~oriented(~has_bit), oriented(has_bit)), 1 << i, 0)
    return partner, 2 * bits


def _oriented(cluster: Cluster, lcl: HardnessLcl, nodes: Table, stubs: Table, ones: Column) -> Column:
    """Solve the hardness LCL with input 1 at some stubs, and say whose edge came out oriented."""
    tables, zero = lcl.tables, nodes.id * 0
    low, high = (cluster.lookup(end, stubs.id, ones, missing=0) for end in (nodes.id, nodes.parent))
    phi, accept, psi = (
        cluster.map(tables.unit, zero),
        cluster.map(tables.accept, zero),
        cluster.map(tables.edge, low, high, zero),
    )
    del zero, low, high
    solved = lcl_solver(
        cluster, tables, Table(id=nodes.id, parent=nodes.parent, phi=phi, accept=accept, psi=psi)
    )
    letter = cluster.lookup(nodes.id, solved.id, solved.low)
    by_own_port, by_twin = (cluster.lookup(port, nodes.up, letter) for port in (stubs.port, stubs.twin))
    return cluster.map(lcl.oriented.take, maximum(by_own_port, by_twin))


def _count_small(cluster: Cluster, darts: Table) -> int:
    darts = cluster.group(darts, darts.port * 0)
    with cluster.locally():
        _, least = follow(
            cluster, darts.port, _onward(cluster, darts), darts.port, np.minimum, _FEW_NODES.bit_length()
        )
    return cluster.aggregate(np.add, least == darts.port) // 2  # A cycle is walked in both directions.
