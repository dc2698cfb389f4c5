"""``solve``, from checked options to a result."""

from __future__ import annotations

from dataclasses import replace

from diagate.backends.messages import Job
from diagate.backends.running import Deadline, latest_value, worker_count
from diagate.backends.solvers import require_solver
from diagate.checker.question import pose
from diagate.codes.code import Code
from diagate.codes.parts import has_logicals, with_logicals
from diagate.errors import DiagateError, one_of
from diagate.limits import MAX_DEPTH
from diagate.options.records import Asked, Solving
from diagate.results.answers import Result
from diagate.search.complete.ruling import RuledOut
from diagate.search.distances import measured
from diagate.search.objectives import minimize
from diagate.search.problem.task import Task, make_task
from diagate.search.steps import Checked, Outcome
from diagate.search.strategy import BACKENDS, Strategy

DEFAULT_CLUSTER_CUBES = 16
CELL_DISTANCE_ROUNDS = 4


def backend_name(name: str) -> str:
    if name.startswith(("sat:", "dimacs:")):
        require_solver(name)
        return name
    return one_of("backend", name, ("auto", *BACKENDS))


def solve(code: Code, options: Solving, deadline: Deadline) -> tuple[Result, dict[str, str]]:
    """The result, and the files that prove it if ``proof`` was asked for and the answer is no."""
    strategy = _strategy(options, deadline)
    # On a large code even finding the logicals must keep to the time limit.
    prepared = code if has_logicals(code) else latest_value(Job("logicals", with_logicals, (code,)), deadline)
    if prepared is None:
        reason = "finding the logicals failed" if deadline.left else deadline.reason
        question = pose(code, replace(Asked().over(options), copies=None, partition=None, connectivity=None))
        return Result(status="unknown", code=code, search=question, reason=reason, seconds=deadline.elapsed), {}
    task = make_task(prepared, options, options.seed or 0)
    if options.minimize == "depth" and options.depth is None and task.question.min_cell_distance == 1:
        task, outcome = _at_any_depth(strategy, task)
    else:
        outcome = strategy.settle(task)
    minimum = None
    if options.minimize and isinstance(outcome, Checked):
        outcome, minimum = minimize(replace(strategy, proof=False), task, outcome, options.minimize)
    evidence = outcome.evidence if isinstance(outcome, RuledOut) else {}
    return replace(result_of(task, outcome, deadline), minimize=minimum), evidence


def result_of(task: Task, outcome: Outcome, deadline: Deadline) -> Result:
    result = Result(
        status=outcome.status,
        code=task.code,
        search=task.question,
        backend=outcome.backend,
        method=outcome.method,
        reason=outcome.reason,
        statistics=tuple((name, round(value, 4)) for name, value in outcome.statistics.items()),
    )
    if isinstance(outcome, Checked):
        circuit, cells = outcome.candidate.circuit, outcome.candidate.cells
        result = replace(result, circuit=circuit, cells=cells, action=outcome.action)
        if circuit.depth <= 1 and task.code.k:
            layer = cells[0] if cells else task.question.partition or ()
            bounds = measured(task.code, "", layer, CELL_DISTANCE_ROUNDS, deadline.extended(0.4))
            result = replace(
                result, cell_distance=replace(bounds, lower=max(bounds.lower, task.question.min_cell_distance))
            )
    return replace(result, seconds=deadline.elapsed)


def _strategy(options: Solving, deadline: Deadline) -> Strategy:
    backend = "auto" if options.backend is None else backend_name(options.backend)
    scheduler, proof = options.scheduler, options.proof is not None
    cubes = options.cubes or (DEFAULT_CLUSTER_CUBES if scheduler else 1)
    split = cubes > 1 or scheduler is not None
    if proof and (backend not in ("auto", "sat") or split):
        raise DiagateError("a proof needs the back end sat or auto, in one piece: no cubes and no scheduler")
    if split and backend == "residue":
        raise DiagateError("residue backtracking cannot be split into cubes. Use sat or cpsat")
    return Strategy(backend, worker_count(options.workers), deadline, options.say, proof, cubes, scheduler)


def _at_any_depth(strategy: Strategy, task: Task) -> tuple[Task, Outcome]:
    """With no depth given, linear algebra finds a circuit of some depth, and that depth becomes the bound."""
    unbounded = task.at_depth(MAX_DEPTH)
    outcome = strategy.without_search(unbounded)
    if isinstance(outcome, RuledOut) and not strategy.proof:
        return unbounded, outcome
    if isinstance(outcome, Checked):
        return task.at_depth(max(1, outcome.candidate.circuit.depth)), outcome
    while isinstance(outcome := strategy.settle(task), RuledOut) and not strategy.proof:
        task = task.at_depth(task.question.depth + 1)
    return task, outcome
