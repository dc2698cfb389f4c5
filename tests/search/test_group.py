"""The whole group against trying every partition, and products of its layers against stim and code words."""

import json
import random
import signal
from itertools import combinations

import pytest
import stim

import diagate
from diagate import DiagateError
from diagate.operators.span import Span, paulis
from diagate.search import group_steps
from diagate.search.finders.layers.collection import Collection, few_generators
from diagate.search.finders.layers.products import compiled
from diagate.search.group import Growth
from oracle import Oracle, logical_phases, phase_table, random_code, random_stabilizer_code, shuffled
from running import eventually, run, run_json, start
from searching import SYMMETRIC, task_of


def random_member(layers, chance):
    return diagate.Polynomial.of(term for layer in layers for term in layer.action ** chance.randrange(8))


def assert_group_agrees(monkeypatch, code, chance, **options):
    task = task_of(code, options)
    q, layers = task.question, []
    expected = len(Oracle(task.code, q.level, q.gates).group(q.width, q.connectivity, q.min_cell_distance).rows)
    monkeypatch.setattr(group_steps, "report", layers.append)
    if chance.random() < 0.5:  # the complete search must not lean on dualities
        monkeypatch.setattr("diagate.search.finders.layers.collection.ranked_dualities", lambda task: [])
    opening = group_steps.run_grower(group_steps.without_search, task, ())
    first = tuple(layers)
    for step in ["sat", *["probing"] * task.is_matching, *["cpsat"] * (chance.random() < 0.1)]:
        ending = (
            opening if opening.whole else group_steps.run_grower(group_steps.Exhaustively(step), opening.task, first)
        )
        assert ending.whole
        assert ending.log2_order == expected, (step, options)
    monkeypatch.undo()
    generators = few_generators(layers, q.level)
    assert Span(q.level, (layer.action for layer in generators)).log2_order == expected
    target = random_member(generators, chance)
    product = compiled(opening.task, generators, target, opening.task.symmetries) if generators else []
    for layer in *generators, *product:
        assert logical_phases(task.code, layer.circuit.gates) == phase_table(layer.action, task.code.k)
    assert diagate.Polynomial.of(term for layer in product for term in layer.action) == target


def random_options(code, chance, level):
    options = {"level": level, "width": chance.choice([2, 2, 2, 3] if code.n <= 6 else [2])}
    options["gates"] = chance.choice(["any", "any", "any", "cp", "rp"])
    if chance.random() < 0.3:
        options["connectivity"] = [pair for pair in combinations(range(code.n), 2) if chance.random() < 0.5]
    return options | {"min_cell_distance": 2 if code.is_css and chance.random() < 0.25 else 1}


@pytest.mark.parametrize("first", range(0, 160, 40))
@pytest.mark.parametrize("make", [lambda seed: random_code(seed, 4, 7), random_stabilizer_code], ids=["css", "any"])
def test_the_order_is_that_of_trying_every_partition(monkeypatch, make, first):
    for seed in range(first, first + 40):
        code, chance = make(seed), random.Random(seed)
        with monkeypatch.context() as patch:
            assert_group_agrees(patch, code, chance, **random_options(code, chance, 3 if seed % 3 == 0 else 2))


@pytest.mark.parametrize("name", SYMMETRIC)
def test_symmetric_codes_and_copies(monkeypatch, name):
    for seed in range(6):
        code, chance = shuffled(SYMMETRIC[name], seed), random.Random(f"{name} {seed}")
        options = {"level": 2, "width": 2, "min_cell_distance": 1 + seed % 2, "copies": 1 + (code.n <= 4 and seed > 1)}
        if seed > 3 and code.n <= 6:
            options = random_options(code, chance, 3)
        with monkeypatch.context() as patch:
            assert_group_agrees(patch, code, chance, **options)


@pytest.mark.parametrize(("name", "beyond_paulis"), [("toric:3", 2), ("toric:4", 2), ("bring", 20), ("bicycle:72", 18)])
def test_known_groups_whatever_the_labels(name, beyond_paulis):
    code = shuffled(diagate.load(name), 1)
    group = diagate.logical_gates(code, width=2)
    assert (group.complete, group.log2_order) == (True, code.k + beyond_paulis)
    assert diagate.check(group)
    assert all(layer.circuit.depth == 1 and layer.cell_distance.lower > 1 for layer in group)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("group") / "bring.json"
    assert "2^28 of the 2^44 actions" in run("gates", "bring", "--width", 2, "-o", path).stdout
    return path


def stim_tableau(gates, n):
    circuit = stim.Circuit(f"I {n - 1}")
    for qubits, phase, _ in gates:
        for _ in range(int(4 * phase) if len(qubits) == 1 else 1):
            circuit.append("S" if len(qubits) == 1 else "CZ", qubits)
    return circuit.to_tableau()


def test_stim_confirms_each_layer_of_a_product_from_a_saved_group(saved, monkeypatch):
    group = diagate.logical_gates(saved)
    monkeypatch.setattr(Growth, "group", None)
    target = random_member(group, random.Random(0))
    product = diagate.logical_gates(saved, target=target)
    assert product.action == target
    assert diagate.check(product)
    strings = {name: list(map(stim.PauliString, texts)) for name, texts in group.code.pauli_strings().items()}
    zero = stim.TableauSimulator()
    zero.set_state_from_stabilizers(strings["stabilizers"] + strings["z_logicals"], allow_redundant=True)
    for layer in product.layers:
        physical, logical = stim_tableau(layer.circuit.gates, group.code.n), stim_tableau(layer.action, group.code.k)
        assert all(zero.peek_observable_expectation(physical(check)) == 1 for check in strings["stabilizers"])
        for index, x in enumerate(strings["x_logicals"]):
            image, expected = logical.x_output(index), x
            for qubit, z in enumerate(strings["z_logicals"]):
                expected = expected * z * (1j if qubit == index else 1) if image[qubit] > 1 else expected
            rest = physical(x) * expected * image.sign
            assert zero.peek_observable_expectation(rest) == 1
            assert all(rest.commutes(other) for other in strings["x_logicals"])


def test_a_target_outside_is_impossible_only_if_the_group_is_complete(saved, tmp_path):
    assert run_json("gates", saved, "--target", "S[0]", status=20)["complete"]
    partial = tmp_path / "partial.json"
    partial.write_text(json.dumps(json.loads(saved.read_text()) | {"complete": False}))
    assert diagate.logical_gates(partial, target="S[0]").status == "unknown"
    assert diagate.logical_gates(partial, width=2).complete
    assert diagate.logical_gates("toric:3", width=2, target="S[0]").status == "impossible"
    with pytest.raises(DiagateError, match="for other options"):
        diagate.logical_gates(saved, target="S[0]", min_cell_distance=2)
    with pytest.raises(DiagateError, match="the saved group has level 2"):
        diagate.logical_gates(saved, target="T[0]")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda data: data["generators"].pop(), "the generators give"),
        (lambda data: data["generators"][-1]["circuit"][0].pop(), "does not preserve"),
        (lambda data: data["generators"][-1]["action"].pop(), "its action is not"),
        (lambda data: data["search"].update(width=1), "more than 1 qubit"),
        (lambda data: data["search"].update(min_cell_distance=4), "fits inside"),
    ],
)
def test_a_changed_group_fails_the_check_and_compiles_nothing(saved, tmp_path, change, cause):
    change(data := json.loads(saved.read_text()))
    (path := tmp_path / "changed.json").write_text(json.dumps(data))
    assert cause in diagate.check(path).reason
    with pytest.raises(DiagateError, match=cause):
        diagate.logical_gates(path, target="Z[0]")


def test_a_generator_is_exported_alone(saved):
    group = diagate.logical_gates(saved)
    text = run("export", saved, "--generator", 12, "--export", "stim").stdout
    assert diagate.check(group.code, text).action == group[12].action
    assert diagate.check(group.code, diagate.export(group[12], format="qasm2")).action == group[12].action
    assert "--generator" in run("export", saved, "--export", "stim", status=2).stderr


def test_two_layers_are_proved_least_and_a_product_is_rechecked_layer_by_layer():
    code = diagate.load("toric:3")
    first, second = (layer.action for layer in diagate.logical_gates(code, width=2) if layer.cells)
    for target in first, second, first * second:
        product = diagate.logical_gates(code, width=2, target=target)
        assert product.minimize.proved
        assert len(product.layers) == 1 + (diagate.solve(code, target=target).status == "impossible")
    data = diagate.logical_gates(
        "bring", width=2, target=random_member(diagate.logical_gates("bring", width=2), random.Random(1))
    ).to_dict()
    layers = data["circuit"]
    layers[1].append(layers[0].pop(0))
    assert "layer 0" in diagate.check(data).reason


def test_solve_uses_a_product_of_layers():
    task = task_of(shuffled(diagate.load("bicycle:72")), {})
    layers = []
    Collection(task, lambda layer: layers.append(layer) or layer).open()
    target = layers[-1].action * layers[-2].action * paulis(1)[0]
    result = diagate.solve(task.code, target=target, depth=3)
    assert (result.status, result.method) == ("found", "a product of logical layers")


def test_limits_keep_the_generators_so_far():
    data = run_json("gates", "bicycle:144", "--width", 3, "--level", 3, "--time-limit", 3, status=30)
    assert not data["complete"]
    assert diagate.check(data)
    assert not diagate.logical_gates("toric:30", time_limit=0.001).complete
    assert "time limit" in diagate.logical_gates("toric:9", width=2, time_limit=0.001).reason


def test_ctrl_c_keeps_the_generators_so_far(tmp_path):
    process = start("gates", "toric:4", "--width", 3, "--level", 3, "--min-cell-distance", 2, "--workers", 2, "--json")
    # A second worker starts only once the opening has given its layers.
    eventually(lambda: sum(child.cpu_times().user > 3 for child in process.children(recursive=True)) > 1)
    process.send_signal(signal.SIGINT)
    data = json.loads(process.communicate()[0])
    assert (process.returncode, data["complete"], data["log2_order"] >= 4) == (130, False, True)


def test_bench_sweeps_groups(tmp_path):
    run("bench", "toric:3", "steane", "--gates-width", 2, "--out", rows := tmp_path / "rows.jsonl")
    found = [json.loads(line) for line in rows.read_text().splitlines()]
    assert [(row["status"], row["log2_order"]) for row in found] == [("found", 4), ("found", 2)]
