"""One worker's search: it shares its work among the methods, by how low each has come."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator

from diagate.errors import Undecided
from diagate.search.finders.decoding.annealing import Annealer
from diagate.search.finders.decoding.columns import is_binary
from diagate.search.finders.decoding.groups import tying_groups
from diagate.search.finders.decoding.methods import Annealing, Method, Walking
from diagate.search.finders.decoding.record import Goal, Record
from diagate.search.finders.decoding.sampling import Sampler
from diagate.search.finders.decoding.starts import starting_circuits
from diagate.search.problem.cells import widest_cell
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task

# The work that annealing has to itself when there is a target, before symmetry is looked for.
HEAD_START = 2.5
# The work that goes on, once the depth is reached, in the hope of a safer circuit.
MOMENT = 0.4
HIGHEST_LEVEL = 8


def decode(task: Task, goal: Goal) -> Iterator[Found]:
    """Ever better circuits, of any depth. The task must be presolved."""
    question, chance = task.question, random.Random(task.seed)
    if not 1 < question.level <= HIGHEST_LEVEL:
        raise Undecided(f"it is for levels 2 to {HIGHEST_LEVEL}")
    record = Record(task, goal)
    # With no target, symmetry mostly gives far lighter circuits than annealing can.
    annealing = Annealing(task, record, Annealer(task), chance, doubt=4 if question.target is None else 1)
    annealing.starts = list(starting_circuits(task, chance))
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
        for overlay, group, tied in tying_groups(task):
            first = first or group
            doubt = 1 if group is first else 4 * max(1, first.order / group.order) ** 0.5
            yield Walking(
                shared, Sampler(task, overlay, group, tied), doubt * (1 if task.question.target is None else 4)
            )
