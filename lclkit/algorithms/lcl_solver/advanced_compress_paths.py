"""AdvancedCompressPaths."""

import numpy as np

from lclkit.algorithms.lcl_solver.count_distances import count_distances
from lclkit.compatibility.tables import Tables
from lclkit.mpc import Cluster, Table, where


def advanced_compress_paths(cluster: Cluster, tables: Tables, nodes: Table) -> tuple[Table, list[Table]]:
    """The nodes with every path joined into one edge, and the nodes Z_i that iteration i removed."""
    nodes, joins = nodes.assign(distance=count_distances(cluster, nodes)), []
    with cluster.stage("AdvancedCompressPaths"):
        for i in range(cluster.aggregate(np.maximum, nodes.distance).bit_length()):
            chosen = nodes.distance >> i & 1 == 1  # All that are left are multiples of 2^i.
            z, nodes = nodes.filter(chosen), nodes.filter(~chosen)
            cluster.note_removed(z)
            # The child of a node in Z_i does the join, and sends back what undoing it will need.
            above, phi, accept, upper, home = cluster.lookup(
                nodes.parent, z.id, z.parent, z.phi, z.accept, z.psi, z.id.machine()
            )
            del z, chosen
            joined = cluster.map(tables.join, nodes.psi, phi, accept, upper, words=upper.words)
            removed = Table(
                id=nodes.parent,
                child=nodes.id,
                lower=nodes.psi,
                phi=phi,
                accept=accept,
                upper=upper,
                home=home,
            )
            removed = removed.filter(home >= 0)
            nodes = nodes.assign(
                parent=where(home >= 0, above, nodes.parent), psi=where(home >= 0, joined, nodes.psi)
            )
            del above, phi, accept, upper, home, joined
            joins.append(
                cluster.exchange(
                    removed.select("id", "child", "lower", "phi", "accept", "upper"), removed.home
                )
            )
            del removed
    return nodes.select("id", "parent", "phi", "accept", "psi"), joins
