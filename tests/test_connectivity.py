"""Components and rooting against networkx; the paper's lemmas; and its counterexamples."""

from dataclasses import replace
from itertools import product

import networkx as nx
import numpy as np
import pytest
from helpers import all_trees, from_text, random_forest, rooted_at_largest, shuffled, to_graph

import lclkit
from lclkit.algorithms.connectivity.compress_light_subtrees import compress_light_subtrees, find_happy_nodes
from lclkit.algorithms.connectivity.compress_paths import compress_paths
from lclkit.algorithms.connectivity.exp import exp, initial_views
from lclkit.algorithms.connectivity.graph import ShrinkingForest
from lclkit.algorithms.connectivity.independent_set import independent_set
from lclkit.algorithms.connectivity.probe_directions import estimates
from lclkit.algorithms.connectivity.rooting import root_forest
from lclkit.algorithms.connectivity.schedule import make_guess
from lclkit.engines.mpc import load_darts
from lclkit.forest.generators import generate
from lclkit.mpc import Cluster, Table

ROOMY = 2**24


def loaded(graph, machine_words=ROOMY):
    forest = lclkit.Forest.from_networkx(graph)
    cluster = Cluster(forest.nodes, forest.edges, machine_words=machine_words)
    ids, darts = cluster.load(id=np.arange(forest.nodes, dtype=np.int32)).id, load_darts(cluster, forest.ends)
    return cluster, ShrinkingForest.of(cluster, ids, darts, forest.nodes), forest.ends.reshape(-1)


def check_core(graph, light, diameter, literal):
    """MAX-ID-Solver without preprocessing, which would leave it nothing of a small tree."""
    cluster, start, tails = loaded(graph)
    guess = replace(make_guess(cluster, diameter, light, literal), preprocessing=0)
    rooted = cluster.collect(root_forest(cluster, start.nodes.id, start.darts, len(graph), [guess])[0])
    parents = np.where(rooted["up"] < 0, rooted["id"], tails[rooted["up"] ^ 1])
    found = [
        dict(zip(rooted["id"].tolist(), column.tolist(), strict=True)) for column in (parents, rooted["root"])
    ]
    assert tuple(found) == rooted_at_largest(graph)


@pytest.fixture(scope="module", params=["ascending", "descending", 1, 2])
def small_trees(request):
    graph = nx.disjoint_union_all(all_trees(10))
    if request.param == "descending":
        return nx.relabel_nodes(graph, lambda node: len(graph) - 1 - node)
    return graph if request.param == "ascending" else shuffled(graph, request.param)


@pytest.mark.parametrize(
    "options",
    [
        {"engine": "direct"},
        {},
        {"rooting": "rake-compress"},
        {"thresholds": "literal"},
        {"light": 3, "first_guess": 1},
        {"thresholds": "literal", "light": 4, "first_guess": 2},
    ],
    ids=str,
)
def test_all_small_trees(small_trees, options):
    found = lclkit.root(small_trees, **options), lclkit.components(small_trees, **options)
    assert found == rooted_at_largest(small_trees)


@pytest.mark.parametrize("literal", [False, True])
def test_the_core_on_all_small_trees_under_any_guess(small_trees, literal):
    for light, diameter in product((1, 2, 3, 5, 10), (1, 2, 4, 16)):
        check_core(small_trees, light, diameter, literal)


@pytest.mark.parametrize("seed", range(40))
def test_random_forests(seed):
    graph = random_forest(seed)
    options = {"delta": (0.25, 0.5, 0.75)[seed % 3], "first_guess": 1 + seed % 4}
    assert (lclkit.root(graph, **options), lclkit.components(graph, **options)) == rooted_at_largest(graph)
    check_core(graph, 1 + seed % 9, 2 ** (seed % 7), literal=seed % 2 == 0)


def test_the_report_says_what_was_tried():
    forest = generate("uniform", 20_000)
    report = lclkit.root(forest).report
    assert report["guesses"] == [4, 16] and report["fallback"] is False
    assert sum(stage["rounds"] for stage in report["stages"]) == report["rounds"]
    assert sum(stage["nodes_removed"] for stage in report["stages"]) == forest.edges
    literal = lclkit.root(forest, thresholds="literal").report
    assert literal["guesses"] == [] and literal["fallback"] is True


# The lemmas.


def light_nodes(graph, light):
    """Those that have a direction without which at most `light` nodes are left."""
    found = set()
    for edge in graph.edges:
        cut = nx.restricted_view(graph, [], [edge])
        found |= {end for end in edge if len(nx.node_connected_component(cut, end)) <= light}
    return found


def happy_nodes(graph, light, diameter):
    cluster, start, _ = loaded(graph)
    _, state = find_happy_nodes(cluster, start, make_guess(cluster, diameter, light, literal=True))
    return set(np.flatnonzero(cluster.collect(state)["against"] >= 0).tolist())


@pytest.mark.parametrize("seed", range(30))
def test_under_a_right_guess_exactly_the_light_nodes_become_happy(seed):
    graph = shuffled(nx.disjoint_union_all(all_trees(8)), 0) if seed < 4 else random_forest(seed, 80)
    diameter = max(2, *(nx.diameter(graph.subgraph(tree)) for tree in nx.connected_components(graph)))
    light = (2, 3, 5, 9, 14)[seed % 5]
    assert happy_nodes(graph, light, diameter) == light_nodes(graph, light)


@pytest.mark.parametrize("seed", range(12))
def test_the_probe_is_between_the_truth_and_d_times_the_truth(seed):
    graph = shuffled(nx.random_labeled_tree(60, seed=seed), seed)
    cluster, start, _ = loaded(graph)
    views = initial_views(cluster, start)
    for _ in range(3):
        probed = cluster.collect(estimates(cluster, views))
        views = exp(cluster, start, views, views.v >= 0)
        truth = np.bincount(cluster.collect(views)["out"])[probed["key"]]
        assert (truth <= probed["B"]).all() and (probed["B"] <= truth * nx.diameter(graph)).all()


@pytest.mark.parametrize("seed", range(25))
def test_the_independent_set_has_an_eighth_of_the_degree_2_nodes(seed):
    graph = nx.path_graph(3 + 40 * seed) if seed < 5 else random_forest(seed)
    cluster, start, _ = loaded(graph, machine_words=256)
    members = np.flatnonzero(
        cluster.collect(Table(member=independent_set(cluster, start)))["member"]
    ).tolist()
    inner = {node for node, degree in graph.degree if degree == 2}
    assert set(members) <= inner and not graph.subgraph(members).edges
    assert 8 * len(members) >= len(inner)


# Where the paper's text fails: see docs/paper.md.

COUNTEREXAMPLES = {
    "Exp must keep S_v": ("1-0 1-2 0-3 3-4", 3, 4),
    "Compress must keep id_v": ("0-2 2-1", 1, 2),
    "a light node may be sad": ("1-0 1-2 0-4 2-3 4-5 4-6 4-7", 4, 1),
    "not every unhappy neighbour is a target": ("1-0 1-2 0-6 2-3 3-4 3-5 6-7 7-8 8-9", 5, 1),
    "compressions may nest": ("1-0 1-2 0-7 2-3 3-4 3-5 3-6 7-8 8-9 9-10", 5, 1),
    "step 1(d)ii tears views": ("1-0 1-2 1-5 0-6 2-3 3-4 6-7 7-8 8-9", 1, 8),
}


@pytest.mark.parametrize("literal", [False, True])
@pytest.mark.parametrize("name", COUNTEREXAMPLES)
def test_counterexamples_are_rooted_rightly(name, literal):
    edges, light, diameter = COUNTEREXAMPLES[name]
    graph = to_graph(from_text(edges))
    check_core(graph, light, diameter, literal)
    cluster, start, _ = loaded(graph)
    guess = make_guess(cluster, diameter, light, literal)
    views = cluster.collect(find_happy_nodes(cluster, start, guess)[0])
    assert all(nx.is_connected(graph.subgraph([v, *views["w"][views["v"] == v]])) for v in graph)
    compress_light_subtrees(cluster, start, guess)
    left, removed = cluster.collect(start.nodes)["id"], cluster.collect(start.removals[0][1])
    assert nx.is_connected(graph.subgraph(left)) and set(removed["end"]) <= set(left)


def test_a_view_keeps_what_it_knew():
    assert 0 in happy_nodes(to_graph(from_text("1-0 1-2 0-3 3-4")), light=3, diameter=4)


def test_a_light_node_next_to_a_huge_neighbourhood_is_not_filled():
    graph = nx.path_graph(5)
    for parents, children in (([4], 10), (range(5, 15), 6), (range(15, 75), 1), (range(75, 135), 22)):
        for parent in [node for node in parents for _ in range(children)]:
            graph.add_edge(parent, len(graph))
    assert {0, 1, 2, 3} <= happy_nodes(graph, light=4, diameter=8)


def test_a_wrong_guess_keeps_views_linear():
    cluster, start, _ = loaded(nx.path_graph(5000), machine_words=4096)
    guess = replace(make_guess(cluster, 4, 256, literal=True), iterations=8)
    assert len(cluster.collect(find_happy_nodes(cluster, start, guess)[0])["v"]) <= 3 * 5000


def test_a_path_is_compressed_whole_or_not_at_all():
    for doublings, left in ((2, 7 + 2), (3, 2 + 2)):
        cluster, start, _ = loaded(nx.disjoint_union(nx.path_graph(7), nx.path_graph(4)))
        compress_paths(cluster, start, doublings)
        assert len(cluster.collect(start.nodes)["id"]) == left
