"""What users expect to work does, and a refusal or an advice names the real cause."""

import json
import math
import re

import pytest
import qiskit
import stim

import diagate
from diagate import DiagateError
from diagate.backends.solvers import command_words
from diagate.codes import css
from running import run, run_json

QASM = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[7];\n'


@pytest.mark.parametrize("angle", ["1.570796", "1.5708", "1.571", "1.57079632", "1.5707963705062866"])
def test_a_rounded_angle_is_read_with_a_note(angle):
    circuit = qiskit.QuantumCircuit(7)
    circuit.rz(float(angle), range(7))
    for given in f"{QASM}rz({angle}) q;", f"{QASM}gate g(t) a {{ rz(t/2) a; rz(t/2) a; }}\ng({angle}) q;", circuit:
        verdict = diagate.check("steane", given)
        assert verdict.action == diagate.check("steane", "S[all]").action
        assert bool(verdict.warnings) == (abs(float(angle) - math.pi / 2) > 1e-8)
        assert all("round" in warning for warning in verdict.warnings)


@pytest.mark.parametrize("angle", ["1.5709", "1.57", "1.570806", "0.1", "0.0001", "1.0"])
def test_another_angle_is_not_rounded(angle):
    with pytest.raises(DiagateError, match="is not a multiple of pi"):
        diagate.check("steane", f"{QASM}rz({angle}) q;")


def test_the_experiment_of_a_users_circuit_is_that_of_the_same_result(tmp_path):
    (tmp_path / "s.stim").write_text("S 0 1 2 3 4 5 6")
    printed = run("export", "steane", tmp_path / "s.stim", "--experiment", "--rounds", 2).stdout
    circuit = diagate.Circuit.of([diagate.parse("S[0-6]")])
    same = diagate.Result(**vars(diagate.logical_gates("steane", target="Sdg[0]")) | {"circuit": circuit})
    assert stim.Circuit(printed) == same.to_experiment(rounds=2)
    assert "S 0 1 2 3 4 5 6" in run("export", "steane", tmp_path / "s.stim", "--export", "stim").stdout


def test_a_name_or_a_file_will_do_for_a_code_or_a_result(tmp_path):
    supports = [[qubit] for qubit in range(7)] + [[0, 1]]
    assert diagate.embed("steane", supports) == diagate.embed(diagate.load("steane"), supports)
    diagate.save(result := diagate.solve("toric:3"), saved := tmp_path / "f.json")
    diagate.save(str(saved), tmp_path / "f.stim")
    assert diagate.export(str(saved), format="stim") == diagate.export(result, format="stim")
    assert (tmp_path / "f.stim").read_text() == diagate.export(result, format="stim")


@pytest.mark.parametrize("shots", ["1e3", "1,000", "1_000", "1000"])
def test_shots_as_people_write_them(shots):
    assert diagate.simulate("steane", "I", p=0, shots=shots, max_errors=1e2).points[0].shots == 1000


def test_shots_on_the_command_line():
    assert run_json("simulate", "steane", "I", "--p", 0, "--shots", "2e2")["points"][0]["shots"] == 200
    for wrong in "1.5", "many", "0":
        assert "whole number" in run("simulate", "steane", "I", "--shots", wrong, status=2).stderr


@pytest.mark.parametrize(
    ("given", "library"),
    [
        (type("Circuit", (), {"__module__": "cirq.circuits.circuit"})(), "Cirq"),
        (type("Circuit", (), {"__module__": "pytket._tket.circuit"})(), "pytket"),
        ('{"cirq_type": "Circuit", "moments": []}', "Cirq"),
        ('{"bits": [], "commands": [], "phase": "0.0", "qubits": []}', "pytket"),
        ({"bits": [], "commands": [], "phase": "0.0", "qubits": []}, "pytket"),
    ],
)
def test_circuits_of_cirq_and_pytket_get_advice(given, library):
    with pytest.raises(DiagateError, match=f"{library}.*OpenQASM"):
        diagate.check("steane", given)
    with pytest.raises(DiagateError, match=f"{library}.*OpenQASM"):
        diagate.clifford("steane", target=given)


def test_openqasm_2_can_keep_to_what_cirq_reads():
    result = diagate.canonical("steane", target="T[0]")
    text = run("canonical", "steane", "--target", "T[0]", "--export", "qasm2", "--no-barriers").stdout
    assert text == diagate.export(result, format="qasm2", barriers=False)
    assert "phase_if_all_3" in text and not re.search(r"\b(angle|barrier)\b", text)
    assert "barrier" in diagate.export(result, format="qasm2")
    assert diagate.check("steane", text).action == result.action


@pytest.fixture(scope="module")
def group():
    return diagate.clifford("toric:3").to_dict()


@pytest.mark.parametrize(
    ("change", "ok"),
    [
        ({}, True),
        ({"order": "1", "exact": False}, True),
        ({"order": "2"}, False),
        ({"order": "360"}, False),
        ({"order": "360", "exact": False}, False),
        ({"order": "720", "full": True}, False),
        ({"full": True}, False),
        ({"complete": False}, False),
    ],
)
def test_a_saved_group_of_both_bases_is_rechecked(group, change, ok, tmp_path):
    (tmp_path / "group.json").write_text(json.dumps(group | change))
    assert diagate.check(tmp_path / "group.json").ok is ok


def test_a_layer_of_a_saved_group_of_both_bases_is_rechecked(group):
    edited = json.loads(json.dumps(group))
    edited["groups"]["x"]["generators"][-1]["circuit"][0].pop()
    assert "basis x: generator" in diagate.check(edited).reason
    swapped = group | {"groups": {"z": group["groups"]["x"], "x": group["groups"]["z"]}}
    assert diagate.check(swapped).ok is False


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (r"C:\tools\kissat.exe -q", [r"C:\tools\kissat.exe", "-q"]),
        (r'"C:\Program Files\kissat.exe" {}', [r"C:\Program Files\kissat.exe", "{}"]),
        (r"\\server\share\kissat.exe", [r"\\server\share\kissat.exe"]),
        (r"my\ solver 'a b' #1", ["my solver", "a b", "#1"]),
    ],
)
def test_a_command_keeps_the_backslashes_of_its_path(command, words):
    assert command_words(command) == words


def test_a_clifford_that_is_too_large_is_refused_before_any_search():
    ring = " ".join(f"CX[{qubit},{(qubit + 1) % 130}]" for qubit in range(130))
    done = run("clifford", "steane", "--copies", 130, "--target", ring, "--verbose", status=2)
    assert "the most that fits is 128" in done.stderr and "layers" not in done.stderr
    assert "the most that fits is 2,000" in run("clifford", "steane", "--copies", 70000, status=2).stderr


def test_nested_definitions_are_counted_before_they_are_expanded(monkeypatch):
    def expanding(*_):
        raise AssertionError("a gate was expanded")

    monkeypatch.setattr("diagate.io.circuits.written.Recorder.add", expanding)
    monkeypatch.setattr("diagate.io.circuits.qasm._Program._gate", expanding)
    monkeypatch.setattr("diagate.io.circuits.objects._steps", expanding)
    doubling = "".join(f"gate g{level + 1} a {{ g{level} a; inv @ g{level} a; }}\n" for level in range(30))
    inner = qiskit.QuantumCircuit(1)
    inner.s(0)
    for _ in range(30):
        gate = qiskit.circuit.Gate("twice", 1, [])
        gate.definition, inner = inner, qiskit.QuantumCircuit(1)
        inner.append(gate, [0], copy=False)
        inner.append(gate, [0], copy=False)
    for given in f"{QASM}gate g0 a {{ s a; }}\n{doubling}g30 q[0];", "REPEAT 2 {\n" * 30 + "S 0\n" + "}\n" * 30, inner:
        with pytest.raises(DiagateError, match="expands to over"):
            diagate.check("steane", given)


def test_bounds_that_have_not_met_use_the_whole_time_limit():
    """No machine proves a distance of 50 so."""
    verdict = diagate.check("toric:50", "I", time_limit=3)
    assert "time limit of 3 s was reached" in (verdict.bounds_note or verdict.reason)
    assert "gives it more time" not in str(verdict)


def test_a_verdict_with_no_time_for_any_bounds_says_so(monkeypatch):
    monkeypatch.setattr("diagate.evidence.fault_distance._measured", lambda *_: None)
    verdict = diagate.check("steane", "I")
    assert verdict and verdict.fault_distance is None and "not bounded" in str(verdict)


def test_a_connectivity_that_allows_no_gate_is_named_as_the_cause():
    path = [[qubit, qubit + 1] for qubit in range(0, 24, 2)]
    result = diagate.clifford("rotated-surface:5", target="H[0]", connectivity=path, time_limit=600)
    assert result.status == "unknown" and "only logical Paulis" in result.reason
    assert result.advice == "more edges in the --connectivity"


def test_dense_checks_are_lightened_for_a_distance_only_if_there_are_light_ones(monkeypatch):
    """The second code's Z-checks weigh 32 or more. Those of the first are a toric code's, in a dense basis."""
    toric = diagate.load("toric:14")
    sums = [set()]
    for check in toric.z_checks[::3] + toric.z_checks[1::3] + toric.z_checks[2::3]:
        sums.append(sums[-1] ^ set(check))
    assert diagate.Code(toric.x_checks, list(map(sorted, sums[1:])), n=toric.n)._css.is_quick_to_lighten
    dense = diagate.Code([range(512)], _reed_muller(4, 9), n=512)
    monkeypatch.setattr(css, "_light", None)
    assert diagate.check(dense, "Z[all]").fault_distance.upper == 2


def _reed_muller(degree, bits):
    monomials = [word for word in range(2**bits) if word.bit_count() <= degree]
    return [[point for point in range(2**bits) if point & word == word] for word in monomials]


def test_a_generator_of_a_saved_group_is_simulated(tmp_path):
    diagate.save(group := diagate.logical_gates("toric:3", width=2), saved := tmp_path / "group.json")
    assert "--generator" in run("simulate", saved, status=2).stderr
    assert run_json("simulate", saved, "--generator", 2, "--shots", 1)["action"] == str(group[2].action)
    assert diagate.simulate(group, generator=2, shots=1).action == str(group[2].action)


@pytest.mark.parametrize("options", [{"width": 2}, {}, {"width": 2, "basis": "x"}], ids=str)
def test_a_group_holds_just_the_products_of_its_generators(options):
    group = diagate.logical_gates("toric:3", **options)
    products = {diagate.Polynomial()}
    for generator in [*group] * 3:
        products |= {product * generator.action for product in products}
    every = [diagate.parse(f"S^{a}[0] S^{b}[1] CZ^{c}[0,1]") for a in range(4) for b in range(4) for c in range(2)]
    assert {action for action in every if action in group} == products
    assert len(products) == 2**group.log2_order
    assert group[0] in group and "T[0]" not in group and 3 not in group
    assert ("X[0]" if options.get("basis") else "Z[0]") in group


def test_a_group_of_identities_holds_operators():
    identities = diagate.logical_identities("hypercube:2", level=1)
    assert "Z[all]" in identities and "Z[0] Z[1]" not in identities
