"""Dropping the local solutions that cannot be joined to others (step 6 of the proof).

A parity is in a local solution at every check that it is odd on. Call a parity with one such check a *place*. If no
local solution has some place, then that parity is in no gate, and nor is any local solution that has it. Places are
known only up to symmetry.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from diagate.codes.presolve import Light
from diagate.linalg.bits import Support, combine, pack, transposed, unpack
from diagate.linalg.jit import Array
from diagate.search.complete.checkwise.covered_supports import Budget
from diagate.search.complete.checkwise.local_solutions import LocalSolution
from diagate.symmetry.groups import moved


class ArcConsistency:
    """The local solutions that have been found, each as the set of its places' orbits."""

    def __init__(self, light: Light, symmetries: Sequence[Array], budget: Budget) -> None:
        self._budget, self._solutions = budget, set[frozenset[int]]()
        self._syndromes = transposed(list(map(pack, light.x_checks)), light.n)
        index_of = {check: index for index, check in enumerate(light.x_checks)}
        # Each symmetry, on the qubits and on the checks.
        self._moves = [(one.tolist(), [index_of[moved(check, one)] for check in light.x_checks]) for one in symmetries]
        self._orbit_of: dict[tuple[Support, int], int] = {}
        self._first_parities: list[Support] = []

    def __len__(self) -> int:
        return len(self._solutions)

    def add(self, check: int, solutions: Iterable[LocalSolution]) -> None:
        self._solutions.update(frozenset(self._orbit(parity, check) for parity in solution) for solution in solutions)

    def holds(self) -> bool:
        """Whether any local solution is left. Once one is, more local solutions cannot change that."""
        solutions_with, needed_by = defaultdict(list), defaultdict(list)
        for solution in self._solutions:
            for place in solution:
                solutions_with[place].append(solution)
        for place in solutions_with:
            parity = self._first_parities[place]
            for check in unpack(combine(self._syndromes, pack(parity))):
                needed_by[self._orbit_of.get((parity, check))].append(place)
        left, counts = (
            set(self._solutions),
            Counter({place: len(solutions) for place, solutions in solutions_with.items()}),
        )
        empty = [place for place in needed_by if place not in solutions_with]
        while empty:
            for place in needed_by.pop(empty.pop(), ()):
                for solution in left.intersection(solutions_with.pop(place, ())):
                    left.remove(solution)
                    counts.subtract(solution)
                    empty += (other for other in solution if not counts[other])
        return bool(left)

    def _orbit(self, parity: Support, check: int) -> int:
        if (parity, check) not in self._orbit_of:
            self._orbit_of[parity, check] = number = len(self._first_parities)
            self._first_parities.append(parity)
            members = [(parity, check)]
            for own_parity, own_check in members:
                self._budget.spend(Budget.PLACE)
                for on_qubits, on_checks in self._moves:
                    image = tuple(sorted(on_qubits[qubit] for qubit in own_parity)), on_checks[own_check]
                    if image not in self._orbit_of:
                        self._orbit_of[image] = number
                        members.append(image)
        return self._orbit_of[parity, check]
