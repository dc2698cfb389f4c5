"""``solve``, from checked options to a result."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from diagate.backends.messages import Job
from diagate.backends.pool import Deadline, final_value, worker_count
from diagate.backends.solvers import require_solver
from diagate.checker.question import pose
from diagate.codes.code import Code
from diagate.codes.parts import has_logicals, with_logicals
from diagate.decoding.estimate import require_estimable
from diagate.distances.of_results import with_figures
from diagate.errors import DiagateError, one_of
from diagate.options.records import DEFAULT_RATE, Asked, Solving
from diagate.results.answers import Result
from diagate.results.user_basis import presented
from diagate.search.certificates import certify_result, require_certifiable
from diagate.search.optima import after_short_try, at_any_depth, maximize_distance, minimize, minimize_errors
from diagate.search.problem.task import Task, make_task
from diagate.search.steps import Checked, Outcome, Unknown
from diagate.search.strategy import BACKENDS, Strategy

DEFAULT_CLUSTER_CUBES = 16
# An objective uses all the time there is. So it ends early, by these seconds or this share of the limit, to leave time
# for measuring the circuit; and measuring ends early too, to leave time for printing. Chosen by trial.
KEPT_FOR_MEASURING, KEPT_FOR_PRINTING = (2.0, 0.16), (0.6, 0.06)
# A circuit is worth a moment's measuring past the time limit, or after Ctrl-C.
MEASURING_GRACE_SECONDS = 0.4
# A closest circuit with a longer action is of no use, and printing it would pass the time limit.
MOST_CLOSEST_TERMS = 50_000


def backend_name(name: str) -> str:
    if name.startswith(("sat:", "dimacs:")):
        require_solver(name)
        return name
    return one_of("backend", name, ("auto", *BACKENDS))


def solve(code: Code, options: Solving, deadline: Deadline, drafts: Path | None = None) -> Result:
    """A certificate is left among the ``drafts``, if the answer calls for one."""
    strategy = replace(_strategy(options, deadline), drafts=drafts)
    # On a large code even finding the logicals must keep to the time limit.
    prepared = code if has_logicals(code) else final_value(Job("logicals", with_logicals, (code,)), deadline)
    if prepared is None:
        reason = "finding the logicals failed" if deadline.left else deadline.reason
        question = pose(
            code, replace(Asked().over(options), copies=None, basis=None, partition=None, connectivity=None)
        )
        return Result(status="unknown", code=code, search=question, reason=reason, seconds=deadline.elapsed)
    task = make_task(prepared, options, options.seed or 0)
    is_any_depth = (
        options.minimize in ("depth", "errors") and options.depth is None and (options.min_cell_distance or 1) == 1
    )
    is_about_faults = bool(options.maximize) or task.question.min_fault_distance > 1
    _refuse_clashes(task, options, asks_deep_faults=is_about_faults and (task.question.depth > 1 or is_any_depth))
    if drafts:
        require_certifiable(task.code)
    if is_any_depth:
        task, outcome = at_any_depth(replace(strategy, drafts=None), task)
    else:
        outcome = strategy.settle(task)
    minimum = maximum = None
    improving = replace(strategy, drafts=None, deadline=deadline.keeping_back(*KEPT_FOR_MEASURING))
    if options.minimize == "errors" and isinstance(outcome, Checked):
        outcome, minimum = minimize_errors(improving, task, outcome, options.p or DEFAULT_RATE)
    elif options.minimize and isinstance(outcome, Checked):
        outcome, minimum = minimize(improving, task, outcome, options.minimize)
    if options.maximize and isinstance(outcome, Checked):
        outcome, maximum = maximize_distance(improving, task, outcome)
    closing = deadline.keeping_back(*KEPT_FOR_PRINTING) if minimum or maximum else deadline
    has_own_aim = options.minimize or options.maximize
    has_own_distance = options.min_cell_distance or options.min_fault_distance
    if not has_own_aim and not has_own_distance and isinstance(outcome, Checked):
        return _with_larger_distance(improving, task, outcome, deadline)
    result = result_of(task, outcome, closing, maximum.value if maximum else 1)
    if maximum and result.fault_distance and result.fault_distance.lower > maximum.value:
        maximum = replace(maximum, value=result.fault_distance.lower)
    result = replace(result, minimize=minimum, maximize=maximum)
    return certify_result(strategy, task, outcome, result) if drafts else result


def _refuse_clashes(task: Task, options: Solving, asks_deep_faults: bool) -> None:
    if options.maximize and (options.minimize or not task.code.k):
        raise DiagateError("maximize is for a code with a logical qubit, and cannot go with minimize")
    if options.p is not None and options.minimize != "errors":
        raise DiagateError("p goes with --minimize errors")
    if options.minimize == "errors":
        require_estimable(task.code.k, task.question.level, options.p)
    if options.proof is not None and asks_deep_faults:
        raise DiagateError("a proof cannot state a fault distance past depth one. Leave one of them out")
    if options.proof is not None and task.question.min_disjoint > 1:
        raise DiagateError("a proof cannot state min_disjoint. Leave one of them out")


def _with_larger_distance(strategy: Strategy, task: Task, found: Checked, deadline: Deadline) -> Result:
    """The result after a short try for a larger fault distance. A layer is measured first, since most need no such
    try."""
    result = result_of(task, found, deadline) if found.candidate.circuit.depth <= 1 else None
    cell_distance = result.cell_distance.upper if result and result.cell_distance else None
    better = found if found.interrupted else after_short_try(strategy, task, found, cell_distance)
    if result and better.candidate is found.candidate and not better.interrupted:
        return replace(result, seconds=deadline.elapsed)
    return result_of(task, better, deadline)


def result_of(task: Task, outcome: Outcome, deadline: Deadline, least_distance: int = 1) -> Result:
    return presented(_result(task, outcome, deadline, least_distance), task.change, task.change.solved)


def _result(task: Task, outcome: Outcome, deadline: Deadline, least_distance: int = 1) -> Result:
    result = Result(
        status=outcome.status,
        code=task.code,
        search=task.question,
        backend=outcome.backend,
        method=outcome.method,
        reason=outcome.reason,
        interrupted=outcome.interrupted,
        needs_no_time=not outcome.interrupted and deadline.is_set and deadline.left > deadline.limit / 2,
        statistics=tuple((name, round(value, 4)) for name, value in outcome.statistics.items()),
    )
    # After Ctrl-C the user wants the circuit now.
    measuring = Deadline(MEASURING_GRACE_SECONDS) if outcome.interrupted else deadline.extended(MEASURING_GRACE_SECONDS)
    if isinstance(outcome, Checked):
        found = replace(
            result,
            circuit=outcome.candidate.circuit,
            cells=outcome.candidate.cells,
            action=outcome.action,
            fault_distance=outcome.faults,
        )
        result = with_figures(found, measuring, max(least_distance, task.question.min_cell_distance))
    elif isinstance(outcome, Unknown) and (closest := outcome.closest) and len(closest.action) <= MOST_CLOSEST_TERMS:
        met = task.with_distance(min(task.question.least_distance, closest.proved_distance))
        # It is not what was asked for, so it is not worth any time past the limit.
        strict = deadline.extended(-MEASURING_GRACE_SECONDS)
        result = replace(
            result, closest=_result(met.at_depth(max(1, closest.candidate.circuit.depth)), closest, strict)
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
    return Strategy(backend, worker_count(options.workers), deadline, options.say, None, cubes, scheduler)
