"""One step of a strategy, as a child process runs it. No circuit leaves here unchecked."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from diagate.backends.messages import Job, report
from diagate.checker.rules import CheckerRefusal, judge
from diagate.errors import TooLargeError, Undecided
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Polynomial
from diagate.safety.fault_distance import fault_distance_within, narrowing_fault_distance
from diagate.search.complete.forms.searching import search_forms
from diagate.search.complete.linear import on_fixed_cells, on_overlapping_cells
from diagate.search.complete.ruling import RuledOut
from diagate.search.complete.solver import first_cube, probe_then_solve, rule_out_any_gates
from diagate.search.finders.aligned import find_aligned
from diagate.search.finders.canonical import find_canonical
from diagate.search.finders.decoding.decoder import decode
from diagate.search.finders.decoding.goal import Aim, Goal
from diagate.search.finders.dualities import find_by_duality
from diagate.search.finders.layers.compiling import find_as_product
from diagate.search.finders.safer.decoder import decode_safely
from diagate.search.problem.cells import all_cells, allows_every_gate
from diagate.search.problem.circuits import needs_proof, proved_safe
from diagate.search.problem.found import Account, Candidate, Finder, Found
from diagate.search.problem.task import Cube, Task
from diagate.transversal.plain import plainest


@dataclass(frozen=True)
class Checked(Found):
    action: Polynomial


@dataclass(frozen=True)
class Unknown(Account):
    """``task`` comes back with whatever presolve a step did, so that later steps need not repeat it.

    ``closest`` is the best circuit that was found with too many layers.
    """

    status = "unknown"
    backend: str = ""
    method: str = ""
    task: Task | None = None
    closest: Checked | None = None


Outcome = Checked | RuledOut | Unknown
INTERRUPTED = "interrupted"
# A complete search, or one that is complete for only some questions and gives None for the others.
Decider = Callable[[Task], Found | RuledOut | None]
# These never list all cells at once.
PRUNING = probe_then_solve, rule_out_any_gates, search_forms


def interruption() -> Unknown:
    """The outcome of a step that Ctrl-C ended."""
    return Unknown(reason=INTERRUPTED, interrupted=True)


def checked(task: Task, found: Found) -> Checked:
    """The only way out for a circuit: it is given its action by the checker, or refused."""
    report("checking")
    found = replace(found, candidate=_plain(task, found.candidate))
    action = judge(task.code, task.question, found.candidate.circuit, found.candidate.cells)
    if isinstance(action, str):
        raise CheckerRefusal(f"the checker refused the circuit: {action}")
    faults = found.faults
    if needs_proof(task) and found.proved_distance < task.question.min_fault_distance:
        if (faults := proved_safe(task, found.candidate)) is None:
            raise CheckerRefusal("the circuit is not proved to have the fault distance asked for")
    elif faults is None and task.question.min_cell_distance > 1 and task.code.k:
        first = next(narrowing_fault_distance(task.code, found.candidate.circuit, found.candidate.cells))
        faults = replace(first, lower=task.question.min_cell_distance)
    return Checked(found.backend, found.method, found.candidate, action, faults=faults, statistics=found.statistics)


def _plain(task: Task, candidate: Candidate) -> Candidate:
    """Single-qubit gates can be changed freely where cells hold any gate, or where there are no cells."""
    is_free = task.question.gates == "any" or not any(candidate.cells)
    if candidate.circuit.depth != 1 or not is_free:
        return candidate
    circuit = Circuit.of([plainest(task.code, candidate.circuit.gates)])
    return Candidate(circuit, candidate.cells[: circuit.depth])


def run_opening(task: Task) -> Outcome:
    """The steps that need no search."""
    started = time.perf_counter()
    answer: Found | RuledOut | None = None
    with suppress(Undecided):
        answer = on_fixed_cells(task)
    if answer is None and task.question.partition is None:
        with suppress(TooLargeError, Undecided):
            answer = find_aligned(task) or find_by_duality(task) or find_by_duality(task := task.presolved())
            answer = answer or (find_canonical if allows_every_gate(task) else on_overlapping_cells)(task)
    return _outcome(task, answer or Unknown(task=task), started)


def run_finder(finder: Finder, task: Task) -> Outcome:
    started = time.perf_counter()
    return _outcome(task, finder(task.presolved()) or Unknown(), started)


def run_decider(decider: Decider, task: Task) -> Outcome:
    started = time.perf_counter()
    if decider not in PRUNING:
        all_cells(task)  # refuses a search that is too large, before any work is spent on it
    return _outcome(task, decider(task.presolved()) or Unknown(), started)


def run_certifier(method: str, task: Task, drafts: Path, generators: Sequence[Circuit] | None) -> Outcome:
    from diagate.search.complete.certifying.methods import certify  # it loads numba

    started = time.perf_counter()
    if method in ("formula", "tables"):
        all_cells(task)  # refuses a search that is too large
    answer = certify(method, task := task.presolved(), drafts, generators)
    if isinstance(answer, Found) and generators is not None:
        raise CheckerRefusal("there is a layer outside a complete group")
    return _outcome(task, answer or Unknown(), started)


def run_splitter(task: Task, count: int, probing: bool) -> Outcome:
    """Unless it settles the question, the task comes back with its first cube."""
    started = time.perf_counter()
    answer = first_cube(task := task.presolved(), count, probing)
    return _outcome(task, Unknown(task=replace(task, cube=answer)) if isinstance(answer, Cube) else answer, started)


def run_decoder(task: Task, goal: Goal, first: bool) -> Outcome:
    """It reports each better circuit as it comes, whatever its depth and its fault distance, and so has nothing left
    to return."""
    started, task = time.perf_counter(), task.presolved()

    def announce(found: Found) -> None:
        own = task.unguarded().at_depth(max(1, found.candidate.circuit.depth))
        report(_outcome(own, found, started))

    with suppress(TooLargeError):
        product = find_as_product(task.unguarded()) if first else None
        if product and goal.distance > 1:
            faults = proved_safe(task, product.candidate) if product.candidate.circuit.depth <= goal.depth else None
            product = replace(product, faults=faults) if faults else None
        if product:
            announce(product)
            if goal.aim is Aim.DEPTH and product.candidate.circuit.depth <= goal.depth:
                return Unknown(task=task)
    is_steered = goal.aim is not Aim.GATES and goal.distance > 1
    for found in decode_safely(task, goal) if is_steered else decode(task, goal):
        announce(found)
    return Unknown(task=task)


def run_grader(task: Task, found: Checked, seconds: float) -> Checked:
    faults = fault_distance_within(task.code, found.candidate.circuit, found.candidate.cells, seconds)
    return found if faults.lower < found.proved_distance else replace(found, faults=faults)


def finding(name: str, finder: Finder, task: Task) -> Job:
    return Job(name, run_finder, (finder, task))


def deciding(name: str, decider: Decider, task: Task) -> Job:
    return Job(name, run_decider, (decider, task))


def _outcome(task: Task, answer: Found | RuledOut | Unknown, started: float) -> Outcome:
    answer.statistics["search_seconds"] = time.perf_counter() - started
    if not isinstance(answer, Found):
        return answer
    # Past depth one a complete search knows nothing of faults, so it can only rule out all circuits, safe or not.
    is_proved = answer.proved_distance >= task.question.min_fault_distance
    if needs_proof(task) and not is_proved and proved_safe(task, answer.candidate) is None:
        reason = "there are circuits of this depth, but none was found with the fault distance asked for"
        return Unknown(answer.backend, reason=reason, statistics=answer.statistics)
    return checked(task, answer)
