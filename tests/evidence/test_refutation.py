"""No forged or damaged proof may pass."""

import random
import shutil

import pytest
from pysat.solvers import Solver

import diagate
from diagate.evidence.refutation import fault_in_proof
from diagate.linalg import jit
from running import ROOT, run


@pytest.fixture(params=["interpreted", "compiled"])
def both_forms_of_the_kernel(request, monkeypatch):
    original = jit.kernel
    monkeypatch.setattr(jit, "kernel", lambda f, work=0: f if request.param == "interpreted" else original(f))


def proof_of(formula):
    with Solver(name="cadical195", bootstrap_with=formula, with_proof=True) as solver:
        return None if solver.solve() else [*solver.get_proof(), "0"]


def mutated(proof, formula, chance):
    lines = list(proof)
    for _ in range(chance.randint(0, 4)):
        clause = chance.choice(formula)
        literal = chance.choice([*clause, -clause[0], 21])
        forged = chance.choice([[], ["d", *clause, 0], [literal, 0], ["d", literal, 0], [*clause[1:], literal, 0]])
        at = chance.randrange(len(lines))
        lines[at : at + chance.randint(0, 1)] = [" ".join(map(str, forged))]
    return [*lines, "0"]


@pytest.mark.parametrize("seed", range(15))
def test_a_proof_passes_and_none_passes_for_a_formula_with_a_solution(seed, both_forms_of_the_kernel):
    chance, formula = random.Random(seed), []
    while (proof := proof_of(formula)) is None:
        size = chance.choice([1, *[2] * 5, *[3] * 60])
        formula.append([chance.choice([-1, 1]) * variable for variable in chance.sample(range(1, 21), size)])
    assert fault_in_proof(formula, proof) == ""
    assert all(fault_in_proof(formula[:-1], mutated(proof, formula, chance)) for _ in range(60))


@pytest.mark.parametrize(
    ("proof", "fault"),
    [
        ("d -1 2 0|-2 0|0", "line 2 does not follow"),
        ("3 0|d 3 0|-3 0|0", "line 1 is not a clause on the formula's variables"),
        ("d 1 0|-1 0|0", "line 2 does not follow"),
        ("2|0", "line 1 is not a clause"),
        ("d|0", "line 1 is not a clause"),
        ("2 0 0", "line 1 is not a clause"),
        ("2 0|d 0", "never derives"),
    ],
)
def test_forgeries(proof, fault):
    assert fault in fault_in_proof([[1], [-1, 2]], proof.split("|"))


def test_a_forged_folder_for_a_code_that_has_a_gate_is_rejected(tmp_path):
    run("solve", "toric:3", "--backend", "sat", "-o", tmp_path / "result.json")
    run("convert", "toric:3", "-o", tmp_path / "instance.json")
    run("encode", "toric:3", "-o", tmp_path / "formula.cnf")
    result = tmp_path / "result.json"
    result.write_text(result.read_text().replace('"found"', '"impossible"'))
    for variable in 2, 99_999:
        (tmp_path / "proof.drat").write_text(f"{variable} 0\nd {variable} 0\n-{variable} 0\n0\n")
        assert "is no proof" in run("check", tmp_path, status=20).stdout


def test_a_proof_that_is_cut_off_or_garbled_is_rejected(tmp_path):
    folder = shutil.copytree(ROOT / "tests/released/format-1/proof-matching", tmp_path / "proof")
    whole = (folder / "proof.drat").read_bytes()
    for damaged in b"", whole[:200], whole[:200].rpartition(b"\n")[0] + b"\n0\n", b"\xff\x00" + whole:
        (folder / "proof.drat").write_bytes(damaged)
        assert "is no proof" in diagate.check(folder).reason


def test_a_formula_that_is_not_the_question_s_is_rejected(tmp_path):
    folder = shutil.copytree(ROOT / "tests/released/format-1/proof-matching", tmp_path / "proof")
    # A last line with no closing 0 must not hide a literal from the comparison.
    (folder / "formula.cnf").write_text((folder / "formula.cnf").read_text().removesuffix("0\n") + "0 -1\n")
    assert "does not justify" in diagate.check(folder).reason
    (folder / "formula.cnf").write_text("p cnf 1 2\n1 0\n-1 0\n")
    assert "not the formula" in diagate.check(folder).reason
