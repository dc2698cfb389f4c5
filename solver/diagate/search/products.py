"""``gates`` past single qubits: the whole group, or a target as a product of its layers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from operator import attrgetter
from pathlib import Path

from diagate.backends.messages import Job
from diagate.backends.pool import Deadline, latest_value, worker_count
from diagate.checker.question import level_and_target, logical_register, pose
from diagate.checker.rules import CheckerRefusal
from diagate.codes.basis_change import BasisChange, plain_basis
from diagate.codes.code import Code
from diagate.codes.distance import least_of
from diagate.distances.cells import Ruler
from diagate.errors import DiagateError, TooLargeError
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Polynomial
from diagate.options.records import Asked, Listing
from diagate.results.answers import Minimum, Result
from diagate.results.findings import Generator, Group
from diagate.results.layers import LayerGroup, Product
from diagate.search.certificates import certify
from diagate.search.complete.ruled_out import RuledOut
from diagate.search.finders.layers.products import compiled
from diagate.search.finders.layers.single_layer import Shaper
from diagate.search.group import Growth
from diagate.search.problem.task import Task
from diagate.search.steps import Checked
from diagate.search.stops import INTERRUPTION
from diagate.search.strategy import Strategy

# For the search that tells whether one layer is enough.
ONE_LAYER_SECONDS = 5.0
# With a saved group the answer is wanted at once, so each layer's cell distance gets one round only.
SAVED_DISTANCE_SECONDS = 0.0


def search_layers(
    change: BasisChange, options: Listing, deadline: Deadline, drafts: Path | None = None
) -> LayerGroup | Product:
    if options.supports is not None:
        raise DiagateError(
            "supports fix the gates, while width, min_cell_distance and a group's proof are for cells. Give one kind"
        )
    asked = Task(change, pose(change.code, Asked(width=options.width or 1).over(options)), options.seed or 0)
    workers, target = worker_count(options.workers), asked.question.target
    growth = Growth(asked.for_any_layer(), workers, deadline, options.say, target)
    group = growth.group()
    if drafts and growth.whole and (target is None or target not in group.span):
        strategy, circuits = Strategy("auto", workers, deadline, options.say, drafts), [one.circuit for one in group]
        group = certify(
            strategy, replace(growth.task, known=group.span), group, growth.whole.backend == "linear", circuits
        )
    if target is None:
        return group
    if target not in group.span:
        return _outside(group, target, deadline)
    task = growth.task
    layers, lower, interrupted = _compiled(task, growth.layers, target, deadline), 1, group.interrupted
    if len(layers) > 1 and not interrupted:
        brief = deadline.at_most(ONE_LAYER_SECONDS)
        try:
            with suppress(TooLargeError):
                outcome = Strategy("auto", workers, brief, options.say).settle(asked)
                if isinstance(outcome, RuledOut):
                    lower = 2
                if isinstance(outcome, Checked):
                    circuit, (cells, *_) = outcome.candidate.circuit, outcome.candidate.cells
                    layers = [Shaper(task.code, task.question).layer(circuit.polynomial, cells)]
        except KeyboardInterrupt:
            interrupted = True
    ruler = Ruler(task.code, task.question.min_cell_distance)
    product = _product(group, target, list(map(ruler.measured, layers)), lower, deadline)
    return replace(product, reason=INTERRUPTION.words if interrupted else "", interrupted=interrupted)


def answers(group: LayerGroup, options: Listing) -> bool:
    """Whether each option that is given is the one that the group was found with. A width asks for a complete one."""
    if options.proof is not None or (options.width and not group.complete):
        return False
    stated, edges = group.search, options.connectivity
    if edges is not None and pose(group.code, Asked(connectivity=edges)).connectivity != group.search.connectivity:
        return False
    if options.basis and plain_basis(options.basis, len(group.code.blocks)) != group.basis:
        return False
    # The default of gates cannot be told from a choice, so it counts as one only beside a width.
    names = ["level", "width", "copies", "min_cell_distance"]
    if options.gates != "any" or options.width:
        names.append("gates")
    return options.supports is None and all(getattr(options, name) in (None, getattr(stated, name)) for name in names)


def in_time(
    listing: Callable[[Code, Listing], Group | Result], code: Code, options: Listing, deadline: Deadline
) -> Group | Result:
    """Linear algebra on single qubits, which has nothing to show until it ends."""
    answer = latest_value(Job("linear algebra", listing, (code, replace(options, progress=None))), deadline)
    if isinstance(answer, Group | Result):
        return answer
    question = pose(
        code, Asked(level=options.level, target=options.target, gates=options.gates, basis=options.basis, width=1)
    )
    reason = "the linear algebra failed" if deadline.left else deadline.reason
    nothing = LayerGroup(
        code, question.level, (), 0, complete=False, search=question, method="linear algebra", reason=reason
    )
    return nothing if question.target is None else _outside(nothing, question.target, deadline)


def from_saved(change: BasisChange, group: LayerGroup, options: Listing, deadline: Deadline) -> LayerGroup | Product:
    """With no search. That the group is complete is taken on trust."""
    _, target = level_and_target(logical_register(group.code, change.basis), None, options.target)
    if target is None:
        return group
    if target.level > group.level:
        raise DiagateError(
            f"the target has level {target.level}, and the saved group has level {group.level}. "
            f"Give --level {target.level} and --width to search anew"
        )
    group = replace(
        group, method="a saved group, which states that it is complete" if group.complete else "a saved group"
    )
    if target not in group.span:
        return _outside(replace(group, reason="" if group.complete else "it is not complete"), target, deadline)
    task = Task(change, group.search, options.seed or 0)
    ruler = Ruler(task.code, task.question.min_cell_distance, SAVED_DISTANCE_SECONDS)
    layers = map(ruler.measured, _compiled(task, group.generators, target, deadline))
    return _product(group, target, list(layers), 1, deadline)


def _compiled(task: Task, layers: Sequence[Generator], target: Polynomial, deadline: Deadline) -> list[Generator]:
    """Automorphisms can take long, and only shorten the product."""
    symmetries = latest_value(Job("automorphisms", attrgetter("symmetries"), (task,)), deadline, ())
    return compiled(task, layers, target, symmetries)


def _outside(group: LayerGroup, target: Polynomial, deadline: Deadline) -> Product:
    where = "the whole group" if group.complete else "the group so far"
    return Product(
        status="impossible" if group.complete else "unknown",
        code=group.code,
        search=replace(group.search, target=target),
        complete=group.complete,
        backend="layers",
        method=group.method,
        reason="; ".join(filter(None, [f"it is outside {where}, of 2^{group.log2_order} actions", group.reason])),
        interrupted=group.interrupted,
        seconds=deadline.elapsed,
    )


def _product(
    group: LayerGroup, target: Polynomial, layers: Sequence[Generator], lower: int, deadline: Deadline
) -> Product:
    if Polynomial.of(term for layer in layers for term in layer.action) != target:
        raise CheckerRefusal("the layers do not multiply to the target, which is a fault in diagate")
    distances = [layer.cell_distance for layer in layers if layer.cell_distance]
    return Product(
        status="found",
        code=group.code,
        search=replace(group.search, target=target, depth=max(1, len(layers))),
        circuit=Circuit.of(layer.circuit.gates for layer in layers),
        action=target,
        cells=tuple(layer.cells for layer in layers),
        cell_distance=least_of(distances) if distances else None,
        minimize=Minimum("layers", len(layers), min(lower, len(layers))),
        layers=tuple(layers),
        complete=group.complete,
        backend="layers",
        method="a product of logical layers",
        seconds=deadline.elapsed,
    )
