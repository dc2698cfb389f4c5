"""Putting overlapping gates into few layers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from diagate.checker.question import disconnected
from diagate.linalg.bits import Support
from diagate.linalg.colouring import degree, few_colours
from diagate.linalg.gf2 import Rows
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Gate, Polynomial, subsets
from diagate.search.problem.cells import neighbours
from diagate.search.problem.found import Candidate
from diagate.search.problem.task import Task
from diagate.symmetry.quotient import Quotient

# Too little for the compiled kernel to load.
QUICK_COLOURING = 100_000
MOST_MERGING_WORK = 1_000_000
# A wider support has too many subsets to list.
WIDEST_SPLIT = 8


def as_allowed_gates(task: Task, operator: Polynomial) -> tuple[Gate, ...]:
    return operator.rotations() if task.question.gates == "rp" else operator.terms


def in_layers(
    task: Task, gates: Iterable[Gate], work: float = QUICK_COLOURING, group: Quotient | None = None, seed: int = 0
) -> Candidate | None:
    """In as few layers as it finds, whatever the question's depth. None if a gate fits in no allowed cell.

    A ``group`` that fixes the gates lets whole orbits share a layer, which is far easier to arrange.
    """
    question, gates = task.question, tuple(gates)
    loose = [gate for gate in gates if len(gate.qubits) == 1 and question.gates == "any"]
    placed = [gate for gate in gates if len(gate.qubits) > 1 or question.gates != "any"]
    supports = sorted({gate.qubits for gate in placed}, key=lambda support: (-len(support), support))
    options = [{support: support for support in supports}]
    if question.gates == "any":
        options = [_bridged(task, _absorbed(supports))]
        narrowest = min(map(len, options[0].values()), default=question.width)
        if narrowest < question.width and len(supports) * degree(supports) < MOST_MERGING_WORK:
            options.append(_merged(options[0], question.width))
    best = None
    for cell_of in options:
        cells = list(dict.fromkeys(cell_of.values()))
        if disconnected(cells, question.connectivity) or any(len(cell) > question.width for cell in cells):
            continue
        if best is None or degree(cells) < best.circuit.depth:
            colour_of = dict(zip(cells, _colours(cells, work, group, seed)))
            candidate = _candidate(placed, loose, cell_of, colour_of)
            best = candidate if best is None or candidate.circuit.depth < best.circuit.depth else best
    return best


def _absorbed(supports: Rows) -> dict[Support, Support]:
    """Each support's cell: itself, or a wider one that holds it. The widest come first."""
    cell_of: dict[Support, Support] = {}
    mixed = len({len(support) for support in supports}) > 1
    for support in supports:
        if support not in cell_of:
            parts = subsets(support) if mixed and len(support) <= WIDEST_SPLIT else [support]
            for part in parts:
                cell_of.setdefault(part, support)
    return {support: cell_of[support] for support in supports}


def _bridged(task: Task, cell_of: dict[Support, Support]) -> dict[Support, Support]:
    """A cell that is not connected takes in a qubit that connects it, if there is one."""
    if (given := task.question.connectivity) is None:
        return cell_of
    edges, near = set(given), neighbours(given)

    def bridged(cell: Support) -> Support:
        wider = (tuple(sorted({*cell, qubit})) for qubit in sorted(near[cell[0]] | near[cell[-1]]))
        return next((option for option in (cell, *wider) if not disconnected([option], edges)), cell)

    cells = {cell: bridged(cell) for cell in set(cell_of.values())}
    return {support: cells[cell] for support, cell in cell_of.items()}


def _merged(cell_of: dict[Support, Support], width: int) -> dict[Support, Support]:
    """Cells that overlap become one where the width allows, which raises no degree."""
    unions: list[set[int]] = []
    holding: defaultdict[int, list[int]] = defaultdict(list)
    union_of = {}
    for cell in dict.fromkeys(cell_of.values()):
        fitting = (index for qubit in cell for index in holding[qubit] if len(unions[index].union(cell)) <= width)
        union_of[cell] = index = max(
            fitting, key=lambda index: len(unions[index].intersection(cell)), default=len(unions)
        )
        if index == len(unions):
            unions.append(set())
        for qubit in set(cell) - unions[index]:
            holding[qubit].append(index)
        unions[index].update(cell)
    return {support: tuple(sorted(unions[union_of[cell]])) for support, cell in cell_of.items()}


def _colours(cells: Rows, work: float, group: Quotient | None, seed: int) -> list[int]:
    by_orbit = None
    if group and group.order > 1:
        orbit_of: dict[Support, int] = {}
        items: list[Support] = []
        for cell in cells:
            if cell not in orbit_of:
                orbit_of.update(dict.fromkeys(group.orbit(cell), len(items)))
                items.append(tuple(group.sector[list(cell)].tolist()))
        if all(len(set(item)) == len(item) for item in items):  # no orbit overlaps itself
            colours = few_colours(items, work / 4, seed)
            by_orbit = [colours[orbit_of[cell]] for cell in cells]
            if max(colours, default=0) < degree(cells):
                return by_orbit
    plain = few_colours(cells, work, seed)
    return by_orbit if by_orbit and max(by_orbit) <= max(plain) else plain


def _candidate(
    placed: Sequence[Gate], loose: Sequence[Gate], cell_of: dict[Support, Support], colour_of: dict[Support, int]
) -> Candidate:
    number_of = {colour: number for number, colour in enumerate(sorted(set(colour_of.values())))}
    layers: list[list[Gate]] = [[] for _ in number_of or loose[:1]]
    cells: list[list[Support]] = [[] for _ in layers]
    for gate in loose:
        layers[0].append(gate)
    for gate in placed:
        layers[number_of[colour_of[cell_of[gate.qubits]]]].append(gate)
    for cell, colour in sorted(colour_of.items()):
        if len(cell) > 1:
            cells[number_of[colour]].append(cell)
    return Candidate(Circuit.of(layers), tuple(map(tuple, cells)))
