"""One step of a strategy, as a child process runs it. No circuit leaves here unchecked."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from diagate.backends.messages import Job, report
from diagate.checker.rules import CheckerRefusal, judge
from diagate.errors import TooLargeError, Undecided
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Polynomial
from diagate.search.complete.forms.searching import search_forms
from diagate.search.complete.linear import on_fixed_cells, on_overlapping_cells
from diagate.search.complete.ruling import RuledOut
from diagate.search.complete.solver import first_cube, probe_then_solve, rule_out_any_gates
from diagate.search.finders.aligned import find_aligned
from diagate.search.finders.canonical import find_canonical
from diagate.search.finders.decoding.decoder import decode
from diagate.search.finders.decoding.record import Goal
from diagate.search.finders.dualities import find_by_duality
from diagate.search.finders.layers.compiling import find_as_product
from diagate.search.problem.cells import all_cells, allows_every_gate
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
    return Checked(
        found.backend, found.method, found.candidate, action, faults=found.faults, statistics=found.statistics
    )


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
    """It reports each better circuit as it comes, whatever its depth, and so has nothing left to return."""
    started, task, product = time.perf_counter(), task.presolved(), None
    with suppress(TooLargeError):
        product = find_as_product(task) if first else None
    is_enough = product and product.candidate.circuit.depth <= goal.depth and not goal.count
    for found in chain(filter(None, [product]), () if is_enough else decode(task, goal)):
        report(_outcome(task.at_depth(max(1, found.candidate.circuit.depth)), found, started))
    return Unknown(task=task)


def finding(name: str, finder: Finder, task: Task) -> Job:
    return Job(name, run_finder, (finder, task))


def deciding(name: str, decider: Decider, task: Task) -> Job:
    return Job(name, run_decider, (decider, task))


def _outcome(task: Task, answer: Found | RuledOut | Unknown, started: float) -> Outcome:
    answer.statistics["search_seconds"] = time.perf_counter() - started
    return checked(task, answer) if isinstance(answer, Found) else answer
