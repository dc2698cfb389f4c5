"""The complete search through a solver: encode, solve, and read the cells back."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

from diagate.backends.messages import report
from diagate.backends.solvers import Solver, open_solver
from diagate.codes.distance import holds_logical
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows
from diagate.search.breaking import break_symmetry
from diagate.search.cells import all_cells, solved_on, too_close
from diagate.search.general import CellSystem
from diagate.search.matchings import Matchings
from diagate.search.task import Candidate, Outcome, Task
from diagate_encodings.general import encode_general
from diagate_encodings.matching import encode_matching
from diagate_encodings.model import Model

TABLE_WORK = 300_000_000
TABLE_SIZE = 4000


@dataclass(frozen=True)
class Encoding:
    """``literals[layer][i]`` puts the cells ``orbits[i]``, each with a gate of this ``model``, in that layer."""

    orbits: Sequence[Rows]
    literals: list[list[int]]
    model: str

    def layers(self, true: set[int]) -> list[list[Support]]:
        return [
            [cell for orbit, literal in zip(self.orbits, layer) if literal in true for cell in orbit]
            for layer in self.literals
        ]


def encode(model: Model, task: Task, *, symmetric: bool, matchings: Matchings | None = None) -> Encoding:
    """The whole question, but for cell distances above 2, which ``solve_encoded`` enforces lazily."""
    if task.is_matching:
        if matchings is None:
            matchings = Matchings(task, symmetric=symmetric)
            while matchings.tabulate(work=TABLE_WORK, most=TABLE_SIZE):
                pass
        cells = _safe(task, matchings.pairs())
        literals = encode_matching(model, matchings.problem(cells))
    else:
        system = CellSystem(task, _safe(task, all_cells(task)), task.question.gates)
        cells = [orbit[0] for orbit in system.orbits]
        literals = encode_general(model, system.problem())
    if too_close(task, ()) is not None:
        model.clause([])
    if task.cube is not None:
        _restrict_to_cube(model, task, cells, literals[0])
    elif symmetric:
        break_symmetry(model, cells, literals[0], task.symmetries, task.code.n)
    return Encoding([[cell] for cell in cells], literals, task.question.gates)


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


def solve_encoded(task: Task, solver: Solver, encoding: Encoding, conflicts: int | None = None) -> Candidate | None:
    while (true := solver.solve(conflicts)) is not None:
        layers = encoding.layers(true)
        if (close := too_close(task, layers[0])) is None:
            return solved_on(task, layers, encoding.model)
        chosen = [(orbit, literal) for orbit, literal in zip(encoding.orbits, encoding.literals[0]) if literal in true]
        guilty = (literal for orbit, literal in chosen if any(len(close.intersection(cell)) > 1 for cell in orbit))
        solver.model.clause([-literal for literal in guilty])
    return None


@dataclass(frozen=True)
class SolverBackend:
    """``name`` is sat, sat:SOLVER, cpsat or dimacs:COMMAND."""

    name: str

    def __call__(self, task: Task) -> Outcome:
        return self.finish(task, None, time.perf_counter())

    def finish(self, task: Task, matchings: Matchings | None, started: float) -> Outcome:
        """Search what probing has left, if there was any."""
        solver = open_solver(self.name, task.seed, task.threads)
        report("encoding")
        encoding = encode(solver.model, task, symmetric=True, matchings=matchings)
        statistics = {
            "encode_seconds": time.perf_counter() - started,
            "variables": solver.model.variables,
            "constraints": solver.model.constraints,
        }
        report(statistics)
        method = f"a complete search with {self.name}" + (", after probing" if matchings else "")
        return replace(
            Outcome.of_complete(solve_encoded(task, solver, encoding), self.name, method), statistics=statistics
        )
