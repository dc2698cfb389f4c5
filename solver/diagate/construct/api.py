"""``construct``, from a user's options to a result."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import Any, Literal

from diagate.backends.messages import Job
from diagate.backends.pool import Deadline, latest_value, worker_count
from diagate.checker.question import Question, level_and_target
from diagate.codes.code import Code
from diagate.codes.distance import distance_within
from diagate.codes.parts import with_logicals
from diagate.construct.smallest import SmallestSearch
from diagate.construct.specification import CandidateCode, Specification
from diagate.construct.toric import toric_construction
from diagate.distances.deadlines import measured
from diagate.errors import DiagateError, located, whole_number
from diagate.files import require_distinct, require_writable
from diagate.io.codes.loader import load_instance
from diagate.io.writers import save
from diagate.operators.notation import Register
from diagate.options.records import Constructing
from diagate.results.answers import Construction

INTERRUPTED = "interrupted; this is the best code so far"
DISTANCE_ROUNDS = 6
_SEARCH_OPTIONS = {
    *("distance_x", "distance_z", "max_qubits", "max_checks", "level"),
    *("powers", "start", "checkpoint", "stop_at", "scheduler"),
}
MOST_LOGICALS = 1000
# The search ends early, by these seconds or this share of the limit, so that the distances can be measured.
KEPT_FOR_MEASURING, MEASURING_GRACE_SECONDS = (1.5, 0.1), 0.3


def construct(target: Any, options: Constructing, deadline: Deadline) -> Construction:
    level, action = level_and_target(Register(), options.level, target)
    if not action:
        raise DiagateError("the target is the identity, which needs no code. Give a gate such as T[0]")
    whole_number("the number of logical qubits", action.qubit_count, 1, MOST_LOGICALS)
    distance = options.distance or 2
    if options.method == "toric":
        if stray := {name for name, value in options.given() if value != "any"} & _SEARCH_OPTIONS:
            raise DiagateError(f"{min(stray)} is an option of the method search; toric takes only the distance")
        spec = Specification(action, level)
        candidate = latest_value(Job("toric", toric_construction, (spec, distance)), deadline)
        return _result(spec, candidate, deadline, "the construction failed" if deadline.left else deadline.reason)
    distances = options.distance_x or distance, options.distance_z or distance
    spec = Specification(action, level, *distances, options.max_checks, options.powers == "unit")
    return _searched(spec, options, deadline)


def _searched(spec: Specification, options: Constructing, deadline: Deadline) -> Construction:
    if options.checkpoint is not None:
        require_writable(options.checkpoint)
    if isinstance(options.start, str | os.PathLike):
        require_distinct({"the start": options.start, "the checkpoint": options.checkpoint})
    with located("start"):
        start = getattr(options.start, "code", options.start)
        given = None if start is None else with_logicals(load_instance(start).code)

    def result(reason: str, limit: Deadline | None) -> Construction:
        source = "" if given is None else f"{given.name} [[{given.n},{given.k}]]".strip()
        made = _result(spec, search.best, limit, reason, search)
        return replace(made, seconds=deadline.elapsed, powers=options.powers, started_from=source)

    def on_better(candidate: CandidateCode) -> None:
        options.say(f"best so far: {candidate.code.n} qubits, by {candidate.method}")
        if options.checkpoint is not None:
            save(result("the search had not ended", None), options.checkpoint, "json")

    search = SmallestSearch(spec, options, on_better)
    try:
        searching = deadline.keeping_back(*KEPT_FOR_MEASURING)
        search.start(given, searching)
        search.run(worker_count(options.workers), searching)
        reason = "the search stopped improving" if searching.left else deadline.reason
        final = result(
            search.failure or ("it is as small as was asked for" if search.is_small_enough else reason), deadline
        )
    except KeyboardInterrupt:
        if search.best is None:
            raise
        final = replace(result(INTERRUPTED, None), interrupted=True)
    if options.checkpoint is not None and search.best:
        save(final, options.checkpoint, "json")
    return final


def _result(
    spec: Specification,
    candidate: CandidateCode | None,
    deadline: Deadline | None,
    reason: str,
    search: SmallestSearch | None = None,
) -> Construction:
    """With no deadline there is no time at all, and the distances are the bounds already known."""
    complete = search is not None and search.complete
    question = Question(spec.level, spec.target)
    if candidate is None:
        status: Literal["impossible", "unknown"] = "impossible" if complete else "unknown"
        reason = "no code within the bounds has this gate" if complete else reason
        nothing = Code([], [], n=spec.k)
        return Construction(
            status=status,
            code=nothing,
            search=question,
            reason=reason,
            method="search",
            seconds=deadline.elapsed if deadline else 0,
        )
    code = candidate.code
    if deadline is None:
        x, z = (distance_within(code, kind, rounds=0) for kind in "XZ")
    else:
        x, z = (measured(code, kind, (), DISTANCE_ROUNDS, deadline.extended(MEASURING_GRACE_SECONDS)) for kind in "XZ")
    ruled_out = tuple(sorted(search.ruled_out)) if search else ()
    minimal: Literal["overall", "for-checks", "nothing"] = "for-checks" if ruled_out else "nothing"
    if complete:
        minimal = "overall"
    return Construction(
        status="found",
        code=code,
        search=question,
        circuit=candidate.circuit,
        action=spec.target,
        backend="toric" if search is None else "search",
        method=candidate.method,
        reason="" if search is None or complete else reason,
        seconds=deadline.elapsed if deadline else 0,
        distance_x=replace(x, lower=max(x.lower, spec.distance_x)),
        distance_z=replace(z, lower=max(z.lower, spec.distance_z)),
        minimal=minimal,
        minimal_for_checks=ruled_out,
    )
