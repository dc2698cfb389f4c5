"""What check says of a circuit's depth and fault distance."""

import json
from pathlib import Path

import pytest
import stim

import diagate
from diagate import DiagateError
from faulting import assert_stim_accepts_the_faults, by_stim, stim_layers
from oracle import shuffled
from running import run, run_json

INSTANCES = Path(__file__).parents[2] / "instances"
BICYCLE = INSTANCES / "circuits" / "bicycle-72-s-depth-4.json"
TORIC = INSTANCES / "circuits" / "toric-5-s-depth-2.json"
# With no checks, every circuit is logical.
BARE = diagate.Code([], x_logicals=[[0], [1], [2], [3]], n=4)


@pytest.mark.parametrize(
    ("text", "depth"),
    [
        ("CZ[0,1] CZ[2,3]", 1),
        ("CZ[0,1] CZ[1,2] CZ[2,3]", 3),
        ("CZ[0,1] CZ[2,3] CZ[1,2]", 2),
        ("S[0] CZ[0,1] S[1] T[2]", 1),
        ("CCZ[0,1,2] CZ[0,1] CZ[1,2]", 1),
        ("CZ[0,1]\nCZ[2,3]", 2),
        ("CZ 0 1\nCZ 2 3\nS 0", 1),
        ("CZ 0 1\nTICK\nCZ 2 3", 2),
        ("CZ 0 1 1 2 2 3", 3),
        ("SWAP 0 7\nCZ 7 1\nSWAP 0 7", None),
        ('OPENQASM 2.0; include "qelib1.inc"; qreg q[4]; cz q[0],q[1]; cz q[2],q[3];', 1),
        ('OPENQASM 2.0; include "qelib1.inc"; qreg q[4]; cz q[0],q[1]; barrier q; cz q[2],q[3];', 2),
    ],
)
def test_layers_are_the_authors_or_else_the_earliest(text, depth):
    verdict = diagate.check(BARE, text)
    assert (verdict.ok, verdict.depth) == (True, depth)


def test_gates_that_overlap_in_a_marked_layer_are_one_cell_with_a_warning():
    verdict = diagate.check(BARE, "CZ 0 1 1 2 2 3\nTICK\nS 0")
    assert verdict.depth == 2
    assert "one cell" in verdict.warnings[0]


@pytest.mark.parametrize("basis", ["z", "x"])
@pytest.mark.parametrize("name", ["steane", "surface:3", "toric:3", "toric:4"])
@pytest.mark.parametrize("seed", range(2))
def test_logical_circuits_agree_with_stim_in_both_bases(name, basis, seed):
    code = shuffled(diagate.load(name), seed)
    made = diagate.canonical(code, target="S[0]", gates="cp", basis=basis)
    text = "\nTICK\n".join(map(str, stim_layers(made.circuit, basis)))
    verdict = diagate.check(code, stim.Circuit(text), basis=basis)
    assert verdict.ok
    assert verdict.depth == made.circuit.depth > 1
    for bounds in verdict.fault_distance, made.fault_distance:
        assert bounds.lower == bounds.upper == by_stim(made.code, made.circuit, basis)
        assert_stim_accepts_the_faults(made.code, made.circuit, bounds, basis)


def test_a_circuit_that_is_not_logical_has_no_fault_distance():
    verdict = diagate.check("toric:3", "CZ[0,1]\nCZ[1,2]", min_fault_distance=2)
    assert (verdict.ok, verdict.depth, verdict.fault_distance) == (False, 2, None)


def test_a_least_fault_distance_is_proved_or_refuted():
    assert run_json("check", BICYCLE, "--min-fault-distance", 4)["fault_distance"]["lower"] == 4
    refuted = run_json("check", BICYCLE, "--min-fault-distance", 5, status=20)
    assert (refuted["ok"], refuted["depth"], len(refuted["fault_distance"]["witness"]["faults"])) == (False, 4, 4)
    assert run("check", BICYCLE, "--min-fault-distance", 5, "--full", status=20).stdout.count("after layer") == 4


def test_a_least_fault_distance_that_is_not_settled_in_time_is_no_yes(clock, monkeypatch):
    def with_the_first_bounds(shares, known):
        clock.run_out()
        return shares[0]

    monkeypatch.setattr("diagate.distances.deadlines._combined", with_the_first_bounds)
    path = INSTANCES / "circuits" / "toric-15-s-depth-3.json"
    verdict = diagate.check(path, min_fault_distance=9, time_limit=clock.LIMIT)
    assert verdict.ok is None and verdict.fault_distance.lower < 9
    assert "time limit" in verdict.reason


def test_at_depth_one_it_is_the_cell_distance():
    assert diagate.check("steane", "S[all]", min_fault_distance=3)
    assert diagate.check("steane", "S[all]", min_fault_distance=4).ok is False


@pytest.mark.parametrize("stated", [{"lower": 5, "upper": 5}, {"lower": 2, "upper": 3}])
def test_a_result_that_states_false_bounds_fails(stated):
    saved = json.loads(TORIC.read_text())
    assert diagate.check(saved).fault_distance.upper == 4
    verdict = diagate.check(saved | {"fault_distance": saved["fault_distance"] | stated})
    assert (verdict.ok, "states a fault distance" in verdict.reason) == (False, True)


def test_a_result_that_misses_its_own_least_fault_distance_fails():
    saved = json.loads(TORIC.read_text())
    assert diagate.check(saved | {"search": saved["search"] | {"min_fault_distance": 5}}).ok is False


def test_a_group_has_no_one_fault_distance():
    with pytest.raises(DiagateError, match="one circuit"):
        diagate.check(diagate.logical_gates("steane"), min_fault_distance=3)
