"""The exported experiment, judged by stim."""

import random
from collections import Counter

import numpy as np
import pytest
import stim

import diagate
from diagate import DiagateError
from diagate.experiments.circuits.noise import UNIFORM, after_layer
from diagate.experiments.rounds.colouring import colouring_round, edge_colours
from diagate.operators.polynomial import Polynomial
from diagate.results.gadget import Layer
from oracle import random_code, random_stabilizer_code, random_target
from running import ROOT, run, run_json

FIVE = diagate.Code(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"])


def random_gate(seed):
    """Of CSS codes and others, in either basis, and on two blocks in mixed bases."""
    code = random_stabilizer_code(seed) if seed % 2 else random_code(seed, most=7)
    basis = random.Random(seed).choice(["z", "x", "zx"] if code.n < 6 else ["z", "x"])
    code = diagate.stack(code, code) if basis == "zx" else code
    return diagate.canonical(code, target=random_target(seed, code.k, 2), basis=basis)


def distance_of(circuit):
    errors = circuit.search_for_undetectable_logical_errors(
        dont_explore_detection_event_sets_with_size_above=99,
        dont_explore_edges_with_degree_above=99,
        dont_explore_edges_increasing_symptom_degree=False,
    )
    return len(errors)


def assert_is_sound(result, **options):
    """Stim builds the model only if each detector and observable is deterministic."""
    noisy = result.to_experiment(p=0.01, **options)
    assert noisy.detector_error_model().num_observables == 2 * result.code.k
    clean = result.to_experiment(p=0, **options)
    assert clean == noisy.without_noise()
    assert not clean.compile_detector_sampler().sample(8, append_observables=True).any()
    # No parity that the circuit fixes is left unused, but for those within the noiseless first round.
    first_round = stim.Circuit(str(clean).partition("TICK")[0])
    assert len(clean.missing_detectors(unknown_input=True)) == len(first_round.missing_detectors(unknown_input=True))
    # With the signs right, the raw parities are even, and not only constant.
    outcomes = clean.compile_sampler().sample(4)
    parities = clean.compile_m2d_converter(skip_reference_sample=True)
    return parities.convert(measurements=outcomes, append_observables=True)


@pytest.mark.parametrize("seed", range(80))
def test_every_experiment_is_deterministic_and_has_our_fault_distance(seed):
    result = random_gate(seed)
    for rounds, idle in (0, False), (1, False), (3, False), (2, True):
        assert not assert_is_sound(result, rounds=rounds, idle=idle).any()
    assert result.fault_distance.exact
    assert distance_of(result.to_experiment(rounds=0)) == result.fault_distance.lower


@pytest.mark.parametrize(
    ("code", "options"),
    [
        ("steane", {"target": "S[0]"}),
        ("toric:3", {}),
        ("toric:3", {"basis": "x"}),
        ("toric:3", {"target": "S[0]", "depth": 2}),
        (FIVE, {"target": "S[0]", "depth": 6, "min_fault_distance": 1}),
        ("steane", {"copies": 2, "basis": "zx"}),
        ("steane", {"target": "S[0]", "partition": [[0, 1, 2], [3, 4]]}),
        ("toric:3", {"width": 3, "target": "Z[0]", "partition": [[0, 4, 8], [1, 10, 15]]}),
    ],
)
def test_the_distance_with_no_rounds_is_the_fault_distance_of_searched_gates(code, options, tmp_path):
    result = diagate.solve(code, **options)
    assert_is_sound(result, rounds=2)
    assert distance_of(result.to_experiment(rounds=0)) == result.fault_distance.lower == result.fault_distance.upper
    diagate.save(result, tmp_path / "gate.json")
    printed = run("export", tmp_path / "gate.json", "--experiment", "--rounds", 0, "--p", 0.002).stdout
    assert stim.Circuit(printed) == result.to_experiment(rounds=0, p=0.002)


def test_a_generator_of_a_group_has_an_experiment():
    generator = diagate.logical_gates("toric:3", width=2)[-1]
    assert distance_of(generator.to_experiment(rounds=0)) == generator.cell_distance.lower


def test_idling_takes_as_many_steps_as_the_gate():
    result = diagate.canonical("steane", target="S[0]")
    gate, idle = (result.to_experiment(rounds=2, idle=idle, schedule="colouring") for idle in (False, True))
    assert gate.num_ticks == idle.num_ticks == 1 + 4 * 10 + result.circuit.depth


def test_in_each_step_each_qubit_has_noise_just_once():
    circuit = diagate.canonical(FIVE, target="S[0]").to_experiment(rounds=1, p=0.125)
    steps = [stim.Circuit(text) for text in str(circuit).split("TICK")[1:-1]]
    for step in steps:
        noisy = [one for one in step if one.gate_args_copy() == [0.125]]
        assert sorted(target.value for one in noisy for target in one.targets_copy()) == list(range(9))


def test_noise_on_a_wide_cell_is_depolarising():
    """Each of the 63 strings has the same chance, and together they have p."""
    chances = np.zeros(64)
    chances[0] = 1
    for error in stim.Circuit("\n".join(after_layer(Layer(Polynomial(), ((0, 1, 2),)), range(3), UNIFORM.at(0.3)))):
        word = sum("IXZY".index(target.pauli_type) << 2 * target.value for target in error.targets_copy())
        (each,) = error.gate_args_copy()
        chances = (1 - each) * chances + each * chances[np.arange(64) ^ word]
    assert np.allclose(chances, [0.7] + [0.3 / 63] * 63)


@pytest.mark.parametrize("seed", range(20))
def test_edge_colourings_are_proper_and_least(seed):
    chance = random.Random(seed)
    edges = [(a, b) for a in range(9) for b in range(11) if chance.random() < 0.5]
    chance.shuffle(edges)
    colours = edge_colours(edges)
    assert set(colours) == set(edges)
    for side in 0, 1:
        assert len({(edge[side], colour) for edge, colour in colours.items()}) == len(edges)
    assert max(colours.values()) + 1 == max(Counter((side, edge[side]) for edge in edges for side in (0, 1)).values())


def test_the_colouring_round_of_a_bicycle_code_has_twelve_steps_of_gates():
    assert len(colouring_round(diagate.load("bicycle:144")).steps) == 12 + 2


FOUR_ROUND = """R 4 5
H 4
TICK
CX 4 0 4 1 4 2 4 3
CX 0 5 1 5 2 5 3 5
H 4
M 4 5
DETECTOR rec[-1]
"""
# The ancillas are reset at the end, and qubit 6 is a flag.
FLAGGED_ROUND = "H 4\nCX 4 0 4 6 4 1 4 2 4 6 4 3\nH 4\nCX 0 5 1 5 2 5 3 5\nMR 6 5 4"


@pytest.fixture(scope="module")
def four():
    return diagate.solve("hypercube:2", target="CZ[0,1]")


@pytest.mark.parametrize("text", [FOUR_ROUND, FLAGGED_ROUND, "MPP Y0*Y1*Y2*Y3 Z0*Z1*Z2*Z3 X0*X1*X2*X3"])
def test_a_round_of_the_users_own(four, text, tmp_path):
    (tmp_path / "round.stim").write_text(text)
    assert_is_sound(four, rounds=2, schedule=tmp_path / "round.stim")
    assert four.to_experiment(schedule=stim.Circuit(text)) == four.to_experiment(schedule=tmp_path / "round.stim")


def test_stims_own_round_of_the_surface_code_has_the_full_distance():
    generated = stim.Circuit.generated("surface_code:rotated_memory_z", distance=5, rounds=3)
    (body,) = (part.body_copy() for part in generated if isinstance(part, stim.CircuitRepeatBlock))
    data = [target.value for target in next(one for one in generated if one.name == "M").targets_copy()]
    order = data + sorted(set(range(generated.num_qubits)) - set(data))
    own = stim.Circuit()
    for one in body:
        if one.name in ("H", "CX", "MR", "TICK"):
            own.append(one.name, [order.index(target.value) for target in one.targets_copy()])
    flows = (stim.Circuit(f"R {' '.join(map(str, range(25, own.num_qubits)))}") + own).flow_generators()
    checks = [flow.output_copy()[:25] for flow in flows if flow.measurements_copy() and not flow.input_copy().weight]
    result = diagate.solve(diagate.Code(checks), target="Z[0]", width=1)
    assert len(result.to_experiment(schedule=own, rounds=2).shortest_graphlike_error()) == 5
    assert len(result.to_experiment(rounds=2, schedule="colouring").shortest_graphlike_error()) <= 5


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (FOUR_ROUND.replace("M 4 5", "M 4"), "do not give the stabiliser 'Z0"),
        (FOUR_ROUND.replace(" 2 5 3 5", ""), "measurement 1 is of 'Z0.Z1', which is no stabiliser"),
        ("R 5\nRX 4\nCX 0 5 4 0 4 1 4 2 4 3 1 5 2 5 3 5\nMX 4\nM 5", "the outcome of measurement 0 is random"),
        (FOUR_ROUND + "SWAP 1 2 0 1", "it changes X-logical"),
        (FOUR_ROUND + "C_XYZ 6", "ancilla 6 is neither reset"),
        ("R 4\nNONSENSE 3", "line 2: stim cannot read it"),
        ("M 9999999", "a qubit is 9999999"),
    ],
)
def test_a_round_that_is_wrong_is_refused(four, text, cause, tmp_path):
    (tmp_path / "round.stim").write_text(text)
    with pytest.raises(DiagateError, match=f"round.stim: .*{cause}"):
        four.to_experiment(schedule=tmp_path / "round.stim")


def test_the_file_states_its_noise_and_its_schedule(four, tmp_path):
    diagate.save(four, tmp_path / "cz.json")
    facts = run_json("export", tmp_path / "cz.json", "--experiment", "--p", 0.003, "-o", tmp_path / "cz.stim")
    assert facts == {"qubits": 8, "detectors": 6, "observables": 4}
    header = " ".join(line[1:].strip() for line in (tmp_path / "cz.stim").read_text().split("\n") if line[:1] == "#")
    assert "p = 0.003, uniform circuit-level depolarising" in header
    assert "A round has 6 steps, and is interleaved" in header


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--experiment", "--p", "0.6"], "p must be a probability"),
        (["--experiment", "--p", "nan"], "p must be a probability"),
        (["--experiment", "--rounds", "-1"], "rounds must be a whole number"),
        (["--experiment", "--rounds", "10000000000"], "the most that fits is 1,000,000"),
        (["--experiment", "-o", "a.qasm"], "only be written for stim"),
        (["--p", "0.1"], "--p goes with --experiment"),
    ],
)
def test_bad_requests_exit_with_2(words, cause, tmp_path):
    saved = ROOT / "instances/circuits/toric-5-s-depth-2.json"
    assert cause in run("export", saved, *words, status=2, cwd=tmp_path).stderr


def test_stim_is_not_given_a_gate_of_level_3():
    with pytest.raises(DiagateError, match="simulate runs a circuit of level 3"):
        diagate.solve("hypercube:3", level=3).to_experiment()
