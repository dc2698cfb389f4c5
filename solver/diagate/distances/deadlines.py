"""Distances under a deadline."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace

from diagate.backends.messages import DONE, PROGRESS, Job, report
from diagate.backends.pool import Deadline, final_value, latest_value, run_jobs
from diagate.checker.rules import Cells
from diagate.codes.code import Code
from diagate.codes.distance import Distance, distance_within, least_of, settles
from diagate.distances.cells import narrowing_cell_distance
from diagate.distances.exhaustive_search import Share
from diagate.distances.fault_bounds import WIDEST_SEARCHED_CELL
from diagate.distances.fault_distance import narrowing_fault_distance
from diagate.distances.locations import is_clifford
from diagate.distances.real_faults import HIGHEST_CONFIRMED_LEVEL, RealCircuit, among_other_sets
from diagate.linalg.gf2 import Rows
from diagate.operators.circuit import Circuit
from diagate.results.faults import FaultDistance
from diagate.results.findings import Info

# The work that one worker does on a fault distance before the others join in.
ALONE_SECONDS = 0.4
# Only compiling takes so long.
MOST_CONFIRMING_SECONDS = 20.0


def measured(code: Code, kind: str, cells: Rows, rounds: float, deadline: Deadline) -> Distance:
    """The bounds after so many rounds, or at the deadline."""
    return latest_value(Job("distance", _narrow, (code, kind, cells, rounds)), deadline) or _known(code, kind, cells)


def measured_faults(
    code: Code,
    circuit: Circuit,
    cells: Cells,
    seconds: float,
    deadline: Deadline,
    *,
    workers: int = 1,
    enough: float = math.inf,
    known: FaultDistance | None = None,
) -> FaultDistance | None:
    """The bounds after about so many ``seconds`` of work on each worker, or at the deadline, or once they are compared
    with ``enough``. None if there is no time even for the first."""
    if circuit.depth <= 1:
        workers = 1
    # Most circuits are settled before a second worker would have started.
    stages = [(1, seconds)] if workers == 1 else [(1, min(seconds, ALONE_SECONDS)), (workers, seconds)]
    for count, allowed in stages:
        if known and settles(known, enough):
            break
        latest = {
            Job(
                "fault distance", _narrow_faults, (code, circuit, cells, allowed, enough, known, Share(index, count))
            ): known
            for index in range(count)
        }
        with closing(run_jobs(list(latest), count, deadline)) as events:
            for job, event, value in events:
                if event in (PROGRESS, DONE):
                    latest[job] = value
                    known = _combined(list(latest.values()), known)
                    if count > 1 and settles(known, enough):
                        break
    return known


def confirmed(code: Code, circuit: Circuit, cells: Cells, bounds: FaultDistance, deadline: Deadline) -> FaultDistance:
    """With as many faults that defeat the real circuit, if such are found. Otherwise they are marked."""
    if circuit.depth <= 1 or is_clifford(circuit):
        return bounds
    faults = RealCircuit(code, circuit, cells).defeating(bounds.faults)
    is_searchable = max((len(cell) for layer in cells for cell in layer), default=1) <= WIDEST_SEARCHED_CELL
    if not faults and bounds.exact and is_searchable and circuit.polynomial.level <= HIGHEST_CONFIRMED_LEVEL:
        job = Job("faults of the real circuit", among_other_sets, (code, circuit, cells, bounds.upper))
        faults = final_value(job, deadline.at_most(MOST_CONFIRMING_SECONDS))
    return FaultDistance.of(bounds.lower, faults) if faults else replace(bounds, cautious_only=True)


def _combined(shares: list[FaultDistance | None], known: FaultDistance | None) -> FaultDistance:
    """A lower bound holds once every share has reached it."""
    reported = [bounds for bounds in shares if bounds]
    lightest = min([*reported, known] if known else reported, key=lambda bounds: bounds.upper)
    lower = min(bounds.lower for bounds in reported) if len(reported) == len(shares) else 1
    return replace(lightest, lower=min(max(lower, known.lower if known else 1), lightest.upper))


def _narrow_faults(
    code: Code, circuit: Circuit, cells: Cells, seconds: float, enough: float, known: FaultDistance | None, share: Share
) -> FaultDistance:
    for bounds in narrowing_fault_distance(code, circuit, cells, seconds, enough=enough, known=known, share=share):
        report(bounds)
    return bounds


def info(code: Code, deadline: Deadline) -> Info:
    if not code.k:
        return Info(code)
    kinds: Iterable[str] = "XZ" if code.is_css else [""]
    kind_of = {Job(f"{kind} distance".strip(), _narrow, (code, kind, (), math.inf)): kind for kind in kinds}
    bounds = {}
    with closing(run_jobs(kind_of, len(kind_of), deadline)) as events:
        for job, event, value in events:
            if event in (PROGRESS, DONE):
                bounds[kind_of[job]] = value
    bounds = {kind: bounds.get(kind) or _known(code, kind, ()) for kind in kinds}
    return Info(code, least_of(list(bounds.values())), bounds.get("X"), bounds.get("Z"))


def _narrow(code: Code, kind: str, cells: Rows, rounds: float) -> Distance:
    for bounds in narrowing_cell_distance(code, kind, cells, rounds):
        report(bounds)
    return bounds


def _known(code: Code, kind: str, cells: Rows) -> Distance:
    """With no time at all, the lightest logical at hand is the witness."""
    return distance_within(code, kind, cells, rounds=0)
