"""Least depth, and fewest multi-qubit gates."""

from __future__ import annotations

from dataclasses import replace

from diagate.checker.rules import CheckerRefusal
from diagate.errors import TooLargeError
from diagate.limits import MAX_DEPTH
from diagate.results.answers import Minimum
from diagate.search.complete.ruling import RuledOut
from diagate.search.descent import Descent
from diagate.search.problem.task import Task
from diagate.search.steps import Checked, Outcome, Unknown, interruption
from diagate.search.stops import Cause, Stop
from diagate.search.strategy import Strategy


def at_any_depth(strategy: Strategy, task: Task) -> tuple[Task, Outcome]:
    """With no depth given, the depth of the first circuit found becomes the bound."""
    unbounded = task.at_depth(MAX_DEPTH)
    outcome = strategy.without_search(unbounded)
    if isinstance(outcome, Unknown) and strategy.can_decode(task):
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


def minimize(strategy: Strategy, task: Task, best: Checked, objective: str) -> tuple[Checked, Minimum]:
    """Improve on a found circuit until it is proved least or a limit is reached."""

    def value_of(outcome: Checked) -> int:
        return outcome.candidate.circuit.depth if objective == "depth" else outcome.candidate.multi_qubit_gates

    value = value_of(best)
    lower = min(value, 1) if objective == "depth" else 0
    if lower < value and strategy.can_decode(task) and task.question.depth > 1:
        descent = Descent(task, objective, strategy.scheduler(), best, lower)
        stops = descent.run()
        best, lower = descent.best or best, descent.lower
        if lower < value_of(best):
            best = best.stopped("minimising", stops)
        return best, Minimum(objective, value_of(best), min(lower, value_of(best)))
    from_below = True
    while lower < value:
        bound = lower if from_below else value - 1
        strategy.progress(f"{objective} is from {lower} to {value}; trying {bound}")
        outcome = attempt(strategy, task.at_depth(bound) if objective == "depth" else replace(task, most_gates=bound))
        if isinstance(outcome, Unknown):
            best = best.stopped("minimising", outcome.stops)
            break
        if isinstance(outcome, Checked):
            if value_of(outcome) > bound:
                raise CheckerRefusal(f"asked for {objective} {bound}, the search gave {value_of(outcome)}")
            best, value = outcome, value_of(outcome)
        else:
            lower = bound + 1
        # Depths are few and each is a larger search. Counts are many, and past 0 hard to rule out.
        from_below = objective == "depth"
    return best, Minimum(objective, value, lower)


def attempt(strategy: Strategy, task: Task) -> Outcome:
    """Whatever stops it, the best circuit so far is kept."""
    try:
        return strategy.settle(task)
    except TooLargeError as error:
        return Unknown(stops=(Stop(Cause.TOO_LARGE, str(error)),))
    except KeyboardInterrupt:
        return interruption()
