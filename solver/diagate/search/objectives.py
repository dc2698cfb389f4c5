"""Least depth or fewest multi-qubit gates, by asking for one less until that is impossible."""

from __future__ import annotations

from dataclasses import replace

from diagate.checker.rules import CheckerRefusal
from diagate.errors import TooLargeError
from diagate.results.answers import Minimum
from diagate.search.problem.task import Task
from diagate.search.steps import Checked, Unknown
from diagate.search.strategy import Strategy


def minimize(strategy: Strategy, task: Task, best: Checked, objective: str) -> tuple[Checked, Minimum]:
    """Improve on a found circuit until it is proved least or a limit is reached."""

    def value_of(outcome: Checked) -> int:
        candidate = outcome.candidate
        return candidate.circuit.depth if objective == "depth" else candidate.multi_qubit_gates

    def bounded(bound: int) -> Task:
        if objective == "depth":
            return task.at_depth(bound)
        return replace(task, most_gates=bound)

    value = value_of(best)
    lower = min(value, 1) if objective == "depth" else 0
    from_below = True
    while lower < value:
        bound = lower if from_below else value - 1
        strategy.progress(f"{objective} is from {lower} to {value}; trying {bound}")
        try:
            outcome = strategy.settle(bounded(bound))
        except TooLargeError as error:
            outcome = Unknown(reason=str(error))
        if isinstance(outcome, Unknown):
            best = replace(best, reason=f"minimising stopped: {outcome.reason}")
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
