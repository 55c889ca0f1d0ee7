"""Both engines beside general solvers, model building included."""

import logging
from functools import partial

import lclkit
from benchmarks import baselines
from benchmarks.cases import SHAPES, SPECS, Case, case, real_trees, weights
from benchmarks.measure import ratio, row, seconds, seconds_within, table

NODES = 10**6
PATIENCE = 120.0
_COLUMNS = "CaDiCaL", "CP-SAT", "clingo", "direct", "fastest ÷ direct", "mpc"


def run() -> None:
    logging.getLogger("lclkit").setLevel(logging.ERROR)
    title = "10⁶ nodes (targets: direct 30× faster; mpc 1× on the random tree, 3× on others)"
    table(title, "spec", "forest", *_COLUMNS, "mpc ÷ CaDiCaL on random")
    for spec in SPECS:
        on_random = None
        for shape in SHAPES:
            cells, cadical, mpc = _compare(
                spec, case(shape, NODES), 30, patient=(spec, shape) == ("mis", "random")
            )
            on_random = on_random or cadical
            row(spec, shape, *cells, ratio(mpc / on_random, most=1 if shape == "random" else 3))

    table("Published phylogenies", "spec", "forest", *_COLUMNS)
    for name, tree in real_trees():
        for spec in SPECS:
            row(spec, name, *_compare(spec, tree, None, patient=False)[0])

    table("Other baselines on the random tree", "what", "baseline", "direct", "ratio", "target")
    tree = case("random", NODES)
    by_hand, direct = (
        seconds(partial(baselines.networkx_mis, tree), 1),
        seconds(partial(tree.solve, "mis", "direct")),
    )
    row("mis by a networkx DP, 10⁶", by_hand, direct, ratio(by_hand / direct), "")
    tree, heavy, found = case("random", 10**5), weights(10**5), []
    cp_sat = seconds(lambda: found.append(baselines.cp_sat_heaviest_independent_set(tree, heavy)), 1)
    direct = seconds(partial(tree.solve, "independent-set", "direct", weights=heavy, maximize=True))
    forest = lclkit.Forest.from_edges(tree.u, tree.v)
    assert found == [lclkit.solve("independent-set", forest, weights=heavy, maximize=True).cost]
    row(
        "heaviest independent set by CP-SAT, 10⁵", cp_sat, direct, ratio(cp_sat / direct, least=100), "≥ 100×"
    )


def _compare(spec: str, tree: Case, target: int | None, patient: bool) -> tuple[list[object], float, float]:
    """Only the fastest solver counts, so unless `patient` each is stopped once another has won."""
    cells: list[object] = []
    times: list[float] = []
    for solver in (baselines.cadical, baselines.cp_sat, baselines.answer_set):
        limit = PATIENCE if patient else min([PATIENCE, *times])
        times.append(seconds_within(limit, partial(solver, spec, tree)))
        cells.append(f"> {limit:.3g} s" if times[-1] == limit else times[-1])
    direct, mpc = seconds(partial(tree.solve, spec, "direct")), seconds(partial(tree.solve, spec, "mpc"), 2)
    return [*cells, direct, ratio(min(times) / direct, least=target), mpc], times[0], mpc
