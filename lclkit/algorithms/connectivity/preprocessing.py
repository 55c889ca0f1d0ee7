"""Preprocessing by Contract and Rake. Postprocessing, Expand and Insert, is their decompression."""

from lclkit.algorithms.connectivity.compress_paths import bypass
from lclkit.algorithms.connectivity.graph import ShrinkingForest, high
from lclkit.algorithms.connectivity.independent_set import independent_set
from lclkit.mpc import Cluster, Table
from lclkit.mpc.table import maximum


def rake_and_contract(cluster: Cluster, graph: ShrinkingForest, undo: str) -> None:
    """One iteration, which removes a constant fraction of the nodes that have an edge."""
    if cluster.any(graph.nodes.degree == 2):
        bypass(cluster, graph, independent_set(cluster, graph), undo)
    rake(cluster, graph, undo)


def rake(cluster: Cluster, graph: ShrinkingForest, undo: str) -> None:
    """Every leaf compresses into its neighbour; of two adjacent leaves, the higher ID does."""
    leaves, darts = graph.nodes.filter(graph.nodes.degree == 1), graph.darts
    head, twin, seen = cluster.lookup(leaves.ports, darts.port, darts.head, darts.twin, darts.seen)
    other_leaf = cluster.lookup(head, leaves.id, leaves.id)
    largest = maximum(high(leaves.best), seen)
    rows = Table(port=leaves.ports, tail=leaves.id, head=head, twin=twin, survivor=head, largest=largest)
    rows = rows.filter(leaves.id > other_leaf)
    del leaves, darts, head, twin, seen, other_leaf, largest
    graph.compress_subtrees(cluster, rows, undo)
