"""Permutations, layers of Hadamards and layers of CNOTs as stages, and in the group."""

import json
import random
from itertools import permutations, product

import numpy as np
import pytest
import stim
from test_targets import assert_acts_as, random_gates

import diagate
from diagate import DiagateError
from oracle import mask, random_code, shuffled, xor_span
from running import run, run_json


def assert_is_right(result, tableau):
    assert result.status == "found" and result.to_tableau() == tableau
    assert_acts_as(result.to_stim(), result.code, tableau)
    for stage in result.stages:
        assert_acts_as(stage.to_stim(), result.code, stage.to_tableau())


def action_of(code, images, hadamards=False):
    """Of taking each qubit i to images[i], by overlaps with the logicals."""
    lx, lz = (np.asarray(matrix, int) for matrix in (code.lx, code.lz))
    moved_x, moved_z = (matrix[:, np.argsort(images)] for matrix in (lx, lz))
    zero = np.zeros((code.k, code.k), bool)
    if hadamards:
        return stim.Tableau.from_numpy(x2x=zero, x2z=moved_x @ lx.T % 2 == 1, z2x=moved_z @ lz.T % 2 == 1, z2z=zero)
    return stim.Tableau.from_numpy(x2x=moved_x @ lz.T % 2 == 1, x2z=zero, z2x=zero, z2z=moved_z @ lx.T % 2 == 1)


def shuffled_torus(seed):
    """The bicycle code of 72 qubits in another order, and its shift along x in that order."""
    code, order = diagate.load("bicycle:72"), random.Random(seed).sample(range(72), 72)
    shift = {order[qubit]: order[qubit // 36 * 36 + (qubit + 6) % 36] for qubit in range(72)}
    return shuffled(code, seed), [shift[qubit] for qubit in range(72)]


def test_a_shift_is_a_relabelling():
    code, shift = shuffled_torus(1)
    result = diagate.clifford(code, target=action_of(code, shift), allow="permutations")
    assert_is_right(result, action_of(code, shift))
    assert ([stage.kind for stage in result.stages], result.depth, result.steps) == (["permutations"], 0, 0)
    assert "relabelling" in str(result) and result.fault_distance.upper == 6


def test_h_on_steanes_code_is_one_layer_and_without_allow_the_answer_says_so():
    free = run_json("clifford", "steane", "--target", "H[0]", "--allow", "all")
    assert [(stage["kind"], stage["hadamards"]) for stage in free["stages"]] == [("hadamards", list(range(7)))]
    assert (free["depth"], free["steps"], free["fault_distance"]["lower"]) == (1, 1, 3)
    plain = diagate.clifford("steane", target="H[0]")
    assert {stage.kind for stage in plain.stages} == {"diagonal"} and "--allow hadamards" in plain.hint
    assert plain.steps == 3 + 2 * diagate.schedule("steane").steps


def test_a_blockwise_cnot_is_one_layer():
    code, target = shuffled(diagate.load("toric:3")), "CX[0,2] CX[1,3]"
    result = diagate.clifford(code, copies=2, target=target, allow="cnots")
    assert_is_right(result, stim.Circuit("CX 0 2 1 3").to_tableau())
    assert ([stage.kind for stage in result.stages], result.depth, result.fault_distance.lower) == (["cnots"], 1, 3)


@pytest.mark.parametrize("batch", range(4))
def test_stim_confirms_small_codes_and_targets(batch, monkeypatch):
    monkeypatch.setattr("diagate.cliffords.compiler.Compiler._improve", lambda *_, is_trial: None)
    monkeypatch.setattr("diagate.cliffords.compiler.Compiler._try_single_layers", lambda *_: None)
    monkeypatch.setattr("diagate.cliffords.compiler.MOST_TRIES", 40)
    for seed in range(10 * batch, 10 * batch + 10):
        code, copies = random_code(seed, most=6), 1 + seed % 2
        text, tableau = random_gates(seed, copies * code.k, [1, 3, 12][seed % 3])
        assert_is_right(diagate.clifford(code, target=text, copies=copies, allow="all", workers=1), tableau)


def free_actions(code):
    """Of every permutation, after Hadamards on any of the qubits."""
    n, strings = code.n, code.pauli_strings()
    xs, zs = (xor_span(map(mask, checks)) for checks in (code.x_checks, code.z_checks))
    logicals = [stim.PauliString(text) for text in strings["x_logicals"] + strings["z_logicals"]]
    checks = [(mask(check), 0) for check in code.x_checks] + [(0, mask(check)) for check in code.z_checks]
    actions = set()
    for images, turned in product(permutations(range(n)), range(2**n)):

        def moved(x, z, images=images, turned=turned):
            parts = x & ~turned | z & turned, z & ~turned | x & turned
            return [mask(images[qubit] for qubit in range(n) if part >> qubit & 1) for part in parts]

        if all(x in xs and z in zs for x, z in (moved(*check) for check in checks)):
            words = [[mask(part.nonzero()[0].tolist()) for part in one.to_numpy()] for one in logicals]
            partners = words[code.k :] + words[: code.k]
            overlaps = [[(x & b ^ z & a).bit_count() % 2 for a, b in partners] for x, z in (moved(*w) for w in words)]
            actions.add(tuple(map(tuple, overlaps)))
    return actions


def closure(generators, size):
    members, fresh = set(), [np.eye(size, dtype=int)]
    while fresh:
        if (key := (member := fresh.pop()).tobytes()) not in members:
            members.add(key)
            fresh += (member @ generator % 2 for generator in generators)
    return members


def matrix_of(tableau):
    x2x, x2z, z2x, z2z, *_ = tableau.to_numpy()
    return np.block([[x2x, x2z], [z2x, z2z]]).astype(int)


@pytest.mark.parametrize("seed", [seed for seed in range(40) if random_code(seed, most=5).k <= 2][:16])
def test_free_gates_generate_what_trying_every_one_gives(seed):
    code = random_code(seed, most=5)
    group = diagate.clifford(code, allow="permutations,hadamards", workers=1)
    free = [matrix_of(gate.to_tableau()) for gate in group.free_gates]
    assert closure(free, 2 * code.k) == {np.array(action).tobytes() for action in free_actions(group.code)}
    layers = [matrix_of(layer.to_tableau()) for layer in (*group.z_layers, *group.x_layers)]
    assert group.exact and group.order == len(closure(free + layers, 2 * code.k))


def test_cnots_join_the_group(tmp_path):
    """Two copies of a code with no gate of its own, so that the CNOTs alone make GL(2, 2)."""
    edges = [(qubit, qubit + 13) for qubit in range(13)]
    group = diagate.clifford("surface:3", copies=2, connectivity=edges, allow="cnots")
    assert (group.order, group.exact) == (6, True)
    diagate.save(group, file := tmp_path / "group.json")
    assert diagate.check(file) and diagate.read_result(file).order == 6


def test_a_relabelling_keeps_the_connectivity():
    """Exchanging two qubits of the [[4,2,2]] code is a logical gate, but no symmetry of a line."""
    line = [(0, 1), (1, 2), (2, 3)]
    group = diagate.clifford("hypercube:2", allow="permutations", connectivity=line)
    assert {gate.circuit.permutation for gate in group.free_gates} <= {(3, 2, 1, 0)}
    assert len(diagate.clifford("hypercube:2", allow="permutations").free_gates) >= 2


def damaged_files(saved):
    stage = saved["stages"][-1]
    yield saved | {"stages": [stage | {"permutation": sorted(stage["permutation"])}]}
    yield saved | {"stages": [stage | {"hadamards": stage["hadamards"][1:]}]}
    yield saved | {"stages": [stage | {"kind": "permutations"}]}
    yield saved | {"stages": [stage | {"tableau": {"x": ["-Z"], "z": ["+X"]}}]}
    yield saved | {"search": {name: value for name, value in saved["search"].items() if name != "allow"}}
    yield saved | {"steps": 0}
    yield saved | {"fault_distance": saved["fault_distance"] | {"lower": 4, "upper": 4}}


def test_a_saved_result_is_rechecked(tmp_path):
    result = diagate.clifford("rotated-surface:3", target="H[0]", allow="all")
    assert [stage.kind for stage in result.stages] == ["hadamards"]
    diagate.save(result, file := tmp_path / "h.json")
    saved = json.loads(file.read_text())
    assert diagate.check(file) and diagate.read_result(file).to_dict() == saved
    for damaged in damaged_files(saved):
        file.write_text(json.dumps(damaged))
        assert diagate.check(file).ok is False


def test_a_relabelling_has_no_faults_in_an_experiment(tmp_path):
    run("clifford", "rotated-surface:3", "--target", "H[0]", "--allow", "all", "-o", file := tmp_path / "h.json")
    assert "DEPOLARIZE2" not in str(diagate.read_result(file).to_experiment(p=0.01, rounds=0))
    assert diagate.circuit_distance(file, rounds=2).circuit_distance.lower == 3
    assert [point.errors for point in diagate.simulate(file, p=0, shots=50).points] == [0, 0]


def test_an_unknown_kind_is_refused_with_the_known_ones():
    with pytest.raises(DiagateError, match="permutations"):
        diagate.clifford("steane", allow="permutation")
