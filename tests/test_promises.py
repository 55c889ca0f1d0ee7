"""What users wrote against a release, and stored with one, keeps working. Add to these; never change them."""

import inspect
import json

import pytest
from helpers import ROOT

import lclkit

# Positional parameters in order, and after the star those that are passed by name.
SIGNATURES = {
    "load_spec": "spec params * encoding",
    "parse_spec": "text params *",
    "read_forest": "path * options",
    "solve": "spec forest * engine inputs weights minimize maximize simulator",
    "validate": "spec forest labeling * inputs weights",
    "count": "spec forest * inputs mod log10",
    "sample": "spec forest * inputs seed",
    "analyze": "spec max_degree * max_types",
    "draw": "spec forest labeling * inputs around max_nodes",
    "compatibility_tree": "spec forest * inputs",
    "components": "forest * engine simulator",
    "root": "forest * engine simulator",
    "st_connect": "forest s t * via engine simulator",
    "cycles": "graph * seed via diameter simulator",
}


@pytest.mark.parametrize("name", SIGNATURES)
def test_signatures(name):
    positional, named = (part.split() for part in SIGNATURES[name].split("*"))
    parameters = list(inspect.signature(getattr(lclkit, name)).parameters)
    assert parameters[: len(positional)] == positional and set(named) <= set(parameters)


@pytest.mark.parametrize("ending", ["tsv", "csv", "json", "parquet"])
def test_format_1(ending):
    folder = ROOT / "tests/stored/1"
    arguments = folder / "spec.lcl", folder / "forest.tsv"
    marks = {"inputs": folder / "inputs.tsv", "weights": folder / "weights.tsv"}
    stored = json.loads((folder / "report.json").read_text())
    assert lclkit.validate(*arguments, folder / f"labels.{ending}", **marks).cost() == stored["cost"] == 1.5
    report = lclkit.solve(*arguments, minimize=True, **marks).report
    assert stored.keys() <= report.keys() and stored["stages"][0].keys() <= report["stages"][0].keys()
    assert report["cost"] == stored["cost"]
