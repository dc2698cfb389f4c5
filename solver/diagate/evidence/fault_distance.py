"""A verdict's depth and fault distance."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from typing import Any

from diagate.backends.pool import Deadline, worker_count
from diagate.codes.distance import settles
from diagate.distances.clifford_faults import measured_clifford_faults
from diagate.distances.deadlines import confirmed, measured_faults
from diagate.distances.fault_distance import fault_distance_within
from diagate.distances.of_results import FAULT_DISTANCE_SECONDS, MOST_SECONDS
from diagate.errors import whole_number
from diagate.io.documents import mapping
from diagate.results.faults import FaultDistance
from diagate.results.findings import Verdict
from diagate.results.gadget import CliffordStage, Gadget, weakest
from diagate.results.user_basis import conjugated_distance

# The work that the fault distance gets when there is no time limit.
USUAL_SECONDS = 2.0
# The fault distance on so few qubits is bounded in this process, since a child would take longer to start.
MOST_INLINE_QUBITS = 40
# What is kept of a time limit for printing the verdict: these seconds, or this share if that is less.
CLOSING_SECONDS, CLOSING_SHARE = 0.2, 0.1


def with_fault_distance(
    verdict: Verdict, gadget: Gadget, least: int | None, deadline: Deadline, stated: Sequence[Any] = ()
) -> Verdict:
    """The verdict with the gadget's depth and fault distance. It stays a yes only if that is at least ``least``, and
    agrees with any bounds that a file has ``stated`` for each stage."""
    verdict = replace(verdict, depth=None if gadget.is_merged else gadget.depth)
    if least:
        verdict = replace(verdict, claim=f"{verdict.claim}; and that its fault distance is at least {least}")
    if not (verdict.logical or verdict.correction or verdict.x_correction) or not gadget.code.k:
        return verdict
    distances, note = [], ""
    for number, (stage, claimed) in enumerate(zip_longest(gadget.stages, stated)):
        # Tighter bounds would take all the time that is given, unless there is a distance to prove.
        share = deadline if least and least > 1 else deadline.share(1 / (len(gadget.stages) - number))
        own = _with_one_stage(verdict, gadget.with_stages([stage]), least, share)
        if own and (reason := wrongly_stated(claimed, own.fault_distance)):
            own = replace(own, ok=False, reason=reason)
        if not own:
            return replace(own, reason=f"stage {number}: {own.reason}") if len(gadget.stages) > 1 else own
        distances.append(own.fault_distance)
        note = own.bounds_note or note
    faults = weakest(distances)
    return replace(verdict, fault_distance=faults, bounds_note="" if faults and faults.exact else note)


def with_fault_distances(gadget: Gadget, deadline: Deadline, share: float) -> Gadget:
    """Stages that have none get a second's work each, within this ``share`` of a time limit."""
    stages = []
    for stage in gadget.stages:
        own = deadline.at_most(min(MOST_SECONDS, share * deadline.limit / len(gadget.stages)))
        faults, alone = stage.fault_distance, gadget.with_stages([stage])
        if faults is None:
            faults = _measurer(alone)(FAULT_DISTANCE_SECONDS, own)
            faults = faults and _of_real_circuit(alone, faults, own)
        stages.append(replace(stage, fault_distance=faults))
    return gadget.with_stages(stages)


def _with_one_stage(verdict: Verdict, gadget: Gadget, least: int | None, deadline: Deadline) -> Verdict:
    end = deadline.keeping_back(CLOSING_SECONDS, CLOSING_SHARE)
    faults = _measured(gadget, least if verdict else None, end)
    cause = "the search for faults is too large to go on" if end.left else deadline.reason
    if faults is not None:
        faults = _of_real_circuit(gadget, faults, end)
        note = "" if faults.exact else _why_apart(faults, least, deadline, cause)
        verdict = replace(verdict, fault_distance=faults, bounds_note=note)
    else:
        verdict = replace(verdict, bounds_note=cause)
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


def _of_real_circuit(gadget: Gadget, faults: FaultDistance, end: Deadline) -> FaultDistance:
    """In the user's basis, and marked if they may not defeat the circuit."""
    if not gadget.is_one_diagonal_stage:
        return faults
    stage, change = gadget.diagonal
    faults = confirmed(change.code, stage.circuit, stage.cells, faults, end)
    # Merged gates may have no moment at which one fault strikes several qubits of their cell.
    if gadget.is_merged and any(len({*fault.x, *fault.z}) > 1 or fault.spread for fault in faults.faults):
        faults = replace(faults, cautious_only=True)
    return conjugated_distance(faults, change.in_x_basis)


def wrongly_stated(given: Any, measured: FaultDistance | None) -> str:
    """Why a file's bounds on the fault distance cannot be right, if they cannot."""
    if given is None or measured is None:
        return ""
    stated = mapping(given, "fault_distance")
    lower, upper = (whole_number(f"fault_distance: {name}", stated.get(name)) for name in ("lower", "upper"))
    if lower > measured.upper or upper < measured.lower:
        return f"it states a fault distance from {lower} to {upper}, but that is {measured}"
    return ""


def _measurer(gadget: Gadget) -> Callable[..., FaultDistance | None]:
    """For its one stage. It takes the seconds of work and a deadline."""
    if isinstance(gadget.stages[0], CliffordStage):
        return partial(measured_clifford_faults, gadget.code, gadget.stages[0].circuit)
    stage, change = gadget.diagonal
    return partial(measured_faults, change.code, stage.circuit, stage.cells)


def _measured(gadget: Gadget, least: int | None, end: Deadline) -> FaultDistance | None:
    if not end.is_set and not least and gadget.code.n <= MOST_INLINE_QUBITS and gadget.is_one_diagonal_stage:
        stage, change = gadget.diagonal
        return fault_distance_within(change.code, stage.circuit, stage.cells, USUAL_SECONDS)
    measure = partial(_measurer(gadget), workers=worker_count(None))
    if least and least > 1:
        faults = measure(math.inf, end, enough=least)
        if faults is None or faults.exact or not settles(faults, least):
            return faults
        # The question is answered, so the bounds get only the usual work more.
        return measure(USUAL_SECONDS, end.at_most(MOST_SECONDS), known=faults)
    if end.is_set:
        return measure(math.inf, end)
    return measure(USUAL_SECONDS, Deadline(MOST_SECONDS))
