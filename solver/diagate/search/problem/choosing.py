"""Having a solver choose cells, and reading them back as a circuit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from diagate.backends.solvers import Solver
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows
from diagate.search.problem.circuits import solved_on, too_close
from diagate.search.problem.found import Candidate
from diagate.search.problem.task import Task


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


def solve_encoded(task: Task, solver: Solver, encoding: Encoding, conflicts: int | None = None) -> Candidate | None:
    while (true := solver.solve(conflicts)) is not None:
        layers = encoding.layers(true)
        if (close := too_close(task, layers[0])) is None:
            return solved_on(task, layers, encoding.model)
        chosen = [(orbit, literal) for orbit, literal in zip(encoding.orbits, encoding.literals[0]) if literal in true]
        guilty = (literal for orbit, literal in chosen if any(len(close.intersection(cell)) > 1 for cell in orbit))
        solver.model.clause([-literal for literal in guilty])
    return None
