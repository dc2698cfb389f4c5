"""One worker's search: it shares its work among the methods, by how low each has come."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator

from diagate.errors import Undecided
from diagate.search.finders.local_search.annealing import Annealer
from diagate.search.finders.local_search.column_samples import Sampler
from diagate.search.finders.local_search.columns import is_binary
from diagate.search.finders.local_search.goal import Aim, Goal
from diagate.search.finders.local_search.groups import tying_groups
from diagate.search.finders.local_search.heuristics import Annealing, Heuristic, Walking
from diagate.search.finders.local_search.record import Record
from diagate.search.finders.local_search.starts import starting_circuits
from diagate.search.problem.cells import widest_cell
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task

# The work that annealing has to itself when there is a target, before symmetry is looked for.
HEAD_START = 2.5
HIGHEST_LEVEL = 8
# The rest were chosen by trial on the suite deep. A method that is less likely to pay has so many times the penalty.
UNLIKELY = 4
# Each method counts as having done this much, so that penalty orders their first attempts too.
FIRST_WORK = 0.1
# A method is judged by its results after so many attempts. Its weight is bounded: for lagging, and in all.
TRIAL_ATTEMPTS, MOST_LAG, MOST_WEIGHT = 8, 8.0, 30.0
# Bounding fault distances takes at most these shares of the work: for ties, and for the best.
TIES_SHARE, BEST_SHARE = 0.1, 0.2


class DepthPortfolio:
    """The methods that lower the depth or the number of gates, and their ``record``. The task must be presolved."""

    def __init__(self, task: Task, goal: Goal) -> None:
        question, chance = task.question, random.Random(task.seed)
        if not 1 < question.level <= HIGHEST_LEVEL:
            raise Undecided(f"it is for levels 2 to {HIGHEST_LEVEL}")
        self._task, self.record, self.annealer = task, Record(task, goal), Annealer(task)
        # With no target, symmetry mostly gives far lighter circuits than annealing can.
        self._annealing = Annealing(
            task, self.record, self.annealer, chance, penalty=UNLIKELY if question.target is None else 1
        )
        self._annealing.starts = list(starting_circuits(task, chance))
        offers = (
            self.record.offer(start, "the canonical circuit, with its gates put in layers")
            for start in self._annealing.starts
        )
        self.opening = list(filter(None, offers))
        self._methods: list[Heuristic] = [self._annealing] if self._annealing.starts or self.record.best else []
        self._walking = _walking(task, self._annealing)
        self.is_gaining = True

    @property
    def spent(self) -> float:
        return self.record.spent + sum(method.spent for method in self._methods)

    def attempt(self) -> Iterator[Found]:
        """A short attempt by the method whose turn it is."""
        record, methods = self.record, self._methods
        if self._task.question.target is None or self._annealing.spent > HEAD_START or not methods:
            methods += self._walking
        if not methods:
            raise Undecided("there is no circuit to start from, and no symmetry to use")
        method = min(methods, key=lambda method: (method.spent + FIRST_WORK) * _work_weight(method, methods))
        before = record.standing
        record.ties = int(record.spent <= TIES_SHARE * self.spent and not method.gaining)
        yield from method.attempt()
        self.is_gaining = method.gaining = record.standing != before


def minimise_depth(task: Task, goal: Goal) -> Iterator[Found]:
    """Ever better circuits, of any depth."""
    portfolio = DepthPortfolio(task, goal)
    record, end = portfolio.record, goal.patience
    yield from portfolio.opening
    while portfolio.spent < end and (goal.aim is Aim.GATES or record.depth > goal.depth):
        yield from portfolio.attempt()
        if portfolio.is_gaining:
            end = portfolio.spent + goal.patience
        elif record.spent <= BEST_SHARE * portfolio.spent and (bounded := record.bound_best()):
            yield bounded


def _work_weight(method: Heuristic, methods: list[Heuristic]) -> float:
    """A method that has come half as low as another gets a quarter of the work. Penalty goes if it takes the lead."""
    lowest = max(1.0, min(other.least for other in methods))
    if math.isinf(lowest) or method.attempts < TRIAL_ATTEMPTS:
        return method.penalty
    if method.least <= lowest:
        return 1.0
    return min(MOST_WEIGHT, method.penalty * min(MOST_LAG, (method.least / lowest) ** 2))


def suits_walks(task: Task) -> bool:
    """Whether controlled-Z and S gates can make a wanted action, and fit in a cell."""
    question = task.question
    if question.target is None:
        return widest_cell(task) >= question.level
    return widest_cell(task) >= min(question.level, 2) and is_binary(question.target)


def _walking(task: Task, shared: Heuristic) -> Iterator[Heuristic]:
    if not suits_walks(task):
        return
    first = None
    for overlay, group, tied in tying_groups(task):
        first = first or group
        penalty = 1 if group is first else UNLIKELY * math.sqrt(max(1, first.order / group.order))
        if task.question.target is not None:
            penalty *= UNLIKELY
        yield Walking(shared, Sampler(task, overlay, group, tied), penalty)
