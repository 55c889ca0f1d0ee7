"""What a user would do instead. Each starts from the same arrays and ends with labels."""

from collections.abc import Iterator
from itertools import combinations

import clingo
import networkx as nx
import numpy as np
from ortools.sat.python import cp_model
from pysat.solvers import Cadical195
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from benchmarks.cases import Case


def scipy_bfs(case: Case) -> np.ndarray:
    """Solves nothing: this is the least that a traversal costs."""
    graph = csr_array((np.ones(len(case.u)), (case.u, case.v)), shape=(case.nodes, case.nodes))
    return breadth_first_order(graph, 0, directed=False)[1]


def networkx_mis(case: Case) -> dict[int, bool]:
    """The DP for one tree: a node is a member unless one of its children is."""
    graph = nx.Graph(_edges(case))
    member = dict.fromkeys(graph, True)
    for child, parent in reversed(list(nx.bfs_predecessors(graph, 0))):
        member[parent] &= not member[child]
    return member


def _edges(case: Case) -> list[tuple[int, int]]:
    return list(zip(case.u.tolist(), case.v.tolist(), strict=True))


def _clauses(spec: str, case: Case) -> Iterator[list[int]]:
    """A variable for each member, colour of a node, or matched edge, counted from 1."""
    edges = _edges(case)
    if spec == "mis":
        around = [[node + 1] for node in range(case.nodes)]
        for u, v in edges:
            yield [-u - 1, -v - 1]
            around[u].append(v + 1)
            around[v].append(u + 1)
        yield from around
    elif spec == "maximal-matching":
        yield from _matching_clauses(edges, case.nodes)
    else:
        yield from ([3 * node + 1, 3 * node + 2, 3 * node + 3] for node in range(case.nodes))
        yield from ([-3 * u - c, -3 * v - c] for u, v in edges for c in (1, 2, 3))
        yield from ([3 * node + c] for node, c in case.colours.items() if spec == "precoloring")


def _matching_clauses(edges: list[tuple[int, int]], nodes: int) -> Iterator[list[int]]:
    matched, at = len(edges) + 1, [[] for _ in range(nodes)]
    for edge, (u, v) in enumerate(edges, 1):
        yield [matched + u, matched + v]
        at[u].append(edge)
        at[v].append(edge)
    fresh = matched + nodes
    for node, own in enumerate(at):
        yield [-matched - node, *own]
        while len(own) > 5:  # At most one, in linear size: a fresh variable stands for three.
            few = [own.pop(), own.pop(), own.pop(), -fresh]
            yield from ([-a, -b] for a, b in combinations(few, 2))
            own.append(fresh)
            fresh += 1
        yield from ([-a, -b] for a, b in combinations(own, 2))


def cadical(spec: str, case: Case) -> list[int]:
    with Cadical195() as solver:
        for clause in _clauses(spec, case):
            solver.add_clause(clause)
        assert solver.solve()
        return solver.get_model()


def cp_sat(spec: str, case: Case) -> list[int]:
    model, clauses = cp_model.CpModel(), list(_clauses(spec, case))
    variables = [model.new_bool_var("") for _ in range(1 + max(max(map(abs, clause)) for clause in clauses))]
    for clause in clauses:
        model.add_bool_or([variables[x] if x > 0 else ~variables[-x] for x in clause])
    solver = cp_model.CpSolver()
    assert solver.solve(model) == cp_model.OPTIMAL
    return list(solver.response_proto.solution)


def cp_sat_heaviest_independent_set(case: Case, weights: np.ndarray) -> int:
    model = cp_model.CpModel()
    member = [model.new_bool_var("") for _ in range(case.nodes)]
    for u, v in _edges(case):
        model.add_at_most_one(member[u], member[v])
    model.maximize(cp_model.LinearExpr.weighted_sum(member, weights.tolist()))
    solver = cp_model.CpSolver()
    assert solver.solve(model) == cp_model.OPTIMAL
    return round(solver.objective_value)


_COLOURING = "1 {c(V,1..3)} 1 :- n(V). :- e(U,V), c(U,C), c(V,C). #show c/2."
_PROGRAMS = {
    "mis": "{i(V)} :- n(V). :- e(U,V), i(U), i(V). d(U) :- e(U,V), i(V). d(V) :- e(U,V), i(U). "
    ":- n(V), not i(V), not d(V). #show i/1.",
    "coloring": _COLOURING,
    "precoloring": _COLOURING + " :- p(V,C), not c(V,C).",
    "maximal-matching": "{m(U,V)} :- e(U,V). :- n(V), 2 {m(U,V); m(V,U)}. t(U) :- m(U,V). t(V) :- m(U,V). "
    ":- e(U,V), not t(U), not t(V). #show m/2.",
}


def answer_set(spec: str, case: Case) -> list[clingo.Symbol]:
    facts = [f"n(0..{case.nodes - 1}).", *(f"e({u},{v})." for u, v in _edges(case))]
    facts += [f"p({node},{colour})." for node, colour in case.colours.items() if spec == "precoloring"]
    control = clingo.Control()
    control.add("base", [], " ".join([_PROGRAMS[spec], *facts]))
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        return next(iter(models)).symbols(shown=True)
