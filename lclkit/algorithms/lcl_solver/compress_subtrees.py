"""CompressSubtrees."""

from typing import NamedTuple

from lclkit.compatibility.tables import Tables
from lclkit.mpc import Cluster, Column, Table, where


class Level(NamedTuple):
    """Nodes that were raked together, and each parent with its phi `before` and what it `gained`."""

    children: Table
    parents: Table


def compress_subtrees(
    cluster: Cluster, tables: Tables, heavy: Table, gathered: Table
) -> tuple[Table, list[Level]]:
    """The heavy nodes with every light subtree raked into them, and the levels, deepest first."""
    with cluster.stage("CompressSubtrees"):
        cluster.note_removed(gathered)
        layers, levels = list[Table](), list[Level]()
        with cluster.locally():
            while not layers or cluster.any(gathered.depth > 0):
                here = gathered.depth == len(layers)
                layers.append(gathered.select("id", "parent", "phi", "accept", "psi").filter(here))
                gathered = gathered.filter(~here)
            while len(layers) > 1:
                layers[-1], level = _rake_into(cluster, tables, layers.pop(), layers[-1])
                levels.append(level)
        heavy, level = _rake_into(cluster, tables, layers.pop(), heavy)
        return heavy, [*levels, level]


def offers(cluster: Cluster, tables: Tables, children: Table) -> Column:
    """L(e) for each child's edge: what the half-edge of its parent can be."""
    return cluster.map(tables.rake, children.phi, children.accept, children.psi, words=children.phi.words)


def _rake_into(cluster: Cluster, tables: Tables, children: Table, parents: Table) -> tuple[Table, Level]:
    totals = cluster.fold(children.parent, children.id, offers(cluster, tables, children), tables.merge)
    gained = cluster.lookup(parents.id, totals.key, totals.value)
    merged = cluster.map(tables.merge, parents.phi, gained, words=gained.words)
    changed = Table(id=parents.id, before=parents.phi, gained=gained).filter(gained >= 0)
    return parents.assign(phi=where(gained < 0, parents.phi, merged)), Level(children, changed)
