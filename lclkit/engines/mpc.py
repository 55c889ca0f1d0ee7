"""The mpc engine: load a forest onto the simulator, root it, run LCLSolver, read the result."""

from dataclasses import dataclass

import numpy as np

from lclkit.algorithms.connectivity.rooting import root_forest
from lclkit.algorithms.connectivity.schedule import Guess, guesses, light_threshold
from lclkit.algorithms.lcl_solver.solver import lcl_solver
from lclkit.compatibility.tree import CompatibilityTree, Lettering
from lclkit.engines.report import Report
from lclkit.errors import InputError, check_choice
from lclkit.forest.forest import Forest
from lclkit.jit import Array
from lclkit.mpc import Cluster, Table


@dataclass(frozen=True)
class Simulation:
    """How the simulator is set up. docs/simulator.md explains each option."""

    delta: float = 0.5
    machine_words: int | None = None
    rooting: str = "paper"
    thresholds: str = "practical"
    light: int | None = None
    first_guess: int = 4

    def __post_init__(self) -> None:
        check_choice("rooting", self.rooting, ("paper", "rake-compress"))
        check_choice("thresholds", self.thresholds, ("practical", "literal"))
        if not all(
            1 <= value <= 2**24 for value in (self.first_guess, 1 if self.light is None else self.light)
        ):
            raise InputError("the light threshold and the first guess must lie between 1 and 2^24")

    def cluster(self, n: int, m: int, scale: int = 1) -> Cluster:
        return Cluster(n, m, delta=self.delta, machine_words=self.machine_words, scale=scale)

    def guesses(self, cluster: Cluster) -> list[Guess] | None:
        literal = self.thresholds == "literal"
        light = self.light or light_threshold(cluster, literal)
        return guesses(cluster, light, literal, self.first_guess) if self.rooting == "paper" else None

    def report(self, cluster: Cluster, tried: Report) -> Report:
        return {"delta": self.delta, "rooting": self.rooting, **tried, **cluster.report()}


def load_darts(cluster: Cluster, ends: Array, **columns: Array) -> Table:
    """A row for each half-edge, with its edge's other end."""
    port = np.arange(ends.size, dtype=np.int32)
    return cluster.load(
        port=port, twin=port ^ 1, tail=ends.reshape(-1), head=ends[:, ::-1].reshape(-1), **columns
    )


def root(forest: Forest, simulation: Simulation) -> tuple[Array, Array, Report]:
    """Each node's parent and root, with every tree rooted at its largest ID."""
    cluster = simulation.cluster(forest.nodes, forest.edges)
    ids = cluster.load(id=np.arange(forest.nodes, dtype=np.int32)).id
    darts = load_darts(cluster, forest.ends)
    rooted, tried = root_forest(cluster, ids, darts, forest.nodes, simulation.guesses(cluster))
    with cluster.stage("Parents", "rooting"):
        rooted = rooted.assign(parent=cluster.lookup(rooted.up, darts.port, darts.head))
    result = cluster.collect(rooted)
    parent, largest = np.empty((2, forest.nodes), np.int32)
    parent[result["id"]] = np.where(result["parent"] < 0, result["id"], result["parent"])
    largest[result["id"]] = result["root"]
    return parent, largest, simulation.report(cluster, tried)


def solve(tree: CompatibilityTree, simulation: Simulation) -> tuple[Lettering, Report]:
    forest, (phi_words, psi_words) = tree.instance.forest, tree.words
    # A node's row has two IDs, two vectors and a matrix; for a small spec that is five words.
    cluster = simulation.cluster(forest.nodes, forest.edges, scale=-(-(2 + 2 * phi_words + psi_words) // 5))
    nodes, darts = _load(cluster, tree)
    rooted, tried = root_forest(cluster, nodes.id, darts, forest.nodes, simulation.guesses(cluster))
    with cluster.stage("Parents", "rooting"):
        up = cluster.lookup(nodes.id, rooted.id, rooted.up)
        parent, psi = cluster.lookup(up, darts.port, darts.head, darts.psi)
    del rooted, darts
    ids, solved = nodes.id, lcl_solver(cluster, tree.tables, nodes.assign(parent=parent, psi=psi))
    ports, result = cluster.collect(Table(id=ids, up=up))["up"], cluster.collect(solved)

    lettering = Lettering(np.empty(2 * forest.edges, np.int16), np.empty(forest.nodes, np.int32))
    lettering.verdicts[result["id"]] = result["verdict"]
    half = ports[result["id"]]
    below = half >= 0
    lettering.letters[half[below]], lettering.letters[half[below] ^ 1] = (
        result["low"][below],
        result["high"][below],
    )
    return lettering, simulation.report(cluster, tried)


def _load(cluster: Cluster, tree: CompatibilityTree) -> tuple[Table, Table]:
    """The nodes with phi and the darts with psi, which each machine makes from its own rows."""
    instance, tables, (phi_words, psi_words) = tree.instance, tree.tables, tree.words
    ids = np.arange(instance.forest.nodes, dtype=np.int32)
    nodes = cluster.load(id=ids, input=instance.node_inputs, weight=tree.node_weights)
    phi = cluster.map(tables.unit, nodes.input, words=phi_words)
    accept = cluster.map(tables.accept, nodes.weight, words=phi_words)
    inputs = instance.half_inputs
    opposite, weight = inputs.reshape(-1, 2)[:, ::-1].reshape(-1), np.repeat(tree.edge_weights, 2)
    darts = load_darts(cluster, instance.forest.ends, input=inputs, opposite=opposite, weight=weight)
    psi = cluster.map(tables.edge, darts.input, darts.opposite, darts.weight, words=psi_words)
    darts = darts.select("port", "twin", "tail", "head").assign(psi=psi)
    return Table(id=nodes.id, phi=phi, accept=accept), darts
