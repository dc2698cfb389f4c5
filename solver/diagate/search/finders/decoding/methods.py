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
from diagate.search.finders.decoding.annealing import Annealer, Schedule
from diagate.search.finders.decoding.columns import Columns
from diagate.search.finders.decoding.record import Record, degree_of
from diagate.search.finders.decoding.sampling import Sampler, Shape
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task
from diagate.symmetry.quotient import Quotient
from diagate.transversal.signs import mended

# Work is counted, never timed, so that a run can be repeated. A unit is about a second.
PLAIN_MOVE, OTHER_MOVE, WALK_STEP, TERM = 1.3e-7, 5e-7, 1.6e-9, 2e-5
MOST_GATES = 40_000
# Solutions with too few disjoint gates that are kept, to be added to later ones.
MOST_SCANT = 16
TRIES_OF_A_DEGREE, DEGREES_TRIED = 4, 6
MOST_POLISHED_ORBITS = 260


@dataclass
class Method:
    """``least`` is the lowest degree that it has reached, ``spent`` its work so far, and ``doubt`` how unlikely it
    is to pay, before it has been tried."""

    task: Task
    record: Record
    annealer: Annealer
    chance: random.Random
    doubt: float = 1.0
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
            self.spent += len(circuit) * TERM
            # Z gates need not have the group's symmetry, so they are found again.
            yield mended(self.task.words, circuit.terms, self.task.question.target) if tied.order > 1 else circuit
            if degree_of(circuit) <= schedule.pull < degree_of(start) and not counting:
                break
        self.spent += (self.annealer.moves_tried - before) * (PLAIN_MOVE if plain else OTHER_MOVE) + len(start) * TERM

    def _schedule(self, steps: int, degree: int, heat: float) -> Schedule:
        """Aimed just below the record if the circuit is near it. Far above, a square law has no bad scale."""
        chance, record = self.chance, self.record
        if record.counting:
            return Schedule(
                steps,
                heat * chance.uniform(0.8, 2.5),
                0.25,
                self.task.question.depth - 0.2,
                chance.choice([0.5, 1]),
                None,
            )
        if degree > 1.5 * record.depth + 2 or math.isinf(record.depth) or not self.attempts or chance.random() < 0.1:
            return Schedule(
                steps, max(2.5, (0.1 if heat == 1 else 0.35) * degree) * chance.uniform(0.8, 1.5), 0.4, 2, 0, 2
            )
        # A pull that is too weak lets the circuit melt into a dense random one, from which there is no way back.
        pull = max(
            1, min(degree, record.depth) * chance.choice([0.75, 0.85] if self.gaining else [1, 1, 1, 0.85, 0.7]) - 1
        )
        if chance.random() < 0.25:
            return Schedule(steps, heat * chance.uniform(1.2, 2.2), 0.2, pull, 0, chance.choice([3, 4]))
        slope = chance.choice([0.08, 0.12, 0.2, 0.3])
        return Schedule(steps, heat * (0.3 + 4 * slope) * chance.uniform(0.8, 1.3), 0.1 + slope / 3, pull, slope, None)

    def _aim(self, degree: int) -> int:
        if self.record.counting:
            return self.task.question.depth
        return int(min(self.record.depth, degree))


@dataclass
class Annealing(Method):
    """With no symmetry, from the best circuit, the ``lightest`` so far, or one of the ``starts``."""

    starts: list[Polynomial] = field(default_factory=list)
    lightest: Polynomial | None = None
    _runs: int = 1

    def attempt(self) -> Iterator[Found]:
        best = self.record.circuit
        sparse = [self.lightest] * 2 if self.lightest else []
        fresh = bool(self.starts) and not self.gaining and self.chance.random() < 0.35
        start = self.chance.choice(self.starts + sparse) if fresh or best is None else best
        # Short and long runs alternate, with as much work in each length.
        length = self._runs & -self._runs
        steps = int(min(len(start), 400) * 12_000 * min(length, 32) / (1 if self.task.question.level == 2 else 5))
        degree, trivial = degree_of(start), Quotient.trivial(self.task.code.n)
        schedule = self._schedule(steps + 20_000, degree, self.task.question.level - 1)
        aim = self._aim(degree if self.task.question.connectivity is None else 10**4)
        before = self.record.standing
        for circuit in self._annealed(start, trivial, schedule, aim):
            if start is not best or degree_of(circuit) < degree or self.task.question.target is not None:
                self.lightest = min(self.lightest or circuit, circuit, key=len)
                self.least = min(self.least, degree_of(circuit))
            if found := self.record.offer(circuit, "annealing over logical identities"):
                yield found
        self.attempts, self._runs = self.attempts + 1, self._runs + (self.record.standing == before)


class Walking(Method):
    """A walk over information sets on the orbits of one group, then annealing under that group."""

    def __init__(self, shared: Method, sampler: Sampler, doubt: float) -> None:
        super().__init__(shared.task, shared.record, shared.annealer, shared.chance, doubt)
        self._sampler, self._random = sampler, np.random.default_rng(shared.chance.getrandbits(32))
        self._first = list(sampler.first_shapes())[::-1]
        self._fruitful: list[tuple[int, Shape]] = []
        self._best: Polynomial | None = None
        self._scant: list[list[Support]] = []
        plain = self.task.is_across and self.task.question.connectivity is None
        self._moves_blocks = plain and sampler.tied is sampler.group and sampler.group.is_abelian

    def attempt(self) -> Iterator[Found]:
        sampler, record = self._sampler, self.record
        method = f"decoding under a group of order {sampler.tied.order}"
        self.attempts += 1
        again = self._best is not None and not self._first and self.chance.random() < 0.25
        if (circuit := self._best if again else self._walked()) is None:
            return
        degree, orbits = degree_of(circuit), len(circuit) // sampler.tied.order
        if found := record.offer(circuit, method, sampler.group):
            yield found
        if degree <= self.least:
            self.least, self._best = degree, circuit
        if degree <= 1 or orbits > MOST_POLISHED_ORBITS or degree > 8 * record.depth:
            return
        steps = 800_000 if again else 300_000 if degree < 3 * record.depth else 100_000
        schedule = self._schedule(steps, degree, 6 if self.task.question.level > 2 else 1.5)
        for lowered in self._annealed(circuit, sampler.tied, schedule, self._aim(degree)):
            if degree_of(lowered) <= self.least:
                self.least, self._best = degree_of(lowered), lowered
            if found := record.offer(lowered, method, sampler.group):
                yield found

    def _shape(self) -> Shape:
        if self._first:
            return self._first.pop()
        self._fruitful.sort(key=lambda entry: entry[0])
        if self._fruitful and self.chance.random() < 0.55:
            return self._sampler.varied(self.chance.choice(self._fruitful[:8])[1], self.chance)
        return self._sampler.random_shape(self.chance)

    def _walked(self) -> Polynomial | None:
        """The solution of least degree that has a wanted action."""
        shape, tied = self._shape(), self._sampler.tied
        self.spent += 0.02
        try:
            supports = self._sampler.supports(shape, self._random)
        except TooLargeError:
            return None
        columns = Columns(self.task, tied, supports, self._random)
        if not len(supports) or (tableau := columns.tableau()) is None:
            self.spent += len(supports) * 2e-4
            return None
        rank = len(tableau.basic)
        self.spent += len(supports) * (rank**2 * 1.5e-11 + rank * tied.order * 3e-10)
        work = min(1.5e8, 400.0 * tableau.table.size * (1 + self.attempts / 10))
        solutions = [columns.chosen(found) for found in tableau.walk(work, self.chance.getrandbits(40))]
        if not solutions:
            return None
        self.spent += work * WALK_STEP
        self._fruitful += [
            (len(solutions[0]), shape),
            (len(solutions[0]), Shape(self._sampler.kinds_of(solutions[0]) or shape.kinds, shape.size)),
        ]
        reach = min(8 * self.record.depth, 2 * self.record.depth + 60)
        for chosen in self._with_enough_gates([one for one in solutions if self._degree(one) <= reach]):
            if len(chosen) * tied.order <= MOST_GATES:
                circuit = columns.circuit(chosen)
                self.spent += len(circuit) * TERM
                return circuit
        return None

    def _with_enough_gates(self, solutions: list[list[Support]]) -> Iterator[list[Support]]:
        """Least degree first. The lightest solutions often hold one gate each, and sums of them more."""
        if self.task.question.min_disjoint == 1:
            yield from sorted(solutions, key=self._degree)
            return
        self._scant = sorted(self._scant, key=len)[: MOST_SCANT // 2] + self._scant[-MOST_SCANT // 2 :]
        others = [*self._scant, *solutions[:6]]
        sums = [self._sum(one, self._shifted(other)) for one in solutions[:6] for other in others]
        ranked = sorted(
            solutions[:24] + list(filter(None, sums)), key=lambda one: (self._degree(one), self.chance.random())
        )
        self._scant += solutions[:3]
        # Spread the tries over the degrees, since the lowest may all fail alike.
        tries: Counter[int] = Counter()
        for chosen in ranked:
            tries[degree := self._degree(chosen)] += 1
            if tries[degree] <= TRIES_OF_A_DEGREE and len(tries) <= DEGREES_TRIED:
                self.spent += 0.004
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
