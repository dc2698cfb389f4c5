"""A survey's work on one code: its distance, its group of layers, and its best gate."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from diagate.backends.pool import Deadline
from diagate.checker.rules import judge
from diagate.codes.code import Code
from diagate.codes.parts import with_logicals
from diagate.distances.cells import USUAL_ROUNDS
from diagate.distances.deadlines import measured
from diagate.errors import TooLargeError
from diagate.operators.span import Span, paulis
from diagate.options.records import Asked
from diagate.results.answers import Result
from diagate.results.findings import Generator
from diagate.results.layers import LayerGroup
from diagate.results.report import Speller
from diagate.results.surveys import MOST_NAMED_GATES
from diagate.search.api import result_of
from diagate.search.complete.ruled_out import RuledOut
from diagate.search.group import Growth
from diagate.search.optima import maximize_distance
from diagate.search.problem.found import Candidate, Found
from diagate.search.problem.task import Task, make_task
from diagate.search.steps import Checked, Outcome, Unknown, checked
from diagate.search.stops import Cause, Stop
from diagate.search.strategy import Strategy

# Of the time that is left when each starts: for the group, for the code's distance, and for a gate of larger fault
# distance than the first. The search for that first gate may take all but the last share, which is for measuring it.
GROUP_SHARE, DISTANCE_SHARE, IMPROVING_SHARE, MEASURING_SHARE = 0.55, 0.4, 0.15, 0.1


def surveyed(given: Code, asked: Asked, seconds: float, seed: int) -> tuple[dict[str, Any], Result]:
    """The facts of its row, and the result of the search for a gate. All of it runs on one worker."""
    deadline, code = Deadline(seconds), with_logicals(given)
    task = make_task(code, asked, seed)
    growth = Growth(task.for_any_layer(), 1, deadline.share(GROUP_SHARE), _say_nothing, None)
    group = growth.group()
    distance = measured(code, "", (), USUAL_ROUNDS, deadline.share(DISTANCE_SHARE)) if code.k else None
    result = _best_gate(task.with_presolve_of(growth.task), group, growth.whole, deadline)
    if distance and result.fault_distance:
        # No gate withstands more faults than the code does.
        distance = replace(distance, lower=max(distance.lower, result.fault_distance.lower))
    gate = result.to_dict()
    facts = {
        "n": code.n,
        "k": code.k,
        "distance": distance and distance.to_dict(),
        "log2_order": _beyond_paulis(group, result),
        "complete": group.complete,
        "status": result.status,
        "gate": Speller(result.code, result.basis).action(result.action, MOST_NAMED_GATES) if result.action else None,
        "action": gate["action"],
        "depth": result.depth,
        "fault_distance": gate.get("fault_distance"),
        "reason": "" if result.found else result.reason,
        "seconds": round(deadline.elapsed, 3),
    }
    return facts, result


def _beyond_paulis(group: LayerGroup, result: Result) -> int:
    """The log2 of its order. A search for the group that was cut short may have missed the result's layer."""
    actions = [layer.action for layer in group]
    if result.action is not None and result.depth == 1:
        actions.append(result.action)
    return Span(group.level, [*paulis(group.code.k), *actions]).log2_order - group.code.k


def _best_gate(task: Task, group: LayerGroup, whole: RuledOut | None, deadline: Deadline) -> Result:
    """``whole`` is the proof that the group is complete, if there is one."""
    if whole and task.question.depth == 1 and not _may_hold_answer(group, task):
        return result_of(task, whole, deadline)
    searching = deadline.share(1 - MEASURING_SHARE)
    strategy = Strategy("auto", 1, searching, _say_nothing)
    outcome = _best_generator(task, group) or _settled(strategy, task)
    if not isinstance(outcome, Checked) or not task.code.k:
        return result_of(task, outcome, deadline)
    outcome, maximum = maximize_distance(replace(strategy, deadline=searching.share(IMPROVING_SHARE)), task, outcome)
    result = result_of(task, outcome, deadline, maximum.value)
    proved = result.fault_distance.lower if result.fault_distance else 1
    return replace(result, maximize=replace(maximum, value=max(maximum.value, proved)))


def _may_hold_answer(group: LayerGroup, task: Task) -> bool:
    """A product of gates has no higher level than they have."""
    if task.question.target is not None:
        return task.question.target in group.span
    return any(layer.action.level == task.question.level for layer in group)


def _best_generator(task: Task, group: LayerGroup) -> Checked | None:
    """Of those that answer the question, the one of largest proved cell distance."""

    def proved(layer: Generator) -> int:
        return layer.cell_distance.lower if layer.cell_distance else 1

    for layer in sorted(group, key=proved, reverse=True):
        if not isinstance(judge(task.code, task.question, layer.circuit, (layer.cells,)), str):
            candidate = Candidate(layer.circuit, (layer.cells,))
            return checked(task, Found("auto", "a generator of the group of layers", candidate))
    return None


def _settled(strategy: Strategy, task: Task) -> Outcome:
    try:
        return strategy.settle(task)
    except TooLargeError as error:
        return Unknown(stops=(Stop(Cause.TOO_LARGE, str(error)),))


def _say_nothing(message: str) -> None:
    """Progress is told code by code."""
