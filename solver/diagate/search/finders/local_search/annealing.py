"""Lowering a circuit's degree, or its number of gates, by annealing (Kirkpatrick et al., 1983) over identities."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from diagate.linalg import jit
from diagate.linalg.bits import pack, to_machine_words
from diagate.linalg.jit import Array
from diagate.linalg.machine_words import HUGE
from diagate.linalg.sparse import SparseMatrix
from diagate.operators.polynomial import Gate, Polynomial, turn
from diagate.search.finders.local_search import moves
from diagate.search.finders.local_search.terms import (
    COUNT,
    EXCESS,
    LIMIT,
    QUBITS,
    SIZE,
    STRAYS,
    TOTAL,
    UNIT,
    VALUE,
    Terms,
)
from diagate.search.problem.cells import neighbours
from diagate.search.problem.task import Task
from diagate.symmetry.quotient import Quotient

# The heat falls in so many stages. Every so many, a circuit that is as good as the best is shown too.
STAGES, SHOWN_EVERY = 60, 10
# After a gain, the next aim is just below this share of the degree.
NEXT_AIM_SHARE = 0.95
HINGE_POWER = 1.5
# No degree may pass twice the first and so many more. A move that would has this cost.
HEADROOM, FORBIDDEN = 60, 1e9
# Gates that the connectivity forbids cost little at first, so that the circuit can still move.
FIRST_PENALTY_SHARE = 0.25
# In bytes, so that it stays in the processor's cache.
LARGEST_SIEVE = 1 << 22
# A move's subsets are bits of one word.
HEAVIEST_CHECK = 60


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """Each qubit costs ``slope`` a gate, and more near the degree ``pull``: by a ``power`` law whose slope is 1 there,
    or with none by a hinge. Gates that the connectivity forbids cost about ``penalty``."""

    steps: int
    hot: float
    cold: float
    pull: float
    slope: float
    power: float | None
    penalty: float = 4.0

    def costs(self, ceiling: int, size: int) -> Array:
        """By degree. Moves that pass the ceiling are never taken."""
        degrees = np.arange(size) / UNIT
        if self.power is None:
            steep = np.maximum(degrees - self.pull, 0) ** HINGE_POWER
        else:
            steep = self.pull / self.power * (degrees / self.pull) ** self.power
        return self.slope * degrees + steep + np.where(np.arange(size) >= ceiling, FORBIDDEN, 0)


class Annealer:
    """Holds a task's identities. It works on the code without its flips, where every Z-check has parity 0."""

    def __init__(self, task: Task) -> None:
        self._task, n = task, task.code.n
        self.moves_tried = 0
        by_check = SparseMatrix.from_supports(
            [row for row in task.light.whole.z_checks if len(row) <= HEAVIEST_CHECK], n
        )
        by_qubit = by_check.transposed()
        self._checks = moves.Checks(by_check.starts, by_check.columns, by_qubit.starts, by_qubit.columns)
        self._hashes = np.random.default_rng(0).integers(-(2**63), 2**63, n)
        edges = task.question.connectivity
        near = neighbours(edges or ())
        self._linked = to_machine_words([pack(near[qubit]) for qubit in range(n) if edges is not None], n)

    def lowered(
        self,
        start: Polynomial,
        group: Quotient,
        schedule: Schedule,
        aim: int | None,
        chance: random.Random,
        *,
        count: bool = False,
        burdens: Array | None = None,
    ) -> Iterator[Polynomial]:
        """Circuits with the action of ``start``, which the group must fix.

        The first has degree at most ``aim``. Later ones have no higher a degree or, with ``count``, fewer gates.
        Last comes the circuit that the run ends with, whatever its degree. With no aim, there is only that one.

        ``burdens`` adds so many gates to the degree of each orbit of qubits.
        """
        terms = self._terms(start, group)
        if burdens is not None:
            terms.degrees[:] += np.round(UNIT * burdens).astype(np.int64)
        # No circuit has a total below 0, so with that as the most, the loop never stops early.
        most, aim = (-1, 1) if aim is None else (HUGE, aim)
        counters, anneal = terms.counters, jit.kernel(moves.anneal)
        # Where every gate has one qubit in each block, narrower ones could only add to it.
        wide = 0 if self._task.is_across and all(len(term.qubits) == terms.level for term in start) else 2
        ceiling = 2 * int(terms.degrees.max()) + HEADROOM * UNIT
        costs = schedule.costs(ceiling, ceiling + terms.level * UNIT * moves.MOST_TERMS_OF_A_MOVE)
        noise = -np.log((np.arange(moves.THRESHOLDS) + 0.5) / moves.THRESHOLDS)
        for stage in range(STAGES):
            progress, left, best = stage / (STAGES - 1), schedule.steps // STAGES, None
            self.moves_tried += left
            thresholds = noise * schedule.hot * (schedule.cold / schedule.hot) ** progress
            while left > 0 and aim > 0 and counters[COUNT]:
                counters[LIMIT], counters[EXCESS] = UNIT * aim, np.maximum(terms.degrees - UNIT * aim, 0).sum()
                penalty, state = schedule.penalty * (FIRST_PENALTY_SHARE + progress), chance.getrandbits(62) | 1
                if counters[EXCESS] or counters[STRAYS] or counters[TOTAL] > most:
                    left = anneal(terms, self._checks, costs, thresholds, penalty, wide, most, left, state)
                if left >= 0:
                    best = terms.records[: counters[COUNT]].copy(), terms.singles.copy()
                    if count:
                        most = int(counters[TOTAL]) - 1
                    else:
                        aim = math.ceil(NEXT_AIM_SHARE * math.ceil(terms.degrees.max() / UNIT)) - 1
            # A circuit that is no better may still fit in fewer layers, or have a larger fault distance.
            level_with = not count and most >= 0 and terms.degrees.max() <= UNIT * (aim + 1) and not counters[STRAYS]
            is_shown = level_with and stage % SHOWN_EVERY == SHOWN_EVERY - 1
            is_last = stage == STAGES - 1 and not counters[STRAYS]
            if not best and (is_shown or is_last):
                best = terms.records[: counters[COUNT]].copy(), terms.singles.copy()
            if best:
                yield self._circuit(*best, group, terms.level)

    def _terms(self, circuit: Polynomial, group: Quotient) -> Terms:
        flips, level = self._task.words.flips, self._task.question.level
        listed = list(circuit.conjugated(flips) if flips else circuit)
        capacity = 4 * len(listed) // group.order + 8 * len(group.roots) + 2 * moves.MOST_TERMS_OF_A_MOVE
        slots = 1 << (4 * capacity).bit_length()
        terms = Terms(
            level=level,
            keys=np.zeros(slots, np.int64),
            places=np.zeros(slots, np.int32),
            sieve=np.zeros(min(LARGEST_SIEVE, 8 * slots), np.int8),
            records=np.zeros((capacity, QUBITS + level), np.int64),
            singles=np.zeros(len(group.roots), np.int64),
            degrees=np.zeros(len(group.roots), np.int64),
            counters=np.zeros(5, np.int64),
            hashes=self._hashes,
            elements=group.elements,
            sector=group.sector,
            to_root=group.to_root,
            linked=self._linked,
        )
        seen: set[tuple[int, ...]] = set()
        leaders = []
        for term in listed:
            if term.qubits not in seen:
                seen.update(group.orbit(term.qubits))
                leaders.append(term)
        supports = np.array([(*term.qubits, *[0] * (level - len(term.qubits))) for term in leaders], np.int64)
        sizes = np.array([len(term.qubits) for term in leaders], np.int64)
        values = np.array([int(term.phase * 2**level) for term in leaders], np.int64)
        jit.kernel(moves.add_terms)(terms, supports.reshape(-1, level), sizes, values)
        return terms

    def _circuit(self, records: Array, singles: Array, group: Quotient, level: int) -> Polynomial:
        phased = (singles % 2**level)[group.sector]
        gates = [Gate((qubit,), turn(int(phased[qubit]), level)) for qubit in np.flatnonzero(phased).tolist()]
        for record in records.tolist():
            orbit = group.orbit(tuple(sorted(record[QUBITS : QUBITS + record[SIZE]])))
            gates += (Gate(support, turn(record[VALUE], level)) for support in orbit)
        flips = self._task.words.flips
        return Polynomial.of(gates).conjugated(flips) if flips else Polynomial.of(gates)
