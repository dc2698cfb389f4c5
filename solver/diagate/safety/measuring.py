"""Distances under a deadline."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import closing

from diagate.backends.messages import DONE, PROGRESS, REFUSED, Job, report
from diagate.backends.running import Deadline, latest_value, run_jobs
from diagate.checker.rules import Cells
from diagate.codes.code import Code
from diagate.codes.distance import Distance, distance_within, least_of, narrowing_distance
from diagate.linalg.gf2 import Rows
from diagate.operators.circuit import Circuit
from diagate.results.faults import FaultDistance
from diagate.results.findings import Info
from diagate.safety.fault_distance import narrowing_fault_distance


def measured(code: Code, kind: str, cells: Rows, rounds: float, deadline: Deadline) -> Distance:
    """The bounds after so many rounds, or at the deadline."""
    return latest_value(Job("distance", _narrow, (code, kind, cells, rounds)), deadline) or _known(code, kind, cells)


def measured_faults(code: Code, circuit: Circuit, cells: Cells, rounds: int, deadline: Deadline) -> FaultDistance:
    bounds = latest_value(Job("fault distance", _narrow_faults, (code, circuit, cells, rounds)), deadline)
    return bounds or next(narrowing_fault_distance(code, circuit, cells))


def _narrow_faults(code: Code, circuit: Circuit, cells: Cells, rounds: int) -> FaultDistance:
    for done, bounds in enumerate(narrowing_fault_distance(code, circuit, cells)):
        report(bounds)
        if done >= rounds + (bounds.lower <= 2):  # whether it is 1 or 2 decides a warning
            break
    return bounds


def info(code: Code, deadline: Deadline) -> Info:
    if not code.k:
        return Info(code)
    kinds: Iterable[str] = "XZ" if code.is_css else [""]
    jobs = [Job(kind, _narrow, (code, kind, (), math.inf)) for kind in kinds]
    bounds = {}
    with closing(run_jobs(jobs, len(jobs), deadline)) as events:
        for job, event, value in events:
            if event == REFUSED:
                raise value
            if event in (PROGRESS, DONE):
                bounds[job.name] = value
    bounds = {kind: bounds.get(kind) or _known(code, kind, ()) for kind in kinds}
    return Info(code, least_of(list(bounds.values())), bounds.get("X"), bounds.get("Z"))


def _narrow(code: Code, kind: str, cells: Rows, rounds: float) -> Distance:
    for done, bounds in enumerate(narrowing_distance(code, kind, cells)):
        report(bounds)
        # Whether it is 1 decides a warning, so that much is always settled.
        if done >= rounds and bounds.lower > 1:
            break
    return bounds


def _known(code: Code, kind: str, cells: Rows) -> Distance:
    """With no time at all, the lightest logical at hand is the witness."""
    return distance_within(code, kind, cells, rounds=0)
