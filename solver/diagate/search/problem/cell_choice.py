"""Having a solver choose cells, and reading them back as a circuit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from diagate.backends.solvers import Solver
from diagate.errors import Undecided
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows
from diagate.search.problem.circuits import has_enough_gates, solved_on, too_close
from diagate.search.problem.found import Candidate
from diagate.search.problem.task import Task


@dataclass(frozen=True)
class Encoding:
    """``literals[layer][i]`` puts the cells ``orbits[i]``, each with a gate of this ``model``, in that layer.

    Where disjoint gates are counted, ``top_terms`` has a literal for each top-level term that the action may have.
    """

    orbits: Sequence[Rows]
    literals: list[list[int]]
    model: str
    top_terms: dict[int, int] | None = None

    def layers(self, true: set[int]) -> list[list[Support]]:
        return [
            [cell for orbit, literal in zip(self.orbits, layer) if literal in true for cell in orbit]
            for layer in self.literals
        ]


def solve_encoded(task: Task, solver: Solver, encoding: Encoding, conflicts: int | None = None) -> Candidate | None:
    settled = True
    while (true := solver.solve(conflicts)) is not None:
        form = None
        if encoding.top_terms is not None:
            holds = {literal: (abs(literal) in true) == (literal > 0) for literal in encoding.top_terms.values()}
            form = frozenset(term for term, literal in encoding.top_terms.items() if holds[literal])
            if not (enough := has_enough_gates(task, form)):
                settled = settled and enough is False
                solver.model.clause([-literal if value else literal for literal, value in holds.items()])
                if conflicts is not None and not (conflicts := conflicts // 2):
                    raise Undecided("no action with enough disjoint gates turned up")
                continue
        layers = encoding.layers(true)
        if (close := too_close(task, layers[0])) is None:
            return solved_on(task, layers, encoding.model, form)
        chosen = [(orbit, literal) for orbit, literal in zip(encoding.orbits, encoding.literals[0]) if literal in true]
        guilty = (literal for orbit, literal in chosen if any(len(close.intersection(cell)) > 1 for cell in orbit))
        solver.model.clause([-literal for literal in guilty])
    if not settled:
        raise Undecided("the number of disjoint gates of some actions stays open")
    return None
