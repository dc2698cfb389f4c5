"""The whole question as constraints."""

from __future__ import annotations

from collections.abc import Sequence

from diagate.codes.distance import holds_logical
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows
from diagate.search.complete.matching.remaining import Remaining
from diagate.search.complete.symmetry_breaking import break_symmetry
from diagate.search.problem.cell_system import CellSystem
from diagate.search.problem.cells import all_cells
from diagate.search.problem.choosing import Encoding
from diagate.search.problem.circuits import too_close
from diagate.search.problem.task import Task
from diagate_encodings.matching import encode_matching
from diagate_encodings.model import Model

TABLE_WORK = 300_000_000
TABLE_SIZE = 4000


def encode(model: Model, task: Task, *, symmetric: bool, remaining: Remaining | None = None) -> Encoding:
    """The whole question, but for disjoint gates and cell distances above 2, which are enforced lazily."""
    if task.is_matching:
        remaining = remaining or tabulated(task, symmetric=symmetric)
        cells = _safe(task, remaining.pairs())
        encoding = Encoding([[cell] for cell in cells], encode_matching(model, remaining.problem(cells)), "any")
    else:
        encoding = CellSystem(task, _safe(task, all_cells(task)), task.question.gates).encode(model)
        cells = [orbit[0] for orbit in encoding.orbits]
    if too_close(task, ()) is not None:
        model.clause([])
    if task.cube is not None:
        _restrict_to_cube(model, task, cells, encoding.literals[0])
    elif symmetric:
        break_symmetry(model, cells, encoding.literals[0], task.symmetries, task.code.n)
    return encoding


def tabulated(task: Task, *, symmetric: bool) -> Remaining:
    """The tables that are quick to list, with no probing."""
    remaining = Remaining(task, symmetric=symmetric)
    while remaining.tabulate(work=TABLE_WORK, most=TABLE_SIZE):
        pass
    return remaining


def _safe(task: Task, cells: list[Support]) -> list[Support]:
    if task.question.min_cell_distance == 1:
        return cells
    unsafe = holds_logical(task.code)
    return [cell for cell in cells if not unsafe(cell)]


def _restrict_to_cube(model: Model, task: Task, cells: Rows, literals: Sequence[int]) -> None:
    """Cubes split on the cell of one qubit. The rule reads only the cell, so every machine splits alike."""
    index, count = task.cube or (0, 1)
    qubit = task.code.x_logicals[0][0] if task.code.k else 0
    options = [(sum(cell) % count == index, literal) for cell, literal in zip(cells, literals) if qubit in cell]
    for own, literal in options:
        if not own:
            model.clause([-literal])
    if index:
        model.clause([literal for own, literal in options if own])
