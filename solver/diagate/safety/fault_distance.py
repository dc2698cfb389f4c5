"""The fewest faults in a circuit that end as a logical error with no syndrome."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from diagate.checker.rules import Cells
from diagate.codes.code import Code
from diagate.codes.distance import Distance, narrowing_distance
from diagate.operators.circuit import Circuit
from diagate.results.faults import FaultDistance
from diagate.safety.clifford import narrowing_by_weight
from diagate.safety.general import narrowing_by_sat
from diagate.safety.locations import direct_faults, is_clifford, locations

# A cell of w qubits has 4^w - 1 faults.
MOST_LISTED_FAULTS = 60_000
# Past this many Z errors in all hooks, only the first bounds are given.
MOST_HOOKED = 3_000_000


def narrowing_fault_distance(code: Code, circuit: Circuit, cells: Cells) -> Iterator[FaultDistance]:
    """Ever tighter bounds. The first costs almost nothing."""
    if circuit.depth <= 1:
        layer = cells[0] if cells else ()
        yield from (of_one_layer(code, circuit, cells, bounds) for bounds in narrowing_distance(code, "", layer))
        return
    places, clifford = locations(circuit, cells, code.n), is_clifford(circuit)
    if (
        clifford
        and max(len(place.cell) for place in places) <= 3
        and sum(4 ** len(place.cell) for place in places) <= MOST_LISTED_FAULTS
    ):
        yield from narrowing_by_weight(code, places)
        return
    rounds = narrowing_by_sat(code, places, clifford)
    yield next(rounds)
    if sum(len(hook) for place in places for hook in place.hooks) <= MOST_HOOKED:
        yield from rounds


def of_one_layer(code: Code, circuit: Circuit, cells: Cells, cell_distance: Distance) -> FaultDistance:
    """At depth one it is the cell distance."""
    places = locations(circuit if circuit.depth else Circuit(((),)), cells or ((),), code.n)
    faults = direct_faults(places, cell_distance.witness_x, cell_distance.witness_z, clifford=False)
    return FaultDistance.of(cell_distance.lower, faults)


def quick_fault_distance(code: Code, circuit: Circuit, cells: Cells) -> FaultDistance:
    """Its upper bound is mostly tight, and so serves for choosing among circuits."""
    return list(islice(narrowing_fault_distance(code, circuit, cells), 3))[-1]
