"""The largest fault distance: when it is asked for, and as a short try when it is not."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from diagate.backends.messages import Job
from diagate.backends.running import latest_value
from diagate.logs import log
from diagate.results.answers import Maximum
from diagate.results.faults import SAFE
from diagate.safety.cells import USUAL_ROUNDS
from diagate.safety.measuring import measured
from diagate.search.ascent import Ascent
from diagate.search.finders.decoding.goal import USUAL_PATIENCE
from diagate.search.objectives import attempt
from diagate.search.problem.task import Task
from diagate.search.steps import Checked, Unknown, interruption, run_grader
from diagate.search.stops import INTERRUPTION, Cause, Stop
from diagate.search.strategy import Strategy

# Enough to know roughly what a safer circuit must beat.
FIRST_GRADING_SECONDS = 0.3
# The short try. At depth one it is timed. Past it, the work with no gain and the work in all are counted, so that a
# run can be repeated, and only a very large code or compiling takes LONGEST_TRY seconds over them.
ONE_LAYER_TRY, LONGEST_TRY = 2.0, 20.0
# On so many qubits one attempt takes longer than the whole try should, so the clock ends it sooner.
LARGE_CODE, LARGE_CODE_TRY = 2500, 4.0
TRY_PATIENCE, MOST_TRY_WORK = 1.5, 4.0
_CANNOT_DECODE = Stop(
    Cause.NO_METHOD, "only the back end auto, with no partition and no cubes, searches past depth one"
)


def maximize_distance(strategy: Strategy, task: Task, best: Checked) -> tuple[Checked, Maximum]:
    if task.question.depth == 1:
        return _in_one_layer(strategy, task, best, math.inf)
    ceiling, stops = task.code.n, [_CANNOT_DECODE]
    try:
        ceiling, best = _ceiling(strategy, task), _graded(strategy, task, best)
    except KeyboardInterrupt:
        stops = [INTERRUPTION]
    else:
        if strategy.can_decode(task):
            ascent = Ascent(task, strategy.scheduler(), best, ceiling, USUAL_PATIENCE)
            stops = ascent.run()
            best = ascent.best
    return _stopped(best, stops, Maximum("distance", best.proved_distance, ceiling))


def after_short_try(strategy: Strategy, task: Task, best: Checked, cell_distance: int | None) -> Checked:
    """The first circuit that fits is often the least safe. ``cell_distance`` bounds its own, if that has depth one."""
    if not strategy.can_decode(task) or not task.code.k or (cell_distance or 0) >= SAFE:
        return best
    log.info("a circuit fits, so there is a short try for a safer one")
    if task.question.depth == 1:
        safer, _ = _in_one_layer(_for_at_most(strategy, ONE_LAYER_TRY), task, best, SAFE)
        return safer if safer.interrupted else replace(safer, reason="")
    brief = _for_at_most(strategy, LARGE_CODE_TRY if task.code.n > LARGE_CODE else LONGEST_TRY)
    try:
        ceiling, best = _ceiling(brief, task), _graded(brief, task, best)
    except KeyboardInterrupt:
        return replace(best, reason=INTERRUPTION.words, interrupted=True)
    ascent = Ascent(task, brief.scheduler(), best, ceiling, TRY_PATIENCE, MOST_TRY_WORK)
    if INTERRUPTION in ascent.run():
        return replace(ascent.best, reason=INTERRUPTION.words, interrupted=True)
    return ascent.best


def _for_at_most(strategy: Strategy, seconds: float) -> Strategy:
    return replace(strategy, deadline=strategy.deadline.at_most(seconds))


def _ceiling(strategy: Strategy, task: Task) -> int:
    """No circuit has a larger fault distance than the code's own distance, counted in any cells that are given."""
    return measured(task.code, "", task.question.partition or (), USUAL_ROUNDS, strategy.deadline).upper


def _graded(strategy: Strategy, task: Task, found: Checked) -> Checked:
    job = Job("fault distance", run_grader, (task, found, FIRST_GRADING_SECONDS))
    return latest_value(job, strategy.deadline, found)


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
            outcome = attempt(strategy, task.with_distance(value + 1))
            if isinstance(outcome, Unknown):
                break
            if isinstance(outcome, Checked):
                best, value = outcome, value + 1
            else:
                upper = value
    except KeyboardInterrupt:
        outcome = interruption()
    return _stopped(best, outcome.stops, Maximum("distance", value, upper))


def _stopped(best: Checked, stops: Sequence[Stop], maximum: Maximum) -> tuple[Checked, Maximum]:
    if maximum.proved:
        return best, maximum
    return best.stopped("maximising", stops), maximum
