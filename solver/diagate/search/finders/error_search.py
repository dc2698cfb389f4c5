"""One worker's search for a low error rate. Each new circuit races the best, on the quick estimate."""

from __future__ import annotations

import random
from collections.abc import Iterator
from dataclasses import replace

from diagate.decoding.estimate import Estimator
from diagate.distances.fault_distance import fault_distance_within
from diagate.operators.circuit import Circuit
from diagate.search.finders.local_search.goal import Goal
from diagate.search.finders.local_search.heuristics import FEWEST_MOVES
from diagate.search.finders.local_search.portfolio import DepthPortfolio
from diagate.search.finders.local_search.record import degree_of
from diagate.search.finders.local_search.schedules import hinged
from diagate.search.finders.local_search.work import PLAIN_MOVE
from diagate.search.problem.circuits import needs_proof, with_proved_distance
from diagate.search.problem.found import Candidate, Found
from diagate.search.problem.task import Task
from diagate.symmetry.quotient import Quotient

METHOD = "local search, steered by an estimate of the error rate"
# A race ends once the new circuit is worse by so many standard deviations. It wins if it is ahead after so many
# failures, which fix a rate to about 5%, or after so many shots.
LOSING_DEVIATIONS, DECIDING_FAILURES, MOST_SHOTS = 1.0, 400, 30_000
# Each attempt lowers the depth, puts the layers in another order, or anneals the best circuit, with these odds. The
# depth matters most, so it has more while it falls.
ODDS, ODDS_WHILE_GAINING = (3, 1, 6), (20, 1, 2)
# Annealing has so many moves for each gate, up to a limit. Its pull is below the depth by one of these.
MOVES_PER_GATE, MOST_COUNTED_GATES, PULLS = 12_000, 500, (0, 1, 1, 1, 1.5, 2)
SLOPES, HEAT_RANGE = (0.08, 0.12, 0.2, 0.3, 0.4), (0.7, 1.3)
# The work that bounding a fault distance has, and the least that an attempt is charged.
DISTANCE_SECONDS, LEAST_WORK = 0.3, 0.02


def estimated(task: Task, found: Found, p: float) -> Found:
    """With its estimate, from shots that have played no part in choosing it."""
    found = _with_distance(task, found)
    estimator = _estimator(task, found, p, seed=task.seed)
    while not _is_decided(estimator):
        estimator.take_shots()
    return replace(found, errors=estimator.estimate.rate)


def minimise_errors(task: Task, goal: Goal) -> Iterator[Found]:
    """Circuits within the goal's depth, each with a lower estimate than the last. The goal must have a start."""
    assert goal.start is not None
    search, last_gain = _Search(task, goal, goal.start), 0.0
    if goal.start.errors is None:
        yield estimated(task, goal.start, goal.p)
    while search.spent < last_gain + goal.patience:
        for candidate in search.attempt():
            if winner := search.race(candidate):
                yield estimated(task, winner, goal.p)
                last_gain = search.spent


class _Search:
    def __init__(self, task: Task, goal: Goal, start: Found) -> None:
        self._task, self._goal, self._chance = task, goal, random.Random(task.seed)
        self._portfolio = DepthPortfolio(task.unguarded(), Goal(1, start=start))
        self._best = _with_distance(task, start)
        self._champion = _estimator(task, self._best, goal.p, self._chance.getrandbits(32))
        self._own_work = 0.0

    @property
    def spent(self) -> float:
        return self._own_work + self._portfolio.spent

    def attempt(self) -> list[Candidate]:
        self._own_work += LEAST_WORK
        odds = ODDS_WHILE_GAINING if self._portfolio.is_gaining else ODDS
        (method,) = self._chance.choices([self._shallower, self._reordered, self._annealed], odds)
        return [candidate for candidate in method() if candidate.circuit.depth <= self._goal.depth]

    def _shallower(self) -> list[Candidate]:
        return [found.candidate for found in self._portfolio.attempt()][-1:]

    def _reordered(self) -> list[Candidate]:
        best = self._best.candidate
        order = self._chance.sample(range(best.circuit.depth), best.circuit.depth)
        if order == sorted(order):
            return []
        return [
            Candidate(Circuit(tuple(best.circuit.layers[at] for at in order)), tuple(best.cells[at] for at in order))
        ]

    def _annealed(self) -> list[Candidate]:
        chance, start = self._chance, self._best.candidate.circuit.polynomial
        steps = MOVES_PER_GATE * min(len(start), MOST_COUNTED_GATES) + FEWEST_MOVES
        pull = max(1, degree_of(start) - chance.choice(PULLS))
        schedule = hinged(steps, chance.uniform(*HEAT_RANGE), pull, chance.choice(SLOPES))
        circuits = list(
            self._portfolio.annealer.lowered(start, Quotient.trivial(self._task.code.n), schedule, None, chance)
        )
        self._own_work += steps * PLAIN_MOVE
        layered = (self._portfolio.record.layered(circuit, self._goal.depth) for circuit in circuits[-1:])
        return [candidate for candidate in layered if candidate and candidate != self._best.candidate]

    def race(self, candidate: Candidate) -> Found | None:
        """The circuit, if it is now the best. At first it is given the benefit of the best one's fault distance."""
        task, champion, p = self._task, self._champion, self._goal.p
        found = Found("decoding", METHOD, candidate)
        challenger = _estimator(task, replace(found, faults=self._best.faults), p, self._chance.getrandbits(32))
        while not _is_decided(challenger):
            self._own_work += challenger.take_shots()
            if champion.estimate.shots < 2 * challenger.estimate.shots:
                self._own_work += champion.take_shots() + champion.take_shots()
            if challenger.estimate.is_clearly_above(champion.estimate, LOSING_DEVIATIONS):
                return None
        if challenger.estimate.rate >= champion.estimate.rate:
            return None
        self._own_work += DISTANCE_SECONDS
        if needs_proof(task) and (found := replace(found, faults=with_proved_distance(task, candidate))).faults is None:
            return None
        found = _with_distance(task, found)
        challenger.set_distance(found.proved_distance)
        if challenger.estimate.rate >= champion.estimate.rate:
            return None
        # Its shots so far were lucky ones, so it starts afresh.
        self._best, self._champion = found, _estimator(task, found, p, self._chance.getrandbits(32))
        return found


def _with_distance(task: Task, found: Found) -> Found:
    if found.faults:
        return found
    candidate = found.candidate
    return replace(found, faults=fault_distance_within(task.code, candidate.circuit, candidate.cells, DISTANCE_SECONDS))


def _estimator(task: Task, found: Found, p: float, seed: int) -> Estimator:
    return Estimator(task.code, found.candidate.circuit, found.candidate.cells, found.proved_distance, p, seed)


def _is_decided(estimator: Estimator) -> bool:
    return estimator.estimate.failures >= DECIDING_FAILURES or estimator.estimate.shots >= MOST_SHOTS
