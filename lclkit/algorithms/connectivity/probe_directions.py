"""ProbeDirections: before Exp, estimate what each direction would bring."""

import numpy as np

from lclkit.algorithms.connectivity.exp import exp
from lclkit.algorithms.connectivity.graph import ShrinkingForest, high, low, pack
from lclkit.algorithms.connectivity.schedule import Guess
from lclkit.mpc import Cluster, Column, Table, where
from lclkit.mpc.table import minimum

_HUGE = 2**30


def estimates(cluster: Cluster, views: Table) -> Table:
    """For each port (`key`) of each `v`: the rows `known` in that direction, and the paper's B."""
    known = cluster.reduce(views.out, v=(np.maximum, views.v), rows=(np.add, 1))
    sizes = cluster.reduce(known.v, rows=(np.add, known.rows))
    away = 1 + cluster.lookup(known.v, sizes.key, sizes.rows) - known.rows
    brings = cluster.lookup(views.back, known.key, away)
    del known, sizes, away
    return cluster.reduce(views.out, v=(np.maximum, views.v), known=(np.add, 1), B=(np.add, brings))


def probe_directions(
    cluster: Cluster, graph: ShrinkingForest, views: Table, active: Column, guess: Guess
) -> Table:
    """For each node: how many directions are `full`, and which one to `spare`.

    That is the full one, or else the largest. `size` is |S_v| now, and `probed` bounds it after
    Exp in all other directions.
    """
    ways = estimates(cluster, views)
    totals = cluster.reduce(
        ways.v,
        full=(np.add, guess.full_direction <= ways.B),
        largest=(np.maximum, pack(minimum(ways.B, _HUGE), ways.key)),
        size=(np.add, ways.known),
        B=(np.add, minimum(ways.B, _HUGE)),
    )
    full, largest, size, total = cluster.lookup(
        graph.nodes.id, totals.key, totals.full, totals.largest, totals.size, totals.B, missing=0
    )
    del totals
    probe = Table(full=full, spare=low(largest), size=size, probed=size + total - high(largest))
    if guess.literal:
        probe = _settle_close_calls(
            cluster, graph, views, ways, probe.assign(largest=high(largest)), active, guess
        )
    return probe


def _settle_close_calls(
    cluster: Cluster,
    graph: ShrinkingForest,
    views: Table,
    ways: Table,
    probe: Table,
    active: Column,
    guess: Guess,
) -> Table:
    """Step 3(b): where no estimate is D̂ times all others, exponentiate on trial and count."""
    ids = graph.nodes.id
    rest = cluster.reduce(
        where(ways.key != cluster.lookup(ways.v, ids, probe.spare), ways.v, -1), B=(np.maximum, ways.B)
    )
    second = cluster.lookup(ids, rest.key, rest.B, missing=0)
    close = active & (probe.full == 0) & (probe.largest < guess.diameter * second)
    bound = probe.probed + probe.largest
    close = within_budget(cluster, close, probe.size, bound, guess)
    if not cluster.any(close):
        return probe
    trial = exp(cluster, graph, views, cluster.lookup(views.v, ids, close) == 1)
    sizes = cluster.reduce(trial.out, v=(np.maximum, trial.v), rows=(np.add, 1))
    del trial
    best = cluster.reduce(sizes.v, largest=(np.maximum, pack(sizes.rows, sizes.key)))
    spare = low(cluster.lookup(ids, best.key, best.largest))
    return probe.assign(spare=where(close, spare, probe.spare), probed=where(close, bound, probe.probed))


def within_budget(cluster: Cluster, willing: Column, size: Column, after: Column, guess: Guess) -> Column:
    """The willing nodes that may grow their views from `size` rows to `after`.

    The paper's bounds assume a right guess. Under a wrong one only this keeps memory linear.
    """
    allowed = willing & (after <= guess.view_rows)
    return allowed & (cluster.aggregate(np.add, where(allowed, after, size)) <= guess.total_rows)
