"""The complete search with a DRAT proof of its "no", and what that proof takes on trust."""

from __future__ import annotations

from diagate.backends.solvers import PySatSolver
from diagate.search.complete.encoding import encode
from diagate.search.complete.ruling import RuledOut
from diagate.search.problem.choosing import solve_encoded
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task

FORMULA, PROOF, NOTE = "formula.cnf", "proof.drat", "assumptions.txt"


def proving_search(task: Task) -> Found | RuledOut:
    """It breaks no symmetry and does no probing, since the proof could not vouch for either."""
    solver = PySatSolver(seed=task.seed, proof=True)
    encoding = encode(solver.model, task, symmetric=False)
    encoded = len(solver.model.clauses)
    if candidate := solve_encoded(task, solver, encoding):
        return Found("sat", "a complete search with sat", candidate)
    evidence = {
        FORMULA: "".join(solver.model.dimacs()),
        PROOF: "\n".join(solver.proof or ()) + "\n",
        NOTE: "\n".join(_assumptions(task, len(solver.model.clauses) - encoded)) + "\n",
    }
    return RuledOut("sat", "a complete search with sat, with a DRAT proof", evidence)


def _assumptions(task: Task, lazy_clauses: int) -> list[str]:
    lines = [
        f"Claim: no circuit gives {task.question}.",
        f"{PROOF} shows that {FORMULA} has no solution. The claim follows if the formula has one whenever",
        "such a circuit exists. That rests on the following, which the proof does not cover.",
        "- The checks in use, which may be lighter than those given, generate the same stabiliser group.",
        "- A diagonal gate is logical exactly when its pullback to the code words has no term with a check bit.",
    ]
    if task.question.gates == "any":
        lines.append("- Signs of linear terms are left out, since a layer of Z gates can set them at will.")
    if task.is_matching:
        lines += [
            "- Each table lists every Z-stabiliser with at most as many qubits outside its X-check as inside.",
            "  A check whose table was too large has parity constraints; no table is cut off.",
            "- A light X-logical's table likewise lists every Z operator that commutes with the X-checks.",
            "- Pairs and table entries that contradict each other, and gates on constant qubits, are left out.",
        ]
    if task.question.min_cell_distance > 1:
        lines += [
            "- Cells that hold a logical operator are left out, and each of the last",
            f"  {lazy_clauses} clauses forbids a set of cells in which one fits too tightly.",
        ]
    return [*lines, "No symmetry breaking and no probing were used."]
