"""One step of a search, as a child process runs it. No circuit leaves here unchecked."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from diagate.backends.messages import report
from diagate.checker.rules import CheckerRefusal, judge
from diagate.distances.fault_distance import fault_distance_within, narrowing_fault_distance
from diagate.errors import TooLargeError, Undecided
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Polynomial
from diagate.search.complete.ruled_out import RuledOut
from diagate.search.complete.solver import OutOfEffort, first_cube
from diagate.search.finders.local_search.goal import Aim, Goal
from diagate.search.problem.cells import all_cells
from diagate.search.problem.circuits import needs_proof, with_proved_distance
from diagate.search.problem.found import Account, Candidate, Finder, Found
from diagate.search.problem.task import Cube, Task
from diagate.search.stops import INTERRUPTION, Cause, Stop, first_of, in_words
from diagate.transversal.plain import plainest


@dataclass(frozen=True)
class Checked(Found):
    action: Polynomial

    def stopped(self, doing: str, stops: Sequence[Stop]) -> Checked:
        """As the best that there was, when the search for a better one ended early."""
        is_interrupted = first_of(Cause.INTERRUPTED, stops) is not None
        return replace(self, reason=f"{doing} stopped: {in_words(stops)}", interrupted=is_interrupted)


@dataclass(frozen=True)
class Unknown(Account):
    """Its ``reason`` is made from its ``stops``. ``closest`` is the best circuit that falls short of the question.

    ``task`` comes back with whatever presolve a step did, so that later steps need not repeat it.
    """

    status = "unknown"
    backend: str = ""
    method: str = ""
    reason: str = field(default="", init=False)
    interrupted: bool = field(default=False, init=False)
    stops: tuple[Stop, ...] = ()
    task: Task | None = None
    closest: Checked | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "reason", in_words(self.stops))
        object.__setattr__(self, "interrupted", first_of(Cause.INTERRUPTED, self.stops) is not None)


Outcome = Checked | RuledOut | Unknown
# A complete search, or one that is complete for only some questions and gives None for the others.
Decider = Callable[[Task], Found | RuledOut | None]
Improver = Callable[[Task, Goal], Iterator[Found]]


class Opener(NamedTuple):
    """One that ``is_optional`` is passed over on a question that is too large for it."""

    settle: Decider
    needs_presolve: bool = False
    is_optional: bool = True


class Certifier(NamedTuple):
    """A way to a certificate, by its name in certifying/methods.py, which is loaded only when it runs.

    With an ``effort``, it gives up after so much.
    """

    way: str
    effort: int | None = None


class Drafting(NamedTuple):
    """The ``folder`` for drafts of certificates. For a group, the task's known one is that of the ``generators``."""

    folder: Path
    generators: Sequence[Circuit] | None = None


def interruption() -> Unknown:
    """The outcome of a step that Ctrl-C ended."""
    return Unknown(stops=(INTERRUPTION,))


def checked(task: Task, found: Found) -> Checked:
    """The only way out for a circuit: it is given its action by the checker, or refused."""
    report("checking")
    found = replace(found, candidate=_plain(task, found.candidate))
    action = judge(task.code, task.question, found.candidate.circuit, found.candidate.cells)
    if isinstance(action, str):
        raise CheckerRefusal(f"the checker refused the circuit: {action}")
    faults = found.faults
    if needs_proof(task) and found.proved_distance < task.question.min_fault_distance:
        if (faults := with_proved_distance(task, found.candidate)) is None:
            raise CheckerRefusal("the circuit is not proved to have the fault distance asked for")
    elif faults is None and task.question.min_cell_distance > 1 and task.code.k:
        first = next(narrowing_fault_distance(task.code, found.candidate.circuit, found.candidate.cells))
        faults = replace(first, lower=task.question.min_cell_distance)
    return Checked(
        found.backend,
        found.method,
        found.candidate,
        action,
        faults=faults,
        errors=found.errors,
        statistics=found.statistics,
    )


def _plain(task: Task, candidate: Candidate) -> Candidate:
    """Single-qubit gates can be changed freely where cells hold any gate, or where there are no cells."""
    is_free = task.question.gates == "any" or not any(candidate.cells)
    if candidate.circuit.depth != 1 or not is_free:
        return candidate
    circuit = Circuit.of([plainest(task.code, candidate.circuit.gates)])
    return Candidate(circuit, candidate.cells[: circuit.depth])


def run_opening(task: Task, openers: Sequence[Opener]) -> Outcome:
    """Until one settles the question."""
    started = time.perf_counter()
    for opener in openers:
        try:
            if opener.needs_presolve:
                task = task.presolved()
            answer = opener.settle(task)
        except Undecided:
            continue
        except TooLargeError:
            if opener.is_optional:
                continue
            raise
        if answer:
            return _outcome(task, answer, started)
    return _outcome(task, Unknown(task=task), started)


def run_finder(finder: Finder, task: Task) -> Outcome:
    started = time.perf_counter()
    return _outcome(task, finder(task.presolved()) or Unknown(), started)


def run_decider(decider: Decider, task: Task, lists_cells: bool = False) -> Outcome:
    started = time.perf_counter()
    if lists_cells:
        all_cells(task)  # refuses a search that is too large, before any work is spent on it
    try:
        return _outcome(task, decider(task.presolved()) or Unknown(), started)
    except OutOfEffort as error:
        return _outcome(task, Unknown(stops=(Stop(Cause.OUT_OF_EFFORT, str(error)),)), started)


def run_certifier(certifier: Certifier, task: Task, drafting: Drafting, lists_cells: bool = False) -> Outcome:
    from diagate.search.complete.certifying.methods import certify  # it loads numba

    started = time.perf_counter()
    if lists_cells:
        all_cells(task)  # refuses a search that is too large
    task = task.presolved()
    answer = certify(certifier.way, task, drafting.folder, drafting.generators, certifier.effort)
    if isinstance(answer, Found) and drafting.generators is not None:
        raise CheckerRefusal("there is a layer outside a complete group")
    return _outcome(task, answer or Unknown(), started)


def run_splitter(task: Task, count: int, probing: bool) -> Outcome:
    """Unless it settles the question, the task comes back with its first cube."""
    started = time.perf_counter()
    answer = first_cube(task := task.presolved(), count, probing)
    return _outcome(task, Unknown(task=replace(task, cube=answer)) if isinstance(answer, Cube) else answer, started)


def run_improvers(task: Task, goal: Goal, improvers: Sequence[Improver]) -> Outcome:
    """It reports each better circuit as it comes, whatever its depth and its fault distance, and so has nothing left
    to return."""
    started, task = time.perf_counter(), task.presolved()
    for improver in improvers:
        is_reached = False
        for found in improver(task, goal):
            depth = found.candidate.circuit.depth
            report(_outcome(task.unguarded().at_depth(max(1, depth)), found, started))
            is_reached = goal.aim is Aim.DEPTH and depth <= goal.depth and found.proved_distance >= goal.distance
        if is_reached:
            break
    return Unknown(task=task)


def run_fault_distance(task: Task, found: Checked, seconds: float) -> Checked:
    faults = fault_distance_within(task.code, found.candidate.circuit, found.candidate.cells, seconds)
    return found if faults.lower < found.proved_distance else replace(found, faults=faults)


def _outcome(task: Task, answer: Found | RuledOut | Unknown, started: float) -> Outcome:
    answer.statistics["search_seconds"] = time.perf_counter() - started
    if not isinstance(answer, Found):
        return answer
    # Past depth one a complete search knows nothing of faults, so it can only rule out all circuits, whatever their
    # fault distance.
    is_proved = answer.proved_distance >= task.question.min_fault_distance
    if needs_proof(task) and not is_proved and with_proved_distance(task, answer.candidate) is None:
        words = "there are circuits of this depth, but none was found with the fault distance asked for"
        return Unknown(answer.backend, stops=(Stop(Cause.DISTANCE_TOO_LOW, words),), statistics=answer.statistics)
    return checked(task, answer)
