"""The complete search through a solver."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace

from diagate.backends.messages import report
from diagate.backends.solvers import open_solver
from diagate.errors import Undecided
from diagate.search.complete.encoding import encode, what_is_left
from diagate.search.complete.matching.network import Network
from diagate.search.complete.matching.rounds import FEW_PAIRS_PER_QUBIT, prune
from diagate.search.complete.ruled_out import RuledOut, ruling
from diagate.search.problem.cell_choice import solve_encoded
from diagate.search.problem.cells import all_cells, require_room
from diagate.search.problem.circuits import acceptable_on
from diagate.search.problem.found import Found
from diagate.search.problem.task import Cube, Task

QUICK_ROUNDS = 3


@dataclass(frozen=True)
class SolverSearch:
    """``name`` is sat, sat:SOLVER, cpsat or dimacs:COMMAND."""

    name: str

    def __call__(self, task: Task) -> Found | RuledOut:
        return solve_remaining(self.name, task, None, time.perf_counter())


class OutOfEffort(Undecided):
    """More effort may settle it."""


@dataclass(frozen=True)
class BriefSat:
    """The complete search with SAT, which gives up after so many conflicts."""

    conflicts: int

    def __call__(self, task: Task) -> Found | RuledOut:
        try:
            return solve_remaining("sat", task, None, time.perf_counter(), self.conflicts)
        except Undecided:
            raise OutOfEffort(f"{self.conflicts:,} conflicts were not enough") from None


def probe_then_solve(task: Task) -> Found | RuledOut:
    started, network = time.perf_counter(), Network(task, symmetric=True, shortcuts=True)
    return _probed(network) or solve_remaining("sat", task, network, started)


def _probed(network: Network, rounds: int | None = None) -> Found | None:
    pairs = next(prune(network, rounds), None)
    if pairs is not None and (candidate := acceptable_on(network.task, pairs)):
        return Found("probe", "growing a circuit from one check's image", candidate)
    require_room(network.pair_count(), 2, 1)
    return None


def first_cube(task: Task, count: int, probing: bool) -> Found | RuledOut | Cube:
    """What all cubes share, unless the quick rounds of probing leave too little to split."""
    if not (probing and task.is_matching):
        all_cells(task)  # refuses a search that is too large
        return Cube(0, count, task.symmetries, what_is_left(task, None, symmetric=True) if task.is_matching else None)
    started, network = time.perf_counter(), Network(task, symmetric=True, shortcuts=True)
    if found := _probed(network, QUICK_ROUNDS):
        return found
    if network.pair_count() <= FEW_PAIRS_PER_QUBIT * task.code.n:
        return solve_remaining("sat", task, network, started)
    return Cube(0, count, task.symmetries, what_is_left(task, network, symmetric=True))


def rule_out_any_gates(task: Task) -> RuledOut | None:
    """What any gates cannot do at all, no narrower question allows. A circuit for the wider one settles nothing."""
    answer = probe_then_solve(task.relaxed())
    return replace(answer, method=f"{answer.method}, for any gates") if isinstance(answer, RuledOut) else None


def solve_remaining(
    name: str, task: Task, network: Network | None, started: float, conflicts: int | None = None
) -> Found | RuledOut:
    """Search what probing has left, if there was any."""
    solver = open_solver(name, task.seed, task.threads)
    report("encoding")
    encoding = encode(solver.model, task, symmetric=True, network=network)
    statistics = {
        "encode_seconds": time.perf_counter() - started,
        "variables": solver.model.variables,
        "constraints": solver.model.constraints,
    }
    report(statistics)
    method = f"a complete search with {name}" + (", after probing" if network and network.is_probed else "")
    return replace(ruling(solve_encoded(task, solver, encoding, conflicts), name, method), statistics=statistics)
