"""Least depth or fewest multi-qubit gates, by asking for one less until that is impossible."""

from __future__ import annotations

from dataclasses import replace
from typing import cast

from diagate.checker.rules import CheckerRefusal
from diagate.errors import TooLargeError
from diagate.results.answers import Minimum
from diagate.search.strategy import Strategy
from diagate.search.task import Candidate, Outcome, Task

OBJECTIVES = "depth", "gates"


def minimize(strategy: Strategy, task: Task, best: Outcome, objective: str) -> tuple[Outcome, Minimum]:
    """Improve on a found circuit until it is proved least or a limit is reached."""

    def value_of(outcome: Outcome) -> int:
        candidate = cast(Candidate, outcome.candidate)
        return candidate.circuit.depth if objective == "depth" else candidate.multi_qubit_gates

    def bounded(bound: int) -> Task:
        if objective == "depth":
            return replace(task, question=replace(task.question, depth=bound))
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
            outcome = Outcome("unknown", reason=str(error))
        if outcome.status == "unknown":
            best = replace(best, reason=f"minimising stopped: {outcome.reason}")
            break
        if outcome.status == "found":
            if value_of(outcome) > bound:
                raise CheckerRefusal(f"asked for {objective} {bound}, the search gave {value_of(outcome)}")
            best, value = outcome, value_of(outcome)
        else:
            lower = bound + 1
        # Depths are few and each is a larger search. Counts are many, and past 0 hard to rule out.
        from_below = objective == "depth"
    return best, Minimum(objective, value, lower)
