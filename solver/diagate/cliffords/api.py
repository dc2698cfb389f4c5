"""``clifford``, from checked options to a result."""

from __future__ import annotations

import math
from dataclasses import replace

from diagate.backends.messages import Job
from diagate.backends.pool import Deadline, final_value, worker_count
from diagate.checker.cliffords import wrong_free_gate
from diagate.checker.question import pose
from diagate.checker.rules import CheckerRefusal
from diagate.checker.stages import wrong_product
from diagate.cliffords.compiler import Compiler
from diagate.cliffords.factorisation import MOST_STAGES
from diagate.cliffords.group import group_of_both_bases
from diagate.cliffords.signs import Action, framed_actions, with_exact_signs
from diagate.codes.basis_change import BasisChange, in_both_bases
from diagate.codes.code import Code
from diagate.decoding.estimate import require_estimable
from diagate.distances.clifford_faults import measured_clifford_faults, narrowing_clifford_faults
from diagate.distances.fault_distance import narrowing_fault_distance
from diagate.distances.of_results import FAULT_DISTANCE_SECONDS, MOST_SECONDS
from diagate.errors import DiagateError, whole_number
from diagate.io.circuits.cliffords import load_clifford
from diagate.limits import MAX_CLIFFORD_QUBITS, MAX_DEPTH
from diagate.options.records import DEFAULT_RATE, Asked, Compiling
from diagate.results.answers import Minimum
from diagate.results.cliffords import CliffordGroup, Compilation
from diagate.results.gadget import AnyStage, CliffordStage, Stage, actions_of, weakest
from diagate.search.api import MEASURING_GRACE_SECONDS, result_of
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task
from diagate.search.steps import Checked, checked
from diagate.search.stops import INTERRUPTION, Cause, Stop, first_of, in_words

# The search ends early, by these seconds or this share of the limit, to leave time for measuring the stages.
KEPT_FOR_MEASURING = 7.0, 0.25
# When the errors are minimised, the search for shallow stages comes first, and has this share of the time.
DEPTH_SHARE = 0.5
KEPT_FOR_PRINTING = 0.8, 0.08
# A shorter share would end before its worker had started, and so would the next stage's.
LEAST_MEASURING_SECONDS = 1.5
HINTS = {
    "permutations": "a relabelling of the qubits does this with no gate, Paulis aside. Try --allow permutations",
    "hadamards": "one layer of Hadamards does this, with at most a relabelling and Paulis. Try --allow hadamards",
    "cnots": "one stage of CNOTs between the blocks does this, Paulis aside. Try --allow cnots",
}


def clifford(code: Code, options: Compiling, deadline: Deadline) -> Compilation | CliffordGroup:
    whole_number("the number of logical qubits for clifford", code.k * (options.copies or 1), 0, MAX_CLIFFORD_QUBITS)
    changes = in_both_bases(code, options.copies)
    tasks = {basis: _task(change, options) for basis, change in changes.items()}
    minimises_errors = options.minimize == "errors"
    if options.p is not None and not minimises_errors:
        raise DiagateError("p goes with --minimize errors")
    if minimises_errors:
        require_estimable(changes["z"].code.k, 2, options.p)
    if options.target is None and minimises_errors:
        raise DiagateError("minimize needs a target")
    if options.target is None:
        return group_of_both_bases(tasks, options, deadline)
    target, text = load_clifford(options.target, changes["z"].code.k)
    searching = deadline.keeping_back(*KEPT_FOR_MEASURING)
    for_depth = searching.share(DEPTH_SHARE) if minimises_errors else searching
    compiler = Compiler(
        tasks, target.matrix, options.allow or (), worker_count(options.workers), for_depth, options.say
    )
    try:
        compiler.run()
        if minimises_errors:
            compiler.lower_errors(options.p or DEFAULT_RATE, searching)
    except KeyboardInterrupt:
        compiler.stops.append(INTERRUPTION)
    if not searching.left:
        compiler.stops.append(Stop(Cause.TIME_LIMIT, deadline.reason))
    result = Compilation(
        status="unknown",
        code=changes["z"].shown,
        search=tasks["z"].question,
        target=target,
        target_text=text,
        allow=options.allow or (),
        hint=HINTS.get(compiler.missed_kind, ""),
        reason=in_words(compiler.stops),
        interrupted=first_of(Cause.INTERRUPTED, compiler.stops) is not None,
    )
    if compiler.ruled_out:
        reason = "the code's own distance is below the fault distance asked for"
        result = replace(result, status=compiler.ruled_out.status, reason=reason)
    elif (plan := compiler.best) is None:
        reason = "; ".join(filter(None, [_what_is_missing(compiler), result.reason]))
        # Factoring makes as many tries under any time limit that lets it finish.
        result = replace(result, reason=reason, needs_no_time=not compiler.plans and compiler.has_factored)
    else:
        options.say("measuring the fault distances")
        ending = compiler.endings.get(plan)
        actions = framed_actions(result.code, plan, ending.tableau if ending else None, target)
        circuits = [None if index is None else compiler.circuit_of(plan[index]) for _, index in actions]
        rates = [circuit.errors for circuit in circuits if circuit and circuit.errors is not None]
        if plan and len(rates) == len(plan):
            result = replace(result, minimize=Minimum("errors", sum(rates), 0))
        result = _with_stages(result, compiler.tasks, [action for action, _ in actions], circuits, ending, deadline)
    return replace(result, seconds=deadline.elapsed)


def _what_is_missing(compiler: Compiler) -> str:
    if compiler.plans:
        return "no circuit was found for some stage"
    if len(counts := compiler.allowed_counts) < 2:
        return "no factorisation was found"
    if not any(counts.values()):
        return "of diagonal gates the connectivity allows only logical Paulis, in either basis and at any depth"
    return (
        f"Paulis aside, the connectivity allows only 2^{counts['z']} logical gates in the Z basis and 2^{counts['x']} "
        f"in the X basis, at any depth. No product of up to {MOST_STAGES} of them was found that is the target"
    )


def _with_stages(
    result: Compilation,
    tasks: dict[str, Task],
    actions: list[Action],
    circuits: list[Found | None],
    ending: CliffordStage | None,
    deadline: Deadline,
) -> Compilation:
    """Each circuit gets its signs, passes the checker and is measured. A stage with no circuit is a Pauli."""
    own_tasks = [replace(tasks[basis], question=replace(tasks[basis].question, target=one)) for basis, one in actions]
    if deadline.is_set and not result.interrupted:
        # With hundreds of logical qubits this takes seconds.
        job = Job("checking the stages", _checked_stages, (own_tasks, circuits))
        passed = final_value(job, deadline)
    else:
        passed = _checked_stages(own_tasks, circuits)
    if passed is None:
        return replace(result, reason=f"the stages were not checked: {result.reason or deadline.reason}")
    closing, stages = deadline.keeping_back(*KEPT_FOR_PRINTING), list[AnyStage]()
    for (basis, _), task, found in zip(actions, own_tasks, passed):
        share = share_for_measuring(closing, len(actions) + bool(ending) - len(stages)).extended(
            -MEASURING_GRACE_SECONDS
        )
        try:
            own = result_of(task, replace(found, interrupted=result.interrupted), share)
        except KeyboardInterrupt:
            result = replace(result, interrupted=True, reason=INTERRUPTION.words)
            own = result_of(task, replace(found, interrupted=True), share)
        candidate = found.candidate
        stages.append(Stage(basis, candidate.circuit, found.action, candidate.cells, own.fault_distance, result.code))
    if ending is not None:
        if reason := wrong_free_gate(result.code, ending.circuit, ending.tableau, result.search.connectivity):
            raise CheckerRefusal(f"the checker refused a free gate: {reason}")
        stages.append(_measured_ending(ending, stages, tasks["z"], closing))
    if reason := wrong_product(actions_of(stages), result.target):
        raise CheckerRefusal(f"the checker refused the stages: {reason}")
    least = weakest(stage.fault_distance for stage in stages)
    if ending is not None and (least.lower if least else 1) < result.search.min_fault_distance:
        return replace(result, reason=f"the fault distance of the free gate was not proved: {deadline.reason}")
    return replace(result, status="found", stages=tuple(stages), fault_distance=least)


def _measured_ending(ending: CliffordStage, others: list[AnyStage], task: Task, deadline: Deadline) -> CliffordStage:
    """It couples no qubits, so its fault distance is the code's distance. No other stage's is more than that."""
    proved = max((stage.fault_distance.lower for stage in others if stage.fault_distance), default=1)
    if proved < (asked := task.question.min_fault_distance):
        faults = measured_clifford_faults(ending.code, ending.circuit, math.inf, deadline, enough=asked)
    else:
        faults = None
    brief = deadline.at_most(MOST_SECONDS)
    faults = measured_clifford_faults(ending.code, ending.circuit, FAULT_DISTANCE_SECONDS, brief, known=faults)
    faults = faults or next(narrowing_clifford_faults(ending.code, ending.circuit, 0), None)
    return replace(ending, fault_distance=faults and replace(faults, lower=max(faults.lower, proved)))


def _checked_stages(tasks: list[Task], circuits: list[Found | None]) -> list[Checked]:
    """Each has first bounds on its fault distance, in case no time is left for better ones."""
    stages = []
    for task, circuit in zip(tasks, circuits):
        stage = checked(task, with_exact_signs(task, circuit))
        if stage.faults is None and stage.candidate.circuit.depth > 1:
            bounds = narrowing_fault_distance(task.code, stage.candidate.circuit, stage.candidate.cells)
            stage = replace(stage, faults=next(bounds))
        stages.append(stage)
    return stages


def share_for_measuring(deadline: Deadline, stages_left: int) -> Deadline:
    even = deadline.share(1 / stages_left)
    if even.left < LEAST_MEASURING_SECONDS:
        return deadline.at_most(LEAST_MEASURING_SECONDS)
    return even


def _task(change: BasisChange, options: Compiling) -> Task:
    asked = Asked(
        level=2,
        depth=MAX_DEPTH,
        basis=change.basis,
        copies=options.copies,
        connectivity=options.connectivity,
        min_fault_distance=options.min_fault_distance,
    )
    return Task(change, pose(change.code, asked), options.seed or 0)
