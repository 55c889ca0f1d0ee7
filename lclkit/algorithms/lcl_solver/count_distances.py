"""CountDistances."""

import numpy as np

from lclkit.algorithms.doubling import follow
from lclkit.mpc import Cluster, Column, Table, where


def count_distances(cluster: Cluster, nodes: Table) -> Column:
    """For a path's inner node, its distance to the upper endpoint; 0 for an endpoint.

    A root is an endpoint even at degree 2.
    """
    with cluster.stage("CountDistances"):
        families = cluster.reduce(nodes.parent, children=(np.add, 1))
        inner = (cluster.lookup(nodes.id, families.key, families.children) == 1) & (nodes.parent >= 0)
        del families
        inner_parent = cluster.lookup(where(inner, nodes.parent, -1), nodes.id, inner) == 1
        return follow(cluster, nodes.id, where(inner_parent, nodes.parent, -1), where(inner, 1, 0), np.add)[1]
