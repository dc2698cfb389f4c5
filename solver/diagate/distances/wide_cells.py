"""The fault distance where cells have too many subsets to list, by asking a SAT solver for so few faults."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from diagate.backends.solvers import PySatSolver
from diagate.distances.errors import Errors
from diagate.distances.locations import Location
from diagate.errors import Undecided
from diagate.results.faults import Fault, FaultDistance

# Conflicts in the first round, times the number of locations.
FIRST_WORK, FEWEST_CONFLICTS, FEWEST_COUNTED_LOCATIONS = 30_000, 20, 75
# Past this many Z errors in all hooks, the formula is too large.
MOST_HOOKED = 3_000_000


def narrowing_by_sat(
    errors: Errors, places: Sequence[Location], clifford: bool, best: FaultDistance
) -> Iterator[FaultDistance]:
    """Each round has three times the conflicts, and works up from the lower bound, then down from the upper."""
    if sum(len(hook) for place in places for hook in place.hooks) > MOST_HOOKED:
        return
    formulas: dict[int, _Formula] = {}
    conflicts = FEWEST_CONFLICTS + FIRST_WORK // max(len(places), FEWEST_COUNTED_LOCATIONS)
    while not best.exact:
        for rising in True, False:
            while not best.exact and (rising or best.lower < best.upper - 1):
                most = best.lower if rising else best.upper - 1
                formulas = {bound: formula for bound, formula in formulas.items() if best.lower <= bound < best.upper}
                formula = formulas.get(most) or formulas.setdefault(most, _Formula(errors, places, clifford, most))
                try:
                    faults = formula.solve(conflicts)
                except Undecided:
                    break
                best = (
                    FaultDistance.of(most + 1, list(best.faults))
                    if faults is None
                    else FaultDistance.of(best.lower, faults)
                )
        yield best
        conflicts *= 3


class _Formula:
    """At most so many locations have faults, and they end as a logical error with no syndrome."""

    def __init__(self, errors: Errors, places: Sequence[Location], clifford: bool, most: int) -> None:
        self._places, self._clifford, self._solver = places, clifford, PySatSolver()
        model, n = self._solver.model, errors.n
        self._used = [model.variable() for _ in places]
        self._x, self._z = ([[model.variable() for _ in place.cell] for place in places] for _ in "xz")
        sources: defaultdict[int, list[int]] = defaultdict(list)
        for place, used, xs, zs in zip(places, self._used, self._x, self._z):
            for qubit, hook, x, z in zip(place.cell, place.hooks, xs, zs):
                model.clause([-x, used])
                model.clause([-z, used])
                sources[qubit].append(x)
                sources[n + qubit].append(z if clifford else used)
                for other in hook:
                    sources[n + other].append(x)
        exact_columns = 2 * n if clifford else n
        self._error = error = [model.xor_of(sources[column]) for column in range(exact_columns)]
        for column in range(len(error), 2 * n):  # any Z that a fault reaches
            error.append(model.variable())
            model.clause([-error[column], *sources[column]])
        for check in errors.checks:
            model.parity((error[column] for column in check), 0)
        model.clause([model.xor_of(error[column] for column in dual) for dual in errors.duals])
        model.at_most(self._used, most)

    def solve(self, conflicts: int) -> list[Fault] | None:
        if (true := self._solver.solve(conflicts)) is None:
            return None
        n = len(self._error) // 2
        left = {qubit for qubit in range(n) if self._error[n + qubit] in true}
        faults = []
        for place, used, xs, zs in zip(self._places, self._used, self._x, self._z):
            if used not in true:
                continue
            x, z = (tuple(qubit for qubit, bit in zip(place.cell, bits) if bit in true) for bits in (xs, zs))
            if self._clifford:
                faults.append(place.clifford_fault(x, z))
                continue
            z = tuple(qubit for qubit in place.cell if qubit in left)
            reach = place.reach(x)
            faults.append(Fault(place.layer, place.cell, x, z, tuple(sorted(left & reach - set(z)))))
            left -= {*z, *reach}
        return [fault for fault in faults if fault.x or fault.z]
