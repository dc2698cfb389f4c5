"""Which certificate an answer calls for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from diagate.checker.rules import CheckerRefusal
from diagate.codes.code import Code
from diagate.codes.parts import has_z_checks
from diagate.errors import TooLargeError
from diagate.limits import MAX_DENSE_QUBITS
from diagate.operators.circuit import Circuit
from diagate.results.answers import Result
from diagate.results.layers import LayerGroup
from diagate.search.complete.ruled_out import RuledOut
from diagate.search.problem.task import Task
from diagate.search.steps import Checked, Outcome, interruption
from diagate.search.strategy import Strategy

# The name that a finished certificate gets among the drafts.
FINISHED = "finished"
Answer = TypeVar("Answer", Result, LayerGroup)


def require_certifiable(code: Code) -> None:
    if code.n > MAX_DENSE_QUBITS or not has_z_checks(code):
        raise TooLargeError(
            f"a certificate is for up to {MAX_DENSE_QUBITS:,} qubits, and a large code needs its Z-checks"
        )


def certify_result(strategy: Strategy, task: Task, outcome: Outcome, result: Result) -> Result:
    """For a "no", a least depth or a largest cell distance."""
    if isinstance(outcome, RuledOut) and outcome.evidence:
        return _kept(strategy, outcome, result)
    if isinstance(outcome, RuledOut):
        return certify(strategy, task, result, linear=outcome.backend == "linear")
    if (least := result.minimize) and least.proved and least.objective == "depth" and least.value:
        return certify(strategy, task.at_depth(int(least.value) - 1), result, linear=least.value == 1)
    if (most := result.maximize) and most.proved:
        better = task.with_distance(most.value + 1)
        return certify(strategy, better, result, linear=task.question.partition is not None)
    return result


def certify(
    strategy: Strategy, task: Task, answer: Answer, linear: bool, generators: Sequence[Circuit] | None = None
) -> Answer:
    """The answer stands without a certificate, and then says why there is none."""
    try:
        outcome = strategy.certify(task, linear, generators)
    except KeyboardInterrupt:
        outcome = interruption()
    if isinstance(outcome, Checked):
        raise CheckerRefusal("a circuit turned up where none was said to be, which is a fault in diagate")
    return _kept(strategy, outcome, answer)


def _kept(strategy: Strategy, outcome: Outcome, answer: Answer) -> Answer:
    answer = replace(answer, seconds=strategy.deadline.elapsed)
    if not (isinstance(outcome, RuledOut) and outcome.evidence):
        missing = f"there is no certificate: {outcome.reason or 'no method gave one'}"
        reason = "; ".join(filter(None, [answer.reason, missing]))
        return replace(answer, reason=reason, interrupted=answer.interrupted or outcome.interrupted)
    outcome.evidence.rename(outcome.evidence.with_name(FINISHED))
    return answer
