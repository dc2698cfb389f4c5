"""From a first circuit to the best one, and to a proved bound beside it.

Where local search can run, the optimiser does the work. Otherwise each bound is asked of a complete search in turn.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import cast

from diagate.backends.messages import Job
from diagate.backends.pool import latest_value
from diagate.checker.rules import CheckerRefusal
from diagate.distances.cells import USUAL_ROUNDS
from diagate.distances.deadlines import measured
from diagate.errors import TooLargeError
from diagate.limits import MAX_DEPTH
from diagate.logs import log
from diagate.results.answers import Maximum, Minimum
from diagate.results.faults import CORRECTS_ONE_FAULT
from diagate.search.complete.ruled_out import RuledOut
from diagate.search.finders.error_search import estimated
from diagate.search.finders.local_search.goal import USUAL_PATIENCE
from diagate.search.optimiser.objectives import Fewest, FewestErrors, LargestDistance
from diagate.search.problem.task import Task
from diagate.search.steps import Checked, Outcome, Unknown, interruption, run_fault_distance
from diagate.search.stops import INTERRUPTION, Cause, Stop
from diagate.search.strategy import Strategy

# Enough to know roughly what a better circuit must beat.
FIRST_DISTANCE_SECONDS = 0.3
# The short try. At depth one it is timed. Past it, the work with no gain and the work in all are counted, so that a
# run can be repeated, and only a very large code or compiling takes LONGEST_TRY seconds over them.
ONE_LAYER_TRY, LONGEST_TRY = 2.0, 20.0
# On so many qubits one attempt takes longer than the whole try should, so the clock ends it sooner.
LARGE_CODE, LARGE_CODE_TRY = 2500, 4.0
TRY_PATIENCE, MOST_TRY_WORK = 1.5, 4.0
# In a search for fewer errors, this share of the time goes to the cell distance of a single layer.
ONE_LAYER_SHARE = 0.8
_NO_LOCAL_SEARCH = Stop(
    Cause.NO_METHOD, "only the back end auto, with no partition and no cubes, searches past depth one"
)


def at_any_depth(strategy: Strategy, task: Task) -> tuple[Task, Outcome]:
    """With no depth given, the depth of the first circuit found becomes the bound."""
    unbounded = task.at_depth(MAX_DEPTH)
    outcome = strategy.without_search(unbounded)
    if isinstance(outcome, Unknown) and strategy.can_search_locally(task):
        outcome = strategy.settle(unbounded)
        if isinstance(outcome, Unknown):
            return unbounded, outcome
    if isinstance(outcome, RuledOut):
        return unbounded, outcome
    if isinstance(outcome, Checked):
        return task.at_depth(max(1, outcome.candidate.circuit.depth)), outcome
    while isinstance(outcome := strategy.settle(task), RuledOut):
        task = task.at_depth(task.question.depth + 1)
    return task, outcome


def minimize(strategy: Strategy, task: Task, first: Checked, counted: str) -> tuple[Checked, Minimum]:
    """Improve on a found circuit until it is proved least or a limit is reached."""
    fewest, stops = Fewest(task, counted, strategy.workers, first), list[Stop]()
    if strategy.can_search_locally(task) and task.question.depth > 1:
        stops = strategy.improve(fewest)
    else:
        while not fewest.is_settled and not stops:
            bound = fewest.next_bound
            strategy.progress(f"{counted} is from {fewest.lower} to {fewest.value}; trying {bound}")
            outcome = _attempt(strategy, fewest.bounded_task())
            if isinstance(outcome, Unknown):
                stops = list(outcome.stops) or [_NO_LOCAL_SEARCH]
            elif isinstance(outcome, RuledOut):
                fewest.lower = bound + 1
            else:
                fewest.best = outcome
                if fewest.value > bound:
                    raise CheckerRefusal(f"asked for {counted} {bound}, the search gave {fewest.value}")
    best, value = cast(Checked, fewest.best), int(fewest.value)
    least = Minimum(counted, value, min(fewest.lower, value))
    return best if least.proved else best.stopped("minimising", stops), least


def minimize_errors(strategy: Strategy, task: Task, best: Checked, p: float) -> tuple[Checked, Minimum | None]:
    """There is no Minimum if not even the first circuit could be estimated."""
    stops: list[Stop] = []
    if task.question.depth == 1:
        # Single layers differ mostly in their cell distance.
        best, _ = _in_one_layer(
            replace(strategy, deadline=strategy.deadline.share(ONE_LAYER_SHARE)), task, best, math.inf
        )
    elif strategy.can_search_locally(task):
        stops = strategy.improve(fewest := FewestErrors(task, strategy.workers, best, p))
        best = cast(Checked, fewest.best)
    else:
        stops = [_NO_LOCAL_SEARCH]
    if best.errors is None and not best.interrupted and INTERRUPTION not in stops:
        best = latest_value(Job("estimating the error rate", estimated, (task, best, p)), strategy.deadline, best)
    return best.stopped("minimising", stops) if stops else best, None if best.errors is None else Minimum(
        "errors", best.errors, 0
    )


def maximize_distance(strategy: Strategy, task: Task, best: Checked) -> tuple[Checked, Maximum]:
    if task.question.depth == 1:
        return _in_one_layer(strategy, task, best, math.inf)
    best, ceiling, stops = _past_one_layer(strategy, task, best, USUAL_PATIENCE, math.inf)
    return _stopped(best, stops, Maximum("distance", best.proved_distance, ceiling))


def after_short_try(strategy: Strategy, task: Task, best: Checked, cell_distance: int | None) -> Checked:
    """The first circuit that fits often has a poor fault distance, which ``cell_distance`` bounds at depth one."""
    if not strategy.can_search_locally(task) or not task.code.k or (cell_distance or 0) >= CORRECTS_ONE_FAULT:
        return best
    log.info("a circuit fits, so there is a short try for a larger fault distance")
    if task.question.depth == 1:
        better, _ = _in_one_layer(_for_at_most(strategy, ONE_LAYER_TRY), task, best, CORRECTS_ONE_FAULT)
        return better if better.interrupted else replace(better, reason="")
    brief = _for_at_most(strategy, LARGE_CODE_TRY if task.code.n > LARGE_CODE else LONGEST_TRY)
    best, _, stops = _past_one_layer(brief, task, best, TRY_PATIENCE, MOST_TRY_WORK)
    return replace(best, reason=INTERRUPTION.words, interrupted=True) if INTERRUPTION in stops else best


def _for_at_most(strategy: Strategy, seconds: float) -> Strategy:
    return replace(strategy, deadline=strategy.deadline.at_most(seconds))


def _ceiling(strategy: Strategy, task: Task) -> int:
    """No circuit has a larger fault distance than the code's own distance, counted in any cells that are given."""
    return measured(task.code, "", task.question.partition or (), USUAL_ROUNDS, strategy.deadline).upper


def _past_one_layer(
    strategy: Strategy, task: Task, best: Checked, patience: float, most_work: float
) -> tuple[Checked, int, list[Stop]]:
    """The best circuit, a bound on any circuit's fault distance, and why the search ended."""
    ceiling = task.code.n
    with suppress(KeyboardInterrupt):
        ceiling = _ceiling(strategy, task)
        job = Job("fault distance", run_fault_distance, (task, best, FIRST_DISTANCE_SECONDS))
        best = latest_value(job, strategy.deadline, best)
        if not strategy.can_search_locally(task):
            return best, ceiling, [_NO_LOCAL_SEARCH]
        largest = LargestDistance(task, strategy.workers, best, ceiling, patience, most_work)
        stops = strategy.improve(largest)
        return cast(Checked, largest.best), ceiling, stops
    return best, ceiling, [INTERRUPTION]


def _in_one_layer(strategy: Strategy, task: Task, best: Checked, enough: float) -> tuple[Checked, Maximum]:
    """Ask for a cell distance of one more than the best circuit is proved to have, until that is impossible."""
    value, upper = task.question.min_cell_distance, task.code.n
    try:
        upper = _ceiling(strategy, task)
        while True:
            layer = best.candidate.cells[0] if best.candidate.cells else task.question.partition or ()
            value = max(value, measured(task.code, "", layer, USUAL_ROUNDS, strategy.deadline).lower)
            if value >= min(upper, enough):
                return best, Maximum("distance", value, upper)
            strategy.progress(f"the cell distance is from {value} to {upper}; trying {value + 1}")
            outcome = _attempt(strategy, task.with_distance(value + 1))
            if isinstance(outcome, Unknown):
                break
            if isinstance(outcome, Checked):
                best, value = outcome, value + 1
            else:
                upper = value
    except KeyboardInterrupt:
        outcome = interruption()
    return _stopped(best, outcome.stops, Maximum("distance", value, upper))


def _attempt(strategy: Strategy, task: Task) -> Outcome:
    """Whatever stops it, the best circuit so far is kept."""
    try:
        return strategy.settle(task)
    except TooLargeError as error:
        return Unknown(stops=(Stop(Cause.TOO_LARGE, str(error)),))
    except KeyboardInterrupt:
        return interruption()


def _stopped(best: Checked, stops: Sequence[Stop], maximum: Maximum) -> tuple[Checked, Maximum]:
    return best if maximum.proved else best.stopped("maximising", stops), maximum
