"""The backtracking of the paper's appendix, made complete.

A node holds the span of the logical gates that avoid the forbidden gates, with extra columns that show
whether the action is as wanted. So it covers every wanted action at once, not one generator's coset.
The residue of a wanted solution uses as few undecided gates as elimination can manage; the search
branches on a cell for the first of those.
"""

from __future__ import annotations

import time
from dataclasses import dataclass, replace

import numpy as np

from diagate.backends.messages import report
from diagate.errors import TooLargeError
from diagate.linalg import howell
from diagate.linalg.bits import Support
from diagate.linalg.elimination import Kernel
from diagate.linalg.jit import Array
from diagate.linalg.sparse import SparseMatrix
from diagate.search.complete.ruled_out import RuledOut, ruling
from diagate.search.problem.cell_system import CellSystem
from diagate.search.problem.cells import all_cells
from diagate.search.problem.circuits import circuit_on, solved_on, too_close
from diagate.search.problem.found import Candidate, Found
from diagate.search.problem.task import Task
from diagate.transversal.system import System

MOST_GATES = 11_000
# Bytes of spans kept on the stack; past that, a node starts again from the root's.
STACK_BYTES = 400_000_000
FORBIDDEN, OPEN, CHOSEN = range(3)


@dataclass(frozen=True)
class _Node:
    """``span`` has the goal's columns, then those of ``gates``. ``status`` is by layer and cell."""

    status: Array
    span: Array
    gates: Array


def residue_search(task: Task) -> Found | RuledOut:
    started = time.perf_counter()
    cells = all_cells(task)
    if len(cells) + task.code.n > MOST_GATES:
        raise TooLargeError(
            f"the search is too large to build for residue backtracking: it has {len(cells):,} cells, "
            f"and about {MOST_GATES:,} fit. Try another --backend"
        )
    search = _Backtracking(task, CellSystem(task, cells, task.question.gates))
    statistics = {"encode_seconds": time.perf_counter() - started, "variables": len(search.root.gates)}
    report(statistics)
    candidate = search.run()
    return replace(ruling(candidate, "residue", "residue backtracking"), statistics=statistics)


class _Backtracking:
    def __init__(self, task: Task, system: CellSystem) -> None:
        self.task, self.level = task, task.question.level
        self.cells = [orbit[0] for orbit in system.orbits]
        self.wide = np.array(system.layers.costs, bool)
        self.holders = SparseMatrix.from_supports([holders or () for holders in system.holders], len(self.cells))
        self.cells_at = SparseMatrix.from_supports(self.cells, task.code.n).transposed()
        span = _solutions(system.system)
        self.goals = span.shape[1] - len(system.holders)
        status = np.full((task.question.depth, len(self.cells)), OPEN, np.int8)
        self.root = _Node(status, span, np.arange(len(system.holders)))

    def run(self) -> Candidate | None:
        stack = [self.root] if too_close(self.task, ()) is None else []
        while stack:
            node, undecided = self._restricted(stack.pop())
            if not len(node.span) or not node.span[0, : self.goals].any():
                continue
            used = np.flatnonzero(node.span[0, self.goals : self.goals + undecided])
            if not len(used) and self.task.question.min_disjoint == 1:
                return solved_on(self.task, self._layers(node.status))
            if not len(used):  # these cells hold some action, but more of them may be needed for enough gates
                if candidate := circuit_on(self.task, self._layers(node.status)):
                    return candidate
                if not len(used := np.flatnonzero(node.span[:, self.goals : self.goals + undecided].any(axis=0))):
                    continue
            holders = self.holders.take(node.gates[used[:1]]).columns
            layer, at = np.argwhere(node.status[:, holders] == OPEN)[0]
            without, within = node.status.copy(), node.status.copy()
            # Layers that are alike so far are interchangeable.
            without[(node.status == node.status[layer]).all(axis=1), holders[at]] = FORBIDDEN
            within[layer, self.cells_at.take(np.array(self.cells[holders[at]])).columns] = FORBIDDEN
            within[layer, holders[at]] = CHOSEN
            stack.append(replace(node if node.span.nbytes * len(stack) < STACK_BYTES else self.root, status=without))
            if self._within_bounds(within):
                stack.append(replace(node, status=within))
        return None

    def _restricted(self, node: _Node) -> tuple[_Node, int]:
        """Eliminate the forbidden gates, and put the undecided ones first. Also returns how many those are."""
        best = np.where(self.holders.lengths, FORBIDDEN, CHOSEN)
        np.maximum.at(best, self.holders.rows, node.status.max(axis=0, initial=0)[self.holders.columns])
        forbidden, undecided, free = (np.flatnonzero(best[node.gates] == kind) for kind in (FORBIDDEN, OPEN, CHOSEN))
        kept = np.concatenate([undecided, free])
        order = np.concatenate([self.goals + forbidden, np.arange(self.goals), self.goals + kept])
        span = howell.howell(node.span[:, order], bits=self.level, zero_before=len(forbidden))
        return _Node(node.status, span[:, len(forbidden) :], node.gates[kept]), len(undecided)

    def _within_bounds(self, status: Array) -> bool:
        most = self.task.most_gates
        affordable = most is None or int(((status == CHOSEN) & self.wide).sum()) <= most
        return affordable and too_close(self.task, self._layers(status)[0]) is None

    def _layers(self, status: Array) -> list[list[Support]]:
        return [[self.cells[index] for index in np.flatnonzero(layer == CHOSEN)] for layer in status]


def _solutions(system: System) -> Array:
    """Rows (goal | phases) that span the logical gates. A solution is wanted just if its goal is non-zero."""
    bits = system.level
    if system.target is None:
        powers = system.kernel.generators(system.kernel.free)
        forms = system.top_level_forms()
        goal = np.array([forms.times(row, bits=bits) for row in powers]).reshape(len(powers), forms.height)
    else:
        # Odd multiples of one solution, times identities, need the same gates as a solution does.
        one = system.solve()
        identities = Kernel(system.checks.stacked(system.actions), bits=bits)
        powers = identities.generators(identities.free)
        powers = powers[:0] if one is None else np.vstack([one, powers])
        goal = np.eye(len(powers), 1, dtype=int) << (bits - 1)
    return np.hstack([goal.astype(howell.ENTRY), powers * system.units])
