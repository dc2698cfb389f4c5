"""Steps that take seconds with hundreds of logical qubits. None of these tests reads the clock."""

import json
import random
import subprocess
import sys

import pytest
import typer

import diagate
from diagate.backends.messages import Job, report
from diagate.backends.pool import Deadline, final_value
from diagate.bench import overtime
from diagate.checker.rules import _clifford_gates_in_basis
from diagate.cli.main import app
from diagate.linalg.gf2 import columns_of
from running import run_json


@pytest.mark.parametrize("seed", range(20))
def test_a_clifford_action_in_another_basis_is_as_substitution_says(seed):
    chance, k = random.Random(seed), 6
    names = chance.choices(["S", "Sdg", "Z", "CZ", "CZ"], k=12)
    action = diagate.parse(" ".join(f"{name}{chance.sample(range(k), 1 + (name == 'CZ'))}" for name in names))
    basis = [tuple(sorted(chance.sample(range(k), chance.randint(1, k)))) for _ in range(chance.randint(1, k))]
    expected = [term.qubits for term in action.substituted(columns_of(basis, k)) if term.level == 2]
    top = [term for term in action if term.level == 2]
    assert sorted(_clifford_gates_in_basis(top, basis, k)) == sorted(expected)


def test_stages_that_there_was_no_time_to_check_are_not_found(monkeypatch):
    monkeypatch.setattr("diagate.cliffords.api.final_value", lambda job, deadline: None)
    result = diagate.clifford("steane", target="H[0]", time_limit=60, workers=1)
    assert (result.status, result.stages) == ("unknown", ())
    assert "not checked" in result.reason


def test_a_simulation_with_no_time_to_build_its_experiments_is_unknown():
    rates = diagate.simulate("toric:8", "I", time_limit=1e-3)
    assert (rates.status, rates.points, rates.to_dict()["status"]) == ("unknown", (), "unknown")
    assert "time limit" in str(rates)


def test_experiments_that_a_child_builds_are_sampled_and_refused_as_usual():
    rates = diagate.simulate("toric:8", "I", p=0, shots=10, time_limit=600)
    assert [(point.shots, point.errors) for point in rates.points] == [(10, 0), (10, 0)]
    with pytest.raises(diagate.DiagateError, match="not a logical gate"):
        diagate.simulate("toric:8", "S[0]", time_limit=600)


@pytest.mark.parametrize("decoder", ["pymatching", "relay-bp", "bplsd", "tesseract-short-beam"])
def test_a_new_child_can_load_each_kind_of_decoder(decoder):
    """Some import matplotlib, which workers hide."""
    words = ["simulate", "toric:8", "I", "--decoder", decoder, "--p", "1e-6", "--shots", "2", "--time-limit", "600"]
    assert run_json(*words, "--workers", "1")["status"] == "done"


def test_the_benchmark_of_overtime_covers_each_command_that_takes_a_code_and_a_limit():
    commands = typer.main.get_command(app).commands
    limited = {name for name, one in commands.items() if any("--time-limit" in own.opts for own in one.params)}
    assert {command.split()[0] for command in overtime.COMMANDS} == limited - {"bench", "construct"}


def test_a_result_on_standard_input_is_simulated_under_a_time_limit():
    saved = json.dumps(diagate.canonical("toric:8", target="Z[0]").to_dict())
    words = ["simulate", "-", "--p", "0", "--shots", "10", "--time-limit", "600", "--json"]
    done = subprocess.run([sys.executable, "-m", "diagate", *words], input=saved, capture_output=True, text=True)
    assert json.loads(done.stdout)["status"] == "done"


def test_a_report_is_not_taken_for_a_result():
    assert final_value(Job("a sum", sum, ([1, 2],)), Deadline(600)) == 3
    assert final_value(Job("a report, and no result", report, ("working",)), Deadline(600)) is None
