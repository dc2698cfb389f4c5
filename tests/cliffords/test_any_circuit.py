"""A user's Clifford circuit that is not diagonal, with a state vector and stim's own search as the judges."""

import random
from functools import reduce

import numpy as np
import pytest
import qiskit.qasm2
import qiskit.qasm3
import stim
from qiskit.quantum_info import Clifford

import diagate
from oracle import random_code, random_stabilizer_code
from running import run, run_json

NAMES = "H", "S", "X", "Y", "Z", "SQRT_X", "SQRT_Y_DAG", "H_XY", "C_XYZ", "CX", "CZ", "SWAP", "CY", "ISWAP", "SQRT_XX"
LADDER = stim.Circuit("CX 0 1\nTICK\nCX 1 2\nTICK\nS 2\nTICK\nCX 1 2\nTICK\nCX 0 1")
TWO_PATCHES = diagate.Code(["XXXXIIII", "ZZZZIIII", "IIIIXXXX", "IIIIZZZZ"])
LETTERS = {"_": np.eye(2), "I": np.eye(2), "X": np.array([[0, 1], [1, 0]]), "Z": np.diag([1, -1])}
LETTERS["Y"] = 1j * LETTERS["X"] @ LETTERS["Z"]


def random_gates(chance, qubits, count):
    circuit = stim.Circuit()
    for name in chance.choices(NAMES, k=count):
        if (width := 1 + stim.gate_data(name).is_two_qubit_gate) <= len(qubits):
            circuit.append(name, chance.sample(qubits, width))
    return circuit


def logical_circuit(code, chance):
    """It decodes, acts at random on the logical qubits, and encodes again."""
    strings = code.pauli_strings()
    stabilizers = stim.Tableau.from_stabilizers(
        list(map(stim.PauliString, strings["z_logicals"] + strings["stabilizers"])), allow_redundant=True
    )
    encoder = stabilizers.to_circuit()
    return encoder.inverse() + random_gates(chance, range(code.k), 6) + encoder


def case(seed):
    """A third are logical, a third lack a Pauli correction, and a third have some wrong gates."""
    chance = random.Random(seed)
    code = random_stabilizer_code(seed) if seed % 2 else random_code(seed, most=6)
    circuit = logical_circuit(code, chance)
    if seed % 3 == 1:
        circuit.append(chance.choice("XYZ"), [chance.randrange(code.n)])
    if seed % 3 == 2:
        circuit += random_gates(chance, range(code.n), 2)
    # H keeps it from being diagonal by chance.
    return code, stim.Circuit("H 0\nH 0") + circuit


def unitary_of(circuit, n):
    """By multiplying matrices. Qubit 0 is the first factor."""
    total = np.eye(2**n, dtype=complex).reshape([2] * n + [2**n])
    for instruction in circuit:
        for targets in instruction.target_groups():
            qubits = [target.value for target in targets][::-1]
            gate = stim.gate_data(instruction.name).unitary_matrix.reshape([2] * 2 * len(qubits))
            total = np.tensordot(gate, total, (range(len(qubits), 2 * len(qubits)), qubits))
            total = np.moveaxis(total, range(len(qubits)), qubits)
    return total.reshape(2**n, 2**n)


def matrix_of(text):
    return {"+": 1, "-": -1}[text[0]] * reduce(np.kron, [LETTERS[letter] for letter in text[1:]])


def projector_of(code):
    unit = np.eye(2**code.n)
    return reduce(np.matmul, [(unit + matrix_of(text)) / 2 for text in code.pauli_strings()["stabilizers"]], unit)


def assert_has_action(unitary, code, tableau):
    projector, strings = projector_of(code), code.pauli_strings()
    xs, zs = (list(map(matrix_of, strings[name])) for name in ("x_logicals", "z_logicals"))
    assert np.allclose(unitary @ projector, projector @ unitary, atol=1e-4)
    images = [*map(tableau.x_output, range(code.k)), *map(tableau.z_output, range(code.k))]
    for logical, image in zip(xs + zs, images):
        wanted = image.sign * projector
        for letter, x, z in zip(image, xs, zs):
            wanted = [np.eye(2**code.n), x, 1j * x @ z, z][letter] @ wanted
        assert np.allclose(unitary @ logical @ unitary.conj().T @ projector, wanted, atol=1e-4)


@pytest.mark.parametrize("batch", range(6))
def test_verdicts_and_signed_actions_agree_with_a_state_vector(batch, monkeypatch):
    monkeypatch.setattr("diagate.api.with_fault_distance", lambda verdict, *_: verdict)
    answers = set()
    for seed in range(30 * batch, 30 * batch + 30):
        code, circuit = case(seed)
        verdict, unitary = diagate.check(code, circuit), unitary_of(circuit, code.n)
        projector = projector_of(verdict.code)
        assert verdict.ok == np.allclose(unitary @ projector, projector @ unitary, atol=1e-4)
        answers.add(verdict.ok)
        if verdict:
            assert_has_action(unitary, verdict.code, verdict.to_tableau())
        elif seed % 3 == 1:
            mended = diagate.check(code, circuit, up_to_paulis=True)
            assert_has_action(unitary_of(mended.to_stim().without_tags(), code.n), mended.code, mended.to_tableau())
    assert answers == {True, False}


def distance_by_stim(code, layers):
    strings = code.pauli_strings()
    final = [stim.PauliString(text) for text in strings["stabilizers"]]
    for letter, name in ("X", "x_logicals"), ("Z", "z_logicals"):
        final += (stim.PauliString(text + "I" * at + letter) for at, text in enumerate(strings[name]))
    noisy = stim.Circuit()
    noisy.append("MPP", final)
    noisy += sum(layers, stim.Circuit()).inverse()
    for layer in layers:
        paired = [target.value for one in layer if one.name in ("CX", "SWAP") for target in one.targets_copy()]
        noisy += layer
        noisy.append("DEPOLARIZE2", paired, 0.01)
        noisy.append("DEPOLARIZE1", range(code.n), 0.01)
    noisy.append("MPP", final)
    for index in range(len(final)):
        records = [stim.target_rec(index - len(final)), stim.target_rec(index - 2 * len(final))]
        observable = index - len(strings["stabilizers"])
        noisy.append(*(("DETECTOR", records) if observable < 0 else ("OBSERVABLE_INCLUDE", records, observable)))
    limits = {"dont_explore_detection_event_sets_with_size_above": 99, "dont_explore_edges_with_degree_above": 99}
    return len(
        noisy.search_for_undetectable_logical_errors(**limits, dont_explore_edges_increasing_symptom_degree=False)
    )


@pytest.mark.parametrize("seed", range(8))
def test_faults_follow_the_layers_as_they_do_in_stim(seed):
    """Random layers, and then the same undone."""
    chance, code = random.Random(seed), diagate.load(["toric:3", "steane", "five-qubit", "surface:3"][seed % 4])
    layers = []
    for _ in range(1 + seed // 4):
        qubits = chance.sample(range(code.n), 3)
        layers.append(stim.Circuit(f"{chance.choice(['CX', 'SWAP'])} {qubits[0]} {qubits[1]}\nH {qubits[2]}"))
    layers += layers[::-1]
    verdict = diagate.check(code, stim.Circuit("\nTICK\n".join(map(str, layers))))
    assert verdict and verdict.depth == len(layers)
    assert verdict.fault_distance.lower == verdict.fault_distance.upper == distance_by_stim(code, layers)


def test_transversal_h_on_the_command_line(tmp_path):
    (file := tmp_path / "h.stim").write_text("H 0 1 2 3 4 5 6\n")
    printed = run("check", "steane", file, "--target", "H[0]").stdout
    assert "Action H[0]" in " ".join(printed.split())
    run("export", "steane", file, "--plot", tmp_path / "h.png")
    assert (tmp_path / "h.png").stat().st_size
    data = run_json("check", "steane", file)
    assert (data["action"], data["tableau"]) == (None, {"x": ["+Z"], "z": ["+X"]})
    assert (data["depth"], data["fault_distance"]["lower"], data["fault_distance"]["upper"]) == (1, 3, 3)


def test_a_target_is_met_with_its_signs():
    assert not diagate.check("steane", "H[all]", target="S[0]")
    missed = diagate.check("steane", "H[all]", target="H[0] X[0]")
    assert not missed and "--up-to-paulis" in missed.reason
    mended = diagate.check("steane", "H[all]", target="H[0] X[0]", up_to_paulis=True)
    assert mended and mended.to_tableau() == stim.Circuit("H 0\nX 0").to_tableau()


def test_a_broken_check_is_named():
    verdict = diagate.check("steane", "CX[0,1] H[2]")
    assert verdict.logical is False and f"X-check {verdict.failed_check}" in verdict.reason


def test_cnots_between_two_patches_of_one_code():
    circuit = stim.Circuit("CX 0 4 1 5 2 6 3 7")
    verdict = diagate.check(TWO_PATCHES, circuit)
    assert verdict and (verdict.depth, verdict.fault_distance.upper) == (1, 2)
    assert_has_action(unitary_of(circuit, 8), verdict.code, verdict.to_tableau())
    assert diagate.check(TWO_PATCHES, circuit, connectivity=[(qubit, qubit + 4) for qubit in range(4)])
    assert "not connected" in diagate.check(TWO_PATCHES, circuit, connectivity=[(0, 4)]).reason


@pytest.mark.parametrize("suffix", ["stim", "qasm", "qasm3", "txt"])
def test_what_clifford_writes_is_checked(suffix, tmp_path):
    diagate.save(diagate.clifford("steane", target="H[0]"), file := tmp_path / f"h.{suffix}")
    assert diagate.check("steane", file, target="H[0]")


def test_a_ladder_of_cnots_has_its_real_depth_and_rate():
    """The circuit below is the same experiment, written by hand."""
    verdict = diagate.check("steane", LADDER)
    assert verdict and (verdict.depth, verdict.fault_distance.upper) == (5, 1)
    options = {"rounds": 0, "postselect": True, "p": 0.01, "shots": 400_000, "seed": 0, "idle": False}
    (point,) = diagate.simulate("steane", LADDER, **options).points
    strings = verdict.code.pauli_strings()
    watched = [stim.PauliString(text) for text in strings["stabilizers"]]
    watched += (stim.PauliString(strings[f"{letter.lower()}_logicals"][0] + letter) for letter in "XZ")
    by_hand = stim.Circuit()
    by_hand.append("MPP", watched)
    by_hand += LADDER.inverse()
    for gate in (gate for gate in LADDER if gate.name != "TICK"):
        qubits = [target.value for target in gate.targets_copy()]
        by_hand.append(gate)
        by_hand.append(f"DEPOLARIZE{len(qubits)}", qubits, 0.01)
        by_hand.append("DEPOLARIZE1", sorted(set(range(7)) - set(qubits)), 0.01)
    by_hand.append("MPP", watched)
    before, after = np.split(by_hand.compile_sampler(seed=0).sample(400_000), 2, axis=1)
    accepted = (before ^ after)[~(before ^ after)[:, :-2].any(axis=1)]
    assert point.rate == pytest.approx(accepted.any(axis=1).mean(), rel=0.12)


def test_a_swap_is_a_noisy_gate():
    """It exchanges the two halves of a logical operator of the [[4,2,2]] code, so one fault is enough."""
    verdict = diagate.check("hypercube:2", "SWAP[0,1]")
    assert verdict and verdict.fault_distance.upper == 1
    assert "DEPOLARIZE2(0.01) 0 1" in str(verdict.to_experiment(p=0.01, rounds=0))
    assert diagate.circuit_distance("hypercube:2", "SWAP[0,1]", rounds=0).circuit_distance.upper == 1


def test_an_experiment_on_a_code_that_is_not_css():
    circuit = stim.Circuit("C_XYZ 0 1 2 3 4")
    assert diagate.circuit_distance("five-qubit", circuit, rounds=0).circuit_distance.lower == 3
    assert [point.errors for point in diagate.simulate("five-qubit", circuit, p=0, shots=50).points] == [0, 0]


@pytest.mark.parametrize("seed", [0, 3, 6, 9])
def test_qiskit_reads_the_same_circuit_from_each_export(seed):
    code, circuit = case(seed)
    verdict = diagate.check(code, circuit)
    tableau = (stim.Circuit(f"I {code.n - 1}") + circuit).to_tableau()
    assert verdict.to_stim().to_tableau() == tableau
    for language, library in ("qasm2", qiskit.qasm2), ("qasm3", qiskit.qasm3):
        labels = Clifford(library.loads(diagate.export(verdict, format=language))).to_labels(mode="B")
        images = [*map(tableau.x_output, range(code.n)), *map(tableau.z_output, range(code.n))]
        assert [stim.PauliString(label[0] + label[:0:-1]) for label in labels] == images
