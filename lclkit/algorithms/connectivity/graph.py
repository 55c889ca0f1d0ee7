"""The forest as it shrinks, and the paper's Compress and Decompress on it.

An edge is two *darts*, one for each direction. A dart's `port` is the original half-edge by which
it leaves its tail; it never changes, so it also names the directions r_v(w).

The paper's id_v, the largest ID compressed into v, is kept with the port behind which that ID
lies, and each edge has `seen`, the largest ID compressed into it. So decompression can turn every
node towards its tree's largest ID, and components and rooting come out of one run.
"""

from dataclasses import dataclass, field

import numpy as np

from lclkit.mpc import Cluster, Column, Table, where
from lclkit.mpc.table import maximum, minimum, shifted


def pack(high: Column, low: Column | int) -> Column:
    """Two values of -1 or more in one word, which compares by `high` first."""
    return shifted(high, 32) | (low + 1)


def high(word: Column) -> Column:
    return word >> 32


def low(word: Column) -> Column:
    return (word & (2**32 - 1)) - 1


@dataclass
class ShrinkingForest:
    nodes: Table
    """id, best (the packed id_v), degree, and ports: their sum, which names a leaf's only one."""
    darts: Table
    """port, tail, head, twin (the port of the opposite dart), seen."""
    id_bound: int
    removals: list[tuple[str, Table]] = field(default_factory=list)
    """For each compression, the stage that will undo it and a row for each node removed."""

    @classmethod
    def of(cls, cluster: Cluster, ids: Column, darts: Table, id_bound: int) -> "ShrinkingForest":
        around = cluster.reduce(darts.tail, degree=(np.add, 1), ports=(np.add, darts.port))
        degree, ports = cluster.lookup(ids, around.key, around.degree, around.ports, missing=0)
        nodes = Table(id=ids, best=pack(ids, -1), degree=degree, ports=ports)
        darts = darts.select("port", "tail", "head", "twin").assign(seen=minimum(darts.port, -1))
        return cls(nodes, darts, id_bound)

    def has_edges(self, cluster: Cluster) -> bool:
        return cluster.any(self.nodes.degree > 0)

    def compress_subtrees(self, cluster: Cluster, rows: Table, undo: str) -> None:
        """Remove whole subtrees. Each row is a node's dart towards the `survivor` that it joins.

        `largest` is the largest ID in the row's node, in its dart and in all that hangs below.
        """
        gains = cluster.reduce(
            rows.head,
            best=(np.maximum, pack(rows.largest, rows.twin)),
            degree=(np.add, 1),
            ports=(np.add, rows.twin),
        )
        nodes = self.nodes
        best, degree, ports = cluster.lookup(
            nodes.id, gains.key, gains.best, gains.degree, gains.ports, missing=0
        )
        nodes = nodes.assign(
            best=maximum(nodes.best, best), degree=nodes.degree - degree, ports=nodes.ports - ports
        )
        del gains, best, degree, ports
        port, survivor = cluster.lookup(nodes.id, rows.tail, rows.port, rows.survivor)
        removed = Table(id=nodes.id, best=nodes.best, port=port, other=port, end=survivor, twin=port, seen=-1)
        self.record(cluster, removed.filter(port >= 0), undo)
        self.nodes = nodes.filter(port < 0)
        del nodes, removed, port, survivor
        edge = minimum(self.darts.port, self.darts.twin)
        self.darts = self.darts.filter(cluster.lookup(edge, minimum(rows.port, rows.twin), rows.port) < 0)

    def record(self, cluster: Cluster, removed: Table, undo: str) -> None:
        """Keep what decompression needs of removed nodes.

        By `port` a node reaches the surviving node `end`, at its port `twin` and past IDs up to
        `seen`. A path's node has an `other` port; for any other node the two are the same.
        """
        cluster.note_removed(removed)
        self.removals.append((undo, removed))

    def decompress(self, cluster: Cluster) -> Table:
        """Undo every compression: a row (id, root, up) for each node, `up` its port towards the root."""
        rooted = Table(id=self.nodes.id, root=high(self.nodes.best), up=low(self.nodes.best))
        while self.removals:
            stage, removed = self.removals.pop()
            with cluster.stage(stage):
                root, end_up = cluster.lookup(removed.end, rooted.id, rooted.root, rooted.up)
            towards_end = (removed.seen == root) | (end_up != removed.twin)
            outward = where(towards_end, removed.port, removed.other)
            up = where(high(removed.best) == root, low(removed.best), outward)
            rooted = rooted.concat(Table(id=removed.id, root=root, up=up))
        return rooted
