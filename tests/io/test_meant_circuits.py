"""A circuit is read on the qubits that its author meant."""

import random

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.circuit import library
from qiskit.quantum_info import Clifford, Operator
from qiskit.transpiler import CouplingMap

import diagate
from diagate import Code, DiagateError, parse
from oracle import phase_table

CIRQ = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n{}\nqreg q[4];\ns q[0];\nsdg q[1];\nsdg q[2];\ns q[3];'


def bare(n):
    return Code([], x_logicals=[[qubit] for qubit in range(n)], n=n)


def assert_reads_as(given, matrix):
    n = len(matrix).bit_length() - 1
    phases = np.exp(2j * np.pi * np.array(phase_table(diagate.check(bare(n), given).action, n), float))
    assert np.allclose(np.diag(phases), matrix / matrix[0, 0], atol=1e-6)


@pytest.mark.parametrize(
    "names", ["q(0), q(1), q(4), q(5)", "0, 1, 4, 5", "q_0, q_1, q_4, q_5", "q(5), q(4), q(1), q(0)"]
)
def test_cirqs_comment_names_the_qubits(names):
    verdict = diagate.check("hypercube:3", CIRQ.format(f"// Qubits: [{names}]"))
    assert verdict.action == parse("CZ[0,2]") and "from its comment" in verdict.warnings[0]


@pytest.mark.parametrize(
    ("names", "n", "outcome"),
    [
        ("q(1), q(0), q(2), q(3)", 4, "Sdg[0] S[1] Sdg[2] S[3]"),
        ("q(0, 0), q(0, 1), q(1, 0), q(1, 1)", 4, "S[0] Sdg[1] Sdg[2] S[3]"),
        ("d1, d2, d3, d4", 4, "S[0] Sdg[1] Sdg[2] S[3]"),
        ("q(0, 0), q(0, 1), q(1, 0), q(1, 1)", 5, "which of the code's"),
        ("a, b, c, d", 5, "which of the code's"),
        ("q(1), q(2), q(3), q(4)", 4, "run from 0 to 3"),
        ("q(0), q(1), q(1), q(2)", 4, "twice"),
        ("q(0), q(1), q(2)", 4, "names 3 qubits"),
        ("q(0), q(1), q(2), q(3), q(4)", 5, "names 5 qubits"),
    ],
)
def test_a_stated_map_is_obeyed_or_refused(names, n, outcome):
    text = CIRQ.format(f"// Qubits: [{names}]")
    if "[" in outcome:
        assert diagate.check(bare(n), text).action == parse(outcome)
    else:
        with pytest.raises(DiagateError, match=outcome):
            diagate.check(bare(n), text)


@pytest.mark.parametrize(
    "small",
    [CIRQ.format(""), "S 0 3", "XP_4(0|0|1331)", QuantumCircuit(4), stim.Tableau(4), diagate.solve("hypercube:2")],
    ids=lambda small: type(small).__name__,
)
def test_a_circuit_with_fewer_qubits_than_the_code_gets_a_warning(small):
    assert "4 qubit(s), fewer than the code's 8" in diagate.check(bare(8), small).to_dict()["warnings"][0]
    assert not any("fewer" in warning for warning in diagate.check(bare(4), small).warnings)


@pytest.mark.parametrize("seed", range(24))
def test_a_transpiled_circuit_is_read_through_its_layout(seed):
    chance, circuit, wires = random.Random(seed), QuantumCircuit(5), 5 + 2 * (seed % 2)
    for _ in range(7):
        name, size = chance.choice([("s", 1), ("t", 1), ("cz", 2), ("cs", 2)])
        getattr(circuit, name)(*chance.sample(range(5), size))
    if seed % 3 == 0:  # from level 2 on, the transpiler turns these into a relabelling
        circuit.swap(0, 3)
        circuit.cz(0, 1)
        circuit.swap(0, 3)
    routed = transpile(
        circuit,
        coupling_map=CouplingMap.from_line(wires),
        basis_gates=["cx", "cz", "cs", "swap", "rz", "h", "s", "t"],
        initial_layout=chance.sample(range(wires), 5),
        optimization_level=seed % 2,
        seed_transpiler=seed,
    )
    assert_reads_as(routed, Operator(circuit).data)
    assert_reads_as(transpile(circuit, optimization_level=2, seed_transpiler=seed), Operator(circuit).data)


def test_physical_qubits_get_a_warning_since_their_layout_is_lost():
    circuit = QuantumCircuit(2)
    circuit.s(0)
    routed = transpile(circuit, coupling_map=CouplingMap.from_line(2), initial_layout=[1, 0], optimization_level=0)
    assert "lost its layout" in diagate.check(bare(2), qasm3.dumps(routed)).warnings[0]


def diagonal_gates(chance):
    entries = np.exp(2j * np.pi * np.array([chance.randrange(16) for _ in range(4)]) / 16)
    inner = QuantumCircuit(2)
    inner.cz(0, 1)
    inner.sdg(1)
    matrix = library.UnitaryGate(np.diag(entries))
    return matrix, library.DiagonalGate(list(entries)), Clifford(inner), matrix.control(1, ctrl_state=0)


@pytest.mark.parametrize("seed", range(6))
def test_qiskits_gates_that_are_given_by_their_entries(seed):
    chance, circuit = random.Random(seed), QuantumCircuit(4)
    circuit.append(library.PermutationGate([1, 2, 0]), [3, 0, 1])
    for gate in diagonal_gates(chance):
        circuit.append(gate, chance.sample(range(4), gate.num_qubits))
    circuit.append(library.PermutationGate([2, 0, 1]), [3, 0, 1])
    assert_reads_as(circuit, Operator(circuit).data)


@pytest.mark.parametrize("product", ["X0*X1*Y0*Y1", "X0*Y1*Y0*X1", "!Y0*X0*Z1*X2*Y2", "X0*Z1*X0", "X0*X0*Z0"])
def test_stims_products_with_a_qubit_twice(product):
    circuit = stim.Circuit(f"I 2\nSPP {product}")
    assert_reads_as(circuit, circuit.to_tableau().to_unitary_matrix(endian="little"))


def test_a_product_that_is_not_hermitian_is_refused():
    with pytest.raises(DiagateError, match="not Hermitian"):
        diagate.check(bare(1), "SPP X0*Y0")


@pytest.mark.parametrize(
    ("body", "gates"),
    [
        ("RZZ(0.5*pi) q[0],q[1];", "RS[0,1]"),
        ("ZZ q[0],q[1]; Rz(0.25*pi) q[2]; cz q[2],q[3];", "RS[0,1] T[2] CZ[2,3]"),
        ("U1q(0.5*pi,0.5*pi) q[0]; ry(-0.5*pi) q[0]; U1q(pi,0) q[1]; U1q(pi,0.25*pi) q[1];", "S[1]"),
        ("Rxxyyzz(0,0,0.25*pi) q[0],q[1];", "RT[0,1]"),
    ],
)
def test_quantinuums_gates(body, gates):
    assert diagate.check(bare(4), f'OPENQASM 2.0; include "hqslib1.inc"; qreg q[4]; {body}').action == parse(gates)
