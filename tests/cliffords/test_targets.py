"""Any Clifford as stages, with stim as the judge of what the circuits do."""

import json
import random
import signal

import pytest
import qiskit
import qiskit.qasm2
import stim
from qiskit.quantum_info import Clifford

import diagate
from diagate import DiagateError
from diagate.backends.pool import Deadline
from diagate.checker.stages import wrong_product
from diagate.cliffords.api import LEAST_MEASURING_SECONDS, share_for_measuring
from diagate.cliffords.depth_estimates import DepthEstimates
from diagate.cliffords.factorisation import factorisations
from diagate.cliffords.forms import as_disjoint_gates, crossed, form_through, square
from diagate.cliffords.signs import signed_actions
from diagate.io.circuits.cliffords import load_clifford
from diagate.linalg.bits import combine
from diagate.linalg.square import added, rank
from diagate.operators.clifford_circuit import stim_circuit_of
from diagate.operators.stim_names import named_gates
from oracle import random_code
from running import run, run_json, start

NAMES = "H", "S", "X", "Y", "Z", "SQRT_X", "S_DAG", "SQRT_X_DAG", "SQRT_Y", "CX", "CZ", "SWAP", "CY", "XCX"


def random_gates(seed, k, count):
    """In the notation, and for stim."""
    chance, words, circuit = random.Random(seed), [], stim.Circuit(f"I {k - 1}")
    for name in chance.choices(NAMES, k=count):
        width = 2 if stim.gate_data(name).is_two_qubit_gate else 1
        if width <= k:
            words.append(f"{name}{(qubits := chance.sample(range(k), width))}")
            circuit.append(name, qubits)
    return " ".join(words) or "I", circuit.to_tableau()


def assert_acts_as(circuit, code, tableau):
    """Each check and each logical operator must come out right up to stabilisers, with its sign."""
    strings = {name: list(map(stim.PauliString, texts)) for name, texts in code.pauli_strings().items()}
    xs, zs = strings["x_logicals"], strings["z_logicals"]

    def physical(logical):
        string = stim.PauliString(code.n) * logical.sign
        for qubit, letter in enumerate(logical):
            string *= [stim.PauliString(code.n), xs[qubit], 1j * xs[qubit] * zs[qubit], zs[qubit]][letter]
        return string

    # With each logical qubit entangled with a partner, only a stabiliser has a definite value.
    partners = [
        string + stim.PauliString("I" * at + letter)
        for letter, own in (("X", xs), ("Z", zs))
        for at, string in enumerate(own)
    ]
    simulator = stim.TableauSimulator()
    simulator.set_state_from_stabilizers(strings["stabilizers"] + partners, allow_redundant=True)
    wanted = [
        *strings["stabilizers"],
        *map(physical, [*map(tableau.x_output, range(code.k)), *map(tableau.z_output, range(code.k))]),
    ]
    for before, after in zip([*strings["stabilizers"], *xs, *zs], wanted):
        assert simulator.peek_observable_expectation(before.after(circuit) * after) == 1


def assert_is_right(result, tableau):
    assert result.status == "found"
    assert result.to_tableau() == tableau
    assert_acts_as(result.to_stim(), result.code, tableau)
    assert result.depth == sum(stage.circuit.depth for stage in result.stages)
    assert len(result.stages) <= 5
    for stage in result.stages:
        assert_acts_as(stage.to_stim(), result.code, stage.to_tableau())


@pytest.mark.parametrize("batch", range(10))
def test_stim_confirms_small_codes_and_targets(batch, monkeypatch):
    """The local search only lowers the depth, and is left to the tests below."""
    monkeypatch.setattr("diagate.cliffords.compiler.Compiler._improve", lambda *_, is_trial: None)
    monkeypatch.setattr("diagate.cliffords.compiler.Compiler._try_single_layers", lambda *_: None)
    monkeypatch.setattr("diagate.cliffords.compiler.MOST_TRIES", 40)
    for seed in range(20 * batch, 20 * batch + 20):
        code = random_code(seed, most=8)
        text, tableau = random_gates(seed, code.k, [1, 3, 30][seed % 3])
        assert_is_right(diagate.clifford(code, target=text, workers=1), tableau)


@pytest.mark.parametrize("seed", range(150))
def test_factorisations_multiply_to_the_target_with_its_signs(seed):
    k = 1 + seed % 13
    text, tableau = random_gates(seed, k, [2, 8, 40 * k][seed % 3])
    target, _ = load_clifford(text, k)
    estimates = DepthEstimates(diagate.Code([], [], n=k))
    for plan in factorisations(target.matrix, {"z": estimates, "x": estimates}, 8, seed)[:3]:
        circuit = stim.Circuit(f"I {k - 1}")
        actions = signed_actions(plan, target)
        for basis, action in actions:
            turning = stim.Circuit(f"H {' '.join(map(str, range(k)))}" if basis == "x" else "")
            circuit += turning + stim_circuit_of(named_gates(action)) + turning
        assert circuit.to_tableau() == tableau
        assert len(actions) <= 5
        assert wrong_product(actions, target) == ""
        assert wrong_product([*actions, ("x", diagate.parse("Z[0]"))], target)


@pytest.mark.parametrize("seed", range(60))
def test_forms(seed):
    chance, k = random.Random(seed), 2 + seed % 5
    form = (0,) * k
    for _ in range(chance.randint(1, 4)):
        a, b = chance.getrandbits(k), chance.getrandbits(k)
        form = added(form, crossed(a, b, k) if seed % 2 else square(a, k))
    pairs = [(vector := chance.getrandbits(k), combine(form, vector)) for _ in range(chance.randint(1, k + 1))]
    assert all(combine(form_through(pairs, k), vector) == image for vector, image in pairs)
    assert form_through([*pairs, (pairs[0][0], pairs[0][1] ^ 1)], k) is None
    parities = [parity for gate in as_disjoint_gates(form) for parity in gate]
    assert len(parities) == rank(parities) == rank(form)


@pytest.mark.parametrize(("target", "stages"), [("I", 0), ("Y[0]", 2), ("S[0]", 1), ("SQRT_X[0]", 1), ("H[0]", 3)])
def test_a_layer_is_used_wherever_one_serves(target, stages):
    result = diagate.clifford("steane", target=target)
    assert (len(result.stages), result.depth) == (stages, stages)
    assert diagate.check(result)


def test_a_target_that_is_one_layer_comes_as_one():
    layer = diagate.solve("rotated-surface:5")
    assert diagate.clifford(layer.code, target=layer.action).depth == 1


def test_an_instance_file_may_hold_the_question(tmp_path):
    instance = {"format": 1, "code": diagate.load("steane").to_dict(), "search": {"target": "H[0]"}}
    (tmp_path / "h.json").write_text(json.dumps(instance))
    assert diagate.clifford(tmp_path / "h.json").to_tableau() == stim.Tableau.from_named_gate("H")


def test_blocks_and_copies():
    tableau = stim.Circuit("H 0\nCX 0 1").to_tableau()
    assert_is_right(diagate.clifford("steane", copies=2, target=tableau), tableau)
    unlike = diagate.stack("steane", "hypercube:2")
    assert_is_right(diagate.clifford(unlike, target="SWAP[0,2]"), stim.Circuit("SWAP 0 2").to_tableau())


def test_each_stage_has_the_fault_distance_asked_for():
    result = diagate.clifford("toric:4", target="H[0]", min_fault_distance=3)
    assert_is_right(result, stim.Circuit("H 0\nI 1").to_tableau())
    assert all(stage.fault_distance.lower >= 3 for stage in result.stages)
    assert diagate.check(result, min_fault_distance=3)
    assert diagate.check(result, min_fault_distance=5).ok is False
    hopeless = diagate.clifford("hypercube:2", target="H[0]", min_fault_distance=3)
    assert (hopeless.status, hopeless.stages, hopeless.depth) == ("impossible", (), None)


def test_gates_keep_to_the_connectivity():
    """S needs the qubits of the Z-logical joined, and its partner in the X basis those of the X-logical."""
    code = diagate.load("rotated-surface:3")

    def edges_within(rows):
        return {(a, b) for row in rows for a in row for b in row if a < b}

    edges = edges_within(code.x_logicals + code.z_logicals)
    result = diagate.clifford(code, target="H[0]", connectivity=edges)
    assert_is_right(result, stim.Tableau.from_named_gate("H"))
    assert {gate.qubits for stage in result.stages for gate in stage.circuit.gates if gate.qubits[1:]} <= edges
    lacking = diagate.clifford(code, target="H[0]", connectivity=edges_within(code.z_logicals))
    assert lacking.status == "unknown"
    assert "the connectivity allows" in lacking.reason


def test_every_way_to_give_a_target(tmp_path):
    circuit = qiskit.QuantumCircuit(3)
    circuit.h(0), circuit.sdg(1), circuit.cx(0, 2), circuit.y(1), circuit.swap(1, 2), circuit.sx(2), circuit.cy(2, 0)
    words = "H[0] Sdg[1] CX[0,2] Y[1]; SWAP[1,2] SQRT_X[2] CY[2,0]"
    text = "H 0\nS_DAG 1\nCX 0 2\nY 1\nSWAP 1 2\nSQRT_X 2\nCY 2 0"
    (tmp_path / "g.stim").write_text(text)
    (tmp_path / "g.qasm").write_text(qiskit.qasm2.dumps(circuit))
    tableau = stim.Circuit(text).to_tableau()
    forms = [
        words,
        stim.Circuit(text),
        tableau,
        circuit,
        Clifford(circuit),
        tmp_path / "g.stim",
        str(tmp_path / "g.qasm"),
    ]
    images = {"x": map(tableau.x_output, range(3)), "z": map(tableau.z_output, range(3))}
    wanted = {letter: [str(image).replace("_", "I") for image in own] for letter, own in images.items()}
    assert all(load_clifford(form, 3)[0].to_dict() == wanted for form in forms)
    assert load_clifford("T[0] H[1] T[0]", 2)[0] == load_clifford("S[0] H[1]", 2)[0]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("clifford") / "h.json"
    run("clifford", "toric:3", "--target", "H[0] Y[1]", "-o", path, "--time-limit", 3600)
    return path


def test_a_result_rechecks_exports_draws_and_simulates(saved, tmp_path):
    data, tableau = json.loads(saved.read_text()), stim.Circuit("H 0\nY 1").to_tableau()
    verdict = run_json("check", saved)
    assert (verdict["ok"], verdict["depth"]) == (True, data["depth"])
    assert verdict["fault_distance"]["upper"] == min(stage["fault_distance"]["upper"] for stage in data["stages"])
    assert {"x_logicals", "z_logicals"} <= set(data["code"])
    run("export", saved, "-o", "h.stim", "-o", "h.qasm", "-o", "h.txt", "--plot", "h.svg", cwd=tmp_path)
    assert_acts_as(stim.Circuit.from_file(tmp_path / "h.stim"), diagate.load(saved), tableau)
    assert len({load_clifford(tmp_path / name, 18)[0] for name in ("h.stim", "h.qasm", "h.txt")}) == 1
    assert "stage 2, " in (tmp_path / "h.svg").read_text()
    for rounds in 0, 2:
        experiment = stim.Circuit(run("export", saved, "--experiment", "--rounds", rounds).stdout)
        assert experiment.detector_error_model().num_observables == 4
    rates = run_json("simulate", saved, "--shots", 20)
    assert (rates["depth"], rates["points"][0]["shots"]) == (data["depth"], 20)


def test_with_no_rounds_the_distance_is_that_of_the_weakest_stage(saved):
    experiment = stim.Circuit(run("export", saved, "--experiment", "--rounds", 0).stdout)
    errors = experiment.search_for_undetectable_logical_errors(
        dont_explore_detection_event_sets_with_size_above=99,
        dont_explore_edges_with_degree_above=99,
        dont_explore_edges_increasing_symptom_degree=False,
    )
    assert len(errors) == json.loads(saved.read_text())["fault_distance"]["lower"]


def flip_a_sign(data):
    data["target"].pop("text")
    data["target"]["z"][1] = data["target"]["z"][1].translate(str.maketrans("+-", "-+"))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (flip_a_sign, "the stages take logical Z1"),
        (lambda data: data["target"].update(text="H[0]"), "different gates"),
        (lambda data: data["stages"].pop(), "the stages take logical"),
        (lambda data: data["stages"][1]["circuit"][0].pop(), "stage 1: it"),
        (lambda data: data["stages"][0].update(action=[]), "stage 0: its action is"),
        (lambda data: data.update(depth=1), "the depth that it states"),
        (lambda data: data["stages"][0]["fault_distance"].update(lower=9, upper=9), "stage 0: it states a fault dist"),
        (lambda data: data["search"].update(connectivity=[[0, 1]]), "is not connected"),
        (lambda data: data["search"].update(min_fault_distance=4), "fewer than 4"),
    ],
)
def test_a_false_file_is_rejected(saved, change, cause):
    change(data := json.loads(saved.read_text()))
    verdict = diagate.check(data)
    assert verdict.ok is False
    assert cause in verdict.reason


def test_ctrl_c_gives_the_best_so_far():
    process = start("clifford", "bicycle:72", "--target", "CX[0,1]", "--verbose", "--json")
    while "products of few layers" not in process.stderr.readline():
        assert process.poll() is None
    process.send_signal(signal.SIGINT)
    result = json.loads(process.communicate()[0])
    assert (process.returncode, result["status"]) == (130, "found")
    assert len(result["stages"]) >= 3


@pytest.mark.parametrize(
    ("code", "target", "cause"),
    [
        ("five-qubit", "H[0]", "for CSS codes"),
        ("five-qubit", None, "for CSS codes"),
        ("steane", "T[0]", "not a Clifford gate"),
        ("steane", "H[1]", "column 1: it acts on logical qubit 1"),
        ("toric:3", "H[0] CX[1,1]", "column 6: a gate names one qubit twice"),
        ("toric:3", "H[0] Q[1]", "column 6: cannot read 'Q"),
        ("hypercube:3", "CCX[0,1,2]", "not a Clifford gate"),
        ("steane", stim.Tableau(2), "it acts on logical qubit 1"),
        ("steane", "missing.stim", "missing.stim: cannot read it"),
        ("steane", 7, "must be gates"),
    ],
)
def test_refusals(code, target, cause):
    with pytest.raises(DiagateError, match=cause):
        diagate.clifford(code, target=target)


@pytest.mark.parametrize("command", ["solve", "gates"])
@pytest.mark.parametrize("target", ["H[0]", "CX[0,1]", "S[0] SWAP[0,1]"])
def test_the_diagonal_commands_point_here(command, target):
    assert "diagate clifford" in run(command, "toric:3", "--target", target, status=2).stderr


@pytest.mark.parametrize(
    ("seconds", "stages_left", "wanted"), [(40, 4, 10), (2, 5, LEAST_MEASURING_SECONDS), (1, 5, 1), (None, 5, None)]
)
def test_a_stage_has_time_to_start_its_measuring(monkeypatch, seconds, stages_left, wanted):
    monkeypatch.setattr("time.monotonic", lambda: 100.0)
    share = share_for_measuring(Deadline(seconds), stages_left)
    assert (share.left if share.is_set else None) == wanted
