"""One worker's search for a safe circuit: it shares its work among the methods."""

from __future__ import annotations

import random
from collections.abc import Iterator
from typing import Protocol

from diagate.results.faults import SAFE
from diagate.search.finders.decoding.decoder import Lowering, suits_walks
from diagate.search.finders.decoding.goal import Goal
from diagate.search.finders.decoding.groups import tying_groups
from diagate.search.finders.decoding.sampling import Sampler
from diagate.search.finders.safer.mending import Mending
from diagate.search.finders.safer.record import SafetyRecord
from diagate.search.finders.safer.reordering import Reordering
from diagate.search.finders.safer.sifting import Sifting
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task

# An attempt that finds nothing to do is charged this much, so that the others get their turn.
LEAST_WORK = 0.02
# Lowering the depth is the best way to a safer circuit while the depth still falls, and a poor one after.
GAINING_DOUBT, STALLED_DOUBT = 0.25, 3.0
STALLED_ATTEMPTS = 4
# The patience is this many times longer while two faults defeat the best circuit.
UNSAFE_PATIENCE = 3


class Method(Protocol):
    """``doubt`` is how unlikely it is to pay: with twice the doubt, it gets half the work."""

    @property
    def doubt(self) -> float: ...

    def attempt(self) -> float:
        """It gives its circuits to the record, and returns its own work."""


class _Shallowing:
    """The plain search for a low depth, which gives the other methods a circuit to start from."""

    def __init__(self, lowering: Lowering, record: SafetyRecord, room: int) -> None:
        self._lowering, self._record, self._room, self._stalled = lowering, record, room, 0

    @property
    def doubt(self) -> float:
        return GAINING_DOUBT if self._stalled < STALLED_ATTEMPTS or self._record.nearest is None else STALLED_DOUBT

    def attempt(self) -> float:
        before, depth = self._lowering.spent, self._lowering.record.depth
        found = list(self._lowering.attempt())
        self._stalled = 0 if self._lowering.record.depth < depth else self._stalled + 1
        shallowest = found[-1] if found else self._lowering.record.best
        # One that is too deep is graded only as the closest, once the depth has stopped falling.
        if shallowest and (shallowest.candidate.circuit.depth <= self._room or self._stalled >= STALLED_ATTEMPTS):
            self._record.grade(shallowest.candidate, shallowest.method)
        return self._lowering.spent - before


def decode_safely(task: Task, goal: Goal) -> Iterator[Found]:
    """Ever better circuits, each with bounds on its fault distance. They may fall short of the goal's."""
    chance, record = random.Random(task.seed), SafetyRecord(task, goal)
    lowering = Lowering(task.unguarded(), Goal(1, start=goal.start))
    methods: list[Method] = [
        _Shallowing(lowering, record, task.question.depth),
        Mending(task, record, lowering, chance),
        Reordering(task, record, chance),
    ]
    if suits_walks(task) and (samplers := [Sampler(task, *tie) for tie in tying_groups(task, abelian=True)]):
        methods.append(Sifting(task, record, lowering.record, samplers, chance))
    # Each method's work, weighed by its doubt at the time.
    charged = [0.0] * len(methods)
    spent = last_gain = 0.0
    while spent < goal.most_work and not record.is_done:
        patience = goal.patience if record.distance >= SAFE else UNSAFE_PATIENCE * goal.patience
        if spent > last_gain + patience:
            break
        turn = min(range(len(methods)), key=charged.__getitem__)
        standing, grading = _standing(record, lowering), record.spent
        work = max(methods[turn].attempt() + record.spent - grading, LEAST_WORK)
        charged[turn] += work * methods[turn].doubt
        spent += work
        yield from record.news()
        if _standing(record, lowering) != standing:
            last_gain = spent


def _standing(record: SafetyRecord, lowering: Lowering) -> tuple[int, int, float]:
    """A change in this is a gain, which renews the patience."""
    return record.distance, record.most_layers, lowering.record.depth
