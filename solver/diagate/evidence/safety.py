"""A verdict's depth and fault distance."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from diagate.backends.running import Deadline, worker_count
from diagate.codes.distance import settles
from diagate.codes.frames import Frame
from diagate.errors import whole_number
from diagate.io.circuits.layering import Layered
from diagate.io.documents import mapping
from diagate.results.faults import FaultDistance
from diagate.results.findings import Verdict
from diagate.results.presenting import turned_distance
from diagate.safety.assessing import MOST_SECONDS
from diagate.safety.fault_distance import fault_distance_within
from diagate.safety.measuring import confirmed, measured_faults

# The work that the fault distance gets when there is no time limit.
USUAL_SECONDS = 2.0
# A circuit on so few qubits is graded in this process, since a child would take longer to start.
MOST_INLINE_QUBITS = 40
# What is kept of a time limit for printing the verdict: these seconds, or this share if that is less.
CLOSING_SECONDS, CLOSING_SHARE = 0.2, 0.1


def graded(verdict: Verdict, frame: Frame, layered: Layered, least: int | None, deadline: Deadline) -> Verdict:
    """The verdict with the circuit's depth and fault distance. It stays a yes only if that is at least ``least``."""
    verdict = replace(verdict, depth=None if layered.is_merged else layered.circuit.depth)
    if least:
        verdict = replace(verdict, claim=f"{verdict.claim}; and that its fault distance is at least {least}")
    is_logical = verdict.logical or verdict.correction
    if not is_logical or not frame.code.k:
        return verdict
    end = deadline.keeping_back(CLOSING_SECONDS, CLOSING_SHARE)
    faults = _measured(frame, layered, least if verdict else None, end)
    cause = "the search for faults is too large to go on" if end.left else deadline.reason
    verdict = replace(verdict, warnings=verdict.warnings + layered.warnings)
    if faults is not None:
        faults = turned_distance(_of_real_circuit(frame, layered, faults, end), frame.turned)
        verdict = replace(verdict, fault_distance=faults)
        if not faults.exact:
            verdict = replace(verdict, bounds_note=_why_apart(faults, least, deadline, cause))
    if not verdict or (least or 1) <= (faults.lower if faults else 1):
        return verdict
    if not (faults and least and faults.upper < least):
        return replace(verdict, ok=None, reason=f"{cause}, with a fault distance of {faults or 'at least 1'}")
    model = " in the cautious model" if faults.cautious_only else ""
    return replace(verdict, ok=False, reason=f"{faults.upper} fault(s) defeat it{model}, fewer than {least}")


def _why_apart(faults: FaultDistance, least: int | None, deadline: Deadline, cause: str) -> str:
    if least and least > 1:
        return "that answers --min-fault-distance" if settles(faults, least) else cause
    return cause if deadline.is_set else "a --time-limit gives it more time"


def _of_real_circuit(frame: Frame, layered: Layered, faults: FaultDistance, end: Deadline) -> FaultDistance:
    faults = confirmed(frame.code, layered.circuit, layered.cells, faults, end)
    # Merged gates may have no moment at which one fault strikes several qubits of their cell.
    has_wide_fault = any(len({*fault.x, *fault.z}) > 1 or fault.spread for fault in faults.faults)
    return replace(faults, cautious_only=True) if layered.is_merged and has_wide_fault else faults


def wrongly_stated(given: Any, measured: FaultDistance | None) -> str:
    """Why a file's bounds on the fault distance cannot be right, if they cannot."""
    if given is None or measured is None:
        return ""
    stated = mapping(given, "fault_distance")
    lower, upper = (whole_number(f"fault_distance: {name}", stated.get(name)) for name in ("lower", "upper"))
    if lower > measured.upper or upper < measured.lower:
        return f"it states a fault distance from {lower} to {upper}, but that is {measured}"
    return ""


def _measured(frame: Frame, layered: Layered, least: int | None, end: Deadline) -> FaultDistance | None:
    code, circuit, cells, workers = frame.code, layered.circuit, layered.cells, worker_count(None)
    if not end.is_set and not least and code.n <= MOST_INLINE_QUBITS:
        return fault_distance_within(code, circuit, cells, USUAL_SECONDS)
    if least and least > 1:
        faults = measured_faults(code, circuit, cells, math.inf, end, workers=workers, enough=least)
        if faults is None or faults.exact or not settles(faults, least):
            return faults
        # The question is answered, so the bounds get only the usual work more.
        brief = end.at_most(MOST_SECONDS)
        return measured_faults(code, circuit, cells, USUAL_SECONDS, brief, workers=workers, known=faults)
    if end.is_set:
        return measured_faults(code, circuit, cells, math.inf, end, workers=workers)
    return measured_faults(code, circuit, cells, USUAL_SECONDS, Deadline(MOST_SECONDS), workers=workers)
