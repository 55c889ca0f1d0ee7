"""DecompressSubtrees."""

from lclkit.algorithms.lcl_solver.compress_subtrees import Level, offers
from lclkit.compatibility.tables import Tables
from lclkit.mpc import Cluster, Table, where


def decompress_subtrees(cluster: Cluster, tables: Tables, solved: Table, levels: list[Level]) -> Table:
    """Extend the solution to one phase's light subtrees, from their top nodes down."""
    with cluster.stage("DecompressSubtrees"):
        solved, layer = _unrake(cluster, tables, solved, levels.pop())
        layers = []
        with cluster.locally():
            while levels:
                finished, layer = _unrake(cluster, tables, layer, levels.pop())
                layers.append(finished)
        layer = layer.concat(*layers)
        del layers
        # Gathered subtrees crowd a few machines, and the next phase's would join them.
        return solved.concat(cluster.sort(layer, layer.id))


def _unrake(cluster: Cluster, tables: Tables, solved: Table, level: Level) -> tuple[Table, Table]:
    """The parents with what is still wanted of them, and the children solved."""
    children, parents = level
    before, gained = cluster.lookup(solved.id, parents.id, parents.before, parents.gained)
    rest, wanted = cluster.map(tables.split, before, gained, solved.state)
    solved = solved.assign(state=where(gained < 0, solved.state, rest))
    del before, gained, rest
    wanted = cluster.lookup(children.parent, solved.id, wanted)
    share = cluster.unfold(
        children.parent, children.id, offers(cluster, tables, children), tables.merge, wanted, tables.split
    )
    state, low, high = cluster.map(tables.unrake, children.phi, children.accept, children.psi, share)
    return solved, Table(
        id=children.id, state=state, low=low, high=high, verdict=cluster.map(tables.verdict, state, low)
    )
