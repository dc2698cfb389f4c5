"""The rounds that the search finds, judged by stim alone."""

from itertools import permutations, product

import pytest
import stim

import diagate
from diagate import DiagateError
from diagate.backends.solvers import PySatSolver
from diagate.errors import TooLargeError
from diagate.experiments.rounds.flows import checked_round
from diagate.experiments.rounds.round import checks_of, round_text
from diagate.experiments.rounds.timetable import round_of
from diagate.experiments.scheduling.search import default_round
from diagate.experiments.scheduling.shapes import interleaved
from diagate.experiments.scheduling.shortest import Shapes
from diagate.experiments.scheduling.tanner import TannerGraph
from diagate.experiments.scheduling.timetables import Formula
from oracle import random_code, random_stabilizer_code, shuffled
from running import ROOT, run, run_json


def assert_measures_each_check(text, code):
    """With its sign, from ancillas in the state 0, and with no harm to the logical operators."""
    circuit = stim.Circuit(text)
    steps = [stim.Circuit(part.partition("\n")[2] if index else part) for index, part in enumerate(text.split("TICK"))]
    for step in steps:
        used = [target.value for instruction in step for target in instruction.targets_copy()]
        assert len(used) == len(set(used))
    fresh = stim.Circuit(f"R {' '.join(map(str, range(code.n, circuit.num_qubits)))}") + circuit
    strings = {name: list(map(stim.PauliString, own)) for name, own in code.pauli_strings().items()}
    checks = [check for check in strings["stabilizers"] if check.weight]
    outcomes = fresh.solve_flow_measurements([stim.Flow(input=check) for check in checks])
    assert fresh.has_all_flows([stim.Flow(input=check, measurements=own) for check, own in zip(checks, outcomes)])
    assert fresh.num_measurements >= len(set(map(str, checks)))
    assert fresh.has_all_flows([stim.Flow(input=one, output=one) for own in strings.values() for one in own])


@pytest.mark.parametrize("seed", range(40))
def test_every_shape_gives_any_stabiliser_code_a_valid_round(seed):
    code = random_stabilizer_code(seed) if seed % 2 else random_code(seed, most=9)
    graph = TannerGraph(code)
    shapes = Shapes(graph)
    *_, (steps, _) = shapes.shorter()
    assert steps >= graph.least_steps
    for shape in shapes.within(steps) if graph.edges else ():
        found = round_of(dict(zip(graph.edges, shape.layers)), graph.checks, code.n, "")
        assert found.period <= steps
        assert_measures_each_check(round_text(found), code)
    assert_measures_each_check(round_text(default_round(code)), code)


def test_the_formula_has_just_the_timetables_that_the_checker_passes():
    code = diagate.Code(["XXXI", "ZZIZ"])
    graph = TannerGraph(code)
    formula, listed = Formula(graph, interleaved(graph, 5, graph.untied, 1)), set()
    while layers := formula.solve():
        listed.add(tuple(layers))
        formula.forbid(layers)
    valid = set()
    for x_layers, z_layers in product(permutations([1, 2, 3]), permutations([0, 1, 2])):
        if x_layers[0] != z_layers[0] and x_layers[1] != z_layers[1]:
            found = round_of(dict(zip(graph.edges, x_layers + z_layers)), graph.checks, 4, "")
            try:
                checked_round(found.steps, found.period, code, "")
                valid.add(x_layers + z_layers)
            except DiagateError as error:
                assert "different orders" in str(error)
    assert listed == valid and 0 < len(valid) < 36


def test_an_assumption_holds_for_one_answer_only():
    solver = PySatSolver()
    solver.model.clause([literal := solver.model.variable()])
    assert solver.solve(assumed=[-literal]) is None and literal in solver.solve()


@pytest.mark.parametrize(("family", "d"), [("rotated-surface", 3), ("rotated-surface", 7), ("toric", 3), ("toric", 6)])
def test_surface_codes_get_six_steps_and_their_whole_distance(family, d):
    code = shuffled(diagate.load(f"{family}:{d}"), d)
    found = diagate.schedule(code, workers=1)
    assert (found.status, found.steps, found.circuit_distance.lower, found.warnings) == ("found", 6, d, ())
    assert found.circuit_distance.any_rounds
    assert_measures_each_check(found.round, code)
    memory = diagate.solve(code, target="Z[0]", width=1).to_experiment(idle=True, rounds=2, schedule=found)
    assert len(memory.shortest_graphlike_error()) == d


def test_a_bicycle_code_gets_eight_steps_and_the_file_is_read_again(tmp_path):
    diagate.save(code := shuffled(diagate.load("bicycle:72"), 5), tmp_path / "code.json")
    found = run_json("schedule", "code.json", "-o", "round.stim", "-o", "round.json", cwd=tmp_path)
    assert (found["steps"], found["least_steps"], found["circuit_distance"]["lower"]) == (8, 8, 6)
    assert stim.Circuit.from_file(tmp_path / "round.stim").num_ticks == 7
    assert_measures_each_check(found["round"], code)
    for name in "round.stim", "round.json":
        assert diagate.circuit_distance(code, schedule=tmp_path / name, rounds=2).upper == 6


def test_a_round_is_not_taken_for_a_gate_or_a_code(tmp_path):
    found = diagate.schedule("five-qubit", workers=1)
    for name in "round.json", "round.stim":
        diagate.save(found, tmp_path / name)
        with pytest.raises(DiagateError, match="as --schedule"):
            diagate.simulate(tmp_path / name)


def test_the_default_is_the_same_in_every_process():
    first, second = (run("export", "bring", "--experiment", "--rounds", 1).stdout for _ in range(2))
    assert first == second and "A round has 7 steps" in first


def test_rounds_that_overlap_say_so_in_their_file_and_lose_no_step(tmp_path):
    found = diagate.schedule("steane", workers=1)
    diagate.save(found, tmp_path / "round.stim")
    length = found.to_stim().num_ticks + 1
    assert found.steps == 6 < length and "TICK[next round]" in found.round
    assert "hook errors can lose distance" in found.warnings[0]
    gate = diagate.solve("steane", target="S[0]")
    experiment = gate.to_experiment(rounds=4, p=0.125, schedule=tmp_path / "round.stim")
    assert experiment.num_ticks == 1 + 2 * (3 * 6 + length) + 1
    experiment.detector_error_model()
    for text in str(experiment.flattened()).split("TICK")[1:-1]:
        noisy = [one for one in stim.Circuit(text) if one.gate_args_copy() == [0.125]]
        assert sorted(target.value for one in noisy for target in one.targets_copy()) == list(range(13))


def test_blocks_have_their_rounds_side_by_side():
    code = diagate.stack("steane", "rotated-surface:3", "steane")
    found = diagate.schedule(code, workers=1)
    assert found.found and found.steps == 6
    assert_measures_each_check(found.round, code)


def test_a_round_is_kept_if_its_memory_is_too_large_for_a_proof(monkeypatch):
    monkeypatch.setattr("diagate.experiments.api.MOST_PROVED_GATES", 200)
    assert diagate.schedule("rotated-surface:5", workers=1).rounds == 2

    def refuse(*_):
        raise TooLargeError("the error model is too large")

    monkeypatch.setattr("diagate.experiments.api.measured_distance", refuse)
    found = diagate.schedule("rotated-surface:3", workers=1)
    assert (found.status, found.steps, found.circuit_distance) == ("found", 6, None)


def test_impossible_is_said_only_with_a_proof():
    assert diagate.schedule("toric:3", max_steps=5).status == "impossible"
    assert diagate.schedule("toric:3", min_circuit_distance=4).status == "impossible"
    closest = diagate.schedule("steane", min_circuit_distance=3, max_steps=6, workers=1)
    assert (closest.status, closest.steps, closest.circuit_distance.upper) == ("unknown", 6, 2)
    with pytest.raises(DiagateError, match="there is no round"):
        diagate.schedule("toric:3", max_steps=5).to_stim()


@pytest.mark.parametrize("path", sorted((ROOT / "instances/rounds").iterdir()), ids=lambda path: path.stem)
def test_the_shipped_rounds_are_valid(path):
    code = diagate.load(":".join(path.stem.split("-")[:2]))
    assert_measures_each_check(path.read_text(), code)
    assert stim.Circuit.from_file(path).num_ticks == 7 and len(checks_of(code)) == code.n
