"""Blocks and the X basis, against conjugating by hand, stim, and state vectors."""

import json
import random
from functools import reduce

import numpy as np
import pytest
import qiskit.qasm2
import qiskit.qasm3
import stim
from qiskit.quantum_info import Pauli, Statevector

import diagate
from diagate import Code, DiagateError
from diagate.search.finders.local_search.column_samples import Sampler
from diagate.search.finders.local_search.groups import tying_groups
from diagate.search.finders.local_search.portfolio import minimise_depth
from diagate.search.finders.local_search.record import Goal
from diagate.search.finders.orbits import find_on_orbits
from diagate.search.finders.zx_dualities import find_by_duality
from diagate.search.steps import checked
from oracle import Oracle, random_code, random_stabilizer_code, shuffled
from running import run, run_json
from searching import assert_steps_agree, task_of


def conjugate_by_hand(code, letters):
    """From the stabilisers alone."""
    in_x_basis = "".join(letter * block.n for block, letter in zip(code.blocks, letters))
    hadamards = stim.Circuit(f"I {code.n - 1}\nH " + " ".join(str(q) for q in range(code.n) if in_x_basis[q] == "x"))
    return Code([stim.PauliString(text).after(hadamards) for text in code.pauli_strings()["stabilizers"]])


def assert_state_vector_agrees(result, circuit, letters):
    """Each joint eigenstate of the diagonal logicals gets the action's phase."""
    strings, code = result.code.pauli_strings(), result.code
    kinds = "".join(letter * block.k for block, letter in zip(code.blocks, letters))
    logicals = [strings[f"{kind}_logicals"][index] for index, kind in enumerate(kinds)]

    def project(state, text, sign=1):
        return state + sign * state.evolve(Pauli(text[0] + text[:0:-1]))

    start = Statevector(np.random.default_rng(0).normal(size=2**code.n) + 0j)
    start, ratios = reduce(project, strings["stabilizers"], start), []
    for bits in range(2**code.k):
        state = start
        for index, text in enumerate(logicals):
            state = project(state, text, (-1) ** (bits >> index & 1))
        phase = result.action.phase(index for index in range(code.k) if bits >> index & 1)
        ratios.append(state.inner(state.evolve(circuit)) / state.inner(state) / np.exp(2j * np.pi * float(phase)))
    assert np.allclose(ratios, ratios[0]) and np.isclose(abs(ratios[0]), 1)


def small_code(seed):
    if seed % 2:
        return random_code(seed, 4, 6)
    return conjugate_by_hand(code, "x") if (code := random_stabilizer_code(seed)) and seed % 4 else code


@pytest.mark.parametrize("seed", range(16))
def test_the_x_basis_is_the_z_basis_of_the_conjugate(seed, tmp_path):
    code, level = small_code(seed), 2 + (seed % 3 == 0)
    conjugate = conjugate_by_hand(code, "x")
    listed = diagate.logical_gates(code, level=level, basis="x")
    assert listed.log2_order == diagate.logical_gates(conjugate, level=level).log2_order
    result = diagate.solve(code, level=level, basis="x", workers=1)
    assert (result.status == "found") == any(True for _ in Oracle(conjugate, level).solutions(level))
    canonical = diagate.canonical(listed.code, target="T[0]", basis="x")
    for one in (*listed, canonical, *[result] * (result.status == "found")):
        texts = {kind: diagate.export(one, format=kind) for kind in ("qasm2", "qasm3", "text")}
        for circuit in one.to_qiskit(), qiskit.qasm2.loads(texts["qasm2"]):
            assert_state_vector_agrees(one, circuit, "x")
        assert all(diagate.check(one.code, text).action == one.action for text in texts.values())
    assert_state_vector_agrees(canonical, qiskit.qasm3.loads(diagate.export(canonical, format="qasm3")), "x")
    for saved in listed, canonical:
        diagate.save(saved, tmp_path / "saved.json")
        assert diagate.check(tmp_path / "saved.json")


@pytest.mark.parametrize("seed", range(10))
def test_unlike_blocks_agree_with_brute_force(seed):
    chance = random.Random(seed)
    first = random_stabilizer_code(seed) if seed % 3 == 0 else random_code(seed, 3, 4)
    code = diagate.stack(first, random_code(100 + seed, 3, 3))
    letters = chance.choice(["zz", "zx", "xz"])
    by_hand = diagate.logical_gates(conjugate_by_hand(code, letters))
    assert diagate.logical_gates(code, basis=letters).log2_order == by_hand.log2_order
    if assert_steps_agree(code, ["sat"], basis=letters) == "found":
        result = diagate.solve(code, basis=letters, workers=1)
        assert_state_vector_agrees(result, result.to_qiskit(), letters)
        assert diagate.check(result.to_dict())


def assert_stim_agrees(result):
    """Each stabiliser and logical goes where the action sends it, sign included."""
    strings = {name: list(map(stim.PauliString, texts)) for name, texts in result.code.pauli_strings().items()}
    kinds = "".join(letter * block.k for block, letter in zip(result.code.blocks, result.basis))
    action = stim.Circuit(f"I {result.code.k - 1}")
    in_x_basis = [index for index, kind in enumerate(kinds) if kind == "x"]
    action.append("H", in_x_basis)
    action += stim.Circuit(
        "\n".join(str(result.action).replace("dg", "_DAG").translate({91: " ", 44: " ", 93: "\n"}).split("\n"))
    )
    action.append("H", in_x_basis)
    logicals = strings["x_logicals"], strings["z_logicals"]

    def encoded(pauli):
        total = stim.PauliString(result.code.n) * pauli.sign
        for index, letter in enumerate(pauli):
            x, z = (own[index] for own in logicals)
            total *= [stim.PauliString(result.code.n), x, 1j * x * z, z][letter]
        return total

    simulator, circuit = stim.TableauSimulator(), result.to_stim()
    simulator.set_state_from_stabilizers(strings["stabilizers"], allow_redundant=True, allow_underconstrained=True)
    assert all(simulator.peek_observable_expectation(one.after(circuit)) == 1 for one in strings["stabilizers"])
    for letter, own in zip("XZ", logicals):
        for index, logical in enumerate(own):
            image = stim.PauliString("_" * index + letter + "_" * (len(own) - index - 1)).after(action)
            rest = logical.after(circuit) * encoded(image)
            assert all(rest.commutes(other) for other in (*logicals[0], *logicals[1]))
            assert simulator.peek_observable_expectation(rest) == 1


@pytest.mark.parametrize("names", [("reed-muller:4", "steane"), ("toric:3,3", "toric:3")])
def test_a_cnot_between_codes(names):
    result = diagate.solve(diagate.stack(*(shuffled(diagate.load(name)) for name in names)), basis="zx")
    assert any(instruction.name == "CX" for instruction in result.to_stim())
    assert_stim_agrees(result)
    assert diagate.check(result.code, result.to_stim()).basis == "zx"
    # A witness is a logical operator of the user's code.
    x, z = map(set, (result.cell_distance.witness_x, result.cell_distance.witness_z))
    assert not any(len(x & set(row)) % 2 for row in result.code.z_checks)
    assert not any(len(z & set(row)) % 2 for row in result.code.x_checks)


def test_copies_get_the_plainest_gate():
    assert str(diagate.solve("steane", copies=2).circuit) == " ".join(f"CZ[{q},{q + 7}]" for q in range(7))
    cnots = diagate.solve("toric:3", copies=2, basis="zx").to_stim()
    assert str(cnots[-1]) == "CX " + " ".join(f"{q} {q + 18}" for q in range(18))


def test_finders_use_what_unlike_blocks_share():
    toric, solid = diagate.load("toric:3"), diagate.load("toric:3,3")
    task = task_of(diagate.stack(shuffled(toric, 1), shuffled(toric, 2)), {"basis": "zx"})
    assert checked(task, find_by_duality(task))
    task = task_of(diagate.stack(shuffled(solid), shuffled(toric)), {"basis": "zx"}).presolved()
    assert "order 9" in checked(task, find_on_orbits(task)).method
    task = task_of(diagate.stack(*(shuffled(solid, seed) for seed in range(3))), {"level": 3, "depth": 2}).presolved()
    found = next(found for found in minimise_depth(task, Goal(2, patience=30)) if found.candidate.circuit.depth == 2)
    assert "under a group" in checked(task, found).method


@pytest.mark.parametrize(
    "names", [("toric:3,3", "toric:3"), ("toric:2", "toric:4"), ("toric:3", "toric:2,3", "steane")]
)
def test_every_shape_has_gates_when_blocks_differ_in_their_orbits(names):
    task = task_of(diagate.stack(*names), {"level": len(names), "depth": 2}).presolved()
    chance, samplers = random.Random(0), [Sampler(task, *groups) for groups in tying_groups(task)]
    assert samplers
    for sampler in samplers:
        shapes = [*sampler.first_shapes(), *(sampler.random_shape(chance) for _ in range(5))]
        for shape in shapes[:12] + [sampler.varied(shape, chance) for shape in shapes[-5:]]:
            assert len(sampler.supports(shape, np.random.default_rng(0)))


@pytest.mark.parametrize("names", [("toric:2", "toric:2,3"), ("five-qubit", "steane", "repetition:2")])
def test_a_saved_instance_remembers_its_blocks(names, tmp_path):
    run("convert", *names, "-o", tmp_path / "both.json")
    loaded = diagate.load(tmp_path / "both.json")
    assert loaded == diagate.stack(*names)
    assert [(block.name, block) for block in loaded.blocks] == [(name, diagate.load(name)) for name in names]
    assert loaded.coordinates == diagate.stack(*names).coordinates
    assert (
        diagate.plot(diagate.canonical(loaded, target="CZ[0,1]", basis="x"))
        .axes[0]
        .texts[-1]
        .get_text()
        .startswith(names[-1])
    )


def test_copies_of_a_code_stay_one_block():
    assert len(diagate.load("steane").copies(3).blocks) == len(diagate.solve("steane", copies=2).code.blocks) == 1


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"blocks": [{"n": 3}, {"n": 5}]}, "different blocks"),
        ({"blocks": [{"n": 4}]}, "4 qubits in all"),
        ({"blocks": [4, 4]}, "block 0"),
        ({"x_logicals": [[4, 5], [4, 6], [0, 1], [0, 2]]}, "block by block"),
    ],
)
def test_blocks_that_do_not_fit_their_code(change, cause, tmp_path):
    code = diagate.stack("hypercube:2", "hypercube:2").to_dict() | change
    (tmp_path / "bad.json").write_text(json.dumps({"format": 1, "code": code}))
    with pytest.raises(DiagateError, match=cause):
        diagate.load(tmp_path / "bad.json")


def test_options_that_do_not_fit_the_blocks():
    assert "3 letters, but the code has 2" in run("solve", "steane", "steane", "--basis", "zxz", status=2).stderr
    assert "k = 2" in run("gates", "steane", "steane", "--target", "CZ[0,2]", status=2).stderr
    with pytest.raises(DiagateError, match="must be z or x"):
        diagate.solve("steane", basis="y")


def test_given_logicals_are_kept_or_refused():
    stabilizers = ["XXXX", "ZZZZ"]
    negative = Code(stabilizers=stabilizers, x_logicals=["-XXII", "XIXI"])
    result = diagate.canonical(negative, target="S[0]", basis="x")
    assert result.code.pauli_strings()["x_logicals"][0] == "-XXII"
    assert_state_vector_agrees(result, result.to_qiskit(), "x")
    with pytest.raises(DiagateError, match="X-logical 0 is not diagonal"):
        diagate.canonical(Code(stabilizers=stabilizers, x_logicals=["YXZI", "XIXI"]), target="S[0]", basis="x")
    only_x = Code(stabilizers=["YY"], x_logicals=["XX"], z_logicals=["YI"])
    assert diagate.canonical(only_x, target="S[0]", basis="x").code.pauli_strings() == only_x.pauli_strings()
    with pytest.raises(DiagateError, match="Z-logical 0 is not diagonal"):
        diagate.logical_gates(only_x)


def test_gates_points_to_the_other_basis(tmp_path):
    code = diagate.load("reed-muller:4")
    swapped = Code(code.z_checks, code.x_checks, n=15)
    assert "--basis x" in diagate.logical_gates(swapped, level=3).warnings[0]
    assert not diagate.logical_gates("toric:3").warnings
    group = diagate.logical_gates("toric:3", width=2, basis="x")
    diagate.save(group, tmp_path / "group.json")
    product = run_json("gates", tmp_path / "group.json", "--target", group[-1].action)
    assert product["search"]["basis"] == "x" and "z_logicals" in product["code"] and diagate.check(product)


@pytest.mark.parametrize("seed", range(12))
def test_missing_paulis_are_named(seed):
    code, chance = small_code(seed), random.Random(seed)
    circuit = diagate.canonical(code, target="S[0]").circuit.polynomial
    stripped = circuit * diagate.parse(" ".join(f"Z[{qubit}]" for qubit in chance.sample(range(code.n), 3)))
    for target in None, "S[0]", "T[0]":
        strict, lenient = (diagate.check(code, stripped, target=target, up_to_paulis=flag) for flag in (False, True))
        assert (strict.correction, strict.action) == (lenient.correction, lenient.action)
        assert (lenient.ok, strict.ok) == (target != "T[0]", target != "T[0]" and not strict.correction)
        corrected = diagate.check(code, stripped * diagate.parse("I" + "".join(f" Z[{q}]" for q in strict.correction)))
        assert corrected and corrected.action == strict.action
        assert target != "S[0]" or str(strict.action) == target


def test_published_circuits_as_they_come():
    verdict = diagate.check(Code(["XXXXXX", "ZZZZZZ"]), "S 0 1 2 3 4 5")
    assert (verdict.ok, verdict.logical, len(verdict.correction)) == (False, False, 1)
    assert sum(term.level == 2 for term in verdict.action) == 6
    nonsense = diagate.check("steane", "S[0]", up_to_paulis=True)
    assert (nonsense.ok, nonsense.correction, nonsense.action) == (False, None, None)
    assert diagate.check("hypercube:2", "SQRT_X 0 1 2 3").basis == diagate.check("hypercube:2", "XXXX").basis == "x"
    assert "Z-check 0" in diagate.check("hypercube:2", "SQRT_X 0").reason
    with pytest.raises(DiagateError, match="in the basis z"):
        diagate.check("hypercube:2", "SQRT_X 0 1 2 3", basis="z")
