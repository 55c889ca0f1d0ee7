"""The paper's compatibility tree: phi for each node of a forest, and psi for each edge."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lclkit.compatibility.algebra import NONE, make_algebra
from lclkit.compatibility.automaton import compile_problem
from lclkit.compatibility.tables import Tables
from lclkit.errors import InputError, quoted
from lclkit.forest.costs import Cost, choose_scale
from lclkit.forest.instance import Instance, uniform
from lclkit.jit import Array
from lclkit.parallel import gather, in_blocks

_MOST_TUPLES = 100_000


class Lettering(NamedTuple):
    """What an engine finds: a letter for each half-edge and a verdict for each node; -1 is ⊥."""

    letters: Array
    verdicts: Array


class CompatibilityTree:
    """A problem on a forest, as the configurations that each node and edge may use.

    The engines work on sets of automaton states; `phi` and `psi` list the tuples of the paper
    (Balliu et al., SODA 2023, "Compatibility Tree"). Get one from `compatibility_tree`.
    """

    def __init__(self, instance: Instance, direction: int = 0) -> None:
        """`direction` is 1 to minimise the cost, -1 to maximise it, and 0 to ignore it."""
        self.instance, self.direction = instance, direction
        self.automaton = compile_problem(instance.problem)
        self.node_weights = uniform(0.0, instance.forest.nodes)
        self.edge_weights = uniform(0.0, instance.forest.edges)
        prices = None
        if direction:
            self._scale = choose_scale(instance)
            self.node_weights, self.edge_weights = self._scale.node_weights, self._scale.edge_weights
            options = self.automaton.options
            prices = np.full((len(options) + 1, max(map(len, options), default=1), 2), (NONE, 0.0))
            for verdict, choices in enumerate(options):
                for index, (constant, slope, _) in enumerate(choices):
                    prices[verdict, index] = self._scale.price(direction * constant, direction * slope)
        self.algebra = make_algebra(self.automaton, prices=prices)

    @cached_property
    def tables(self) -> Tables:
        return Tables(self.algebra)

    @property
    def words(self) -> tuple[int, int]:
        """What one phi and one psi take on a machine: a bit an entry, or with costs a word."""
        entries = self.automaton.states, self.automaton.letters**2
        phi, psi = (max(1, size if self.direction else -(-size // 64)) for size in entries)
        return phi, psi

    def ports(self, v: Any) -> list[Any]:
        """The neighbours of node `v`, in the order of the tuples in `phi(v)`."""
        forest = self.instance.forest
        return [
            forest.names[forest.ends.flat[half ^ 1]]
            for half in self._half_edges(self.instance.forest.node(v))
        ]

    def phi(self, v: Any) -> set[tuple[str, ...]]:
        """The outputs that C_V allows on the half-edges of node `v`, given their inputs.

        In vertex form an output is `own:neighbour`, the labels at both ends of the half-edge.
        """
        node, automaton = self.instance.forest.node(v), self.automaton
        starts = np.flatnonzero(automaton.starts[self.instance.node_inputs[node]]).tolist()
        ways: list[tuple[int, tuple[str, ...]]] = [(state, ()) for state in starts]
        for half in self._half_edges(node):
            choices = list(self._choices(half))
            ways = [
                (after, (*outputs, output))
                for state, outputs in ways
                for letter, output in choices
                if (after := automaton.step[state, letter]) >= 0
            ]
            if len(ways) > _MOST_TUPLES:
                raise InputError(f"phi({quoted(v)}) takes more than {_MOST_TUPLES:,} tuples to list")
        return {outputs for state, outputs in ways if automaton.verdict[state] >= 0}

    def psi(self, e: tuple[Any, Any]) -> set[tuple[str, str]]:
        """The outputs that C_E allows at the two ends of edge `e = (u, v)`, in that order."""
        u, v = (np.array([self.instance.forest.node(end)]) for end in e)
        (half,) = self.instance.forest.half_edges(u, v)
        if half < 0:
            raise InputError(f"the forest has no edge {quoted(e[0])} {quoted(e[1])}")
        if self.instance.problem.vertex_form:
            return {(f"{a}:{b}", f"{b}:{a}") for _, _, a, b in self._agreements(half)}
        return {(a, b) for _, _, a, b in self._agreements(half)}

    def _half_edges(self, node: int) -> Array:
        return np.flatnonzero(self.instance.forest.ends.reshape(-1) == node)

    def allowed_letters(self, half: int) -> Array:
        """Which letters the inputs allow on a half-edge."""
        automaton, instance = self.automaton, self.instance
        starts = automaton.starts[instance.node_inputs[instance.forest.ends.flat[half]]]
        return automaton.letter_inputs[instance.half_inputs[half]] & starts[automaton.owner]

    def _letters(self, half: int) -> Iterator[tuple[int, str]]:
        for letter in np.flatnonzero(self.allowed_letters(half)).tolist():
            yield letter, self.instance.problem.outputs[self.automaton.letter_pairs[letter][1]]

    def _agreements(self, half: int) -> Iterator[tuple[int, int, str, str]]:
        for own, a in self._letters(half):
            for other, b in self._letters(half ^ 1):
                if self.automaton.edge_verdict[own, other] >= 0:
                    yield own, other, a, b

    def _choices(self, half: int) -> Iterator[tuple[int, str]]:
        if self.instance.problem.vertex_form:
            return ((letter, f"{a}:{b}") for letter, _, a, b in self._agreements(half))
        return self._letters(half)

    def read(self, lettering: Lettering) -> tuple[Array, Array, Array, Cost | None]:
        """The half-edges' outputs, the nodes' names, the edges' names and the cost; -1 is ⊥."""
        letters, problem = lettering.letters.reshape(-1, 2), self.instance.problem
        outputs = gather(np.r_[self.automaton.letter_output, -1].astype(np.int16), letters)
        node_names, cost = self._best_options(lettering.verdicts, self.node_weights)
        edge_names = uniform(-1, len(letters))
        if problem.edge_names or any(line.constant or line.slope for line in problem.edge_lines):
            table = np.pad(self.algebra.edge_verdict, (0, 1), constant_values=-1)
            verdicts = np.empty(len(letters), np.int32)
            in_blocks(lambda rows: np.copyto(verdicts[rows], table[tuple(letters[rows].T)]), len(letters))
            edge_names, edge_cost = self._best_options(verdicts, self.edge_weights)
            cost += edge_cost
        total = self._scale.total(self.direction * cost) if self.direction else None
        return outputs, node_names, edge_names, total

    def _best_options(self, verdicts: Array, weights: Array) -> tuple[Array, float]:
        prices = self.algebra.prices
        names = np.full(prices.shape[:2], -1, np.int16)
        for verdict, options in enumerate(self.automaton.options):
            names[verdict, : len(options)] = [name for _, _, name in options[: prices.shape[1]]]
        chosen = gather(names[:, 0], verdicts)
        if not self.direction:
            return chosen, 0.0
        best = np.full(len(verdicts), NONE)
        for option in range(prices.shape[1]):
            cost = prices[:, option, 0][verdicts] + prices[:, option, 1][verdicts] * weights
            chosen, best = np.where(cost < best, names[:, option][verdicts], chosen), np.minimum(cost, best)
        return chosen, float(best.sum(where=verdicts >= 0))
