"""LCLSolver: compress each tree to its root in O(1/δ) phases, choose there, and decompress."""

from math import isqrt

from lclkit.algorithms.lcl_solver.advanced_compress_paths import advanced_compress_paths
from lclkit.algorithms.lcl_solver.compress_subtrees import compress_subtrees
from lclkit.algorithms.lcl_solver.count_subtree_sizes import count_subtree_sizes
from lclkit.algorithms.lcl_solver.decompress_paths import decompress_paths
from lclkit.algorithms.lcl_solver.decompress_subtrees import decompress_subtrees
from lclkit.algorithms.lcl_solver.gather_subtrees import gather_subtrees
from lclkit.compatibility.tables import Tables
from lclkit.mpc import Cluster, Table


def lcl_solver(cluster: Cluster, tables: Tables, nodes: Table) -> Table:
    limit = max(1, isqrt(cluster.machine_words // (8 * cluster.scale)))  # n^(δ/2), as S = 8·n^δ.
    phases = []
    with cluster.stage("LCLSolver", "solving"):
        while cluster.any(nodes.parent >= 0):
            sizes = count_subtree_sizes(cluster, nodes, limit)
            nodes, gathered = gather_subtrees(cluster, nodes, (sizes <= limit) & (nodes.parent >= 0))
            del sizes
            nodes, levels = compress_subtrees(cluster, tables, nodes, gathered)
            del gathered
            nodes, joins = advanced_compress_paths(cluster, tables, nodes)
            phases.append((levels, joins))
            del levels, joins

        state = cluster.map(tables.pick, nodes.phi, nodes.accept)
        solved = Table(id=nodes.id, state=state, low=-1, high=-1, verdict=cluster.map(tables.verdict, state))
        del nodes, state
        for levels, joins in reversed(phases):
            solved = decompress_paths(cluster, tables, solved, joins)
            solved = decompress_subtrees(cluster, tables, solved, levels)
    return solved
