"""Exported circuits, confirmed by stim and Qiskit; and names from files, which stay text everywhere."""

import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.quantum_info import Statevector

import diagate
from diagate import Code, DiagateError
from diagate.io.circuits.reader import parse_circuit
from oracle import code_words, phase, shuffled

SIGNED = Code(["-XXXX", "-ZZZZ"])


@pytest.mark.parametrize("source", ["toric:3", "bring", "bicycle:72", "five-qubit", SIGNED], ids=str)
def test_stim_confirms_that_every_stabilizer_keeps_its_sign(source):
    result = diagate.solve(source, depth=5)
    circuit = stim.Circuit(diagate.export(result, format="stim"))
    strings = {name: list(map(stim.PauliString, texts)) for name, texts in result.code.pauli_strings().items()}
    for logicals in strings["x_logicals"], strings["z_logicals"]:
        simulator = stim.TableauSimulator()
        simulator.set_state_from_stabilizers(strings["stabilizers"] + logicals, allow_redundant=True)
        simulator.do(circuit)
        assert {simulator.peek_observable_expectation(check) for check in strings["stabilizers"]} == {1}
    assert diagate.check(result.code, circuit).action == result.action


@pytest.mark.parametrize(
    ("form", "loads"), [("qasm2", lambda text: qasm2.loads(text, strict=True)), ("qasm3", qasm3.loads)]
)
@pytest.mark.parametrize(
    "make",
    [
        lambda: diagate.solve("hypercube:3", level=3),
        lambda: diagate.solve("morphed:10", level=3),
        lambda: diagate.canonical("hypercube:3", target="CT[0,1] T[2]"),
    ],
)
def test_qiskit_gives_the_claimed_phases(form, loads, make):
    result = make()
    n = result.code.n
    phases = Statevector(np.ones(2**n)).evolve(loads(diagate.export(result, format=form))).data
    for state, words in enumerate(code_words(result.code)):
        assert np.allclose(phases[words], np.exp(2j * np.pi * float(phase(result.action, state))))


@pytest.mark.parametrize("form", ["qasm2", "qasm3", "text", "json"])
@pytest.mark.parametrize("gates", ["cp", "rp"])
def test_check_reads_every_form_back(form, gates, tmp_path):
    result = diagate.canonical("hypercube:3", target="CT[0,1] Sdg[2]", gates=gates)
    diagate.save(result, tmp_path / "circuit", format=form)
    assert parse_circuit((tmp_path / "circuit").read_text()).polynomial == result.circuit.polynomial
    assert diagate.check(result.code, tmp_path / "circuit").action == result.action


@pytest.mark.parametrize("dumps", [qasm2.dumps, qasm3.dumps])
def test_circuits_that_qiskit_writes(dumps):
    circuit = QuantumCircuit(3)
    circuit.ccz(0, 1, 2), circuit.cs(0, 1), circuit.rz(np.pi / 4, 2), circuit.rzz(np.pi / 2, 1, 2)
    assert parse_circuit(dumps(circuit)).polynomial == diagate.parse("CCZ[0,1,2] CS[0,1] T[2] RS[1,2]")


@pytest.mark.parametrize(
    "body", ["h q[0];", "cx q[0],q[1];", "crx(pi) q[0],q[1];", "u1(1) q[0];", "gate s a { x a; } s q[0];"]
)
def test_circuits_that_are_not_diagonal_gates_of_the_hierarchy(body):
    with pytest.raises(DiagateError):
        parse_circuit(f"OPENQASM 2.0; qreg q[2]; {body}")


def test_stim_refuses_level_three():
    with pytest.raises(DiagateError, match="OpenQASM"):
        diagate.export(diagate.solve("hypercube:3", level=3), format="stim")


def test_a_name_stays_text(tmp_path):
    name = "<b>[red]$\\x$\nx q[0];\nH 0\x1b[2J"
    toric = shuffled(diagate.load("toric:3"))
    result = diagate.solve(Code(toric.x_checks, toric.z_checks, n=18, name=name))
    assert "\x1b" not in str(result)
    assert "&lt;b&gt;[red]" in result._repr_html_()
    for form in "qasm2", "qasm3", "stim", "text":
        assert diagate.check(toric, diagate.export(result, format=form)).action == result.action
    diagate.plot(result, tmp_path / "picture.svg")
    texts = list(ElementTree.parse(tmp_path / "picture.svg").getroot().itertext())
    assert any(text.startswith("<b>[red]$\\x$") for text in texts)
    assert {"CZ", *map(str, range(18))} <= set(texts)


def test_a_failed_save_leaves_the_old_file(tmp_path):
    path = tmp_path / "circuit.stim"
    path.write_text("old")
    with pytest.raises(DiagateError):
        diagate.save(diagate.solve("hypercube:3", level=3), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
