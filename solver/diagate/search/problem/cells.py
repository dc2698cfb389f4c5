"""The cells that a question allows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from math import comb

from diagate.codes.distance import holds_logical, operator_below
from diagate.codes.light_logicals import WIDEST, light_logical_supports
from diagate.errors import TooLargeError
from diagate.limits import MAX_CELLS
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import PACKED_COLUMNS, Rows
from diagate.operators.polynomial import subsets
from diagate.search.problem.task import Task
from diagate.transversal.gate_sets import single_qubits


def widest_cell(task: Task) -> int:
    question = task.question
    # A controlled-phase gate on w qubits has level w or more, and level 1 is all Z gates.
    useful = question.level if question.gates == "cp" or question.level == 1 else question.width
    return min(question.width, useful, task.code.n)


def is_one_narrow_layer(task: Task) -> bool:
    """Whether it asks for an action of level 3 from one layer, with free cells of two or three qubits."""
    question = task.question
    shaped = (question.level, question.depth) == (3, 1) and question.partition is None and task.known is None
    fits = task.code.k > 0 and task.code.n <= PACKED_COLUMNS and question.width <= 3 and widest_cell(task) > 1
    return shaped and fits and (question.target is None or question.target.level == 3)


def all_cells(task: Task) -> list[Support]:
    """Every cell that a layer may have. Single qubits are left out where they need no cell: for ``any`` gates."""
    question, n = task.question, task.code.n
    singles = [] if question.gates == "any" else single_qubits(n)
    if question.partition is not None:
        wide = [cell for cell in question.partition if len(cell) > 1]
        covered = {qubit for cell in wide for qubit in cell}
        return [*(cell for cell in singles if cell[0] not in covered), *wide]
    width = widest_cell(task)
    if question.connectivity is not None:
        return [*singles, *connected_sets(range(n), neighbours(question.connectivity), width, question.depth)]
    count = 0
    for size in range(2, width + 1):
        count += comb(n, size) * (_cell_size(size) if question.gates == "any" else 1)
        require_room(count, size, question.depth)
    return [*singles, *(cell for size in range(2, width + 1) for cell in combinations(range(n), size))]


def cell_distance_test(task: Task) -> Callable[[Support], bool]:
    """Whether a cell is allowed by the cell distance. Under one of 2 or more, no cell may hold a logical operator."""
    width = widest_cell(task)
    if task.question.min_cell_distance == 1 or operator_below(task.code, width + 1) is None:
        return lambda cell: True
    if width > WIDEST:
        is_forbidden = holds_logical(task.code)
        return lambda cell: not is_forbidden(cell)
    supports = light_logical_supports(task.code, width)
    return lambda cell: supports.isdisjoint(subsets(cell))


def cell_count(task: Task) -> float:
    """About how many cells a complete search has over all layers, without listing them."""
    question, n = task.question, task.code.n
    if question.partition is not None:
        return n * question.depth
    sizes = range(2, min(widest_cell(task), 64) + 1)
    if question.connectivity is None:
        return question.depth * sum(
            comb(n, size) * (_cell_size(size) if question.gates == "any" else 1) for size in sizes
        )
    edges = len(question.connectivity)
    return question.depth * sum(min(comb(n, size), edges * (1 + 2 * edges // n) ** (size - 2)) for size in sizes)


def neighbours(groups: Rows) -> dict[int, set[int]]:
    """Qubits are neighbours if a group has both."""
    near: dict[int, set[int]] = defaultdict(set)
    for group in groups:
        for qubit in group:
            near[qubit].update(group)
    return near


def connected_sets(
    roots: Iterable[int], near: dict[int, set[int]], width: int, depth: int = 1, apart: Sequence[int] = ()
) -> list[Support]:
    """The connected sets of 2 to ``width`` qubits that hold a root, and whose labels in ``apart`` all differ."""
    found: list[Support] = []
    layer: set[Support] = {(root,) for root in roots}
    for size in range(2, width + 1):
        smaller, layer = layer, set()
        for cell in smaller:
            reach = set().union(*(near[qubit] for qubit in cell)).difference(cell)
            if apart:
                taken = {apart[qubit] for qubit in cell}
                reach = {qubit for qubit in reach if apart[qubit] not in taken}
            layer.update(tuple(sorted((*cell, qubit))) for qubit in reach)
            require_room(len(found) + len(layer) * _cell_size(size), size, depth)
        found += sorted(layer)
    return found


def _cell_size(width: int) -> int:
    """A wide cell has many gates, so it counts as many cells."""
    return 1 << max(0, width - 4)


def require_room(count: int, size: int, depth: int) -> None:
    """``count`` cells in each layer have at most ``size`` qubits, and those below that size fit."""
    if count * depth > MAX_CELLS:
        ways = []
        if count <= MAX_CELLS:
            ways.append("a lower --depth")
        if size > 2:
            ways.append(f"--width {size - 1}")
        raise TooLargeError(
            f"the search is too large to build: it has {count * depth:,} or more cells over all layers, and "
            f"{MAX_CELLS:,} fit. Try {', '.join([*ways, 'a --partition'])}, or a --connectivity with fewer edges"
        )


def allows_every_gate(task: Task) -> bool:
    """Whether each gate of the level fits in some cell, so that the canonical circuit does at some depth."""
    question = task.question
    unplaced = question.connectivity is None and question.partition is None
    return unplaced and widest_cell(task) >= min(question.level, task.code.n)


def supports_held(cell: Support, model: str, level: int) -> Iterable[Support]:
    """The supports of the gates that need this cell, or another like it."""
    return (subset for subset in subsets(cell, level) if len(subset) > 1) if model == "any" else [cell]
