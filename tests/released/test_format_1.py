"""What commit 2ec5966 wrote still opens, checks and resumes."""

import json
import shutil
from pathlib import Path

import pytest

import diagate
from running import run, run_json

PINNED = Path(__file__).parent / "format-1"
RESULTS = {path.stem: json.loads(path.read_text()) for path in sorted((PINNED / "results").iterdir())}
BASES = [json.loads(line) for line in (PINNED / "bases.jsonl").read_text().splitlines()]


def test_the_instance_keeps_its_code_and_its_search():
    saved = json.loads((PINNED / "instance.json").read_text())
    converted = run_json("convert", PINNED / "instance.json")
    assert converted == {key: value for key, value in saved.items() if key != "note"}
    result = diagate.solve(PINNED / "instance.json")
    assert (result.status, str(result.action), result.minimize.value) == ("found", "S[0] S[1]", 1)


@pytest.mark.parametrize("name", [name for name, saved in RESULTS.items() if saved["code"]])
def test_a_result_opens_as_its_code(name):
    assert diagate.load(PINNED / f"results/{name}.json").to_dict() == RESULTS[name]["code"]


@pytest.mark.parametrize("name", [name for name, saved in RESULTS.items() if "generators" in saved])
def test_a_group_rechecks(name):
    assert diagate.check(PINNED / f"results/{name}.json")


@pytest.mark.parametrize("name", [name for name, saved in RESULTS.items() if saved.get("status") == "found"])
def test_a_circuit_rechecks_and_exports(name):
    exported = run_json("export", PINNED / f"results/{name}.json")
    assert all(exported[key] == RESULTS[name][key] for key in ("code", "search", "circuit", "action"))
    assert diagate.check(PINNED / f"results/{name}.json")


@pytest.mark.parametrize("folder", sorted(PINNED.glob("proof-*")), ids=lambda folder: folder.name)
def test_a_proof_checks(folder):
    verdict = diagate.check(folder)
    assert verdict, verdict.reason


def test_a_model_of_an_encoded_formula_decodes():
    decoded = run_json("decode", PINNED / "formula.cnf", PINNED / "model.txt")
    assert all(decoded[key] == RESULTS["decoded"][key] for key in ("status", "code", "search", "action", "cells"))


def test_a_sweep_resumes(tmp_path):
    folder = shutil.copytree(PINNED / "bench", tmp_path / "bench")
    before = (folder / "rows.jsonl").read_text()
    run("bench", folder / "codes", "toric:3", "steane", "--backend", "auto,sat", "--out", folder / "rows.jsonl")
    after = (folder / "rows.jsonl").read_text()
    assert after.startswith(before)
    assert [json.loads(line)["source"] for line in after[len(before) :].splitlines()] == ["steane"] * 2
    assert run_json("report", PINNED / "bench/rows.jsonl")["backends"]["sat"]["solved"] == 3


@pytest.mark.parametrize("pinned", BASES, ids=lambda pinned: pinned["family"] + "*" * ("arguments" in pinned))
def test_the_default_logical_basis_stays(pinned):
    code = diagate.Code(**pinned["arguments"]) if "arguments" in pinned else diagate.load(pinned["family"])
    for name in "x_logicals", "z_logicals":
        now = list(map(list, getattr(code, name))) if code.is_css else code.pauli_strings()[name]
        assert now == pinned[name]
