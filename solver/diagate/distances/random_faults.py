"""Sets of faults that defeat a circuit, found by chance. They bound its fault distance from above."""

from __future__ import annotations

from collections.abc import Sequence

from diagate.distances.errors import Errors
from diagate.distances.locations import Location
from diagate.distances.witnesses import faults_at
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import syndromes
from diagate.linalg.least_weight import lightest_walked, tableau_of
from diagate.operators.polynomial import subsets
from diagate.results.faults import Fault

# A cell of w qubits has 4^w - 1 faults. Of a wider one, only those on single qubits are sampled.
WIDEST_LISTED = 2
# The walk's table has about as many bits as faults times checks.
MOST_TABLE_BITS = 3e8
WALK_STEPS_PER_SECOND = 5e8


class Sampling:
    """A walk over information sets, with a column for each fault."""

    def __init__(self, errors: Errors, places: Sequence[Location], clifford: bool) -> None:
        self._errors, self._places, self._clifford = errors, places, clifford
        by_error: dict[Support, tuple[int, Support]] = {}
        for index, place in enumerate(places):
            for x, z in _faults_of(place.cell):
                # Where the spread is free to be anything, it may as well be nothing.
                z_errors = place.spread(x) ^ set(z) if clifford else set(z)
                by_error.setdefault((*x, *(errors.n + qubit for qubit in sorted(z_errors))), (index, x))
        self._choices = list(by_error.values())
        checks, duals = (list(syndromes(list(by_error), rows, 2 * errors.n)) for rows in (errors.checks, errors.duals))
        self._tableau = tableau_of(checks, duals, len(by_error))

    @staticmethod
    def fits(errors: Errors, places: Sequence[Location]) -> bool:
        return 4**WIDEST_LISTED * len(places) * len(errors.checks) <= MOST_TABLE_BITS

    def lightest(self, seconds: float, seed: int) -> list[Fault] | None:
        if (columns := lightest_walked(self._tableau, seconds * WALK_STEPS_PER_SECOND, seed)) is None:
            return None
        return faults_at(self._errors, self._places, [self._choices[column] for column in columns], self._clifford)


def _faults_of(cell: Support) -> list[tuple[Support, Support]]:
    if len(cell) <= WIDEST_LISTED:
        parts = [(), *subsets(cell)]
        return [(x, z) for x in parts for z in parts if x or z]
    narrow = list(subsets(cell, WIDEST_LISTED if len(cell) == WIDEST_LISTED + 1 else 1))
    return [*((part, ()) for part in narrow), *(((), part) for part in narrow)]
