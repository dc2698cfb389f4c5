"""Level-3 gates that need no symmetry: T gates on a few parities that together make the smallest relation.

The cubes of 16 Z strings sum to zero on the code words if their classes form an affine space of dimension 4, a *flat*.
No fewer distinct classes do. So if some of them are logical, and the others fit in disjoint cells, those cells hold the
top level of a logical gate. That is how T works on the 15-qubit code, whatever else its qubits are encoded in.
"""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from diagate.backends.messages import report
from diagate.checker.question import disconnected
from diagate.linalg.bits import Support, combine, pack, transposed, unpack
from diagate.operators.polynomial import subsets
from diagate.search.problem.cells import cell_distance_test, widest_cell
from diagate.search.problem.circuits import acceptable_on
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task

DIMENSION = 4
# These were chosen by trial. The work is in look-ups of one class, and a step in Python counts as so many.
MOST_WORK, STEP = 6e8, 300
MOST_FALSE_LEADS, MOST_TRIED_LOGICALS = 100, 4
# A class is known by so many random sums of its bits. So many of those index a table that rules most classes out.
HASH_BITS, SIEVE_BITS = 62, 22


def find_on_flats(task: Task) -> Found | None:
    flats, leads = _Flats(task), 0
    for cells in flats.partitions():
        if not disconnected(cells, task.question.connectivity) and (candidate := acceptable_on(task, cells)):
            return Found("flats", "T gates on parities that form a flat", candidate)
        if (leads := leads + 1) == MOST_FALSE_LEADS:
            break
    return None


def _wanted_classes(task: Task) -> list[Support]:
    """Products of Z-logicals, of which a flat must hold one."""
    if (target := task.question.target) is None:
        return [(logical,) for logical in range(min(task.code.k, MOST_TRIED_LOGICALS))]
    return [next(term.qubits for term in reversed(target.terms) if term.level == 3)]


class _Flats:
    def __init__(self, task: Task) -> None:
        light, chance, is_allowed = task.light.whole, random.Random(task.seed), cell_distance_test(task)
        rows = [pack(row) for row in (*light.x_logicals, *light.x_checks)]
        hashes = [chance.getrandbits(HASH_BITS) for _ in rows]
        on_qubits = [combine(hashes, column) for column in transposed(rows, light.n)]
        # Each class has its parities. A logical class needs no cell, and neither does 0.
        self._parities: defaultdict[int, list[int]] = defaultdict(list)
        for cell in filter(is_allowed, subsets(tuple(range(light.n)), min(3, widest_cell(task)))):
            self._parities[combine(on_qubits, word := pack(cell))].append(word)
        self._wanted = [combine(hashes, pack(logicals)) for logicals in _wanted_classes(task)]
        involved = {qubit for term in task.question.target or () for qubit in term.qubits} or range(task.code.k)
        for logicals in ((), *subsets(tuple(sorted(involved)[: 2 * DIMENSION]))):
            self._parities[combine(hashes, pack(logicals))] = [0]
        # The lightest come first, and are the likeliest to be in a flat.
        self._order = sorted(self._parities, key=lambda key: (self._parities[key][0].bit_count(), chance.random()))
        self._keys = np.array(self._order)
        self._sieve = np.zeros(2**SIEVE_BITS, bool)
        self._sieve[self._keys % 2**SIEVE_BITS] = True
        self._width, self._work = widest_cell(task), 0.0

    def partitions(self) -> Iterator[list[Support]]:
        """The cells of each flat through a wanted class."""
        low_bits = (self._keys % 2**SIEVE_BITS).astype(np.int32)
        for number, first in enumerate(self._order):
            if number % 1000 == 0:
                report(f"flats through {number:,} of {len(self._order):,} classes")
            for origin in self._wanted:
                self._work += len(low_bits) + 30 * STEP
                if self._work > MOST_WORK:
                    return
                step = first ^ origin
                likely = self._keys[self._sieve[low_bits ^ step % 2**SIEVE_BITS]].tolist()
                others = {key for key in likely if key ^ step in self._parities} - {origin, first}
                if step:
                    for cells in self._placed([first], ()):
                        yield from self._grown([origin, first], others, cells)

    def _grown(self, flat: list[int], others: set[int], cells: tuple[int, ...]) -> Iterator[list[Support]]:
        """Each of the ``others`` starts a parallel copy of the flat whose classes all have parities."""
        if len(flat) == 2**DIMENSION:
            yield [unpack(cell) for cell in cells if cell.bit_count() > 1]
            return
        self._work += STEP * len(others)
        # Most candidates overlap a cell so far, and that is quick to see.
        others = {key for key in others if any(self._joined(cells, word) for word in self._parities[key])}
        while len(others) >= 2**DIMENSION - len(flat) and self._work <= MOST_WORK:
            step = min(others) ^ flat[0]
            copy = [key ^ step for key in flat]
            is_whole = others.issuperset(copy)
            others = others.difference(copy)
            if is_whole:
                self._work += STEP * (1 + len(others) // 8)
                parallel = {key for key in others if key ^ step in others}
                if len(parallel) >= 2**DIMENSION - 2 * len(flat):
                    for wider in self._placed(copy, cells):
                        yield from self._grown(flat + copy, parallel, wider)

    def _placed(self, classes: list[int], cells: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        """The cells with a parity of each class added, in each way."""
        if not classes:
            yield cells
            return
        self._work += STEP
        for word in self._parities[classes[0]]:
            if wider := self._joined(cells, word):
                yield from self._placed(classes[1:], wider)

    def _joined(self, cells: tuple[int, ...], word: int) -> tuple[int, ...]:
        """Empty if the parity would make a cell too wide. An empty cell stands for one that needs no qubit."""
        apart = []
        for cell in cells:
            if cell & word:
                word |= cell
            elif cell:
                apart.append(cell)
        return (*apart, word) if word.bit_count() <= self._width else ()
