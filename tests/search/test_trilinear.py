"""The level-3 search through the third derivative, against trying every partition."""

import os
import random
from itertools import combinations

import numpy as np
import pytest

import diagate
from diagate.search.complete.trilinear import search
from diagate.search.complete.trilinear.members import Members
from diagate.search.complete.trilinear.packing import Packing
from diagate.search.complete.trilinear.search import FormSearch, search_forms
from diagate.search.finders.orbits import find_on_orbits
from diagate.search.steps import checked, run_decider
from oracle import logical_phases, phase_table, random_code, random_stabilizer_code, shuffled
from searching import SYMMETRIC, oracle_solutions, task_of


@pytest.mark.parametrize("seed", range(int(os.environ.get("DIAGATE_SEEDS", 30))))
def test_small_codes(seed, monkeypatch):
    chance = random.Random(seed)
    monkeypatch.setattr(search, "FEWEST_PACKED_QUBITS", 0 if seed % 5 == 0 else 20)
    monkeypatch.setattr(search, "ROUNDS", [search.Effort(3, 1, 10**5, 50, 3)])
    code = chance.choice(
        [random_code(seed, 5, 7), random_code(seed, 6, 7), random_stabilizer_code(seed), SYMMETRIC["steane"]]
    )
    targets = ["T[0]", "Tdg[0]", *["CS[0,1]", "T[0] T[1] CZ[0,1]"] * (code.k > 1)]
    extra = chance.choice([{}, {"width": 2}, {"target": chance.choice(targets)}])
    task = task_of(code, {"level": 3, "min_cell_distance": chance.choice([1, 2])} | extra)
    outcome = run_decider(search_forms, task)
    assert outcome.status == ("impossible" if next(oracle_solutions(task), None) is None else "found")
    if outcome.status == "found":
        assert logical_phases(code, outcome.candidate.circuit.gates) == phase_table(outcome.action, code.k)


@pytest.mark.parametrize(
    ("name", "weighted"), [("toric:4", {True, False}), ("rotated-surface:7", {True}), ("toric:13", set())]
)
def test_each_kind_of_lemma_settles_a_surface_code(name, weighted):
    forms = FormSearch(task_of(shuffled(diagate.load(name)), {"level": 3}).presolved())
    assert forms.rules_out()
    assert {lemma.weights is not None for lemma in forms.lemmas} == weighted


def test_no_packing_denies_a_gate_that_exists():
    task = task_of(diagate.load("reed-muller:4"), {"level": 3}).presolved()
    members = Members(task.light.whole)
    assert members.spread(0)[1] >= 1
    assert Packing([members.of(0)] * 3, np.array(list(combinations(range(15), 3))).T, 0).play(10, hope=2) is None


def test_a_code_whose_parities_have_a_transversal_gate():
    """Each qubit of the [[15,1,3]] code becomes the parity of two."""
    outer = diagate.load("reed-muller:4")
    checks = [*([2 * qubit for qubit in row] for row in outer.x_checks), *([2 * q, 2 * q + 1] for q in range(15))]
    code = shuffled(diagate.Code(checks, x_logicals=[[2 * qubit for qubit in outer.x_logicals[0]]], n=30))
    task = task_of(code, {"level": 3, "width": 2}).presolved()
    assert checked(task, find_on_orbits(task)).action.level == 3
