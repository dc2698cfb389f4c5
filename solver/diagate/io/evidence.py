"""Formulas and proofs as files: for outside solvers, and for whoever doubts a "no"."""

from __future__ import annotations

import json
import re
from itertools import groupby
from pathlib import Path
from typing import Any

from diagate.backends.solvers import Undecided, read_answer
from diagate.checker.refutation import fault_in_proof
from diagate.checker.rules import CheckerRefusal
from diagate.codes.rows import supports
from diagate.errors import DiagateError, located, one_of
from diagate.files import PathLike, make_folder, replacing, write_text
from diagate.io.documents import parse_json
from diagate.io.instances import Instance, read_instance
from diagate.io.source import read_text
from diagate.results.answers import Result
from diagate.results.findings import Verdict
from diagate.search.api import make_task
from diagate.search.cells import acceptable, all_cells, circuit_on, too_close
from diagate.search.encoded import Encoding, encode
from diagate.search.proofs import FORMULA, PROOF
from diagate.search.strategy import checked
from diagate.search.task import Outcome, Task
from diagate_encodings.cnf import Cnf
from diagate_encodings.model import Model

INSTANCE, RESULT = "instance.json", "result.json"
MODEL_FORMATS = "dimacs", "cpsat"


def save_proof(folder: PathLike, block: Instance, result: Result, evidence: dict[str, str]) -> None:
    """The result goes last, so that a folder that has one is complete."""
    where = make_folder(folder)
    (where / RESULT).unlink(missing_ok=True)
    for name, text in evidence.items():
        write_text(where / name, text)
    write_text(where / INSTANCE, json.dumps(block.to_dict()) + "\n")
    write_text(where / RESULT, json.dumps(result.to_dict()) + "\n")


def check_proof(folder: Path) -> Verdict:
    """Confirm that the formula is the one that the question gives, and that the proof refutes it."""
    with located(folder / INSTANCE):
        task = _task_of(read_text(folder / INSTANCE))
    with located(folder / RESULT):
        saved = parse_json(read_text(folder / RESULT))
    claim = f"that no circuit gives {task.question}, by a DRAT proof of the formula that this question encodes to"

    def verdict(reason: str) -> Verdict:
        return Verdict(ok=not reason, code=task.code, claim=claim, reason=reason)

    if not isinstance(saved, dict) or (saved.get("code"), saved.get("search")) != (
        task.code.to_dict(),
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
    encoding = _encoded(model := Cnf(), task)
    if clauses[: len(model.clauses)] != model.clauses:
        return f"{FORMULA} is not the formula that this version of diagate makes of the question"
    for clause in clauses[len(model.clauses) :]:
        cells = encoding.layers({-literal for literal in clause})[0]
        if max(map(abs, clause)) > model.variables or too_close(task, cells) is None:
            return f"{FORMULA} ends with a clause that the cell distance does not justify"
    return ""


def _encoded(model: Model, task: Task) -> Encoding:
    all_cells(task)  # refuses a search that is too large
    task.presolve()
    return encode(model, task, symmetric=False)


def _task_of(text: str) -> Task:
    instance = read_instance(parse_json(text))
    return make_task(instance.code, instance.search)


def export_model(task: Task, path: PathLike, kind: str | None) -> dict[str, Any]:
    """A DIMACS file carries its question and its cells in comments, so that ``read_model`` needs nothing else."""
    kind = one_of(
        "the model format", kind or ("cpsat" if Path(path).suffix in (".pb", ".pbtxt") else "dimacs"), MODEL_FORMATS
    )
    model: Model
    if kind == "dimacs":
        model = Cnf()
    else:
        from diagate_encodings.cpsat import CpSat

        model = CpSat()
    encoding = _encoded(model, task)
    cells = [
        (literal, layer, orbit[0])
        for layer, row in enumerate(encoding.literals)
        for literal, orbit in zip(row, encoding.orbits)
    ]
    if isinstance(model, Cnf):
        question = json.dumps(Instance(task.block, task.question.to_dict()).to_dict())
        comments = (f"cell {literal} {layer} {' '.join(map(str, cell))}" for literal, layer, cell in cells)
        write_text(path, model.dimacs([f"diagate {question}", *comments]))
    else:
        assert isinstance(model, CpSat)
        for literal, layer, cell in cells:
            model.name(literal, f"layer {layer} cell {' '.join(map(str, cell))}")
        with replacing(path) as draft:
            draft.touch()
            if not model.model.export_to_file(str(draft)):
                raise OSError("CP-SAT could not save the model. Is the disk full?")
    complete = task.question.min_cell_distance <= 2
    return {
        "file": str(path),
        "kind": kind,
        "variables": model.variables,
        "constraints": model.constraints,
        "complete": complete,
    }


def read_model(formula: PathLike, answer: PathLike) -> tuple[Task, Outcome]:
    """An outside solver's model as a checked circuit. Its word alone never makes an ``impossible``."""
    with located(answer):
        try:
            true = read_answer(read_text(answer))
        except Undecided as error:
            raise DiagateError(str(error)) from None
    with located(formula):
        text = read_text(formula)
        if not (header := re.search(r"(?m)^c diagate (.*)", text)):
            raise DiagateError("it was not written by diagate encode, or has lost its comments")
        task = _task_of(header[1])
        if true is None:
            return task, Outcome(
                "unknown",
                "dimacs",
                reason="the solver says there is no circuit, which is not checked. Use solve --proof",
            )
        layers: list[list[Any]] = [[] for _ in range(task.question.depth)]
        for line in re.findall(r"(?m)^c cell ((?:[0-9]{1,9} ){2}[0-9 ]{1,999})$", text):
            literal, layer, *cell = map(int, line.split())
            if literal in true:
                layers[min(layer, len(layers) - 1)] += supports([cell], task.code.n, "cell")
    candidate = circuit_on(task, layers)
    if candidate and not acceptable(task, candidate):
        return task, Outcome("unknown", "dimacs", reason="the model's cell distance is too low")
    try:
        return task, checked(task, Outcome("found", "dimacs", "an outside solver's model", candidate))
    except CheckerRefusal as refusal:
        raise DiagateError(f"{answer}: it is not a model of {formula}: {refusal}") from None
