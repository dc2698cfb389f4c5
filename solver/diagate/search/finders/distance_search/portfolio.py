"""One worker's search for a large fault distance: it shares its work among the methods."""

from __future__ import annotations

import random
from collections.abc import Iterator
from typing import Protocol

from diagate.results.faults import CORRECTS_ONE_FAULT
from diagate.search.finders.distance_search.forbidden_pairs import ForbiddenPairs
from diagate.search.finders.distance_search.gate_order import GateOrderSearch
from diagate.search.finders.distance_search.penalties import PenaltyAnnealing
from diagate.search.finders.distance_search.record import DistanceRecord
from diagate.search.finders.local_search.column_samples import Sampler
from diagate.search.finders.local_search.goal import Goal
from diagate.search.finders.local_search.groups import tying_groups
from diagate.search.finders.local_search.portfolio import DepthPortfolio, suits_walks
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task

# An attempt that finds nothing to do is charged this much, so that the others get their turn.
LEAST_WORK = 0.02
# Lowering the depth is the best way to a larger fault distance while the depth still falls, and a poor one after.
GAINING_PENALTY, STALLED_PENALTY = 0.25, 3.0
STALLED_ATTEMPTS = 4
# The patience is this many times longer while two faults defeat the best circuit.
LOW_DISTANCE_PATIENCE = 3


class Heuristic(Protocol):
    """``penalty`` is how unlikely it is to pay: with twice the penalty, it gets half the work."""

    @property
    def penalty(self) -> float: ...

    def attempt(self) -> float:
        """It gives its circuits to the record, and returns its own work."""


class _DepthSearch:
    """The plain search for a low depth, which gives the other methods a circuit to start from."""

    def __init__(self, portfolio: DepthPortfolio, record: DistanceRecord, room: int) -> None:
        self._portfolio, self._record, self._room, self._stalled = portfolio, record, room, 0

    @property
    def penalty(self) -> float:
        return GAINING_PENALTY if self._stalled < STALLED_ATTEMPTS or self._record.nearest is None else STALLED_PENALTY

    def attempt(self) -> float:
        before, depth = self._portfolio.spent, self._portfolio.record.depth
        found = list(self._portfolio.attempt())
        self._stalled = 0 if self._portfolio.record.depth < depth else self._stalled + 1
        shallowest = found[-1] if found else self._portfolio.record.best
        # One that is too deep is offered only as the closest, once the depth has stopped falling.
        if shallowest and (shallowest.candidate.circuit.depth <= self._room or self._stalled >= STALLED_ATTEMPTS):
            self._record.bound(shallowest.candidate, shallowest.method)
        return self._portfolio.spent - before


def maximise_distance(task: Task, goal: Goal) -> Iterator[Found]:
    """Ever better circuits, each with bounds on its fault distance. They may fall short of the goal's."""
    chance, record = random.Random(task.seed), DistanceRecord(task, goal)
    portfolio = DepthPortfolio(task.unguarded(), Goal(1, start=goal.start))
    methods: list[Heuristic] = [
        _DepthSearch(portfolio, record, task.question.depth),
        PenaltyAnnealing(task, record, portfolio, chance),
        GateOrderSearch(task, record, chance),
    ]
    if suits_walks(task) and (samplers := [Sampler(task, *tie) for tie in tying_groups(task, abelian=True)]):
        methods.append(ForbiddenPairs(task, record, portfolio.record, samplers, chance))
    # Each method's work, weighed by its penalty at the time.
    charged = [0.0] * len(methods)
    spent = last_gain = 0.0
    while spent < goal.most_work and not record.is_done:
        patience = goal.patience if record.distance >= CORRECTS_ONE_FAULT else LOW_DISTANCE_PATIENCE * goal.patience
        if spent > last_gain + patience:
            break
        turn = min(range(len(methods)), key=charged.__getitem__)
        standing, bounder = _standing(record, portfolio), record.spent
        work = max(methods[turn].attempt() + record.spent - bounder, LEAST_WORK)
        charged[turn] += work * methods[turn].penalty
        spent += work
        yield from record.news()
        if _standing(record, portfolio) != standing:
            last_gain = spent


def _standing(record: DistanceRecord, portfolio: DepthPortfolio) -> tuple[int, int, float]:
    """A change in this is a gain, which renews the patience."""
    return record.distance, record.most_layers, portfolio.record.depth
