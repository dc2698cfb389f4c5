"""The local solutions that a covered support has at a check, by trying its cells one by one (step 5 of the proof)."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cache
from itertools import combinations, product

import numpy as np

from diagate.errors import Undecided
from diagate.linalg import jit
from diagate.linalg.bits import Basis, Support, dependencies, express, pack, parity, unpack
from diagate.linalg.jit import Array
from diagate.search.complete.checkwise import cells
from diagate.search.complete.checkwise.covered_supports import Budget

MOST_BRANCHES, MOST_SOLUTIONS = 100_000, 20_000
# Its parities, each as its qubits.
LocalSolution = tuple[Support, ...]


def may_hold_solution(covered: int, check: int) -> bool:
    """Each qubit needs a cell, and each cell a qubit of the check. One outside the covered support leaves room for
    two."""
    return covered.bit_count() <= 3 * (check & covered).bit_count() + 2 * (check & ~covered).bit_count()


class LocalSolutions:
    """``classes`` has that of Z on each qubit. No cell may hold one of the ``forbidden`` sets of qubits."""

    def __init__(self, classes: Sequence[int], forbidden: Collection[Support], budget: Budget) -> None:
        self._classes, self._forbidden, self._budget = classes, list(map(pack, forbidden)), budget
        self._branches = np.empty((MOST_BRANCHES, cells.ROW_LENGTH), np.int64)
        self._found = np.empty((MOST_SOLUTIONS, cells.LONGEST_LIST), np.int64)

    def on(self, covered: int, check: int) -> list[LocalSolution]:
        """Those whose sum of squares acts on just the covered support's qubits."""
        # The compiled search numbers these from 0, so that any set of them is one machine word.
        qubits, size = [*unpack(covered), *unpack(check & ~covered)], covered.bit_count()

        def renumbered(word: int) -> int:
            return pack(at for at, qubit in enumerate(qubits) if word >> qubit & 1)

        classes = [self._classes[qubit] for qubit in qubits]
        stabilizers = dependencies(classes[:size])
        # On the covered support, the code words are all that is orthogonal to its stabilisers.
        words = dependencies(
            pack(at for at, one in enumerate(stabilizers) if one >> qubit & 1) for qubit in range(size)
        )
        forbidden = [renumbered(word) for word in self._forbidden if not word & ~(covered | check)]
        problem = cells.Problem(
            covered=2**size - 1,
            check=renumbered(check),
            stabilizers=np.array(stabilizers, np.int64),
            words=np.array(words, np.int64),
            classes=np.array(express(classes, classes), np.int64),
            forbidden=np.array(forbidden, np.int64),
            fillings=_fillings(),
        )
        most_tries = int(self._budget.left / Budget.CELL)
        count, tries = jit.kernel(cells.search)(problem, self._branches, self._found, most_tries)
        if count == cells.UNDECIDED:
            raise Undecided("a covered support has too many ways to be parted into cells")
        self._budget.spend(Budget.SETTING_UP + Budget.CELL * tries + Budget.SOLUTION * count)

        @cache
        def own_qubits(string: int) -> Support:
            return tuple(sorted(qubits[at] for at in unpack(string)))

        return [tuple(own_qubits(string) for string in row if string) for row in self._found[:count].tolist()]


@cache
def _fillings() -> Array:
    """For each size of a cell, and each set of its qubits that the check has: the ways to fill it that use it whole."""
    table = np.zeros((4, 8, cells.MOST_FILLINGS + 1, cells.FILLING_LENGTH), np.int64)
    for size, check in product((1, 2, 3), range(8)):
        odd, number = [word for word in range(2**size) if parity(word & check)], 0
        for parities in (chosen for count in (1, 2, 3, 4) for chosen in combinations(odd, count)):
            if len({qubit for word in parities for qubit in unpack(word)}) == size:
                rows = [_image(parities, 1 << qubit) for qubit in range(size)]
                acts_on = pack(qubit for qubit, row in enumerate(rows) if row)
                orthogonal = [word for word in dependencies(rows) if word & acts_on]
                filling = table[size, check, number]
                filling[[cells.COUNT, cells.ACTS_ON, cells.OWN_RANK]] = len(parities), acts_on, len(Basis(rows))
                filling[cells.PARITIES :][: len(parities)] = parities
                filling[cells.ORTHOGONAL :][: len(orthogonal)] = orthogonal
                number += 1
    return table


def _image(parities: Sequence[int], word: int) -> int:
    """Under the sum of the parities' squares."""
    total = 0
    for one in parities:
        total ^= one if parity(one & word) else 0
    return total
