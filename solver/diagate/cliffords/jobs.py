"""The steps of compiling a Clifford, as child processes run them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from diagate.backends.messages import report
from diagate.cliffords.depth_estimates import DepthEstimates
from diagate.cliffords.factorisation import Plan
from diagate.cliffords.forms import gates_of, independent_forms
from diagate.cliffords.frames import Frame, framed_plans
from diagate.cliffords.stages import in_plain_basis
from diagate.linalg.square import Matrix
from diagate.operators.circuit import Circuit
from diagate.options.records import Allowed
from diagate.results.findings import Generator
from diagate.results.gadget import CliffordStage
from diagate.search.complete.linear import on_overlapping_cells
from diagate.search.finders.canonical import find_canonical
from diagate.search.finders.layers.products import compiled, with_images
from diagate.search.finders.layers.single_layer import Shaper
from diagate.search.problem.circuits import needs_proof, with_proved_distance
from diagate.search.problem.found import Candidate, Found
from diagate.search.problem.task import Task
from diagate.transversal.api import logical_gates

# A long search for factorisations reports after so many tries, in case the time runs out.
FIRST_TRIES = 40


def factor(
    frames: Sequence[Frame], estimates: Mapping[str, DepthEstimates], tries: int, seed: int
) -> list[tuple[Plan, CliffordStage | None]]:
    if tries > FIRST_TRIES:
        report(framed_plans(frames, estimates, FIRST_TRIES, seed))
    return framed_plans(frames, estimates, tries, seed)


def allowed_forms(task: Task) -> list[Matrix]:
    """Those that gates on the connectivity's edges can make, in any depth."""
    group = logical_gates(task.code, Allowed(level=2, supports=task.question.connectivity))
    return independent_forms((generator.action for generator in group), task.code.k)


def layers_with_images(task: Task, layers: list[Generator]) -> list[Generator]:
    return with_images(Shaper(task.code, task.question), layers, task.symmetries)


def open_stage(task: Task, form: Matrix, layers: list[Generator]) -> Task:
    """Reports the product of the ``layers``, if there are any, and a circuit that needs no search.

    Returns the task for the local search.
    """
    if layers:
        product = compiled(task.for_any_layer(), layers, gates_of(form), ())
        candidate = Candidate(Circuit.of(one.circuit.gates for one in product), tuple(one.cells for one in product))
        _report_with_distance(task, Found("layers", "a product of logical layers", candidate))
    plain = in_plain_basis(task.presolved(), form).presolved()
    without_search = find_canonical if task.question.connectivity is None else on_overlapping_cells
    if isinstance(found := without_search(plain.unguarded()), Found):
        _report_with_distance(task, found)
    return plain


def _report_with_distance(task: Task, found: Found) -> None:
    faults = with_proved_distance(task, found.candidate) if needs_proof(task) else None
    report(replace(found, faults=faults))
