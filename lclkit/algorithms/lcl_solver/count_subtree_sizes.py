"""CountSubtreeSizes."""

import numpy as np

from lclkit.mpc import Cluster, Column, Table, where
from lclkit.mpc.table import minimum


def count_subtree_sizes(cluster: Cluster, nodes: Table, limit: int) -> Column:
    """Each node learns its subtree's size, or `limit + 1` if it is larger than `limit`.

    In iteration i, `size` counts a subtree down to depth 2^i. The set C(v) of descendants at
    that depth is kept by its members: each points at v.
    """
    with cluster.stage("CountSubtreeSizes"):
        ancestor = nodes.parent
        size = 1 + _sum_over_members(cluster, nodes, ancestor, 1)
        while cluster.any(ancestor >= 0):
            further, ancestor_size = cluster.lookup(ancestor, nodes.id, ancestor, size)
            size = minimum(size + _sum_over_members(cluster, nodes, ancestor, size - 1), limit + 1)
            ancestor = where(ancestor_size > limit, -1, further)  # Above a heavy node, all are heavy.
            del further, ancestor_size
        return size


def _sum_over_members(cluster: Cluster, nodes: Table, ancestor: Column, value: Column | int) -> Column:
    sums = cluster.reduce(ancestor, total=(np.add, value))
    return cluster.lookup(nodes.id, sums.key, sums.total, missing=0)
