"""What a person reads: the answer first, real names for gates, the plainest circuit, and what to try next."""

import random
import re
import sys
from fractions import Fraction
from itertools import combinations

import pytest

import diagate
from diagate import Code, DiagateError, Gate, Polynomial, parse
from diagate.checker.action import ActionChecker
from oracle import random_code, random_stabilizer_code
from running import run


@pytest.mark.parametrize(
    ("command", "label", "status"),
    [
        ("check bicycle:72 I", "Answer", 0),
        ("solve toric:3 --target S[0]", "Answer", 20),
        ("canonical steane --target T[0]", "Answer", 0),
        ("construct S[0] --method toric", "Answer", 0),
        ("gates bicycle:72", "Group", 0),
        ("gates toric:3 --width 2", "Group", 0),
    ],
)
def test_the_answer_comes_first(command, label, status):
    assert run(*command.split(), status=status).stdout.split()[0] == label


def test_distances_come_before_the_logicals():
    assert [line.split()[0] for line in str(diagate.info("steane")).splitlines()][:2] == ["Code", "X-distance"]


def test_an_unknown_says_what_to_try():
    unknown = diagate.solve("bicycle:144", target="S[0]", time_limit=0.001)
    assert unknown.status == "unknown" and re.search(r"(?m)^Try .*--time-limit", str(unknown))
    assert unknown.to_dict()["advice"] == unknown.advice


def test_a_solver_that_says_interrupted_is_no_ctrl_c(tmp_path):
    (tmp_path / "solver.py").write_text("import sys; sys.exit('interrupted')")
    done = run("solve", "toric:3", "--backend", f"dimacs:{sys.executable} {tmp_path / 'solver.py'}", status=30)
    assert "interrupted" in done.stdout


@pytest.mark.parametrize(("basis", "name"), [("zx", "CX[0,1]"), ("xz", "CX[1,0]"), ("x", "XCX[0,1]")])
def test_gates_have_their_real_names_and_are_read_back(basis, name):
    result = diagate.solve("steane", copies=2, basis=basis, target=name)
    rows = dict(re.findall(r"(?m)^(\w+) {2,}(.*)", str(result)))
    assert rows["Action"] == name and name in rows["Asked"] and "CZ" not in rows["Circuit"] + rows["Gates"]
    verdict = diagate.check("steane", rows["Circuit"], copies=2, target=name)
    assert verdict and verdict.basis == basis and verdict.action == parse("CZ[0,1]")


def test_real_names_are_not_mixed_with_conjugated_ones():
    assert diagate.check("steane", "SQRT_X_DAG[all]", target="SQRT_X[0]").basis == "x"
    assert diagate.check("steane", "CX[0,7] CZ[1,8]", copies=2).logical is False
    with pytest.raises(DiagateError, match="diagonal only with"):
        diagate.check("steane", "CX[0,7] CZ[1,8] T[2]", copies=2)
    with pytest.raises(DiagateError, match="--basis"):
        diagate.solve("steane", copies=2, target="CX[0,1]")


@pytest.mark.parametrize(
    ("function", "name", "options", "plain"),
    [
        (diagate.logical_gates, "reed-muller:4", {"target": "Tdg[0]"}, "T[0-14]"),
        (diagate.logical_gates, "reed-muller:4", {"target": "S[0]"}, "Sdg[0-14]"),
        (diagate.solve, "reed-muller:4", {"target": "T[0]"}, "Tdg[0-14]"),
        (diagate.solve, "steane", {"target": "S[0]", "basis": "x"}, "Sdg[0-6]"),
        (diagate.solve, "reed-muller:4", {"target": "T[0] Tdg[1]", "copies": 2}, "Tdg[0-14] T[15-29]"),
    ],
)
def test_one_power_on_all_qubits_is_preferred(function, name, options, plain):
    assert function(name, **options).circuit.polynomial == parse(plain)


def test_a_groups_generators_are_plain_too():
    assert len({gate.phase for gate in diagate.logical_gates("reed-muller:4", level=3)[-1].circuit.gates}) == 1


@pytest.mark.parametrize("seed", range(60))
def test_the_checker_agrees_with_itself_by_matrices(seed):
    chance = random.Random(seed)
    code, level = random_stabilizer_code(seed) if seed % 3 else random_code(seed), chance.randint(1, 5)
    sizes = (chance.randint(1, min(3, level, code.n)) for _ in range(4))
    terms = [
        Gate(tuple(sorted(chance.sample(range(code.n), size))), Fraction(1, 2 ** (level + 1 - size))) for size in sizes
    ]
    logical = diagate.canonical(code, target=Polynomial.of([Gate((0,), Fraction(3, 2**level) % 1)]))
    checker = ActionChecker(code)
    for gate in Polynomial.of(terms), logical.circuit.polynomial:
        assert not gate or checker._dense_action(gate) == checker.action(gate)


def reed_muller_rows(m, degrees):
    monomials = (sum(1 << bit for bit in bits) for degree in degrees for bits in combinations(range(m), degree))
    return [[point for point in range(2**m) if point & monomial == monomial] for monomial in monomials]


def test_an_action_too_long_to_list_still_gets_its_verdict(monkeypatch):
    code = Code(reed_muller_rows(7, [0]), x_logicals=reed_muller_rows(7, [1, 2, 3]), n=128)
    terms = len(diagate.check(code, "T[all]").action)
    monkeypatch.setattr("diagate.checker.action.ActionChecker._suits_matrices", lambda *_: True)
    monkeypatch.setattr("diagate.checker.action.MAX_TERMS", terms - 1)
    verdict = diagate.check(code, "T[all]")
    assert verdict.ok and verdict.logical and verdict.action is None and "too many to list" in str(verdict)
    assert diagate.check(code, "T[all]", target="Z[0]").ok is False
    assert diagate.check(code, "T[1-127]").failed_check == 0
