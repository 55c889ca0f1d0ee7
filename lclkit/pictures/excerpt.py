"""What a picture shows: some rooted trees with their labels as text, and the faults among them."""

from collections.abc import Iterable
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from lclkit import limits
from lclkit.analysis.explanation import explain
from lclkit.analysis.validation import Validation
from lclkit.errors import InputError, printable
from lclkit.forest.forest import Forest
from lclkit.forest.instance import Instance
from lclkit.forest.labeling import MISSING, UNSOLVED, Labeling
from lclkit.jit import Array
from lclkit.language.problem import BOTTOM
from lclkit.sorting import sort_order

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness. Their
# vermilion is kept for faults. Labels are written out as well, so more labels may share a colour.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#F0E442", "#000000")
FAULT, NEUTRAL = "#D55E00", "#DDDDDD"

_BRANCHES = 8  # Of one node in an excerpt, so that a hub does not fill it.
_NOTES = 3


class Label(NamedTuple):
    text: str
    colour: str

    @property
    def ink(self) -> str:
        return "#FFFFFF" if self.colour in ("#0072B2", "#009E73", "#000000") else "#000000"


class Node(NamedTuple):
    name: str
    label: Label | None
    faulty: bool
    hidden: int
    """How many of its neighbours are left out."""
    parent: int
    """An earlier node, or -1. The rest is about the edge to it."""
    low: Label | None = None
    high: Label | None = None
    faulty_edge: bool = False


class Excerpt(NamedTuple):
    title: str
    nodes: list[Node]
    legend: dict[str, list[Label]]
    faults: list[str]


def make_excerpt(
    instance: Instance, labeling: Labeling, around: Any, max_nodes: int, node_names: Array | None
) -> Excerpt:
    problem, forest = instance.problem, instance.forest
    if max_nodes < 1:
        raise InputError("a picture needs room for at least one node")
    limits.PICTURE.check(min(max_nodes, forest.nodes))
    validation = Validation(instance, labeling)
    (bad_nodes, bad_edges), faults = validation.broken(), list(islice(validation.messages(), _NOTES + 1))
    faults[_NOTES:] = ["and more"] * (len(faults) > _NOTES)
    if (labeling.labels == UNSOLVED).any() and (explanation := explain(instance)):
        bad_nodes, faults = np.r_[explanation.node, bad_nodes], explanation.text.split("\n")
    if node_names is None:
        node_names = labeling.labels if problem.vertex_form else validation.node_names()

    starts = [] if around is None else [forest.node(around)]
    if forest.nodes > max_nodes:
        starts += [*bad_nodes[:1], *forest.ends[bad_edges[:1], 0]]
    shown = _nearest(forest, starts, max_nodes, only_one_tree=around is not None)
    half_colours = PALETTE[len(problem.node_names) % len(PALETTE) :] + PALETTE

    def label(
        known: tuple[str, ...], colours: tuple[str, ...], indices: Array, at: int, with_input: bool
    ) -> Label:
        index = int(indices[at])
        text = {UNSOLVED: BOTTOM, MISSING: "?"}.get(index) or known[index]
        if with_input and problem.inputs and instance.inputs[at] != problem.default_input:
            text = f"{problem.inputs[instance.inputs[at]]}/{text}"
        return Label(printable(text), NEUTRAL if index < 0 else colours[index % len(PALETTE)])

    nodes, faulty, faulty_edges = [], set(bad_nodes.tolist()), set(bad_edges.tolist())
    for node, parent, half, hidden in shown:
        own = (
            label(problem.node_names, PALETTE, node_names, node, problem.vertex_form)
            if problem.node_names
            else None
        )
        low, high = (
            None
            if problem.vertex_form or parent < 0
            else label(problem.outputs, half_colours, labeling.labels, end, True)
            for end in (half, half ^ 1)
        )
        name = printable(str(forest.names[node]))
        nodes.append(Node(name, own, node in faulty, hidden, parent, low, high, half >> 1 in faulty_edges))
    title = printable(problem.description or problem.name)
    if len(nodes) < forest.nodes:
        title += f" ({len(nodes):,} of {forest.nodes:,} nodes, around {nodes[0].name})"
    legend = {
        "nodes": _distinct(node.label for node in nodes),
        "half-edges": _distinct(end for node in nodes for end in (node.low, node.high)),
    }
    return Excerpt(title, nodes, {kind: labels for kind, labels in legend.items() if labels}, faults)


def _distinct(labels: Iterable[Label | None]) -> list[Label]:
    return sorted({label for label in labels if label}, key=lambda label: (len(label.text), label.text))


def _nearest(forest: Forest, starts: list[int], most: int, only_one_tree: bool) -> list[list[int]]:
    """Breadth first from each start, then from the trees' centres: node, parent, half-edge, hidden."""
    ends, peeling = forest.ends.reshape(-1), forest.peeling
    halves, first = sort_order(ends), np.r_[0, np.cumsum(forest.degrees)]
    centres = [] if only_one_tree else np.sort(peeling.node[peeling.parent < 0])[:most].tolist()
    widest = most if forest.nodes <= most else _BRANCHES
    shown: list[list[int]] = []
    seen: set[int] = set()
    for start in map(int, starts + centres):
        if len(shown) == most or forest.tree_of[start] in seen or (only_one_tree and seen):
            continue
        seen.add(forest.tree_of[start])
        at = len(shown)
        shown.append([start, -1, -1, 0])
        while at < len(shown):
            node, parent, up, _ = shown[at]
            onward = [int(half) for half in halves[first[node] : first[node + 1]][: widest + 1] if half != up]
            onward = sorted(onward[: min(widest, most - len(shown))], key=lambda half: ends[half ^ 1])
            shown[at][3] = int(forest.degrees[node]) - (parent >= 0) - len(onward)
            shown += [[int(ends[half ^ 1]), at, half ^ 1, 0] for half in onward]
            at += 1
    return shown
