"""A search as a file for an outside solver, and that solver's model as a circuit."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from pathlib import Path

from diagate.backends.solvers import read_answer
from diagate.checker.rules import CheckerRefusal
from diagate.codes.parts import with_logicals
from diagate.codes.rows import supports
from diagate.errors import DiagateError, Undecided, located, one_of
from diagate.files import PathLike, replacing, write_text
from diagate.io.codes.instances import Instance, read_instance
from diagate.io.documents import parse_json
from diagate.linalg.bits import Support
from diagate.search.complete.encoding import encode
from diagate.search.problem.cell_choice import Encoding
from diagate.search.problem.cells import all_cells
from diagate.search.problem.circuits import acceptable, circuit_on, needs_proof
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task, make_task
from diagate.search.steps import Checked, Unknown, checked
from diagate.search.stops import Cause, Stop
from diagate.source import read_text
from diagate_encodings.cnf import Cnf
from diagate_encodings.model import Model

MODEL_FORMATS = "dimacs", "cpsat"


@dataclass(frozen=True)
class Exported:
    """A formula is not ``complete`` if it leaves out a part of the cell distance."""

    file: str
    kind: str
    variables: int
    constraints: int
    complete: bool


def encoded(model: Model, task: Task) -> Encoding:
    if task.question.min_disjoint > 1:
        raise DiagateError("a formula cannot state min_disjoint. Leave it out")
    if needs_proof(task):
        raise DiagateError("a formula cannot state min_fault_distance past depth one. Leave it out")
    all_cells(task)  # refuses a search that is too large
    return encode(model, task.presolved(), symmetric=False)


def task_of(text: str) -> Task:
    instance = read_instance(parse_json(text))
    return make_task(with_logicals(instance.code), instance.search)


def export_model(task: Task, path: PathLike, kind: str | None) -> Exported:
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
    encoding = encoded(model, task)
    cells = [
        (literal, layer, orbit[0])
        for layer, row in enumerate(encoding.literals)
        for literal, orbit in zip(row, encoding.orbits)
    ]
    if isinstance(model, Cnf):
        question = json.dumps(Instance(task.change.given, task.question.as_search()).to_dict())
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
    return Exported(str(path), kind, model.variables, model.constraints, task.question.min_cell_distance <= 2)


def read_model(formula: PathLike, answer: PathLike) -> tuple[Task, Checked | Unknown]:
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
        task = task_of(header[1])
        if true is None:
            words = "the solver says there is no circuit, which is not checked. Use solve --proof"
            return task, Unknown("dimacs", stops=(Stop(Cause.UNCHECKED, words),))
        layers: list[list[Support]] = [[] for _ in range(task.question.depth)]
        for line in re.findall(r"(?m)^c cell ((?:[0-9]{1,9} ){2}[0-9 ]{1,999})$", text):
            literal, layer, *cell = map(int, line.split())
            if literal in true:
                layers[min(layer, len(layers) - 1)] += supports([cell], task.code.n, "cell")
    try:
        if (candidate := circuit_on(task, layers)) is None:
            raise CheckerRefusal("its cells hold no such circuit")
        if not acceptable(task, candidate):
            return task, Unknown(
                "dimacs", stops=(Stop(Cause.DISTANCE_TOO_LOW, "the model's cell distance is too low"),)
            )
        return task, checked(task, Found("dimacs", "an outside solver's model", candidate))
    except CheckerRefusal as refusal:
        raise DiagateError(f"{answer}: it is not a model of {formula}: {refusal}") from None
