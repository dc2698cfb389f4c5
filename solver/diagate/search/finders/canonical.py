"""The canonical circuit, which exists for every action and may fit the depth."""

from __future__ import annotations

from fractions import Fraction

from diagate.operators.polynomial import Gate, Polynomial
from diagate.search.problem.circuits import in_layers
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task
from diagate.transversal.canonical import canonical_gates


def find_canonical(task: Task) -> Found | None:
    question, code = task.question, task.code
    across = tuple(range(0, code.k, code.k // question.copies)) if question.target is None else ()
    top = Polynomial.of([Gate(across, Fraction(1, 2 ** max(1, question.level + 1 - len(across))))])
    candidate = in_layers(task, canonical_gates(code, question.target or top, rotations=question.gates == "rp"))
    return Found("linear", "linear algebra, with the gates then put in layers", candidate) if candidate else None
