"""Circuits of controlled-Z and S gates as a linear code mod 2, with a column for each orbit of gates.

Such a circuit is logical, up to Z gates, when its second difference along any X-check and any code word is zero. Each
row evaluates that at random code words, 64 to a machine word, so no equation is ever listed. Too few rows could pass a
wrong circuit, which the checker would then refuse.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

import numpy as np

from diagate.linalg import jit
from diagate.linalg.bits import Support
from diagate.linalg.information_set_decoding import Tableau
from diagate.linalg.jit import Array
from diagate.linalg.sparse import SparseMatrix
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial, turn
from diagate.search.problem.task import Task
from diagate.symmetry.quotient import Quotient
from diagate.transversal.signs import mended

SPARE_WORDS = 4
MOST_WORDS = 100
MOST_FIRST_WORDS = 12


def is_binary(action: Polynomial) -> bool:
    """Whether controlled-Z and S gates can make it."""
    return all(term.phase == HALF_TURN or term.level == 2 for term in action)


class Columns:
    """``supports`` has a row of qubits for each column, padded by repeating a qubit. One qubit alone is an S gate."""

    def __init__(self, task: Task, group: Quotient, supports: Array, random: np.random.Generator) -> None:
        self._task, self._group, self._supports, self._random = task, group, supports, random
        self._generators = SparseMatrix.from_supports(task.words.generators, task.code.n).transposed()
        self._matrix = self._classes = np.zeros(0, np.int64)

    def tableau(self) -> Tableau | None:
        """A set with a non-zero class has the target, whose column is the last, or else an action of the full level.

        None if the rank is too large.
        """
        classes = (
            self._trilinear_form()
            if self._task.question.target is None
            else np.eye(1, len(self._supports) + 1, len(self._supports), np.int64)[0]
        )
        needed = len(classes) // 64 + 1
        blocks = [self._rows(min(needed, MOST_FIRST_WORDS) + SPARE_WORDS)]
        while True:
            self._matrix, self._classes = np.hstack(blocks), classes
            tableau = Tableau.of(self._matrix, classes)
            words = sum(block.shape[1] for block in blocks)
            if len(tableau.basic) <= 64 * (words - SPARE_WORDS):
                return tableau
            if words >= MOST_WORDS:
                return None
            blocks.append(self._rows(min(words, needed + SPARE_WORDS - words, MOST_WORDS - words)))

    def tableau_of(self, kept: Array) -> Tableau:
        """After ``tableau``: the same on only some of the gates, renumbered. The target's column is still the last."""
        columns = np.append(kept, np.arange(len(self._supports), len(self._classes)))
        return Tableau.of(self._matrix[columns], self._classes[columns])

    def chosen(self, columns: Array) -> list[Support]:
        return [tuple(sorted(set(row))) for row in self._supports[columns[columns < len(self._supports)]].tolist()]

    def circuit(self, supports: Sequence[Support]) -> Polynomial:
        """The orbits of these supports, with the Z gates that they need."""
        members = chain.from_iterable(map(self._group.orbit, supports))
        gates = [Gate(support, turn(1, 2) if len(support) == 1 else HALF_TURN) for support in members]
        return mended(self._task.words, gates, self._task.question.target)

    def _bits(self, words: int, rows: range) -> Array:
        """For each generator, whether it is in each of 64 ``words`` random sums of these rows."""
        bits = np.zeros((self._generators.width, words), np.int64)
        bits[rows] = self._random.integers(-(2**63), 2**63, (len(rows), words))
        return bits

    def _on_qubits(self, bits: Array) -> Array:
        totals = np.bitwise_xor.accumulate(np.vstack([0 * bits[:1], bits[self._generators.columns]]))
        return totals[self._generators.starts[1:]] ^ totals[self._generators.starts[:-1]]

    def _rows(self, words: int) -> Array:
        task, every = self._task, range(self._generators.width)
        target = task.question.target
        along = every if target is not None else every[task.code.k :]
        bits = [self._bits(words, rows) for rows in (every, along, every)]
        start, *directions = map(self._on_qubits, bits)
        start[list(task.words.flips)] ^= -1
        rows = _differences(self._supports, self._group.elements, start, directions)
        if target is None:
            return rows
        width = max([1, *(len(term.qubits) for term in target)])
        terms = np.array([(term.qubits * width)[:width] for term in target if term.level > 1], np.int64)
        goal = _differences(terms.reshape(-1, width), Quotient.trivial(len(every)).elements, bits[0], bits[1:])
        return np.vstack([rows, np.bitwise_xor.reduce(goal)])

    def _trilinear_form(self) -> Array:
        """The difference along random logicals, one for each level, and one at least in each block."""
        question, k = self._task.question, self._task.code.k
        slots = [*self._task.logical_blocks, *[range(k)] * (question.level - question.block_count)]
        directions = [self._on_qubits(self._bits(1, slot)) for slot in slots]
        return _differences(self._supports, self._group.elements, 0 * directions[0], directions)[:, 0]


def _differences(supports: Array, elements: Array, start: Array, directions: Sequence[Array]) -> Array:
    corners = [start]
    for direction in directions:
        corners += [corner ^ direction for corner in corners]
    # The second difference of an S gate is a Z where both directions hold its qubit, and its third is zero.
    phased = directions[0] & directions[1] if len(directions) == 2 else 0 * start
    return jit.kernel(_sum_over_orbits)(supports, elements, np.stack(corners, axis=1), phased)


def _sum_over_orbits(supports: Array, elements: Array, corners: Array, phased: Array) -> Array:
    count, width = supports.shape
    words = corners.shape[2]
    values = corners.reshape((corners.shape[0], corners.shape[1] * words))
    sums, image = np.zeros((count, words), np.int64), np.zeros(width, np.int64)
    product, total = np.zeros(values.shape[1], np.int64), np.zeros(values.shape[1], np.int64)
    # A short orbit meets each member several times. In a free action, a qubit's image tells the element.
    seen, fixed = np.full(elements.shape[1], -1, np.int64), np.zeros(width, np.int64)
    for column in range(count):
        fixing = 0
        for element in range(elements.shape[0]):
            inside = True
            for at in range(width):
                hit = False
                for other in range(width):
                    hit |= elements[element, supports[column, at]] == supports[column, other]
                inside &= hit
            if inside:
                fixed[fixing] = elements[element, supports[column, 0]]
                fixing += 1
        single = supports[column].min() == supports[column].max()
        total[:] = 0
        for element in range(elements.shape[0]):
            for at in range(width):
                image[at] = elements[element, supports[column, at]]
            if seen[image[0]] == column:
                continue
            for at in range(fixing):
                seen[elements[element, fixed[at]]] = column
            if single:
                for word in range(words):
                    total[word] ^= phased[image[0], word]
                continue
            first, last = values[image[0]], values[image[width - 1]]
            for word in range(product.size):
                product[word] = first[word] & last[word]
            for at in range(1, width - 1):
                middle = values[image[at]]
                for word in range(product.size):
                    product[word] &= middle[word]
            for word in range(product.size):
                total[word] ^= product[word]
        for word in range(product.size):
            sums[column, word % words] ^= total[word]
    return sums
