"""Root every tree at its largest ID, which also names its component."""

from typing import Any

from lclkit.algorithms.connectivity.compress_light_subtrees import compress_light_subtrees
from lclkit.algorithms.connectivity.compress_paths import compress_paths
from lclkit.algorithms.connectivity.graph import ShrinkingForest
from lclkit.algorithms.connectivity.preprocessing import rake, rake_and_contract
from lclkit.algorithms.connectivity.schedule import Guess
from lclkit.mpc import Cluster, Column, Table


def root_forest(
    cluster: Cluster, ids: Column, darts: Table, id_bound: int, guesses: list[Guess] | None
) -> tuple[Table, dict[str, Any]]:
    """A row (id, root, up) for each node, and what was tried. With no `guesses`, run the baseline."""
    with cluster.stage("Initialize", "rooting"):
        graph = ShrinkingForest.of(cluster, ids, darts, id_bound)
        tried = rake_compress(cluster, graph) if guesses is None else guess_diameter(cluster, graph, guesses)
        return graph.decompress(cluster), tried


def guess_diameter(cluster: Cluster, graph: ShrinkingForest, guesses: list[Guess]) -> dict[str, Any]:
    """The paper's algorithm. A guess has failed if an edge is left; the next carries on from there."""
    tried, unfinished = [], graph.has_edges(cluster)
    for guess in guesses:
        if unfinished:
            tried.append(guess.diameter)
            unfinished = preprocess(cluster, graph, guess) and max_id_solver(cluster, graph, guess)
    fallback = unfinished
    with cluster.stage("Fallback"):
        while unfinished:
            rake_and_contract(cluster, graph, "Fallback")
            unfinished = graph.has_edges(cluster)
    return {"guesses": tried, "fallback": fallback}


def preprocess(cluster: Cluster, graph: ShrinkingForest, guess: Guess) -> bool:
    """Shrink the forest to make room for the views, and say whether an edge is left."""
    with cluster.stage("Preprocessing"):
        for _ in range(guess.preprocessing):
            rake_and_contract(cluster, graph, "Postprocessing")
            if not graph.has_edges(cluster):
                return False
    return True


def max_id_solver(cluster: Cluster, graph: ShrinkingForest, guess: Guess) -> bool:
    """The phases of MAX-ID-Solver, and whether an edge is left. `decompress` reverses them."""
    for _ in range(guess.phases):
        compress_light_subtrees(cluster, graph, guess)
        compress_paths(cluster, graph, guess.doublings)
        with cluster.stage("DetectFailure"):
            if not graph.has_edges(cluster):
                return False
    return True


def rake_compress(cluster: Cluster, graph: ShrinkingForest) -> dict[str, Any]:
    """The baseline: O(log n) times, compress all paths and rake all leaves."""
    while True:
        compress_paths(cluster, graph)
        with cluster.stage("Rake"):
            rake(cluster, graph, "Insert")
            if not graph.has_edges(cluster):
                return {}
