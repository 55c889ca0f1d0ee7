"""GatherSubtrees."""

import numpy as np

from lclkit.algorithms.doubling import follow
from lclkit.mpc import Cluster, Column, Table, where


def gather_subtrees(cluster: Cluster, nodes: Table, light: Column) -> tuple[Table, Table]:
    """The heavy nodes, and the light ones with their `depth` and each subtree on one machine.

    A subtree meets at its own top node, not at the local root, which may have any degree.
    """
    with cluster.stage("GatherSubtrees"):
        heavy, rows = nodes.filter(~light), nodes.filter(light)
        light_parent = cluster.lookup(rows.parent, rows.id, rows.id)
        top, depth = follow(cluster, rows.id, light_parent, where(light_parent >= 0, 1, 0), np.add)
        return heavy, cluster.group(rows.assign(depth=depth), top)
