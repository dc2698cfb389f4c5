"""Faults that are shown defeat the real circuit, or are marked. A state vector and merlin are the judges."""

import json
import random
from collections import Counter
from fractions import Fraction
from itertools import product

import merlin_sim
import numpy as np
import pytest
import stim

import diagate
from diagate import Code, DiagateError
from diagate.distances import real_faults
from diagate.distances.real_faults import RealCircuit
from diagate.evidence.saved_claims import saved_result
from diagate.experiments.choice import setup_of
from diagate.experiments.circuits.non_clifford import NonCliffordExperiment
from diagate.options.records import Rounds
from diagate.results.faults import Fault
from diagate.results.gadget import gadget_of
from faulting import cells_and_idle_qubits
from noisy_states import phases
from oracle import mask, random_code, random_target
from running import ROOT, run

SIGNED = Code(["-YYXX", "-ZZZZ", "ZZII"])
LADDER = ["CX 0 1", "CX 1 2", "T 2", "CX 1 2", "CX 0 1"]


def code_space(code):
    projector = np.eye(2**code.n)
    for text in code.pauli_strings()["stabilizers"]:
        projector = projector @ (np.eye(2**code.n) + stim.PauliString(text).to_unitary_matrix(endian="little")) / 2
    values, vectors = np.linalg.eigh(projector)
    return vectors[:, values > 0.5]


def defeats(space, n, circuit, faults):
    """Whether, with no check fired, the faulty circuit is something other than a multiple of the right one."""
    words, faulty, right = np.arange(2**n), space, space
    for number, layer in enumerate(circuit.layers):
        faulty, right = (phases(layer, n)[:, None] * states for states in (faulty, right))
        for fault in faults:
            if fault.layer == number:
                signs = (-1.0) ** np.bitwise_count(words & mask(fault.z))
                faulty = (signs[:, None] * faulty)[words ^ mask(fault.x)]
    overlap = right.conj().T @ faulty
    return not np.allclose(overlap, overlap[0, 0] * np.eye(len(overlap)), atol=1e-5)


def deep_gate(seed):
    code = SIGNED if seed % 5 == 0 else random_code(seed, 4, 7)
    target = diagate.parse(random_target(seed, code.k, 3))
    return diagate.canonical(code, target=target if target.level == 3 else target * diagate.parse("T[0]"))


def subsets(cell):
    return [tuple(qubit for qubit, bit in zip(cell, bits) if bit) for bits in product((0, 1), repeat=len(cell))]


def test_x_errors_are_completed_just_when_some_z_errors_make_them_defeat_the_circuit(monkeypatch):
    monkeypatch.setattr(real_faults, "MOST_TIMINGS", 1)
    outcomes = Counter()
    for seed in range(40):
        result, chance = deep_gate(seed), random.Random(seed)
        code, circuit = result.code, result.circuit
        space, real = code_space(code), RealCircuit(code, circuit, circuit.cells())
        places = list(cells_and_idle_qubits(circuit, code.n))
        for _ in range(6):
            first = chance.choice(places)
            flipped = chance.choice(subsets(first[1]))
            others = [place for place in places if place != first and set(flipped) <= set(place[1])]
            chosen = [first, *chance.sample(others, min(len(others), 1))]
            with_z = product(*([Fault(*place, flipped, z) for z in subsets(place[1])] for place in chosen))
            expected = any(defeats(space, code.n, circuit, faults) for faults in with_z)
            found = real.defeating([Fault(*place, flipped) for place in chosen])
            assert bool(found) == expected, seed
            assert not found or defeats(space, code.n, circuit, found)
            outcomes[expected] += 1
    assert min(outcomes[True], outcomes[False]) > 15


@pytest.mark.parametrize("seed", range(25))
def test_the_faults_of_a_result_and_of_a_verdict_defeat_the_circuit(seed):
    result = deep_gate(seed)
    for bounds in result.fault_distance, diagate.check(result.code, result.circuit).fault_distance:
        assert defeats(code_space(result.code), result.code.n, result.circuit, bounds.faults) != bounds.cautious_only


@pytest.mark.parametrize("path", sorted((ROOT / "instances").glob("*/tricycle-*-depth-*.json")), ids=lambda p: p.stem)
def test_each_shipped_ccz_has_faults_that_defeat_the_real_circuit(path, monkeypatch):
    measured = diagate.check(path).fault_distance.to_dict()
    monkeypatch.setattr(real_faults, "MOST_TIMINGS", 1)
    for bounds in measured, json.loads(path.read_text())["fault_distance"]:
        faults = [Fault(one["layer"], tuple(one["cell"]), tuple(one["x"])) for one in bounds["witness"]["faults"]]
        result = saved_result(path)
        assert "cautious_only" not in bounds["witness"]
        assert RealCircuit(result.code, result.circuit, result.cells).defeating(faults)


@pytest.mark.parametrize("name", ["tricycle-48-ccz-depth-4", "tricycle-84-ccz-depth-5"])
def test_those_faults_defeat_it_in_merlin(name):
    """No check fires only in a share of the shots. For deeper circuits that share is too small to sample."""
    path = ROOT / f"instances/less-safe/{name}.json"
    bounds, result = diagate.check(path).fault_distance, saved_result(path)
    experiment = NonCliffordExperiment(setup_of(gadget_of(result), Rounds(rounds=0)))
    errors = [[] for _ in result.circuit.layers]
    for fault in bounds.faults:
        errors[fault.layer] += [f"{name}_ERROR(1) {q}" for name, own in (("X", fault.x), ("Z", fault.z)) for q in own]
    text = experiment.with_errors(errors)
    sampler = merlin_sim.CircuitSampler(text, postselect=range(text.count("DETECTOR")), seed=1)
    assert any(sampler.sample(200).observables.any() for _ in range(100))


def test_faults_that_exist_only_in_the_cautious_model_are_marked():
    """Every gate is undone at once. The model still lets an X error leave Zs in all of its later cells."""
    code, turn = diagate.load("toric:5"), Fraction(1, 4)
    first, *others = code.z_logicals[0]
    layers = [[diagate.Gate((first, other), phase) for phase in (turn, 1 - turn)] for other in others]
    circuit = diagate.Circuit.of([diagate.parse("T[49]"), *layers, diagate.parse("Tdg[49]")])
    verdict = diagate.check(code, circuit, min_fault_distance=3)
    assert (verdict.ok, verdict.fault_distance.upper, verdict.fault_distance.cautious_only) == (False, 2, True)
    assert "cautious model" in verdict.reason and "only in the cautious model" in " ".join(str(verdict).split())
    assert verdict.to_dict()["fault_distance"]["witness"]["cautious_only"]


@pytest.mark.parametrize(
    "text",
    [
        "\nTICK\n".join(LADDER),
        "\n".join(LADDER),
        "X 0\nTICK\nTPP Z0*Z1*Z2\nTICK\nX 0",
        "OPENQASM 2.0; qreg q[7]; cx q[0],q[1]; cx q[1],q[2]; t q[2]; cx q[1],q[2]; cx q[0],q[1];",
    ],
)
def test_non_clifford_layers_that_are_diagonal_only_together_get_no_depth_and_no_rate(text, tmp_path):
    verdict = diagate.check("steane", text)
    assert verdict and verdict.depth is None
    assert any("diagonal only together" in warning for warning in verdict.warnings)
    with pytest.raises(DiagateError, match="diagonal only together"):
        diagate.simulate("steane", text, rounds=0, postselect=True)
    (tmp_path / "circuit").write_text(text)
    assert "together" in run("export", "steane", tmp_path / "circuit", "--experiment", status=2).stderr


def test_a_layer_of_hadamards_counts_in_the_depth_and_in_the_noise():
    everyone = " ".join(map(str, range(7)))
    text = f"H {everyone}\nTICK\nSQRT_X {everyone}\nTICK\nH {everyone}"
    verdict = diagate.check("steane", text)
    assert (verdict.depth, verdict.fault_distance.lower) == (3, 3)
    assert diagate.simulate("steane", text, shots=1).depth == 3
