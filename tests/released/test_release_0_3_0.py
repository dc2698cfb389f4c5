"""What version 0.3.0 wrote still opens, checks and resumes."""

import json
import shutil
from pathlib import Path

import pytest

import diagate
from running import run_json

PINNED = Path(__file__).parent / "release-0.3.0"


@pytest.mark.parametrize("name", ["clifford", "layer", "safe"])
def test_a_result_rechecks_with_its_fault_distance(name):
    path = PINNED / f"results/{name}.json"
    verdict, saved = diagate.check(path), json.loads(path.read_text())
    assert verdict, verdict.reason
    assert verdict.fault_distance.upper == saved["fault_distance"]["upper"]


def test_a_group_of_both_bases_opens_as_its_code():
    assert diagate.load(PINNED / "results/clifford-group.json").x_checks == diagate.load("toric:3").x_checks


def test_a_simulation_resumes(tmp_path):
    counts = shutil.copy(PINNED / "counts.csv", tmp_path)
    rates = diagate.simulate(
        PINNED / "results/layer.json", p=0.01, shots=100, postselect=True, csv=counts, schedule="colouring"
    )
    assert [point.shots for point in rates.points] == [200, 200]


def test_a_sweep_resumes(tmp_path):
    rows = Path(shutil.copy(PINNED / "rows.jsonl", tmp_path))
    assert not run_json("bench", "steane", "--out", rows)["disagreements"]
    assert rows.read_text() == (PINNED / "rows.jsonl").read_text()
