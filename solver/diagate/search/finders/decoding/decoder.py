"""One worker's search: it shares its work among the methods, by how low each has come."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from contextlib import suppress

from diagate.errors import TooLargeError, Undecided
from diagate.linalg.bits import Basis, Support, combine, pack, transposed
from diagate.linalg.least_weight import tableau_of
from diagate.operators.polynomial import Polynomial
from diagate.search.finders.canonical import canonical_circuit
from diagate.search.finders.decoding.annealing import Annealer
from diagate.search.finders.decoding.columns import is_binary
from diagate.search.finders.decoding.groups import tying_groups
from diagate.search.finders.decoding.methods import Annealing, Method, Walking
from diagate.search.finders.decoding.record import Goal, Record
from diagate.search.finders.decoding.sampling import Sampler
from diagate.search.problem.cells import all_cells, cell_count, widest_cell
from diagate.search.problem.circuits import solve_for, system_of_cells
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task

# The work that annealing has to itself when there is a target, before symmetry is looked for.
HEAD_START = 2.5
# The work that goes on, once the depth is reached, in the hope of a safer circuit.
MOMENT = 0.4
HIGHEST_LEVEL = 8
MOST_SOLVED_CELLS = 20_000
MOST_WALKED_QUBITS = 1000


def decode(task: Task, goal: Goal) -> Iterator[Found]:
    """Ever better circuits, of any depth. The task must be presolved."""
    question, chance = task.question, random.Random(task.seed)
    if not 1 < question.level <= HIGHEST_LEVEL:
        raise Undecided(f"it is for levels 2 to {HIGHEST_LEVEL}")
    record = Record(task, goal)
    # With no target, symmetry mostly gives far lighter circuits than annealing can.
    annealing = Annealing(task, record, Annealer(task), chance, doubt=4 if question.target is None else 1)
    annealing.starts = list(_starts(task, chance))
    yield from filter(
        None, (record.offer(start, "the canonical circuit, with its gates put in layers") for start in annealing.starts)
    )
    methods: list[Method] = [annealing] * bool(annealing.starts or record.best)
    walking = _walking(task, annealing)
    end = MOMENT if record.depth <= goal.depth and not goal.count else goal.patience
    while _spent(record, methods) < end:
        if question.target is None or annealing.spent > HEAD_START or not methods:
            methods += walking
        if not methods:
            raise Undecided("there is no circuit to start from, and no symmetry to use")
        method = min(methods, key=lambda method: (method.spent + 0.1) * _handicap(method, methods))
        before, reached = record.standing, record.depth <= goal.depth and not goal.count
        # Until the depth is reached, ties are weighed with at most a tenth of the work.
        record.ties = 3 if reached else int(10 * record.spent <= _spent(record, methods) and not method.gaining)
        yield from method.attempt()
        method.gaining = record.standing != before
        if record.depth <= goal.depth or (not method.gaining and 5 * record.spent <= _spent(record, methods)):
            yield from filter(None, [record.weigh_best()])
        if method.gaining and not reached:
            end = _spent(record, methods) + (MOMENT if record.depth <= goal.depth and not goal.count else goal.patience)


def _spent(record: Record, methods: list[Method]) -> float:
    return record.spent + sum(method.spent for method in methods)


def _handicap(method: Method, methods: list[Method]) -> float:
    """A method that has come half as low as another gets a quarter of the work. Doubt goes if it takes the lead."""
    lowest = max(1.0, min(other.least for other in methods))
    if math.isinf(lowest) or method.attempts < 8:
        return method.doubt
    return 1.0 if method.least <= lowest else min(30.0, method.doubt * min(8.0, (method.least / lowest) ** 2))


def _walking(task: Task, shared: Method) -> Iterator[Method]:
    question = task.question
    fits = widest_cell(task) >= min(question.level, 2) and (question.target is None or is_binary(question.target))
    if fits and (question.target is not None or widest_cell(task) >= question.level):
        first = None
        for group, tied in tying_groups(task):
            first = first or group
            doubt = 1 if group is first else 4 * max(1, first.order / group.order) ** 0.5
            yield Walking(shared, Sampler(task, group, tied), doubt * (1 if task.question.target is None else 4))


def _starts(task: Task, chance: random.Random) -> Iterator[Polynomial]:
    """Circuits with a wanted action. The canonical one may break the connectivity, which annealing can mend."""
    if widest_cell(task) >= min(task.question.level, task.code.n):
        circuit = canonical_circuit(task, _light_z_logicals(task, chance) if task.question.target is None else None)
        yield from [] if circuit is None else [circuit]
        if task.question.connectivity is None:
            return
    if cell_count(shallow := task.at_depth(1)) <= MOST_SOLVED_CELLS:
        with suppress(TooLargeError, Undecided):
            system = system_of_cells(task, all_cells(shallow), "any")
            if (powers := solve_for(task, system)) is not None:
                yield Polynomial.of(system.gates(powers))


def _light_z_logicals(task: Task, chance: random.Random) -> list[Support]:
    """A basis of each copy's, with the lightest that a short walk finds in any class."""
    block, light = task.block, task.light.blocks[0]
    known = list(block.z_logicals)
    if block.n <= MOST_WALKED_QUBITS:
        tableau = tableau_of(light.x_checks, light.x_logicals, block.n)
        known += (tuple(sorted(found.tolist())) for found in tableau.walk(2e7, chance.getrandbits(40)))
    classes, spanned = transposed([pack(logical) for logical in light.x_logicals], block.n), Basis()
    basis = [logical for logical in sorted(known, key=len) if spanned.add(combine(classes, pack(logical)))]
    return [tuple(start + qubit for qubit in logical) for start in range(0, task.code.n, block.n) for logical in basis]
