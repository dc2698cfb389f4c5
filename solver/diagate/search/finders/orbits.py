"""Searches restricted to symmetric circuits of nearby qubits."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, product

import numpy as np

from diagate.backends.messages import report
from diagate.backends.solvers import PySatSolver
from diagate.errors import TooLargeError, Undecided
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import PACKED_COLUMNS
from diagate.linalg.jit import Array
from diagate.search.problem.cell_system import CellSystem
from diagate.search.problem.cells import connected_sets, neighbours, widest_cell
from diagate.search.problem.choosing import solve_encoded
from diagate.search.problem.circuits import solve_for
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task
from diagate.symmetry import tanner
from diagate.symmetry.groups import free_subgroups

CONFLICTS = 30_000, 300_000
# Bounds on an attempt, in cells before and after they are tied together.
MOST_CELLS = 400_000
MOST_ORBITS = 8000
MOST_ATTEMPTS = 12


@dataclass(frozen=True)
class _Attempt:
    group: Array
    radius: int
    cells: list[Support]
    model: str


def find_on_orbits(task: Task) -> Found | None:
    attempts: Iterator[_Attempt] = islice(_attempts(task), MOST_ATTEMPTS)
    # With a single worker, the complete search is waiting for its turn.
    for conflicts in CONFLICTS[: task.threads]:
        undecided = []
        for attempt in attempts:
            method = f"SAT on the orbits of a group of order {len(attempt.group)}, within radius {attempt.radius}"
            report(method)
            try:
                system = CellSystem(task, attempt.cells, attempt.model, attempt.group)
                if solve_for(task.relaxed(), system.system) is None:
                    continue
                solver = PySatSolver(seed=task.seed)
                encoding = system.encode(solver.model)
                if candidate := solve_encoded(task, solver, encoding, conflicts):
                    return Found("orbits", method, candidate)
            except Undecided:
                undecided.append(attempt)
            except TooLargeError:
                continue
        attempts = iter(undecided)
    return None


def _attempts(task: Task) -> Iterator[_Attempt]:
    """Smallest neighbourhoods first, and for each the most promising groups."""
    question, n = task.question, task.block.n
    if n > PACKED_COLUMNS:
        return
    light = task.light.blocks[0]
    generators = tanner.automorphisms(n, [light.x_checks, light.z_checks])
    groups = free_subgroups(generators, n, task.seed)[:4] or [np.arange(n)[None]]
    step = neighbours([*light.x_checks, *((qubit,) for qubit in range(n))])
    # One controlled-Z across all copies is the commonest need, and has far fewer gates to choose from.
    crossing = task.is_across and question.gates != "rp"
    for across in (True, False) if crossing else (False,):
        near, before = step, None
        for radius in range(1, n):
            if near == before:
                break
            fitting = False
            for group in groups:
                cells = _cells(task, np.unique(group.min(axis=0)).tolist(), near, across, len(group))
                if cells is not None:
                    fitting = True
                    everywhere = np.hstack([copy * n + group for copy in range(question.copies)])
                    yield _Attempt(everywhere, radius, cells, "cp" if across else question.gates)
            if not fitting:
                break
            near, before = (
                {qubit: set().union(*(step[other] for other in reach)) for qubit, reach in near.items()},
                near,
            )


def _cells(task: Task, roots: list[int], near: dict[int, set[int]], across: bool, order: int) -> list[Support] | None:
    """Cells that meet every orbit of the connected ones, or None if they are too many."""
    question, n = task.question, task.block.n
    width = question.copies if across else min(widest_cell(task), question.level)
    degree = max(map(len, near.values())) * (1 if across else question.copies)
    if len(roots) * degree ** (width - 1) // (1 if across else width) > min(MOST_ORBITS, MOST_CELLS // order):
        return None
    if across:
        places = [*((root,) for root in roots), *connected_sets(roots, near, width)]
        orders = (
            chosen for place in places for chosen in product(place, repeat=width) if len(set(chosen)) == len(place)
        )
        return [tuple(copy * n + qubit for copy, qubit in enumerate(chosen)) for chosen in orders]
    starts = range(0, task.code.n, n)
    wide = {start + q: {other + r for other in starts for r in near[q]} for start in starts for q in near}
    all_roots = [start + root for start in starts for root in roots]
    singles = [] if question.gates == "any" else [(root,) for root in all_roots]
    return [*singles, *connected_sets(all_roots, wide, width)]
