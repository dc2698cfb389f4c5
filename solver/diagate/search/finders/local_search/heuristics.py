"""The two ways to a lighter circuit, each as a series of short attempts that learn from the ones before."""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from diagate.errors import TooLargeError
from diagate.linalg.bits import Support
from diagate.operators.polynomial import Polynomial
from diagate.search.finders.local_search import schedules, work
from diagate.search.finders.local_search.annealing import Annealer, Schedule
from diagate.search.finders.local_search.column_samples import Sampler, Shape
from diagate.search.finders.local_search.columns import Columns
from diagate.search.finders.local_search.record import Record, degree_of
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task
from diagate.symmetry.quotient import Quotient
from diagate.transversal.signs import mended

# These were all chosen by trial on the suite deep.
MOST_GATES = 40_000
# A circuit is far above the record past this factor, plus 2. Any circuit is treated so, this often.
FAR_FACTOR, FAR_SHARE = 1.5, 0.1
# Annealing: the moves for each gate, of so many gates at most; so many times fewer above level 2; and the fewest.
MOVES_PER_GATE, MOST_COUNTED_GATES, COSTLIER_MOVES, FEWEST_MOVES = 12_000, 400, 5, 20_000
# Its longest runs are so many times its shortest. Once it has stalled, it starts afresh this often.
LONGEST_RUN, FRESH_SHARE = 32, 0.35
# A degree that no circuit has, for when any circuit that keeps to the connectivity is news.
ANY_DEGREE = 10**4
# Walking: how often it polishes its best circuit again, and how often it varies one of so many fruitful shapes.
AGAIN_SHARE, FRUITFUL_SHARE, MOST_FRUITFUL = 0.25, 0.55, 8
# A walk's steps for each word of its table, which double over so many attempts; and the most steps.
STEPS_PER_WORD, ATTEMPTS_TO_DOUBLE, MOST_STEPS = 400.0, 10, 1.5e8
# A solution is dropped past so many times the record's degree, or past twice that degree and so many more.
HOPELESS_FACTOR, HOPELESS_EXCESS = 8, 60
# Polishing anneals a solution under its group: the best so far, one within so many times the record, or any other.
BEST_POLISH, NEAR_POLISH, FAR_POLISH, NEAR_FACTOR = 800_000, 300_000, 100_000, 3
POLISHING_HEAT, POLISHING_HEAT_ABOVE_LEVEL_TWO, MOST_POLISHED_ORBITS = 1.5, 6, 260
# Of solutions with too few disjoint gates: how many are added to others, tried alone, and kept for later walks.
SUMMED, TRIED_ALONE, NEWLY_KEPT, MOST_SCANT = 6, 24, 3, 16
TRIES_OF_A_DEGREE, DEGREES_TRIED = 4, 6


@dataclass
class Heuristic:
    """``least`` is the lowest degree that it has reached, ``spent`` its work so far, and ``penalty`` how unlikely it
    is to pay, before it has been tried."""

    task: Task
    record: Record
    annealer: Annealer
    chance: random.Random
    penalty: float = 1.0
    spent: float = 0.0
    least: float = math.inf
    attempts: int = 0
    gaining: bool = True

    def attempt(self) -> Iterator[Found]:
        raise NotImplementedError

    def _annealed(self, start: Polynomial, tied: Quotient, schedule: Schedule, aim: int) -> Iterator[Polynomial]:
        """It stops once it has come down to the schedule's pull, since a lower one is then called for."""
        plain = tied.order == 1 and self.task.question.connectivity is None and self.task.question.level == 2
        before, counting = self.annealer.moves_tried, self.record.counting
        for circuit in self.annealer.lowered(start, tied, schedule, aim, self.chance, count=counting):
            self.spent += len(circuit) * work.TERM
            # Z gates need not have the group's symmetry, so they are found again.
            yield mended(self.task.words, circuit.terms, self.task.question.target) if tied.order > 1 else circuit
            if degree_of(circuit) <= schedule.pull < degree_of(start) and not counting:
                break
        self.spent += (self.annealer.moves_tried - before) * (work.PLAIN_MOVE if plain else work.OTHER_MOVE) + len(
            start
        ) * work.TERM

    def _schedule(self, steps: int, degree: int, heat: float) -> Schedule:
        chance, record = self.chance, self.record
        if record.counting:
            return schedules.for_fewer_gates(steps, heat, self.task.question.depth, chance)
        is_far = degree > FAR_FACTOR * record.depth + 2 or math.isinf(record.depth)
        if is_far or not self.attempts or chance.random() < FAR_SHARE:
            return schedules.from_far_above(steps, heat, degree, chance)
        return schedules.just_below(min(degree, record.depth), steps, heat, self.gaining, chance)

    def _aim(self, degree: int) -> int:
        if self.record.counting:
            return self.task.question.depth
        return int(min(self.record.depth, degree))


@dataclass
class Annealing(Heuristic):
    """With no symmetry, from the best circuit, the ``lightest`` so far, or one of the ``starts``."""

    starts: list[Polynomial] = field(default_factory=list)
    lightest: Polynomial | None = None
    _runs: int = 1

    def attempt(self) -> Iterator[Found]:
        best = self.record.circuit
        sparse = [self.lightest] * 2 if self.lightest else []
        fresh = bool(self.starts) and not self.gaining and self.chance.random() < FRESH_SHARE
        start = self.chance.choice(self.starts + sparse) if fresh or best is None else best
        # Short and long runs alternate, with as much work in each length.
        length = self._runs & -self._runs
        steps = min(len(start), MOST_COUNTED_GATES) * MOVES_PER_GATE * min(length, LONGEST_RUN)
        if self.task.question.level > 2:
            steps //= COSTLIER_MOVES
        degree, trivial = degree_of(start), Quotient.trivial(self.task.code.n)
        schedule = self._schedule(steps + FEWEST_MOVES, degree, self.task.question.level - 1)
        aim = self._aim(degree if self.task.question.connectivity is None else ANY_DEGREE)
        before = self.record.standing
        for circuit in self._annealed(start, trivial, schedule, aim):
            if start is not best or degree_of(circuit) < degree or self.task.question.target is not None:
                self.lightest = min(self.lightest or circuit, circuit, key=len)
                self.least = min(self.least, degree_of(circuit))
            if found := self.record.offer(circuit, "annealing over logical identities"):
                yield found
        self.attempts += 1
        if self.record.standing == before:
            self._runs += 1


class Walking(Heuristic):
    """A walk over information sets on the orbits of one group, then annealing under that group."""

    def __init__(self, shared: Heuristic, sampler: Sampler, penalty: float) -> None:
        super().__init__(shared.task, shared.record, shared.annealer, shared.chance, penalty)
        self._sampler, self._random = sampler, np.random.default_rng(shared.chance.getrandbits(32))
        self._first = list(sampler.first_shapes())[::-1]
        self._fruitful: list[tuple[int, Shape]] = []
        self._best: Polynomial | None = None
        self._scant: list[list[Support]] = []
        plain = self.task.is_across and self.task.question.connectivity is None
        self._moves_blocks = plain and sampler.tied is sampler.group and sampler.group.is_abelian

    def attempt(self) -> Iterator[Found]:
        sampler, record = self._sampler, self.record
        method = f"local search under a group of order {sampler.tied.order}"
        self.attempts += 1
        again = self._best is not None and not self._first and self.chance.random() < AGAIN_SHARE
        if (circuit := self._best if again else self._walked()) is None:
            return
        degree, orbits = degree_of(circuit), len(circuit) // sampler.tied.order
        if found := record.offer(circuit, method, sampler.group):
            yield found
        if degree <= self.least:
            self.least, self._best = degree, circuit
        if degree <= 1 or orbits > MOST_POLISHED_ORBITS or degree > HOPELESS_FACTOR * record.depth:
            return
        if again:
            steps = BEST_POLISH
        else:
            steps = NEAR_POLISH if degree < NEAR_FACTOR * record.depth else FAR_POLISH
        heat = POLISHING_HEAT_ABOVE_LEVEL_TWO if self.task.question.level > 2 else POLISHING_HEAT
        schedule = self._schedule(steps, degree, heat)
        for lowered in self._annealed(circuit, sampler.tied, schedule, self._aim(degree)):
            if degree_of(lowered) <= self.least:
                self.least, self._best = degree_of(lowered), lowered
            if found := record.offer(lowered, method, sampler.group):
                yield found

    def _shape(self) -> Shape:
        if self._first:
            return self._first.pop()
        self._fruitful.sort(key=lambda entry: entry[0])
        if self._fruitful and self.chance.random() < FRUITFUL_SHARE:
            return self._sampler.varied(self.chance.choice(self._fruitful[:MOST_FRUITFUL])[1], self.chance)
        return self._sampler.random_shape(self.chance)

    def _walked(self) -> Polynomial | None:
        """The solution of least degree that has a wanted action."""
        shape, tied = self._shape(), self._sampler.tied
        self.spent += work.SAMPLING
        try:
            supports = self._sampler.supports(shape, self._random)
        except TooLargeError:
            return None
        columns = Columns(self.task, tied, supports, self._random)
        if not len(supports) or (tableau := columns.tableau()) is None:
            self.spent += len(supports) * work.USELESS_COLUMN
            return None
        rank = len(tableau.basic)
        self.spent += len(supports) * (rank**2 * work.ELIMINATING + rank * tied.order * work.BUILDING)
        steps = min(MOST_STEPS, STEPS_PER_WORD * tableau.table.size * (1 + self.attempts / ATTEMPTS_TO_DOUBLE))
        solutions = [columns.chosen(found) for found in tableau.walk(steps, self.chance.getrandbits(40))]
        if not solutions:
            return None
        self.spent += steps * work.WALK_STEP
        self._fruitful += [
            (len(solutions[0]), shape),
            (len(solutions[0]), Shape(self._sampler.kinds_of(solutions[0]) or shape.kinds, shape.size)),
        ]
        reach = min(HOPELESS_FACTOR * self.record.depth, 2 * self.record.depth + HOPELESS_EXCESS)
        for chosen in self._with_enough_gates([one for one in solutions if self._degree(one) <= reach]):
            if len(chosen) * tied.order <= MOST_GATES:
                circuit = columns.circuit(chosen)
                self.spent += len(circuit) * work.TERM
                return circuit
        return None

    def _with_enough_gates(self, solutions: list[list[Support]]) -> Iterator[list[Support]]:
        """Least degree first. The lightest solutions often hold one gate each, and sums of them more."""
        if self.task.question.min_disjoint == 1:
            yield from sorted(solutions, key=self._degree)
            return
        self._scant = sorted(self._scant, key=len)[: MOST_SCANT // 2] + self._scant[-MOST_SCANT // 2 :]
        others = [*self._scant, *solutions[:SUMMED]]
        sums = [self._sum(one, self._shifted(other)) for one in solutions[:SUMMED] for other in others]
        ranked = sorted(
            solutions[:TRIED_ALONE] + list(filter(None, sums)),
            key=lambda one: (self._degree(one), self.chance.random()),
        )
        self._scant += solutions[:NEWLY_KEPT]
        # Spread the tries over the degrees, since the lowest may all fail alike.
        tries: Counter[int] = Counter()
        for chosen in ranked:
            tries[degree := self._degree(chosen)] += 1
            if tries[degree] <= TRIES_OF_A_DEGREE and len(tries) <= DEGREES_TRIED:
                self.spent += work.COUNTING
                if self.record.has_enough_gates(self._sampler.tied, chosen):
                    yield chosen

    def _shifted(self, chosen: list[Support]) -> list[Support]:
        """Where the group is abelian, each block may be moved on its own."""
        group, block_of = self._sampler.group, self._sampler.block_of
        if not self._moves_blocks:
            return chosen
        elements = [self.chance.choice(group.elements) for _ in range(self.task.question.block_count)]
        moved = np.array([[elements[block_of[qubit]][qubit] for qubit in support] for support in chosen])
        return list(map(tuple, self._sampler.tied.leaders(moved).tolist()))

    @staticmethod
    def _sum(first: list[Support], second: list[Support]) -> list[Support]:
        return sorted(set(first) ^ set(second))

    def _degree(self, chosen: list[Support]) -> int:
        qubits = [qubit for support in chosen if len(support) > 1 for qubit in support]
        return int(np.bincount(self._sampler.tied.sector[qubits], minlength=1).max())
