"""``clifford``, from checked options to a result."""

from __future__ import annotations

from dataclasses import replace

from diagate.backends.running import Deadline, worker_count
from diagate.checker.question import pose
from diagate.checker.rules import CheckerRefusal
from diagate.checker.stages import wrong_product
from diagate.cliffords.compiling import Compiler
from diagate.cliffords.group import group_of_both_bases
from diagate.cliffords.signs import signed_actions, with_exact_signs
from diagate.codes.code import Code
from diagate.codes.frames import Frame, both_frames
from diagate.io.circuits.cliffords import load_clifford
from diagate.limits import MAX_DEPTH
from diagate.options.records import Asked, Compiling
from diagate.results.cliffords import CliffordGroup, Compilation, Stage, weakest
from diagate.search.api import MEASURING_GRACE_SECONDS, result_of
from diagate.search.problem.task import Task
from diagate.search.steps import checked
from diagate.search.stops import INTERRUPTION, Cause, first_of, in_words

# The search ends early, by these seconds or this share of the limit, to leave time for measuring the stages.
KEPT_FOR_MEASURING = 7.0, 0.25
KEPT_FOR_PRINTING = 0.8, 0.08


def clifford(code: Code, options: Compiling, deadline: Deadline) -> Compilation | CliffordGroup:
    frames = both_frames(code, options.copies)
    tasks = {basis: _task(frame, options) for basis, frame in frames.items()}
    if options.target is None:
        return group_of_both_bases(tasks, options, deadline)
    target, text = load_clifford(options.target, frames["z"].code.k)
    open_result = Compilation(
        status="unknown", code=frames["z"].shown, search=tasks["z"].question, target=target, target_text=text
    )
    searching = deadline.keeping_back(*KEPT_FOR_MEASURING)
    compiler = Compiler(tasks, target.matrix, worker_count(options.workers), searching, options.say)
    try:
        compiler.run()
    except KeyboardInterrupt:
        compiler.stops.append(INTERRUPTION)
    is_interrupted = first_of(Cause.INTERRUPTED, compiler.stops) is not None
    words = [in_words(compiler.stops), "" if searching.left else deadline.reason]
    result = replace(open_result, reason="; ".join(filter(None, words)), interrupted=is_interrupted)
    if (plan := compiler.best) is None:
        missing = "no circuit was found for some stage" if compiler.has_plans else "no factorisation was found"
        if options.connectivity is not None and not compiler.has_plans:
            missing += " whose stages the connectivity allows"
        return replace(result, reason="; ".join(filter(None, [missing, result.reason])), seconds=deadline.elapsed)
    options.say("measuring the fault distances")
    actions, stages = signed_actions(plan, target), []
    circuits = [compiler.searches[factor].best for factor in plan]
    closing = deadline.keeping_back(*KEPT_FOR_PRINTING)
    for index, (basis, action) in enumerate(actions):
        task = replace(tasks[basis], question=replace(tasks[basis].question, target=action))
        found = with_exact_signs(task, circuits[index] if index < len(plan) else None)
        share = closing.share(1 / (len(actions) - index)).extended(-MEASURING_GRACE_SECONDS)
        own = result_of(task, replace(checked(task, found), interrupted=is_interrupted), share)
        assert own.circuit is not None and own.cells is not None
        stages.append(Stage(basis, own.circuit, action, own.cells, own.fault_distance, result.code))
    if reason := wrong_product([(stage.basis, stage.action) for stage in stages], target):
        raise CheckerRefusal(f"the checker refused the stages: {reason}")
    least = weakest(stage.fault_distance for stage in stages)
    return replace(result, status="found", stages=tuple(stages), fault_distance=least, seconds=deadline.elapsed)


def _task(frame: Frame, options: Compiling) -> Task:
    asked = Asked(
        level=2,
        depth=MAX_DEPTH,
        basis=frame.basis,
        copies=options.copies,
        connectivity=options.connectivity,
        min_fault_distance=options.min_fault_distance,
    )
    return Task(frame, pose(frame.code, asked), options.seed or 0)
