"""The proof folders of format 1, which hold a formula and a DRAT proof."""

from __future__ import annotations

from itertools import groupby
from pathlib import Path

from diagate.errors import DiagateError, located
from diagate.evidence.formulas import encoded, task_of
from diagate.evidence.refutation import fault_in_proof
from diagate.io.documents import parse_json
from diagate.results.findings import Verdict
from diagate.results.report import code_data
from diagate.search.problem.circuits import too_close
from diagate.search.problem.task import Task
from diagate.source import read_text
from diagate_encodings.cnf import Cnf

INSTANCE, RESULT, FORMULA, PROOF = "instance.json", "result.json", "formula.cnf", "proof.drat"


def check_proof(folder: Path) -> Verdict:
    """Confirm that the formula is the one that the question gives, and that the proof refutes it."""
    with located(folder / INSTANCE):
        task = task_of(read_text(folder / INSTANCE))
    with located(folder / RESULT):
        saved = parse_json(read_text(folder / RESULT))
    claim = f"that no circuit gives {task.question}, by a DRAT proof of the formula that this question encodes to"

    def verdict(reason: str) -> Verdict:
        return Verdict(ok=not reason, code=task.change.solved, claim=claim, reason=reason, basis=task.change.basis)

    if not isinstance(saved, dict) or (saved.get("code"), saved.get("search")) != (
        code_data(task.change.solved, task.change.basis),
        task.question.to_dict(),
    ):
        return verdict(f"{RESULT} and {INSTANCE} state different questions")
    with located(folder / FORMULA):
        clauses = _read_clauses(read_text(folder / FORMULA))
    if reason := _mismatch(task, clauses):
        return verdict(reason)
    try:
        with (folder / PROOF).open(encoding="ascii", errors="replace") as lines:
            fault = fault_in_proof(clauses, lines)
    except OSError as error:
        raise DiagateError(f"{folder / PROOF}: cannot read it: {error.strerror}") from None
    return verdict(fault and f"{PROOF} is no proof: {fault}")


def _read_clauses(text: str) -> list[list[int]]:
    """A clause ends at each 0, wherever the lines break."""
    literals = (int(word) for line in text.splitlines() if line[:1] not in "cp" for word in line.split())
    try:
        return [list(clause) for is_clause, clause in groupby(literals, bool) if is_clause]
    except ValueError:
        raise DiagateError("it is not a DIMACS formula") from None


def _mismatch(task: Task, clauses: list[list[int]]) -> str:
    encoding = encoded(model := Cnf(), task)
    if clauses[: len(model.clauses)] != model.clauses:
        return f"{FORMULA} is not the formula that this version of diagate makes of the question"
    for clause in clauses[len(model.clauses) :]:
        cells = encoding.layers({-literal for literal in clause})[0]
        if max(map(abs, clause)) > model.variables or too_close(task, cells) is None:
            return f"{FORMULA} ends with a clause that the cell distance does not justify"
    return ""
