"""The paper's bounds at a million nodes. These are counts of rounds and words, not timings."""

from functools import cache

import pytest

import lclkit
from lclkit.forest.generators import generate

MILLION = 10**6


@cache
def simulated(family, nodes, trees=1):
    forest = generate(family, nodes, trees=trees, shuffle=True)
    solution = lclkit.solve("mis", forest)
    assert lclkit.validate("mis", forest, solution).valid
    assert lclkit.validate("mis", forest, lclkit.solve("mis", forest, engine="direct")).valid
    return solution.report


def rounds(report, part):
    return sum(stage["rounds"] for stage in report["stages"] if stage["part"] == part)


@pytest.mark.parametrize(
    ("family", "trees"), [("path", 1), ("star", 1), ("random", 10**5), ("balanced", 1), ("uniform", 1)]
)
def test_memory(family, trees):
    report = simulated(family, MILLION, trees)
    assert report["peak_machine_words"] <= report["machine_words"] == 8000
    assert report["peak_total_words"] <= 40 * (report["nodes"] + report["edges"])


@pytest.mark.parametrize("family", ["balanced", "uniform"])
def test_the_core_removes_a_quarter(family):
    stages = {stage["name"]: stage for stage in simulated(family, MILLION, 1)["stages"]}
    assert stages["CompressLightSubTrees"]["nodes_removed"] >= MILLION / 4


def test_rounds_do_not_grow_with_n():
    small, large = (simulated("balanced", n // 31 * 31, n // 31) for n in (10**4, MILLION))
    assert rounds(large, "rooting") <= 1.25 * rounds(small, "rooting")
    assert large["rounds"] <= 1.25 * small["rounds"]


def test_rounds_grow_with_the_logarithm_of_d():
    short, long = (simulated("path", MILLION // (d + 1) * (d + 1), MILLION // (d + 1)) for d in (2**8, 2**16))
    assert rounds(long, "rooting") <= 2.5 * rounds(short, "rooting")
    assert long["rounds"] <= 2.5 * short["rounds"]
