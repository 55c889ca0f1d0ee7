"""The primitives against plain Python, and that the meter cannot be dodged."""

import ast
import re

import networkx as nx
import numpy as np
import pytest
from helpers import ROOT, random_forest

import lclkit
from lclkit.mpc import BudgetExceeded, Cluster, Table, table, where

RANDOM = np.random.default_rng(0)
KEYS, VALUES = RANDOM.integers(0, 90, 500), RANDOM.integers(0, 1000, 500)


@pytest.fixture
def cluster():
    return Cluster(500)


def rows(cluster, result):
    return list(zip(*(column.tolist() for column in cluster.collect(result).values()), strict=True))


def test_sort_and_group(cluster):
    data = cluster.load(key=KEYS, value=VALUES)
    expected = sorted(zip(KEYS.tolist(), VALUES.tolist(), strict=True), key=lambda row: row[0])
    assert rows(cluster, cluster.sort(data, data.key)) == expected
    grouped = cluster.group(data, data.key)
    assert rows(cluster, grouped) == expected
    assert len(set(rows(cluster, Table(key=grouped.key, home=grouped.key.machine())))) == len(set(KEYS))


def test_reduce_and_fold(cluster):
    data = cluster.load(key=KEYS, value=VALUES, place=np.arange(500))
    groups = {key: VALUES[key == KEYS].tolist() for key in sorted(set(KEYS.tolist()))}
    reduced = cluster.reduce(data.key, total=(np.add, data.value), least=(np.minimum, data.value))
    assert rows(cluster, reduced) == [(key, sum(values), min(values)) for key, values in groups.items()]
    last = cluster.fold(data.key, data.place, data.value, lambda a, b: b)
    assert rows(cluster, last) == [(key, values[-1]) for key, values in groups.items()]


@pytest.mark.parametrize("spread", [1, 10**9])
def test_lookup_and_join(cluster, spread):
    known, asks = (
        cluster.load(key=np.arange(60) * spread, square=np.arange(60) ** 2),
        cluster.load(wanted=(KEYS - 5) * spread),
    )
    found = cluster.lookup(asks.wanted, known.key, known.square)
    assert rows(cluster, Table(found=found)) == [(key**2 if 0 <= key < 60 else -1,) for key in KEYS - 5]
    joined = cluster.join(known.select("square"), known.key, asks.wanted, asks)
    assert sorted(rows(cluster, joined)) == sorted(
        (key**2, key * spread) for key in KEYS - 5 if 0 <= key < 60
    )


def test_scan_aggregate_and_broadcast(cluster):
    data = cluster.load(value=VALUES, place=np.arange(500))
    assert rows(cluster, Table(before=cluster.scan(data.value))) == [(VALUES[:i].sum(),) for i in range(500)]
    assert cluster.aggregate(np.maximum, data.value) == VALUES.max()
    assert cluster.broadcast(data.filter(data.place == 7).value) == VALUES[7]
    assert cluster.any(data.value > 0) and not cluster.any(data.value < 0)


def test_rounds_follow_the_documented_formulas():
    cluster = Cluster(10_000)
    data, h = cluster.load(key=np.arange(10_000)), 3  # 1,200 machines under a fan-in of 28.
    assert (cluster.machine_words, cluster.machines) == (800, 1200)
    for rounds, primitive in [
        (0, lambda: data.filter(data.key % 2 == 0)),
        (1, lambda: cluster.exchange(data, data.key % 1200)),
        (2 * h, lambda: cluster.any(data.key > 0)),
        (2 * h, lambda: cluster.scan(data.key)),
        (3 * h, lambda: cluster.sort(data, data.key)),
        (4 * h, lambda: cluster.reduce(data.key)),
        (4 * h + 1, lambda: cluster.lookup(data.key, data.key, data.key)),
        (4 * h + 1, lambda: cluster.group(data, data.key)),
        (8 * h, lambda: cluster.join(data, data.key, data.key, Table(other=data.key))),
    ]:
        before = cluster.report()["rounds"]
        primitive()
        assert cluster.report()["rounds"] - before == rounds


def test_a_machine_hears_from_no_more_machines_than_there_are():
    cluster = Cluster(8)
    assert (cluster.machines, cluster.fan_in) == (3, 16)
    data = cluster.load(key=np.arange(6))  # Two words a machine.
    cluster.aggregate(np.add, data.key)
    assert cluster.report()["peak_machine_words"] == 2 + 3
    cluster.histogram(10, [(data.key, data.key)])
    assert cluster.report()["peak_machine_words"] == 2 + 3 * 10
    assert cluster.report()["peak_total_words"] == 6 + 3 * 10


@pytest.mark.parametrize("nodes", [2, 5, 20, 200])
def test_no_machine_holds_more_than_all_together(nodes):
    stages = lclkit.solve("mis", nx.path_graph(nodes)).report["stages"]
    assert stages and all(stage["peak_machine_words"] <= stage["peak_total_words"] for stage in stages)


def test_exchange_counts_every_word(cluster):
    data = cluster.load(a=np.arange(100), b=np.arange(100))
    cluster.exchange(data, data.a * 0 + cluster.machines - 1)
    report = cluster.report()
    assert (report["peak_message_words"], report["peak_machine_words"]) == (200, 200)
    assert report["peak_total_words"] == 500  # Two columns twice, and the addresses.


def test_what_is_kept_counts_and_what_is_dropped_does_not(cluster):
    data = cluster.load(value=VALUES)
    for _ in range(300):
        cluster.any(data.value + 1 > 0)
    kept = []
    with pytest.raises(BudgetExceeded):
        for _ in range(300):
            kept.append(data.value + 1)
            cluster.any(data.value > 0)


def test_naive_graph_exponentiation_goes_over_budget():
    n = 4095
    child = np.arange(1, n)
    cluster = Cluster(n, n - 1)
    known = cluster.load(v=np.r_[child, (child - 1) // 2], w=np.r_[(child - 1) // 2, child])
    message = r"Exponentiation, round [\d,]+: machine [\d,]+ needs [\d,]+ words, and S is 511"
    with pytest.raises(BudgetExceeded, match=message), cluster.stage("Exponentiation"):
        for _ in range(5):
            further = cluster.join(known.select("v"), known.w, known.v, known.select("w")).concat(known)
            pairs = cluster.reduce(further.v * n + further.w).key
            known = Table(v=pairs // n, w=pairs % n)


@pytest.mark.parametrize(
    "cheat",
    [
        lambda a, b: a[0],
        lambda a, b: len(a),
        lambda a, b: bool(a),
        lambda a, b: np.asarray(a),
        lambda a, b: np.add.reduce(a),
        lambda a, b: np.add.accumulate(a),
        lambda a, b: np.arange(500)[a],
        lambda a, b: a + b,
        lambda a, b: a + np.arange(500),
        lambda a, b: where(a > 0, a, b),
    ],
)
def test_a_column_cannot_be_read_across_machines(cluster, cheat):
    with pytest.raises((TypeError, IndexError)):
        cheat(cluster.load(a=KEYS).a, cluster.load(b=KEYS).b)


def test_local_work_cannot_cross_machines(cluster):
    data = cluster.load(key=np.arange(500))
    with cluster.locally(), pytest.raises(RuntimeError, match="cannot meet"):
        cluster.lookup(499 - data.key, data.key, data.key)


def test_algorithms_touch_only_the_simulators_primitives():
    for path in (ROOT / "lclkit/algorithms").rglob("*.py"):
        names = {
            node.attr for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Attribute)
        }
        assert not {name for name in names if name.startswith("_") or name in ("collect", "load")}, path
        assert not re.search(r"getattr|vars\(|lclkit\.(forest|engines)", path.read_text()), path


def test_mapped_functions_treat_each_row_by_itself(monkeypatch):
    """Only in `map` does an algorithm see arrays. Half of the rows must give half of the result."""
    calls = []

    def audited(self, function, *columns, words=1):
        whole = function(*(column._values for column in columns))
        part = function(*(column._values[::-2] for column in columns))
        assert np.array_equal(np.array(whole)[..., ::-2], np.array(part))
        calls.append(function.__name__)
        return table.apply(function, *columns, words=words)

    monkeypatch.setattr(Cluster, "map", audited)
    lclkit.solve("mis", random_forest(3, 2000))
    assert {"rake", "join", "unrake", "unjoin"} <= set(calls)
