"""CompressLightSubTrees: light nodes learn their subtrees by careful exponentiation, and go."""

import numpy as np

from lclkit.algorithms.connectivity.exp import exp, initial_views
from lclkit.algorithms.connectivity.graph import ShrinkingForest, high, low, pack
from lclkit.algorithms.connectivity.probe_directions import probe_directions, within_budget
from lclkit.algorithms.connectivity.schedule import Guess
from lclkit.mpc import Cluster, Column, Table, where
from lclkit.mpc.table import maximum, minimum

# An iteration that makes less than one in this many active nodes happy is the last. What is left
# is then mostly paths, which CompressPaths takes in fewer rounds.
_WORTHWHILE = 3
_MUTUAL = 2**30  # In place of a size: a mutually happy pair outranks every subtree.


def compress_light_subtrees(cluster: Cluster, graph: ShrinkingForest, guess: Guess) -> None:
    with cluster.stage("CompressLightSubTrees"):
        rows = _subtrees_to_compress(cluster, graph, *find_happy_nodes(cluster, graph, guess))
        rows = _with_largest_below(cluster, graph, rows)
        graph.compress_subtrees(cluster, rows, "DecompressLightSubTrees")


def find_happy_nodes(cluster: Cluster, graph: ShrinkingForest, guess: Guess) -> tuple[Table, Table]:
    """Step 1: the views, and for each node the port that it is happy `against` and that subtree's `size`."""
    nodes, views = graph.nodes, initial_views(cluster, graph)
    leaf = nodes.degree == 1
    active = (nodes.degree > 1) & (nodes.degree <= guess.light + 1)
    state = Table(against=where(leaf, nodes.ports, -1), size=1, active=active)
    gladdened = leaf
    for _ in range(guess.iterations):
        waiting = cluster.aggregate(np.add, state.active)
        if not waiting or (
            not guess.literal and _WORTHWHILE * cluster.aggregate(np.add, gladdened) < waiting
        ):
            break
        probe = probe_directions(cluster, graph, views, state.active, guess)
        active = state.active & (probe.full < 2)  # Else sad.
        if guess.literal:
            active = active & (probe.size < 2 * guess.light * max(guess.light, guess.diameter))  # Else full.
        state = state.assign(active=active)
        spare = where(within_budget(cluster, active, probe.size, probe.probed, guess), probe.spare, -1)
        del probe
        if cluster.any(spare >= 0):
            spare = cluster.lookup(views.v, nodes.id, spare)
            views = exp(cluster, graph, views, (spare >= 0) & (views.out != spare))
        del spare
        views, state, gladdened = _learn_happy_subtrees(cluster, graph, views, state, guess)
    return views, state


def _learn_happy_subtrees(
    cluster: Cluster, graph: ShrinkingForest, views: Table, state: Table, guess: Guess
) -> tuple[Table, Table, Column]:
    """Step 1(e): a node that lacks only the subtrees of happy nodes asks for them, and is happy."""
    ids, too_large = graph.nodes.id, guess.light + 1
    stands_for = where(
        views.open, cluster.lookup(views.back, state.against, state.size, missing=too_large), 1
    )
    ways = cluster.reduce(views.out, v=(np.maximum, views.v), known=(np.add, 1), size=(np.add, stands_for))
    del stands_for
    size = minimum(ways.size, too_large)
    totals = cluster.reduce(
        ways.v, known=(np.add, ways.known), size=(np.add, size), largest=(np.maximum, pack(size, ways.key))
    )
    del ways, size
    known, size, largest = cluster.lookup(
        ids, totals.key, totals.known, totals.size, totals.largest, missing=0
    )
    del totals
    size, against = 1 + size - high(largest), low(largest)
    happy = within_budget(cluster, state.active & (size <= guess.light), known, known + size, guess)
    del known, largest
    state = Table(
        against=where(happy, against, state.against),
        size=where(happy, size, state.size),
        active=state.active & ~happy,
    )
    spare = cluster.lookup(views.v, ids, where(happy, against, -1))
    asking = views.open & (spare >= 0) & (views.out != spare)
    del spare, size, against
    return exp(cluster, graph, views, asking) if cluster.any(asking) else views, state, happy


def _subtrees_to_compress(cluster: Cluster, graph: ShrinkingForest, views: Table, state: Table) -> Table:
    """Steps 2 and 3: for each node that goes, its `port` towards the `survivor`, and its subtree's `top`.

    A happy node compresses only if its target lies in no happy subtree of higher rank. So
    compressions never overlap, even under a guess that is too small.
    """
    darts = graph.darts
    tops = Table(id=graph.nodes.id, against=state.against, size=state.size).filter(state.against >= 0)
    target, twin = cluster.lookup(tops.against, darts.port, darts.head, darts.twin)
    mutual = cluster.lookup(twin, tops.against, tops.id) >= 0
    survivor = where(mutual, maximum(tops.id, target), target)
    rank = pack(where(mutual, _MUTUAL, tops.size), where(mutual, survivor, tops.id))

    against = cluster.lookup(views.v, tops.id, tops.against)
    inside = (against >= 0) & (views.out != against)
    members = Table(top=views.v, tail=views.w, port=views.back).filter(inside)
    del against, inside
    members = members.concat(Table(top=tops.id, tail=tops.id, port=tops.against))
    covers = cluster.reduce(members.tail, rank=(np.maximum, cluster.lookup(members.top, tops.id, rank)))
    outranked = cluster.lookup(target, covers.key, covers.rank) > rank
    del covers, rank
    survivor = cluster.lookup(members.top, tops.id, where(outranked, -1, survivor))
    return members.assign(survivor=survivor).filter((survivor >= 0) & (survivor != members.tail))


def _with_largest_below(cluster: Cluster, graph: ShrinkingForest, rows: Table) -> Table:
    """Each subtree meets on one machine, which works out the largest ID below each of its nodes."""
    darts, nodes = graph.darts, graph.nodes
    head, twin, seen = cluster.lookup(rows.port, darts.port, darts.head, darts.twin, darts.seen)
    own = maximum(seen, cluster.lookup(rows.tail, nodes.id, high(nodes.best)))
    rows = rows.assign(head=head, twin=twin)
    inside = Table(id=rows.tail, above=where(head == rows.survivor, -1, head), largest=own)
    del head, twin, seen, own
    inside = cluster.group(inside, rows.top)
    with cluster.locally():
        while cluster.any(inside.above >= 0):
            below = cluster.reduce(inside.above, largest=(np.maximum, inside.largest))
            largest = maximum(inside.largest, cluster.lookup(inside.id, below.key, below.largest))
            inside = inside.assign(
                largest=largest, above=cluster.lookup(inside.above, inside.id, inside.above)
            )
    return rows.assign(largest=cluster.lookup(rows.tail, inside.id, inside.largest))
