"""Check a labeling against the problem's own lines.

Nodes with the same multiset are found by exact counting, so each distinct multiset is matched once.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from lclkit.analysis.judge import Configuration, Judge, on_edge
from lclkit.errors import counted, quoted
from lclkit.forest.costs import Cost, choose_scale
from lclkit.forest.instance import Instance, compact
from lclkit.forest.labeling import MISSING, UNSOLVED, Labeling
from lclkit.jit import AHEAD, Array, kernel, prefetch, run
from lclkit.language.problem import Line
from lclkit.parallel import gather, in_blocks, on_cores
from lclkit.sorting import classify, distinct_numbers


class _Verdicts:
    """One section's verdict on its nodes or edges. `kind[i]` indexes the distinct `configurations`."""

    def __init__(self, judge: Judge, kind: Array, configurations: list[Configuration | None]) -> None:
        self.judge, self.kind, self.configurations = judge, kind, configurations
        self.matches = [judge.matches(seen) if seen else None for seen in configurations]
        wrong = np.array([lines == [] for lines in self.matches], bool)
        self.broken = np.flatnonzero(wrong[kind]) if wrong.any() else np.empty(0, int)

    def complaint(self, index: int) -> str:
        return self.judge.complaint(self.configurations[self.kind[index]])

    def misnamed(self, given: Array | None, names: tuple[str, ...]) -> Array:
        """Those whose name is that of no line that they match."""
        if given is None:
            return np.empty(0, int)
        fits = np.zeros((len(self.matches), len(names) + 1), bool)
        for kind, lines in enumerate(self.matches):
            fits[kind, [names.index(line.name or "") for line in lines] if lines else slice(None)] = True
        found = in_blocks(
            lambda rows: rows.start + np.flatnonzero(~fits[self.kind[rows], given[rows]]), len(given)
        )
        return np.concatenate([np.empty(0, int), *found])

    def cost(self, weights: Array, price: Callable[[Line], tuple[float, float]], direction: int) -> float:
        options = [sorted({price(line) for line in lines or ()}) for lines in self.matches]
        width = max(map(len, options), default=0)
        prices = direction * np.array([(choices * width)[:width] for choices in options])
        if not prices.any():
            return 0.0

        def total(rows: slice) -> float:
            chosen = prices.take(self.kind[rows], axis=0)
            return (chosen[..., 0] + chosen[..., 1] * weights[rows, None]).min(axis=1).sum()

        return direction * float(sum(in_blocks(total, len(self.kind))))


class Validation:
    """What `validate` found: `valid`, the `violations` in words, and the labeling's `cost`."""

    def __init__(self, instance: Instance, labeling: Labeling) -> None:
        self._instance, self._labeling = instance, labeling
        problem, pairs = instance.problem, _pairs(instance, labeling)
        jobs = _node_configurations, _edge_configurations
        at_nodes, on_edges = on_cores(lambda configurations: configurations(instance, pairs), jobs)
        self._nodes = _Verdicts(Judge(problem, problem.node_lines), *at_nodes)
        self._edges = _Verdicts(Judge(problem, problem.edge_lines), *on_edges)
        self._misnamed = self._edges.misnamed(labeling.edge_names, problem.edge_names)
        self.valid = next(self.messages(), None) is None

    def __bool__(self) -> bool:
        return self.valid

    def __repr__(self) -> str:
        return f"<Validation: {next(self.messages(), 'valid')}>"

    @cached_property
    def violations(self) -> list[str]:
        return list(self.messages())

    def broken(self) -> tuple[Array, Array]:
        """The indices of the nodes, and of the edges, that match no line."""
        return self._nodes.broken, np.union1d(self._edges.broken, self._misnamed)

    def node_names(self) -> Array:
        """For each node, the name of the first line that it matches, as an index; or -1."""
        names = self._instance.problem.node_names
        firsts = (lines[0].name if lines else None for lines in self._nodes.matches)
        indices = [UNSOLVED if name is None else names.index(name) for name in firsts]
        return np.array(indices, int)[self._nodes.kind]

    def messages(self) -> Iterator[str]:
        """The violations, one at a time."""
        problem, forest, labeling = self._instance.problem, self._instance.forest, self._labeling
        yield from labeling.faults
        if labeling.labels.min(initial=0) < 0:
            describe = forest.describe_node if problem.vertex_form else forest.describe_edge
            first_ends = labeling.labels if problem.vertex_form else labeling.labels[::2]
            for index in map(int, np.flatnonzero(first_ends == MISSING)):
                yield f"{describe(index)} has no row"
            unsolved = np.flatnonzero(labeling.labels == UNSOLVED)
            nodes = unsolved if problem.vertex_form else forest.ends.reshape(-1)[unsolved]
            _, first, count = np.unique(forest.tree_of[nodes], return_index=True, return_counts=True)
            for node, labels in zip(nodes[first], count, strict=True):
                tree = f"the tree of {forest.describe_node(node)}"
                yield f"{tree} is not solved: `-` stands for {counted(labels, 'label')}"
        for node in map(int, self._nodes.broken):
            yield f"{forest.describe_node(node)} {self._nodes.complaint(node)}"
        for edge in map(int, self._edges.broken):
            yield f"{forest.describe_edge(edge)} {self._edges.complaint(edge)}"
        for edge in self._misnamed:
            assert labeling.edge_names is not None
            name = quoted((*problem.edge_names, "-")[labeling.edge_names[edge]])
            yield f"{forest.describe_edge(edge)} is named {name}, but matches no line of that name"

    def cost(self, *, maximize: bool = False) -> Cost | None:
        """The total cost, or None if invalid. Of matching lines the cheapest counts, or the dearest."""
        if not self.valid:
            return None
        scale, direction = choose_scale(self._instance), -1 if maximize else 1

        def price(line: Line) -> tuple[float, float]:
            return scale.price(line.constant, line.slope)

        on_nodes = self._nodes.cost(scale.node_weights, price, direction)
        return scale.total(on_nodes + self._edges.cost(scale.edge_weights, price, direction))


def _pairs(instance: Instance, labeling: Labeling) -> Array:
    """Input and output as one number from 1 up, and 0 where there is no label."""
    pairs = labeling.labels + (
        compact(instance.inputs) * np.int16(len(instance.problem.outputs)) + np.int16(1)
    )
    if labeling.labels.min(initial=0) < 0:
        pairs[labeling.labels < 0] = 0
    return pairs


def _edge_configurations(instance: Instance, pairs: Array) -> tuple[Array, list[Configuration | None]]:
    problem, outputs = instance.problem, len(instance.problem.outputs)
    if problem.vertex_form:
        return np.empty(0, int), []
    base = problem.input_count * outputs + 1
    keys = np.multiply(pairs[::2], base, dtype=np.int32)
    distinct, kind = distinct_numbers(np.add(keys, pairs[1::2], out=keys))
    both = (divmod(key, base) for key in distinct.tolist())
    return kind, [
        on_edge(divmod(a - 1, outputs), divmod(b - 1, outputs)) if a and b else None for a, b in both
    ]


def _node_configurations(instance: Instance, pairs: Array) -> tuple[Array, list[Configuration | None]]:
    problem, forest, outputs = instance.problem, instance.forest, len(instance.problem.outputs)
    owners, own = forest.ends.reshape(-1), pairs if problem.vertex_form else None
    if own is not None:
        pairs = gather(own, forest.ends[:, ::-1]).reshape(-1)
    kind = _same_multisets(
        owners, pairs, np.zeros(forest.nodes, np.int16) if own is None else own, forest.peeling.max_degree
    )

    example = np.empty(kind.max(initial=-1) + 1, np.int32)
    in_blocks(lambda nodes: example.put(kind[nodes], np.arange(nodes.start, nodes.stop)), len(kind))
    is_example = np.zeros(forest.nodes, bool)
    is_example[example] = True
    base, totals = problem.input_count * outputs + 1, Counter[int]()

    def count(rows: slice) -> dict[int, int]:
        halves = rows.start + np.flatnonzero(is_example[owners[rows]])
        keys, ranks = distinct_numbers(kind[owners[halves]].astype(np.int64) * base + pairs[halves])
        return dict(zip(keys.tolist(), np.bincount(ranks).tolist(), strict=True))

    for counts in in_blocks(count, len(owners)):
        totals.update(counts)
    multisets: list[list[tuple[int, int]]] = [[] for _ in example]
    for key, times in sorted(totals.items()):
        multisets[key // base].append((key % base, times))

    def configuration(multiset: list[tuple[int, int]], node: int) -> Configuration | None:
        if (multiset and not multiset[0][0]) or (own is not None and not own[node]):
            return None
        half_edges = tuple((divmod(pair - 1, outputs), count) for pair, count in multiset)
        return Configuration(half_edges, None if own is None else divmod(int(own[node]) - 1, outputs))

    return kind, list(map(configuration, multisets, example))


def _same_multisets(owners: Array, pairs: Array, kind: Array, max_degree: int) -> Array:
    """Refine `kind` by how often each pair occurs, reading as many counts at a time as fit a word."""
    size = int(pairs.max(initial=0)) + 1
    totals = sum(
        in_blocks(lambda rows: np.bincount(pairs[rows], minlength=size), len(pairs)), np.zeros(size, int)
    )
    waiting = np.flatnonzero(totals).tolist()
    while True:
        place, scale = np.zeros(len(totals), np.int64), int(kind.max(initial=0)) + 1
        while waiting and scale * (digits := min(max_degree, int(totals[waiting[-1]])) + 1) < 2**63:
            place[waiting.pop()], scale = scale, scale * digits
        keys = kind.astype(np.int64)
        run(_add_counts, owners, pairs, place, keys, work=2 * len(pairs))
        kind = classify(keys)
        if not waiting:
            return kind


@kernel
def _add_counts(owners: Array, pairs: Array, place: Array, keys: Array) -> None:
    for half in range(len(owners)):
        prefetch(keys, owners[min(half + 2 * AHEAD, len(owners) - 1)])
        keys[owners[half]] += place[pairs[half]]
