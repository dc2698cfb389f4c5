"""What is known to be 0 in the top level of every action."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from diagate.linalg import gf2
from diagate.linalg.bits import Basis, Support, pack, parity
from diagate.operators.polynomial import subsets
from diagate.search.problem.task import Task
from diagate.symmetry.groups import moved

# Floats decide only the clear cases, and exact fractions the rest.
CLEARLY_ABOVE_ONE = 1.001


def arguments(term: Support) -> tuple[int, int, int]:
    """The logicals on which T is this term's coefficient."""
    return term[0], term[len(term) // 2], term[-1]


class Vanishing:
    """Sums of top-level terms that are 0. Terms whose logicals are well enough ``spread`` are 0 from the start."""

    def __init__(self, task: Task, spread: Sequence[Fraction]) -> None:
        code, target, rough = task.code, task.question.target, list(map(float, spread))

        def is_unsettled(a: int, b: int, c: int) -> bool:
            return rough[a] * rough[b] * rough[c] > CLEARLY_ABOVE_ONE or spread[a] * spread[b] * spread[c] >= 1

        self.terms = [term for term in subsets(tuple(range(code.k)), 3) if is_unsettled(*arguments(term))]
        self._place, self._sums = {term: place for place, term in enumerate(self.terms)}, Basis()
        self._task, self.is_exact = task, target is not None
        if target is None:
            blocks = task.logical_blocks
            self.wanted = [
                term for term in self.terms if all(any(qubit in block for qubit in term) for block in blocks)
            ]
        else:
            self.wanted = [term.qubits for term in target if term.level == 3]
        self._denies_target = not self._place.keys() >= set(self.wanted)
        # Terms on three logicals are the easiest, and symmetry often gives the others from them.
        self.wanted.sort(key=lambda term: (-len(term), sum(rough[qubit] for qubit in arguments(term))))

    def __contains__(self, term: Support) -> bool:
        return 1 << self._place[term] in self._sums

    @property
    def is_enough(self) -> bool:
        return self._denies_target if self.is_exact else all(term in self for term in self.wanted)

    def is_news(self, rows: Sequence[Support]) -> bool:
        """Whether T on these three X-logicals is not known to be 0."""
        return self._sum(rows) not in self._sums

    def add(self, rows: Sequence[Support]) -> None:
        """With their images under the automorphisms."""
        waiting, wanted = [rows], pack(self._place[term] for term in self.wanted)
        for triple in waiting:
            if self._sums.add(total := self._sum(triple)):
                self._denies_target |= bool(parity(total & wanted))
                waiting += ([moved(row, permutation) for row in triple] for permutation in self._task.symmetries)

    def _sum(self, rows: Sequence[Support]) -> int:
        code = self._task.code
        ways = Counter(tuple(sorted(set(qubits))) for qubits in product(*gf2.syndromes(code.z_logicals, rows, code.n)))
        return pack(self._place[term] for term, count in ways.items() if count % 2 and term in self._place)
