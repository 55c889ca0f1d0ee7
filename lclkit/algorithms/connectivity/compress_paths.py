"""CompressPaths, and Contract as its special case: paths of degree-2 nodes become single edges."""

import numpy as np

from lclkit.algorithms.connectivity.graph import ShrinkingForest, high
from lclkit.algorithms.doubling import follow
from lclkit.mpc import Cluster, Column, Table, where
from lclkit.mpc.table import maximum


def compress_paths(cluster: Cluster, graph: ShrinkingForest, doublings: int | None = None) -> None:
    """Replace by an edge every path that `doublings` doublings span. A longer one stays whole."""
    with cluster.stage("CompressPaths"):
        inner = graph.nodes.degree == 2
        if cluster.any(inner):
            bypass(cluster, graph, inner, "DecompressPaths", doublings)


def bypass(
    cluster: Cluster, graph: ShrinkingForest, chosen: Column, undo: str, doublings: int | None = None
) -> None:
    """Remove chosen nodes of degree 2. Each dart runs on through them, in constant words."""
    inner, darts = graph.nodes.filter(chosen), graph.darts
    head_ports, head_best = cluster.lookup(darts.head, inner.id, inner.ports, high(inner.best))
    tail_ports = cluster.lookup(darts.tail, inner.id, inner.ports)
    touched = (head_ports >= 0) | (tail_ports >= 0)
    graph.darts = darts.filter(~touched)
    darts = darts.assign(
        onward=where(head_ports >= 0, head_ports - darts.twin, -1),
        other=where(tail_ports >= 0, tail_ports - darts.port, -1),
        passed=maximum(darts.seen, head_best),
    ).filter(touched)
    del inner, head_ports, head_best, tail_ports, touched

    last, seen = follow(cluster, darts.port, darts.onward, darts.passed, np.maximum, doublings)
    darts = darts.select("port", "tail", "head", "twin", "seen", "other")
    end, twin = cluster.lookup(last, darts.port, darts.head, darts.twin)
    # A path is spanned once the dart that enters it from this end has come out at the other.
    spanned = last >= 0 if doublings is None else cluster.lookup(twin, darts.port, last) >= 0
    through = darts.assign(head=end, twin=twin, seen=seen)
    graph.darts = graph.darts.concat(through.filter(spanned & (darts.other < 0)), darts.filter(~spanned))

    gone = through.filter(spanned & (darts.other > darts.port))
    del darts, through, last, seen, end, twin, spanned
    nodes = graph.nodes
    port, other, end, twin, seen = cluster.lookup(
        nodes.id, gone.tail, gone.port, gone.other, gone.head, gone.twin, gone.seen
    )
    del gone
    removed = Table(id=nodes.id, best=nodes.best, port=port, other=other, end=end, twin=twin, seen=seen)
    graph.record(cluster, removed.filter(port >= 0), undo)
    graph.nodes = nodes.filter(port < 0)
