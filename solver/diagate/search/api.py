"""``solve``, from checked options to a result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from diagate.backends.messages import Job
from diagate.backends.running import Deadline, latest_value, worker_count
from diagate.backends.solvers import require_solver
from diagate.checker.question import QUESTION_OPTIONS, pose
from diagate.codes.code import Code
from diagate.errors import DiagateError, one_of, whole_number
from diagate.limits import MAX_DEPTH, MAX_SEED, MAX_WORKERS
from diagate.results.answers import Result
from diagate.search.distances import measured
from diagate.search.minimize import OBJECTIVES, minimize
from diagate.search.strategy import BACKENDS, Strategy
from diagate.search.task import Outcome, Task

RUN_OPTIONS = "minimize", "backend", "time_limit", "workers", "seed"
SEARCH_OPTIONS = (*QUESTION_OPTIONS, *RUN_OPTIONS)
DEFAULT_CLUSTER_CUBES = 16
CELL_DISTANCE_ROUNDS = 4


def backend_name(name: Any) -> str:
    if isinstance(name, str) and name.startswith(("sat:", "dimacs:")):
        require_solver(name)
        return name
    return one_of("backend", name, ("auto", *BACKENDS))


def make_task(block: Code, options: dict[str, Any]) -> Task:
    code = block.copies(1 if options.get("copies") is None else options["copies"])
    question = pose(code, {name: options.get(name) for name in QUESTION_OPTIONS})
    return Task(block, code, question, whole_number("seed", options.get("seed") or 0, 0, MAX_SEED))


def solve(
    code: Code, options: dict[str, Any], deadline: Deadline, progress: Callable[[str], None] | None = None
) -> tuple[Result, dict[str, str]]:
    """The result, and the files that prove it if ``proof`` was asked for and the answer is no."""
    given = {name: value for name, value in options.items() if value is not None}
    objective = one_of("minimize", given["minimize"], OBJECTIVES) if "minimize" in given else None
    strategy = _strategy(given, deadline, progress or (lambda message: None))
    if not code._css.knows("x_logicals"):  # on a large code even this must keep to the time limit
        prepared = latest_value(Job("logicals", _with_logicals, (code,)), deadline)
        if prepared is None:
            reason = "finding the logicals failed" if deadline.left else deadline.reason
            question = pose(code, {name: given.get(name) for name in ("level", "target", "gates", "width", "depth")})
            return Result(status="unknown", code=code, search=question, reason=reason, seconds=deadline.elapsed), {}
        code = prepared
    task = make_task(code, given)
    if objective == "depth" and "depth" not in given and task.question.min_cell_distance == 1:
        task, outcome = _at_any_depth(strategy, task)
    else:
        outcome = strategy.settle(task)
    evidence, minimum = outcome.evidence, None
    if objective and outcome.candidate:
        outcome, minimum = minimize(replace(strategy, proof=False), task, outcome, objective)
    return replace(result_of(task, outcome, deadline), minimize=minimum), evidence


def result_of(task: Task, outcome: Outcome, deadline: Deadline) -> Result:
    candidate, cell_distance = outcome.candidate, None
    if candidate and candidate.circuit.depth <= 1 and task.code.k:
        cells = candidate.cells[0] if candidate.cells else task.question.partition or ()
        bounds = measured(task.code, "", cells, CELL_DISTANCE_ROUNDS, deadline.extended(0.4))
        cell_distance = replace(bounds, lower=max(bounds.lower, task.question.min_cell_distance))
    return Result(
        status=outcome.status,
        code=task.code,
        search=task.question,
        circuit=candidate.circuit if candidate else None,
        action=outcome.action,
        cells=candidate.cells if candidate else None,
        cell_distance=cell_distance,
        backend=outcome.backend,
        method=outcome.method,
        reason=outcome.reason,
        seconds=deadline.elapsed,
        statistics=tuple((name, round(value, 4)) for name, value in outcome.statistics.items()),
    )


def _strategy(given: dict[str, Any], deadline: Deadline, progress: Callable[[str], None]) -> Strategy:
    backend, scheduler = backend_name(given.get("backend", "auto")), given.get("scheduler")
    cubes = whole_number("cubes", given.get("cubes", DEFAULT_CLUSTER_CUBES if scheduler else 1), 1, MAX_WORKERS)
    split = cubes > 1 or scheduler is not None
    if "proof" in given and (backend not in ("auto", "sat") or split):
        raise DiagateError("a proof needs the back end sat or auto, in one piece: no cubes and no scheduler")
    if split and backend == "residue":
        raise DiagateError("residue backtracking cannot be split into cubes. Use sat or cpsat")
    return Strategy(backend, worker_count(given.get("workers")), deadline, progress, "proof" in given, cubes, scheduler)


def _at_any_depth(strategy: Strategy, task: Task) -> tuple[Task, Outcome]:
    """With no depth given, linear algebra finds a circuit of some depth, and that depth becomes the bound."""
    unbounded = replace(task, question=replace(task.question, depth=MAX_DEPTH))
    outcome = strategy.without_search(unbounded)
    if outcome.status == "impossible" and not strategy.proof:
        return unbounded, outcome
    if outcome.candidate:
        return replace(task, question=replace(task.question, depth=max(1, outcome.candidate.circuit.depth))), outcome
    while (outcome := strategy.settle(task)).status == "impossible" and not strategy.proof:
        task = replace(task, question=replace(task.question, depth=task.question.depth + 1))
    return task, outcome


def _with_logicals(code: Code) -> Code:
    code.x_logicals  # noqa: B018 - the code keeps them
    return code
