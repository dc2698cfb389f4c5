"""Searches restricted to symmetric circuits of nearby qubits."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice, zip_longest

import numpy as np

from diagate.backends.messages import report
from diagate.backends.solvers import PySatSolver
from diagate.codes.parts import block_ranges
from diagate.errors import TooLargeError, Undecided
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import PACKED_COLUMNS, columns_of
from diagate.linalg.jit import Array
from diagate.search.finders.overlays import Overlay, Overlays
from diagate.search.problem.cell_choice import Encoding, solve_encoded
from diagate.search.problem.cell_system import CellSystem
from diagate.search.problem.cells import cell_distance_test, connected_sets, neighbours, widest_cell
from diagate.search.problem.circuits import acceptable_on, solve_for
from diagate.search.problem.found import Candidate, Found
from diagate.search.problem.task import Task

CONFLICTS = 30_000, 300_000
# Bounds on an attempt, in cells before and after they are tied together.
MOST_CELLS = 400_000
MOST_ORBITS = 8000
MOST_ATTEMPTS = 12
MOST_FALSE_LEADS = 10


@dataclass(frozen=True)
class _Attempt:
    group: Array
    radius: int
    cells: list[Support]
    model: str
    top_only: bool = False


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
                if not attempt.top_only and solve_for(task.relaxed(), system.system) is None:
                    continue
                solver = PySatSolver(seed=task.seed)
                encoding = system.encode(solver.model, top_only=attempt.top_only)
                search = _completed if attempt.top_only else solve_encoded
                if candidate := search(task, solver, encoding, conflicts):
                    return Found("orbits", method, candidate)
            except Undecided:
                undecided.append(attempt)
            except TooLargeError:
                continue
        attempts = iter(undecided)
    return None


def _completed(task: Task, solver: PySatSolver, encoding: Encoding, conflicts: int) -> Candidate | None:
    """Cells that suit the top level mostly hold a circuit too."""
    for _ in range(MOST_FALSE_LEADS):
        if (true := solver.solve(conflicts)) is None:
            break
        if candidate := acceptable_on(task, encoding.layers(true)[0]):
            return candidate
        solver.model.clause([-literal for literal in encoding.literals[0] if literal in true])
    return None


def _attempts(task: Task) -> Iterator[_Attempt]:
    """Smallest neighbourhoods first, and for each the most promising groups."""
    question = task.question
    if max(block.n for block in task.code.blocks) > PACKED_COLUMNS:
        return
    choices = Overlays(task, keep_question=False)
    overlays = choices.tied(4)
    # Unlike blocks may share a group that no circuit has.
    if not overlays or len(set(task.light.blocks)) > 1:
        overlays.append(choices.untied())
    # One controlled-Z across all blocks is the commonest need, and has far fewer gates to choose from.
    crossing = task.is_across and question.gates != "rp"
    # So is a code whose parities have transversal gates: one rotation on each cell, which mod 2 is quick to find.
    if question.level > 2 and question.depth == 1 and question.gates == "any" and not crossing and task.known is None:
        rotating = replace(task, question=replace(question, gates="rp"))
        for attempt in islice(_widening(rotating, choices.untied(), across=False), 1):
            yield replace(attempt, top_only=True)
    ways = (True, False) if crossing else (False,)
    for across in ways:
        widening = [_widening(task, overlay, across) for overlay in overlays]
        yield from filter(None, chain.from_iterable(zip_longest(*widening)))


def _widening(task: Task, overlay: Overlay, across: bool) -> Iterator[_Attempt]:
    step = neighbours([*overlay.checks(task), *((site,) for site in overlay.site.tolist())])
    near, before, radius, is_allowed = step, None, 1, cell_distance_test(task)
    while near != before and (cells := _cells(task, overlay, near, across)) is not None:
        yield _Attempt(
            overlay.elements, radius, list(filter(is_allowed, cells)), "cp" if across else task.question.gates
        )
        wider = {site: set().union(*(step[other] for other in reach)) for site, reach in near.items()}
        near, before, radius = wider, near, radius + 1


def _cells(task: Task, overlay: Overlay, near: dict[int, set[int]], across: bool) -> list[Support] | None:
    """Cells that meet every orbit of those with connected sites, or None if they are too many."""
    question, ranges, site = task.question, block_ranges(task.code), overlay.site.tolist()
    roots, at_site = np.unique(overlay.elements.min(axis=0)).tolist(), columns_of(([one] for one in site), len(site))
    roots = [root for root in roots if root in min(ranges, key=len)] if across else roots
    width = question.block_count if across else min(widest_cell(task), question.level)
    degree = max(sum(len(at_site[other]) for other in near[site[root]]) for root in roots)
    count = len(roots) * (degree / width) ** (width - 1) if across else len(roots) * degree ** (width - 1) / width
    if count > min(MOST_ORBITS, MOST_CELLS // len(overlay.elements)) * (1 if across else question.block_count):
        return None
    by_site = {one: {qubit for other in reach for qubit in at_site[other]} for one, reach in near.items()}
    wide = {qubit: by_site[one] for qubit, one in enumerate(site)}
    if across:
        block_of = [index for index, qubits in enumerate(ranges) for _ in qubits]
        return [cell for cell in connected_sets(roots, wide, width, apart=block_of) if len(cell) == width]
    singles = [] if question.gates == "any" else [(root,) for root in roots]
    return [*singles, *connected_sets(roots, wide, width)]
