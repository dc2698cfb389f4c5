"""Circuits as stim, tsim and Qiskit write them, against those libraries' own unitaries."""

import random

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit, QuantumRegister, qasm2, qasm3, transpile
from qiskit.circuit import Qubit, library
from qiskit.quantum_info import Operator, Pauli

import diagate
from diagate import Circuit, Code, DiagateError, parse
from diagate.io.circuits.reader import parse_circuit
from diagate.results.findings import Generator
from oracle import phase_table

PI = np.pi
STIM_GATES = sorted(alias for data in stim.gate_data().values() if data.is_unitary for alias in data.aliases)
TWO, THREE = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[3];', 'OPENQASM 3; include "stdgates.inc"; qubit[3] q;'


def operator_of(circuit, n):
    """On a code with no checks, the action is the operator itself."""
    return diagate.check(Code([], x_logicals=[[qubit] for qubit in range(n)], n=n), circuit).action


def assert_reads_as(given, matrix):
    n = len(matrix).bit_length() - 1
    phases = np.exp(2j * PI * np.array(phase_table(operator_of(given, n), n), float))
    assert np.allclose(np.diag(phases), matrix / matrix[0, 0], atol=1e-6)


@pytest.mark.parametrize("name", STIM_GATES)
def test_each_gate_of_stim_cancels_against_stims_own_inverse(name):
    targets = "X0*!Y1*Z2 Y0" if name.startswith("SPP") else "1 0"
    undoing = stim.Circuit(f"{name} {targets}").to_tableau().inverse().to_circuit()
    assert operator_of(f"{name.lower()}[a # tag] {targets}\n{undoing}", 3) == parse("I")


@pytest.mark.parametrize("seed", range(40))
def test_a_clifford_circuit_has_an_action_just_when_it_is_diagonal(seed):
    chance, circuit = random.Random(seed), stim.Circuit("I 4")
    for _ in range(30):
        name = chance.choice([name for name in STIM_GATES if not name.startswith("SPP")])
        circuit.append(name, chance.sample(range(5), 2))
        circuit.append("TICK")
    verdict = diagate.check(Code([], x_logicals=[[qubit] for qubit in range(5)], n=5), circuit)
    assert verdict.action is None and verdict.to_tableau() == circuit.to_tableau()
    wanted = stim.Circuit("I 4")
    for _ in range(6):
        wanted.append(chance.choice(["S", "Z", "CZ", "SQRT_ZZ_DAG"]), chance.sample(range(5), 2))
    circuit += circuit.to_tableau().inverse().then(wanted.to_tableau()).to_circuit()
    for form in circuit, wanted.to_tableau(), str(circuit):
        assert_reads_as(form, wanted.to_tableau().to_unitary_matrix(endian="little"))


@pytest.mark.parametrize(
    ("text", "operator"),
    [
        ("REPEAT[x] 3 { # c\n REPEAT 3 {\n T 0\n }\n TICK\n}\nII 0 1", "T[0]"),
        ("QUBIT_COORDS(1, 2.5) 0\nSPP Z0*Z1 !Z2\nSPP_DAG Z1 * Z2", "RS[0,1] Sdg[2] RSdg[1,2]"),
        ("S[0] 1", "S[1]"),
        ("S[0] Z3[1]", "S[0] Z[1]"),
        # What tsim 0.1.5 prints.
        ("T[a] 0\nT_DAG 1\nR_Z(0.25) 0\nU3(0.0, 0.0, 0.25) 2", "S[0] Tdg[1] T[2]"),
        ("TPP Z0*Z1\nR_ZZ(0.25) 1 2\nR_PAULI(0.5) Z0*Z1*Z2\nTPP_DAG Z0", "RT[0,1] RT[1,2] RRS[0,1,2] Tdg[0]"),
        ("CX 1 2\nT_DAG 2\nCX 0 2\nT 2\nCX 1 2\nT_DAG 2\nCX 0 2\nT 1 2\nCX 0 1\nT 0\nT_DAG 1\nCX 0 1", "CCZ[0,1,2]"),
        ("H 2\nCCX 0 1 2\nH 2", "CCZ[0,1,2]"),
        ("ZIZ", "Z[0] Z[2]"),
        ("-_zz # a comment", "Z[1] Z[2]"),
        ("Z0*Z2", "Z[0] Z[2]"),
        ("Z1 Z2", "Z[1] Z[2]"),
        (stim.PauliString("iZZ_"), "Z[0] Z[1]"),
        (Pauli("IZZ"), "Z[0] Z[1]"),
        (stim.Circuit(), "I"),
        (
            f"{TWO} gate g(a, A) x, X {{ u1(a) x; u1(A) X; }} gate G x {{ t x; }} g(pi, pi/2) q[0], q[1]; G q[2];",
            "Z[0] S[1] T[2]",
        ),
        (f"{TWO} gate S a {{ t a; }} S q[0]; s q[1];", "T[0] S[1]"),
        (f"{TWO} gate a x {{ s x; }} gate s x {{ t x; }} a q[0];", "S[0]"),
        (f"{TWO} u1(1/2*pi) q[0]; u1(-2^2*pi/16) q[1]; u1(sqrt(4)*pi/2^2^2*2) q[2];", "S[0] Tdg[1] T[2]"),
        (f"{THREE} gate g(φ, ϕ) a {{ p(φ) a; }} g(π, 0) q[-1];", "Z[2]"),
        (f"{THREE} p(1./2*pi) q[0]; p(4/2*pi/2**3) q[1]; pow(0.5) @ p(3*pi/2) q[2];", "S[0] T[1] Tdg[2]"),
        ("OPENQASM 3; s $0; cz $2, $0;", "S[0] CZ[0,2]"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_spellings(text, operator):
    assert operator_of(text, 3) == parse(operator)


@pytest.mark.parametrize(
    "body",
    [
        "crz(pi/2) q[0], q[2]; ctrl @ rz(pi) q[1], q[0]; rz(pi/4) q;",
        "u3(0, pi/8, pi/8) q[0]; U(0, 0, pi/2) q[1]; ctrl @ U(0, 0, pi/4) q[0], q[1]; cu(0, 0, pi/2, pi/4) q[2], q[0];",
        "pow(3) @ t q[0]; pow(0.5) @ z q[1]; pow(-0.25) @ cz q[0], q[2]; pow(0.5) @ sdg q[2]; pow(2) @ x q[0];",
        "negctrl @ s q[0], q[1]; ctrl @ negctrl @ inv @ t q[2], q[0], q[1]; negctrl(2) @ z q[0], q[1], q[2];",
        "pow(0.5) @ rz(pi) q[0]; ctrl @ pow(0.5) @ rz(pi) q[1], q[2]; inv @ pow(2) @ inv @ t q[1];",
        "gate g a { gphase(pi/4); s a; } ctrl @ g q[0], q[1]; inv @ g q[2];",
        "x q[0]; t q[0]; y q[0]; swap q[0], q[1]; s q[0]; swap q[1], q[0]; sx q[2]; sx q[2]; x q[2];",
        "u2(0, pi) q[1]; cx q[0], q[1]; U(pi/2, 0, pi) q[1]; ry(pi/2) q[2]; rx(pi/4) q[2]; ry(-pi/2) q[2];",
    ],
)
def test_modifiers_and_angles_agree_with_qiskit(body):
    assert_reads_as(THREE + body, Operator(qasm3.loads(THREE + body)).data)


def random_diagonal_circuit(seed):
    chance, circuit = random.Random(seed), QuantumCircuit(4)
    angle = PI / chance.choice([1, 2, 4])
    gates = [library.TGate(), library.CSdgGate(), library.CCZGate(), library.CRZGate(angle), library.RZZGate(angle)]
    gates += [library.MCPhaseGate(angle, 3), library.CZGate(ctrl_state=0), library.UGate(0, 0, angle)]
    gates += [library.DiagonalGate([1, 1j, -1, -1j]), library.CU3Gate(0, 0, angle), library.CU1Gate(angle)]
    for gate in chance.sample(gates, 4):
        circuit.append(gate, chance.sample(range(4), gate.num_qubits))
    return circuit


@pytest.mark.parametrize("seed", range(20))
def test_what_qiskit_builds_writes_and_transpiles(seed):
    circuit = random_diagonal_circuit(seed)
    basis = [["rz", "sx", "x", "cx"], ["rz", "sx", "x", "cz"], ["rz", "sx", "x", "ecr"], ["u", "cx"]][seed % 4]
    compiled = transpile(circuit, basis_gates=basis, optimization_level=0, initial_layout=range(4))
    # Qiskit writes no valid OpenQASM for a DiagonalGate as it stands.
    written = circuit.decompose(["diagonal", "circuit*", "multiplex*", "ucrz*"], reps=6)
    for form in circuit, qasm2.dumps(written), qasm3.dumps(written), compiled, qasm3.dumps(compiled):
        assert_reads_as(form, Operator(circuit).data)


def test_qiskits_annotated_operations():
    inner, circuit = QuantumCircuit(1, global_phase=PI / 4), QuantumCircuit(4)
    inner.rz(PI / 2, 0)
    gate = inner.to_gate().inverse(annotated=True).control(2, ctrl_state=1, annotated=True)
    circuit.append(gate.power(3, annotated=True).control(1, ctrl_state=0, annotated=True), [2, 0, 3, 1])
    assert_reads_as(circuit, Operator(circuit).data)


def test_a_qiskit_circuit_is_read_in_its_own_order_and_by_its_definitions():
    circuit = QuantumCircuit(QuantumRegister(2, "Q"), [Qubit()], QuantumRegister(1, "q"))
    misnamed = QuantumCircuit(1, name="s")
    misnamed.t(0)
    circuit.s(2), circuit.cz(0, 3), circuit.append(misnamed.to_gate(), [1])
    assert operator_of(circuit, 4) == parse("T[1] S[2] CZ[0,3]")


@pytest.mark.parametrize(("form", "loads"), [("qasm2", qasm2.loads), ("qasm3", qasm3.loads)])
@pytest.mark.parametrize("size", range(1, 8))
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_our_export_survives_a_trip_through_qiskit(form, loads, size):
    qubits = ",".join(map(str, range(size)))
    for letter in "ZST":
        operator = parse(f"{'C' * (size - 1)}{letter}[{qubits}] T[0]")
        loaded = loads(
            diagate.export(Generator(Circuit.of([operator]), operator, code=Code([], [], n=size)), format=form)
        )
        for again in qasm2.dumps(loaded), qasm3.dumps(loaded), loaded:
            assert operator_of(again, size) == operator


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("S[T] 0", "tsim"),
        ("I[R_Z(theta=0.25*pi)] 0", "tsim"),
        ("S 0\nM 0", "line 2: 'M' is not a unitary"),
        ("CZ rec[-1] 0", "not a qubit"),
        ("CZ 0 0", "twice"),
        ("REPEAT 2 {\nS 0", "never closed"),
        ("REPEAT 999999999999 {\nS 0\n}", "expands"),
        ("X 1", "on qubit 1"),
        ("H 0\nT 0\nH 0", "not diagonal"),
        ("ZXZ", "X or Y on qubit 1"),
        ("ZZ", "2 letters"),
        (f"{THREE} p(1/2*pi) q[0];", "fraction of integers"),
        (f"{THREE} pow(1/2) @ z q[0];", "fraction of integers"),
        (f"{THREE} p(pi*2**-1) q[0];", "fraction of integers"),
        (f"{THREE} p(pi/2^2) q[0];", "exclusive or"),
        (f"{THREE} p(PI) q[0];", "'PI' is not defined"),
        (f"{THREE} S q[0];", "Letter case"),
        (f"{THREE} s Q[0];", "not a declared qubit"),
        (f"{THREE} s $0;", "both registers and physical"),
        (f"{THREE} qubit q;", "declared twice"),
        (f"{THREE} ctrl @ u3(0, 0, pi) q[0], q[1];", "disagree"),
        (f"{THREE} bit c; c = measure q[0];", "Measurements"),
        (f"{THREE} bit c = measure q[0];", "Measurements"),
        (f"{THREE} gate g a {{ p(t) a; }} gate f(t) a {{ g a; }} f(pi) q[0];", "'t' is not defined"),
        ('OPENQASM 3; include "mine.inc"; qubit q; s q;', "mine.inc"),
    ],
    ids=lambda value: value[-24:],
)
def test_refusals(text, cause):
    with pytest.raises(DiagateError, match=cause):
        parse_circuit(text, 3)
