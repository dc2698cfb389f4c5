"""A group of layers that grows, and stays closed under the code's automorphisms."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import groupby

from diagate.checker.question import disconnected
from diagate.linalg.gf2 import Rows
from diagate.operators.polynomial import Polynomial
from diagate.operators.span import Span
from diagate.results.findings import Generator
from diagate.search.finders.aligned import aligned_cells
from diagate.search.finders.layers.single_layer import Shaper, used_cells
from diagate.search.finders.zx_dualities import ranked_dualities
from diagate.search.problem.cells import widest_cell
from diagate.search.problem.circuits import system_of_cells, too_close
from diagate.search.problem.outside import solutions_outside
from diagate.search.problem.task import Task
from diagate.transversal.gate_sets import single_qubits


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
        """What needs no search: single qubits, ZX-dualities, and gates between the same qubits of blocks."""
        task = self.task
        if not task.code.k or too_close(task, ()) is not None:
            return
        for layer in self._shaper.paulis():
            self._take(layer)
        self.widen(())
        if widest_cell(task) > 1:
            across = tuple(range(min(task.question.block_count, widest_cell(task))))
            alike = [aligned_cells(task, across)] if len(across) > 1 else []
            for cells in (*alike, *ranked_dualities(replace(self._given, presolve=None)), *ranked_dualities(task)):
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
    """Layers of larger cell distance come first. Of those with the same, as few are kept as generate as much."""

    def distance(layer: Generator) -> int:
        return -layer.cell_distance.upper if layer.cell_distance else 0

    span, kept = Span(level), []
    for _, alike in groupby(sorted(layers, key=lambda layer: (distance(layer), len(layer.circuit.gates))), distance):
        tier = list(alike)
        # Squares are never needed to generate a group whose order is a power of 2.
        words = [span.word(layer.action) for layer in tier]
        for word in words:
            span.chain.add(span.chain.sum(word, word))
        kept += [layer for layer, word in zip(tier, words) if span.chain.add(word)]
    return sorted(kept, key=lambda layer: (layer.action.level, distance(layer), len(layer.circuit.gates)))
