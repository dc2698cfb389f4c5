"""Searching for circuits with a large fault distance."""

import pytest

import diagate
from diagate import DiagateError
from diagate.checker.rules import CheckerRefusal, judge
from diagate.search.finders.distance_search.portfolio import maximise_distance
from diagate.search.finders.local_search.goal import Aim, Goal
from diagate.search.problem.found import Candidate, Found
from diagate.search.steps import checked, run_decider
from diagate.search.strategy import BACKENDS
from faulting import by_brute_force, by_stim
from oracle import cell_distance, logical_phases, phase_table, shuffled
from searching import task_of


@pytest.mark.parametrize("basis", ["z", "x"])
@pytest.mark.parametrize(("name", "least"), [("toric:4", 3), ("surface:3", 2), ("toric:5", 4)])
def test_what_is_found_has_the_fault_distance_by_stim(name, least, basis):
    code = shuffled(diagate.load(name), 2)
    result = diagate.solve(code, target="S[0]", depth=4, min_fault_distance=least, basis=basis)
    assert result.status == "found"
    assert least <= result.fault_distance.lower <= by_stim(result.code, result.circuit, basis)
    assert diagate.check(result, min_fault_distance=least)


def test_what_is_found_at_level_three_has_it_by_brute_force():
    result = diagate.solve("hypercube:3", target="CCZ[0,1,2]", depth=3, min_fault_distance=2)
    assert by_brute_force(result.code, result.circuit) == result.fault_distance.lower == 2
    assert logical_phases(result.code, result.circuit.gates) == phase_table(diagate.parse("CCZ[0,1,2]"), 3)


@pytest.mark.parametrize(("least", "status"), [(2, "found"), (3, "found"), (4, "impossible")])
def test_at_depth_one_it_is_the_cell_distance(least, status):
    by_faults, by_cells = (
        diagate.solve("toric:3", **{name: least}) for name in ("min_fault_distance", "min_cell_distance")
    )
    assert by_faults.status == by_cells.status == status
    assert by_faults.status == "impossible" or cell_distance(by_faults.code, by_faults.cells[0]) >= least


def test_past_depth_one_only_a_complete_argument_says_impossible(clock):
    beyond = diagate.solve("toric:4", target="S[0]", depth=3, min_fault_distance=5)
    assert beyond.status == "impossible"
    unsettled = diagate.solve("bicycle:72", target="S[0]", depth=5, min_fault_distance=6, **clock.until("checking"))
    assert (unsettled.status, unsettled.circuit) == ("unknown", None)


@pytest.mark.parametrize("backend", ["sat", "cpsat", "residue"])
def test_no_back_end_passes_off_an_unsafe_circuit(backend):
    """The back end's first circuit is unsafe, or else this would show nothing."""
    options = {"target": "S[0]", "depth": 3, "backend": backend, "workers": 1}
    task = task_of(diagate.load("rotated-surface:3"), {"target": "S[0]", "depth": 3})
    assert by_stim(task.code, run_decider(BACKENDS[backend], task).candidate.circuit) < 3
    result = diagate.solve("rotated-surface:3", **options, min_fault_distance=3)
    assert (result.status, result.circuit) == ("unknown", None) and "fault distance" in result.reason


def test_the_checker_refuses_a_circuit_that_is_too_unsafe():
    made = diagate.canonical("toric:4", target="S[0]", gates="cp")
    distance = by_stim(made.code, made.circuit)
    found = Found("decoding", "", Candidate(made.circuit, made.circuit.cells()))
    options = {"target": "S[0]", "depth": made.circuit.depth}
    assert checked(task_of(made.code, options | {"min_fault_distance": distance}), found).faults.lower == distance
    with pytest.raises(CheckerRefusal):
        checked(task_of(made.code, options | {"min_fault_distance": distance + 1}), found)


def test_maximising_reports_what_is_proved(clock):
    result = diagate.solve("toric:5", target="S[0]", depth=3, maximize="distance", **clock.until("fault distance"))
    assert result.maximize.value <= result.fault_distance.lower <= by_stim(result.code, result.circuit)
    assert result.maximize.upper_bound == 5
    assert result.maximize.proved == (result.maximize.value == 5)
    assert diagate.check(result)


def test_minimising_keeps_the_least_fault_distance():
    result = diagate.solve("toric:5", target="S[0]", minimize="depth", min_fault_distance=4)
    assert by_stim(result.code, result.circuit) >= 4
    assert result.minimize.value == result.circuit.depth


def test_more_room_gives_no_unsafe_answer():
    result = diagate.solve(shuffled(diagate.load("bicycle:72"), 1), target="S[0]", depth=12)
    assert result.fault_distance.lower >= 3


def test_a_safe_ccz_is_found_on_a_relabelled_code():
    options = {"copies": 3, "level": 3, "min_disjoint": 2, "depth": 8, "min_fault_distance": 3}
    task = task_of(shuffled(diagate.load("tricycle:48"), 4), options)
    *_, best = maximise_distance(task.presolved(), Goal(8, aim=Aim.FAULT_DISTANCE, patience=600, distance=3))
    circuit, cells = best.candidate.circuit, best.candidate.cells
    assert not isinstance(judge(task.code, task.question, circuit, cells), str)
    assert circuit.depth <= 8 and diagate.check(task.code, circuit, min_fault_distance=3)


def test_the_safest_circuit_survives_an_interrupt():
    def progress(message):
        if "fault distance" in message:
            raise KeyboardInterrupt

    result = diagate.solve("bicycle:72", target="S[0]", depth=8, maximize="distance", progress=progress)
    assert (result.status, result.maximize.proved, "interrupted" in result.reason) == ("found", False, True)
    assert diagate.check(result)


def test_no_certificate_is_offered_for_a_fault_distance_past_depth_one(tmp_path):
    with pytest.raises(DiagateError, match="fault distance"):
        diagate.solve("toric:3", depth=2, min_fault_distance=3, proof=tmp_path / "proof")
