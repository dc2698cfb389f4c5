"""Annealing away from the faults that defeat a circuit.

Each qubit that takes part in them gets a *burden*, which counts as gates that it does not have. Annealing then moves
gates off those qubits, and leaves the rest of the circuit much as it is.
"""

from __future__ import annotations

import random

import numpy as np

from diagate.search.finders.distance_search.record import Bounded, DistanceRecord
from diagate.search.finders.local_search.annealing import Schedule
from diagate.search.finders.local_search.heuristics import FEWEST_MOVES
from diagate.search.finders.local_search.portfolio import DepthPortfolio
from diagate.search.finders.local_search.record import degree_of
from diagate.search.finders.local_search.schedules import hinged
from diagate.search.finders.local_search.work import OTHER_MOVE, PLAIN_MOVE, TERM
from diagate.search.problem.task import Task
from diagate.symmetry.quotient import Quotient

# Moves for each gate of the circuit, and the most gates that count towards that.
MOVES_PER_GATE, MOST_COUNTED_GATES = 2500, 400
# In gates: what one round adds to a qubit's burden at most, and the share of each burden that outlasts a round.
BURDEN, MEMORY = 2.0, 0.7
# The cost of a gate, apart from the steep cost of a high degree. A low one lets the circuit spread out, which raises
# its fault distance.
SLOPES = 0.04, 0.08, 0.12, 0.2
# After so many rounds with no gain, it goes back to the nearest circuit.
MOST_STRAYING = 6
# Without symmetry, annealing does little above level 2.
PENALTY, PENALTY_ABOVE_LEVEL_TWO = 0.5, 8.0
# A fault with Z errors on several qubits of a gate is blamed this much, and an X error that spreads 1.
Z_BLAME = 0.5
# The heat is scaled by a factor from this range.
HEAT_RANGE = 0.7, 1.2


class PenaltyAnnealing:
    def __init__(self, task: Task, record: DistanceRecord, portfolio: DepthPortfolio, chance: random.Random) -> None:
        self._task, self._record, self._portfolio, self._chance = task, record, portfolio, chance
        self._burdens, self._trivial = np.zeros(task.code.n), Quotient.trivial(task.code.n)
        self._current: Bounded | None = None
        self._straying = 0
        self.penalty = PENALTY if task.question.level == 2 else PENALTY_ABOVE_LEVEL_TWO

    def attempt(self) -> float:
        record = self._record
        if record.nearest is None:
            return 0.0
        if (
            self._current is None
            or self._straying >= MOST_STRAYING
            or self._current.faults.lower < record.nearest.faults.lower - 1
        ):
            self._current, self._straying = record.nearest, 0
        self._penalise(self._current)
        start, annealer = self._current.candidate.circuit.polynomial, self._portfolio.annealer
        before = annealer.moves_tried
        # It stops at no degree, so the last circuit is the one that the whole run ends with.
        circuits = list(
            annealer.lowered(
                start,
                self._trivial,
                self._schedule(len(start), degree_of(start)),
                None,
                self._chance,
                burdens=self._burdens,
            )
        )
        self._straying += 1
        candidate = self._portfolio.record.layered(circuits[-1], record.most_layers) if circuits else None
        if candidate is not None:
            bounded = record.bound(candidate, "annealing away from the faults that defeat a circuit")
            if bounded.score > self._current.score:
                self._straying = 0
            self._current = bounded
        move = PLAIN_MOVE if self._task.question.level == 2 and self._task.question.connectivity is None else OTHER_MOVE
        return (annealer.moves_tried - before) * move + 3 * len(start) * TERM

    def _penalise(self, bounded: Bounded) -> None:
        """X errors spread through all their qubit's gates, so those qubits are blamed most."""
        blame = np.zeros(len(self._burdens))
        for faults in bounded.failures or [list(bounded.faults.faults)]:
            for fault in faults:
                if fault.spread:
                    blame[list(fault.x)] += 1
                if len(fault.z) > 1:
                    blame[list(fault.z)] += Z_BLAME
        self._burdens = MEMORY * self._burdens + BURDEN * blame / max(blame.max(), 1)

    def _schedule(self, gates: int, degree: int) -> Schedule:
        """Warm enough to move gates about, and with a steep cost from just under the degree that it is to end at."""
        chance, slope = self._chance, self._chance.choice(SLOPES)
        final_degree = min(self._record.most_layers, degree + chance.choice([-1, 0, 0, 1]))
        steps = MOVES_PER_GATE * min(gates, MOST_COUNTED_GATES) + FEWEST_MOVES
        heat = (self._task.question.level - 1) * chance.uniform(*HEAT_RANGE)
        return hinged(steps, heat, pull=max(1, final_degree - 1), slope=slope)
