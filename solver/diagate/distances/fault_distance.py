"""The fewest faults in a circuit that end as a logical error with no syndrome."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache

from diagate.checker.rules import Cells
from diagate.codes.code import Code
from diagate.codes.distance import Distance, settles
from diagate.distances.cells import SPARE_ROUNDS, narrowing_cell_distance
from diagate.distances.errors import errors_of
from diagate.distances.exhaustive_search import WHOLE, Share
from diagate.distances.fault_bounds import SAMPLING_SHARE, FaultBounds
from diagate.distances.locations import direct_faults, locations
from diagate.distances.work import Work
from diagate.operators.circuit import Circuit
from diagate.results.faults import FaultDistance

# Before a search that should take longer than this, the upper bound gets a turn. It may make the search needless.
LONG_SECONDS = 1.0
# If the search ends early, sampling gets its share of the work allowed, up to this.
LAST_SAMPLING_BASIS = 10.0
# Round r of a cell distance takes about this long, times 4^r.
FIRST_ROUND_SECONDS = 1.2e-4


def narrowing_fault_distance(
    code: Code,
    circuit: Circuit,
    cells: Cells,
    seconds: float = math.inf,
    *,
    enough: float = math.inf,
    known: FaultDistance | None = None,
    share: Share = WHOLE,
) -> Iterator[FaultDistance]:
    """Ever tighter bounds, for about so many ``seconds`` of work or until they are compared with ``enough``.

    The first costs almost nothing. See FaultBounds for ``known`` and ``share``.
    """
    if circuit.depth <= 1:
        yield from _narrowing_one_layer(code, circuit, cells, seconds, enough)
        return
    bounder, work = FaultBounds(errors_of(code), circuit, cells, known, share), Work(seconds)
    yield bounder.bounds
    for bounds in bounder.narrowing(work, enough):
        yield bounds
        if bounder.next_seconds > LONG_SECONDS and not settles(bounds, enough):
            bounder.sample(SAMPLING_SHARE * work.seconds, seed=share.number + share.out_of * bounds.lower)
            yield bounder.bounds
    if not settles(bounder.bounds, enough):
        bounder.sample(SAMPLING_SHARE * max(work.seconds, min(seconds, LAST_SAMPLING_BASIS)), seed=share.number)
    yield bounder.bounds


def _narrowing_one_layer(
    code: Code, circuit: Circuit, cells: Cells, seconds: float, enough: float
) -> Iterator[FaultDistance]:
    rounds = math.log(max(seconds / FIRST_ROUND_SECONDS, 1), 4) - SPARE_ROUNDS
    layer = cells[0] if cells else ()
    for bounds in narrowing_cell_distance(code, "", layer, rounds):
        yield of_one_layer(code, circuit, cells, bounds)
        if settles(bounds, enough):
            return


def of_one_layer(code: Code, circuit: Circuit, cells: Cells, cell_distance: Distance) -> FaultDistance:
    """At depth one it is the cell distance."""
    places = locations(circuit if circuit.depth else Circuit(((),)), cells or ((),), code.n)
    faults = direct_faults(places, cell_distance.witness_x, cell_distance.witness_z, clifford=False)
    return FaultDistance.of(cell_distance.lower, faults)


def fault_distance_within(code: Code, circuit: Circuit, cells: Cells, seconds: float) -> FaultDistance:
    return list(narrowing_fault_distance(code, circuit, cells, seconds))[-1]


@lru_cache(maxsize=4)
def compared_with(code: Code, circuit: Circuit, cells: Cells, least: int) -> FaultDistance:
    """Bounds that say whether the fault distance is at least so much, however long that takes.

    They stay open only if the search is too large. A finder and then the checker ask this of the same circuit.
    """
    return list(narrowing_fault_distance(code, circuit, cells, enough=least))[-1]
