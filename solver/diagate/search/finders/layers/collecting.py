"""A group of layers that grows, and stays closed under the code's automorphisms."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import groupby

from diagate.checker.question import disconnected
from diagate.codes.distance import Distance, distance_within
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows
from diagate.operators.polynomial import Polynomial
from diagate.operators.span import Span
from diagate.results.findings import Generator
from diagate.search.finders.aligned import aligned_cells
from diagate.search.finders.dualities import safest_dualities
from diagate.search.finders.layers.shaping import Shaper, used_cells
from diagate.search.problem.cells import widest_cell
from diagate.search.problem.circuits import system_of_cells, too_close
from diagate.search.problem.outside import solutions_outside
from diagate.search.problem.task import Task
from diagate.transversal.gate_sets import single_qubits

DISTANCE_ROUNDS = 4
# Distances get their full rounds for so many seconds, then one round while they stay within a share of the time.
DISTANCE_SECONDS, DISTANCE_SHARE = 1.0, 0.1


class Ruler:
    """Cell distances, with less effort for each as their cost mounts."""

    def __init__(self, task: Task, seconds: float = DISTANCE_SECONDS) -> None:
        self._task, self._seconds, self._spent, self._started = task, seconds, 0.0, time.perf_counter()
        self._known: dict[tuple[Support, ...], Distance] = {}

    def measured(self, layer: Generator) -> Generator:
        if layer.cell_distance is not None:
            return layer
        if layer.cells not in self._known:
            now = time.perf_counter()
            has_share = self._spent < self._seconds + DISTANCE_SHARE * (now - self._started)
            rounds = DISTANCE_ROUNDS if self._spent < self._seconds else int(has_share)
            # Whether it is 1 decides a warning, so that much is always settled.
            bounds = distance_within(self._task.code, cells=layer.cells, rounds=rounds, decide=2)
            self._known[layer.cells] = replace(bounds, lower=max(bounds.lower, self._task.question.min_cell_distance))
            self._spent += time.perf_counter() - now
        return replace(layer, cell_distance=self._known[layer.cells])


class Collection:
    """``task`` asks for a layer outside the group. ``keep`` is given each layer that makes the group larger,
    and may add its cell distance.

    ``layers`` to start from must be closed under the task's symmetries.
    """

    def __init__(self, task: Task, keep: Callable[[Generator], Generator], layers: Iterable[Generator] = ()) -> None:
        self.span = Span(task.question.level, (layer.action for layer in layers))
        self._given, self.task = task, replace(task.presolved(), known=self.span)
        self._keep, self._shaper = keep, Shaper(task.code, task.question)

    def open(self) -> None:
        """What needs no search: single qubits, dualities, and gates between the same qubits of blocks."""
        task = self.task
        if not task.code.k or too_close(task, ()) is not None:
            return
        for layer in self._shaper.paulis():
            self._take(layer)
        self.widen(())
        if widest_cell(task) > 1:
            across = tuple(range(min(task.question.block_count, widest_cell(task))))
            alike = [aligned_cells(task, across)] * (len(across) > 1)
            for cells in (*alike, *safest_dualities(replace(self._given, presolve=None)), *safest_dualities(task)):
                if not disconnected(cells, task.question.connectivity):
                    self.widen(cells)

    def widen(self, cells: Rows) -> bool:
        """Add the layers on these cells, and their images. Says whether the group grew."""
        task, question, before = self.task, self.task.question, self.span.log2_order
        covered = {qubit for cell in cells for qubit in cell}
        partition = [*cells, *(single for single in single_qubits(task.code.n) if single[0] not in covered)]
        system = system_of_cells(task, partition, question.gates)
        for powers in solutions_outside(system, self.span):
            operator = Polynomial.of(system.gates(powers))
            if too_close(task, used_cells(question, operator, cells)) is None:
                waiting = [self._take(self._shaper.layer(operator, cells))]
                for layer in waiting:
                    if layer and layer.action.level > 1:
                        waiting += map(self._take, self._shaper.images(layer, task.symmetries))
        return self.span.log2_order > before

    def _take(self, layer: Generator) -> Generator | None:
        if not self.span.add(layer.action):
            return None
        return self._keep(layer)


def few_generators(layers: Sequence[Generator], level: int) -> list[Generator]:
    """The safest layers come first. Of those that are equally safe, as few are kept as generate as much."""

    def safety(layer: Generator) -> int:
        return -layer.cell_distance.upper if layer.cell_distance else 0

    span, kept = Span(level), []
    for _, alike in groupby(sorted(layers, key=lambda layer: (safety(layer), len(layer.circuit.gates))), safety):
        tier = list(alike)
        # Squares are never needed to generate a group whose order is a power of 2.
        words = [span.word(layer.action) for layer in tier]
        for word in words:
            span.chain.add(span.chain.sum(word, word))
        kept += [layer for layer, word in zip(tier, words) if span.chain.add(word)]
    return sorted(kept, key=lambda layer: (layer.action.level, safety(layer), len(layer.circuit.gates)))
