"""DecompressPaths."""

from lclkit.compatibility.tables import Tables
from lclkit.mpc import Cluster, Table, where


def decompress_paths(cluster: Cluster, tables: Tables, solved: Table, joins: list[Table]) -> Table:
    """Extend the solution to one phase's paths, undoing its joins from the last to the first."""
    with cluster.stage("DecompressPaths"):
        while joins:
            solved = _unjoin(cluster, tables, solved, joins.pop())
    return solved


def _unjoin(cluster: Cluster, tables: Tables, solved: Table, z: Table) -> Table:
    node, home, *operands = cluster.lookup(
        solved.id, z.child, z.id, z.id.machine(), z.lower, z.phi, z.accept, z.upper
    )
    state, down, up = cluster.map(tables.unjoin, *operands, solved.low, solved.high)
    del operands
    restored = Table(
        id=node,
        state=state,
        low=up,
        high=solved.high,
        verdict=cluster.map(tables.verdict, state, down, up),
        home=home,
    )
    restored = restored.filter(node >= 0)
    restored = cluster.exchange(restored.select("id", "state", "low", "high", "verdict"), restored.home)
    return solved.assign(high=where(node >= 0, down, solved.high)).concat(restored)
