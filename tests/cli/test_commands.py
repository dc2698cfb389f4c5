import contextlib
import json
import os
import pty
import subprocess
import sys

import pytest

import diagate
from running import ROOT, run, run_json, start

FOUR = ROOT / "instances/4-2-2.json"
# An outside solver that only speaks DIMACS.
OUTSIDE = """
import sys
from pysat.formula import CNF
from pysat.solvers import Glucose4
solver = Glucose4(bootstrap_with=CNF(from_file=sys.argv[1]))
print("s SATISFIABLE\\nv " + " ".join(map(str, solver.get_model())) + " 0" if solver.solve() else "s UNSATISFIABLE")
"""


@pytest.fixture
def outside(tmp_path):
    (tmp_path / "outside.py").write_text(OUTSIDE)
    return f"{sys.executable} {tmp_path / 'outside.py'}"


def test_a_result_has_the_documented_shape_and_rechecks(tmp_path):
    result = run_json("solve", FOUR, "--backend", "sat", "-o", tmp_path / "result.json")
    assert result["code"] == json.loads(FOUR.read_text())["code"]
    assert result["search"] == {"level": 2, "target": "S[0] S[1]", "gates": "any", "width": 2, "depth": 1}
    assert result["action"] == [{"qubits": [0], "phase": "1/4"}, {"qubits": [1], "phase": "1/4"}]
    assert (result["format"], result["status"], result["backend"]) == (1, "found", "sat")
    assert run_json("check", tmp_path / "result.json")["ok"]
    assert "OPENQASM 3.0" in run("export", tmp_path / "result.json", "--export", "qasm3").stdout


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda r: r["circuit"][0].pop(), "does not preserve X-check 0"),
        (lambda r: r["action"].pop(), "its action is not"),
        (lambda r: r["search"].update(width=1), "more than 1 qubit"),
        (lambda r: r["search"].update(target="CZ[0,1]"), "not CZ"),
        (lambda r: r["search"].update(gates="rp"), "phase-rotation"),
        (lambda r: r["search"].update(min_cell_distance=2), "fits inside 1"),
        (lambda r: r["search"].update(connectivity=[]), "not connected"),
        (lambda r: r["circuit"].append([r["circuit"][0].pop()]), "2 layers"),
        (lambda r: r.update(cells=[[]]), "not inside one cell"),
    ],
)
def test_the_checker_refuses_a_tampered_result(change, reason):
    result = diagate.solve(FOUR).to_dict()
    change(result)
    verdict = diagate.check(result)
    assert not verdict
    assert reason in verdict.reason


def test_the_command_line_wins_over_the_file_and_standard_input_works():
    assert run_json("solve", "-", "--width", "1", input=FOUR.read_text(), status=20)["status"] == "impossible"


def test_check_says_no_with_status_20():
    assert run_json("check", "steane", "S[0]", status=20)["failed_check"] == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", "torc:3"], "Did you mean toric?"),
        (["solve", "toric:1"], "at least 2"),
        (["solve", "missing.json"], "missing.json: cannot read it"),
        (["solve", "toric:3", "--target", "S[2]"], "k = 2"),
        (["solve", "toric:3", "--target", "T[0]", "--level", "2"], "above the level"),
        (["solve", "toric:3", "--time-limit", "nan"], "positive number"),
        (["solve", "toric:3", "--backend", "sat:nothing"], "PySAT solver"),
        (["solve", "toric:3", "-o", "/nowhere/result.json"], "cannot write"),
        (["solve", "bicycle:756", "--level", "3", "--backend", "sat"], "too large to build"),
        (["solve", "toric:17", "--level", "16"], "too large to build"),
        (["solve", "toric:60", "--level", "4"], "too large to build"),
        (["gates", "toric:3", "--level", "99"], "the most that fits is 16"),
        (["check", "steane", "S[7]"], "qubits run from 0 to 6"),
        (["construct", "Q[0]"], "cannot read"),
        (["construct", "S[0]", "--distance", "0"], "at least 1"),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, list) else "",
)
def test_bad_input_exits_2_with_the_cause(arguments, cause):
    assert cause in run(*arguments, status=2).stderr


def test_progress_shows_on_a_terminal():
    ours, theirs = pty.openpty()
    process = start("solve", "toric:3", "--backend", "sat", "--json", stderr=theirs, env=os.environ | {"TERM": "xterm"})
    os.close(theirs)
    shown = b""
    with contextlib.suppress(OSError):
        while chunk := os.read(ours, 4096):
            shown += chunk
    assert json.load(process.stdout)["status"] == "found"
    assert b"sat: " in shown


def test_an_outside_solver_by_hand_and_as_a_back_end(outside, tmp_path):
    formula = tmp_path / "toric.cnf"
    run("encode", "toric:3", "-o", formula)
    model = subprocess.run([*outside.split(), formula], capture_output=True, text=True).stdout
    assert diagate.check(run_json("decode", formula, "-", input=model))
    run("decode", formula, "-", input="s UNSATISFIABLE", status=30)
    run("decode", formula, "-", input="v 1 0", status=2)
    for backend in f"dimacs:{outside}", "sat:kissat404", "sat:glucose4":
        assert diagate.solve("toric:3", backend=backend).status == "found"
        assert diagate.solve("toric:3", backend=backend, target="S[0]").status == "impossible"


def test_the_cp_sat_model_is_solvable_elsewhere(tmp_path):
    from ortools.sat.python import cp_model

    run("encode", "morphed:10", "--level", "3", "-o", tmp_path / "model.pbtxt")
    model = cp_model.CpModel()
    model.proto.parse_text_format((tmp_path / "model.pbtxt").read_text())
    assert cp_model.CpSolver().solve(model) == cp_model.OPTIMAL
