"""The fault distance of a Clifford circuit with narrow cells, as the distance of a code with a column a fault."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from diagate.codes.code import Code
from diagate.codes.distance import error_checks
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import syndromes
from diagate.linalg.least_weight import narrowing_bounds
from diagate.operators.polynomial import subsets
from diagate.results.faults import Fault, FaultDistance
from diagate.safety.locations import Location, lightest_direct


def narrowing_by_weight(code: Code, places: Sequence[Location]) -> Iterator[FaultDistance]:
    n, (checks, duals, logicals) = code.n, error_checks(code)
    known = lightest_direct(places, logicals, n, clifford=True)
    yield FaultDistance.of(1, known)

    def error(fault: Fault) -> Support:
        return (*fault.x, *(n + qubit for qubit in sorted(set(fault.z) ^ set(fault.spread))))

    by_error: dict[Support, Fault] = {}
    for place in places:
        parts = [(), *subsets(place.cell)]
        for fault in [place.clifford_fault(x, z) for x in parts for z in parts][1:]:
            by_error.setdefault(error(fault), fault)
    errors, faults = list(by_error), list(by_error.values())
    index_of = {vector: index for index, vector in enumerate(errors)}
    rows = [list(syndromes(errors, part, 2 * n)) for part in (checks, duals)]
    for bounds in narrowing_bounds(rows[0], rows[1], len(errors), tuple(index_of[error(fault)] for fault in known)):
        yield FaultDistance.of(bounds.lower, [faults[index] for index in bounds.witness])
