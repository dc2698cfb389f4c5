"""``gates``: which method answers it, and whether the other basis would have more."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from diagate.backends.messages import Job
from diagate.backends.pool import Deadline, latest_value
from diagate.checker.question import pose
from diagate.codes.basis_change import BasisChange, basis_change
from diagate.codes.parts import has_z_checks
from diagate.codes.rows import supports
from diagate.errors import DiagateError
from diagate.operators.span import Span, paulis
from diagate.options.records import Asked, Listing
from diagate.results.answers import Result
from diagate.results.findings import Group
from diagate.results.layers import LayerGroup
from diagate.results.user_basis import presented
from diagate.search import products
from diagate.search.certificates import certify, require_certifiable
from diagate.search.problem.circuits import system_of_cells
from diagate.search.problem.outside import solutions_outside
from diagate.search.problem.task import Task
from diagate.search.strategy import Strategy
from diagate.transversal import api as transversal
from diagate.transversal.gate_sets import single_qubits

# The other basis gets as long as this one took, within these bounds.
LEAST_GLANCE_SECONDS, MOST_GLANCE_SECONDS = 2.0, 5.0
# So few qubits need no child process to keep to that.
MOST_INLINE_QUBITS = 1000


def list_gates(change: BasisChange, options: Listing, deadline: Deadline, drafts: Path | None) -> Group | Result:
    answer = _listed(change, options, deadline, drafts)
    if isinstance(answer, Group) and _has_only_paulis(answer) and len(change.basis) == 1 and has_z_checks(change.shown):
        other = "z" if change.basis == "x" else "x"
        glance = min(max(deadline.elapsed, LEAST_GLANCE_SECONDS), MOST_GLANCE_SECONDS, deadline.left)
        with suppress(DiagateError):
            if glance and _has_more(basis_change(change.shown, basis=other), options, Deadline(glance)):
                answer = replace(answer, richer_basis=other)
    return presented(answer, change)


def from_saved(group: LayerGroup, options: Listing, deadline: Deadline, drafts: Path | None) -> Group | Result:
    change = basis_change(group.code, basis=group.basis)
    if products.answers(group, options):
        return presented(products.from_saved(change, presented(group, change, change.code), options, deadline), change)
    if options.width is None:
        raise DiagateError("the saved group is for other options. Leave them out, or give a width to search anew")
    # Its code is all its copies already.
    copies = None if options.copies == group.search.copies else options.copies
    options = replace(options, copies=copies, basis=options.basis or group.basis)
    return list_gates(
        basis_change(group.code, copies, options.basis, options.target is not None), options, deadline, drafts
    )


def _searches(options: Listing) -> bool:
    return (options.width or 1) > 1 or (options.min_cell_distance or 1) > 1


def _listed(change: BasisChange, options: Listing, deadline: Deadline, drafts: Path | None) -> Group | Result:
    if drafts:
        require_certifiable(change.code)
    if _searches(options) or (drafts and options.target is None):
        return products.search_layers(change, options, deadline, drafts)
    listing = transversal.logical_gates if options.target is None else transversal.gate_for_target
    code = change.code
    answer = (
        listing(code, options) if options.time_limit is None else products.in_time(listing, code, options, deadline)
    )
    if drafts and isinstance(answer, Result) and answer.status == "impossible":
        task = Task(change, replace(answer.search, basis=change.basis))
        return certify(Strategy("auto", 1, deadline, options.say, drafts), task, answer, linear=True)
    return answer


def _has_only_paulis(group: Group) -> bool:
    return group.complete and group.level > 1 and group.code.k > 0 and all(one.action.level <= 1 for one in group)


def _has_more(change: BasisChange, options: Listing, deadline: Deadline) -> bool:
    options = replace(options, copies=None, basis=change.basis, progress=None)
    if _searches(options):
        group = products.search_layers(change, options, deadline)
        return isinstance(group, Group) and any(one.action.level > 1 for one in group)
    if change.code.n <= MOST_INLINE_QUBITS and options.time_limit is None:
        return _has_more_transversal(change, options)
    return bool(latest_value(Job("the other basis", _has_more_transversal, (change, options)), deadline))


def _has_more_transversal(change: BasisChange, options: Listing) -> bool:
    code, given = change.code, options.supports
    task = Task(change, pose(code, Asked(level=options.level, width=1)))
    cells = [
        *single_qubits(code.n),
        *supports(() if given is None else getattr(given, "edges", given), code.n, "support"),
    ]
    system = system_of_cells(task, cells, options.gates)
    return next(solutions_outside(system, Span(task.question.level, paulis(code.k))), None) is not None
