"""Walks over information sets, with the pairs of qubits that lower the fault distance forbidden.

The lightest symmetric circuits mostly have fault distance 2: one qubit shares gates with a whole logical operator. They
hide the better ones from a walk. So one such pair of qubits is forbidden, with its orbit, and the walk starts again on
the gates that are left. This goes on until a better circuit shows, or none is left.
"""

from __future__ import annotations

import random
from itertools import combinations
from typing import NamedTuple

import numpy as np

from diagate.distances.errors import errors_of
from diagate.errors import TooLargeError
from diagate.linalg.bits import Support
from diagate.linalg.information_set_decoding import Tableau
from diagate.linalg.jit import Array
from diagate.search.finders.distance_search.gate_order import climbed
from diagate.search.finders.distance_search.record import DistanceRecord
from diagate.search.finders.local_search import work
from diagate.search.finders.local_search.column_samples import Sampler, Shape
from diagate.search.finders.local_search.columns import Columns
from diagate.search.finders.local_search.heuristics import MOST_GATES
from diagate.search.finders.local_search.record import Record
from diagate.search.problem.task import Task
from diagate.symmetry.quotient import Quotient

# Gates that join different orbits of qubits are tried this often, with so many columns before any tie between blocks.
MIXED_SHARE, MIXED_COLUMNS = 0.75, (900, 4000)
# How often a subset that has given a circuit with no exposed qubit is tried again.
REPEAT_SHARE = 0.4
# A walk's steps for each word of its table, and at most.
STEPS_PER_WORD, MOST_STEPS = 300, 3e7
# The search goes on while the lightest solution has at most this many times the degree that fits.
HEAVIEST = 2
MOST_ROUNDS, MOST_SCREENED = 60, 12
# Orders of the layers that a circuit gets, if it is within one fault of the nearest.
ORDERS_TRIED = 4
# A target seldom has much symmetry, so with one this gets less of the work.
PENALTY, PENALTY_WITH_TARGET = 0.25, 4.0


class _Subset(NamedTuple):
    sampler: Sampler
    shape: Shape


class ForbiddenPairs:
    """``wanted`` knows which actions the question allows."""

    def __init__(
        self, task: Task, record: DistanceRecord, wanted: Record, samplers: list[Sampler], chance: random.Random
    ) -> None:
        self._task, self._record, self._wanted, self._samplers, self._chance = task, record, wanted, samplers, chance
        self._random, self._errors = np.random.default_rng(chance.getrandbits(32)), errors_of(task.code)
        self._fruitful: list[_Subset] = []
        self._tried: set[tuple[Quotient, tuple[Support, ...]]] = set()
        self._spent = 0.0
        self.penalty = PENALTY if task.question.target is None else PENALTY_WITH_TARGET

    def attempt(self) -> float:
        self._spent, subset = work.SAMPLING, self._subset()
        try:
            supports = subset.sampler.supports(subset.shape, self._random)
        except TooLargeError:
            return self._spent
        tied = subset.sampler.tied
        columns = Columns(self._task, tied, supports, self._random)
        if not len(supports) or (tableau := columns.tableau()) is None:
            return self._spent + len(supports) * work.USELESS_COLUMN
        self._spent += len(supports) * len(tableau.basic) * tied.order * work.BUILDING
        pairs, kept = _pair_orbits(tied, supports), np.arange(len(supports))
        for _ in range(MOST_ROUNDS):
            blamed = self._round(subset, columns, supports, tableau, kept)
            if not len(blamed) or self._record.is_done:
                break
            kept = kept[(pairs[kept] != self._chance.choice(blamed.tolist())).all(axis=1)]
            tableau = columns.tableau_of(kept)
        return self._spent

    def _subset(self) -> _Subset:
        chance = self._chance
        if self._fruitful and chance.random() < REPEAT_SHARE:
            return chance.choice(self._fruitful)
        sampler = chance.choice(self._samplers)
        if (mixed := sampler.mixed_kinds()) and chance.random() < MIXED_SHARE:
            fewest, most = MIXED_COLUMNS
            size = fewest * (most / fewest) ** chance.random() * sampler.group.order / sampler.tied.order
            return _Subset(sampler, Shape(mixed, int(size)))
        return _Subset(sampler, sampler.random_shape(chance))

    def _round(self, subset: _Subset, columns: Columns, supports: Array, tableau: Tableau, kept: Array) -> Array:
        """Walk, and bound the fault distance of what passes the screen. Returns the orbits of pairs that the lightest
        solution fails by."""
        tied, fitting = subset.sampler.tied, self._record.most_layers
        steps = min(MOST_STEPS, STEPS_PER_WORD * tableau.table.size)
        walked = tableau.walk(steps, self._chance.getrandbits(40))
        self._spent += len(kept) * len(tableau.basic) ** 2 * work.ELIMINATING
        if walked:
            self._spent += steps * work.WALK_STEP
        solutions = sorted(
            (kept[found[found < len(kept)]] for found in walked), key=lambda one: _degree(tied, supports[one])
        )
        if not solutions or _degree(tied, supports[solutions[0]]) > HEAVIEST * fitting:
            return kept[:0]
        blamed = None
        for solution in solutions[:MOST_SCREENED]:
            fits = _degree(tied, supports[solution]) <= fitting
            if blamed is not None and not fits:
                break
            exposed = self._exposed_pairs(tied, supports[solution])
            if not len(exposed) and fits:
                self._bound(subset, columns, columns.chosen(solution))
            if blamed is None:
                blamed = _pair_orbits(tied, exposed if len(exposed) else supports[solution]).ravel()
        return kept[:0] if blamed is None else blamed

    def _exposed_pairs(self, tied: Quotient, leaders: Array) -> Array:
        """A qubit whose neighbours hold a logical operator, paired with each qubit of that. None if there is none."""
        self._spent += work.SCREENING
        gates = tied.elements[:, leaders].reshape(-1, leaders.shape[1])
        for root in self._chance.sample(tied.roots.tolist(), len(tied.roots)):
            neighbours = np.unique(gates[(gates == root).any(axis=1)]).tolist()
            if chosen := self._errors.completion([], [(qubit,) for qubit in neighbours]):
                logical = [neighbours[index] for index in chosen]
                return np.array([(root, qubit) for qubit in logical if qubit != root] or [(root, root)])
        return leaders[:0]

    def _bound(self, subset: _Subset, columns: Columns, chosen: list[Support]) -> None:
        record, tied = self._record, subset.sampler.tied
        if (key := (tied, tuple(sorted(chosen)))) in self._tried or len(chosen) * tied.order > MOST_GATES:
            return
        self._tried.add(key)
        if self._task.question.min_disjoint > 1 and not self._wanted.has_enough_gates(tied, chosen):
            return
        circuit = columns.circuit(chosen)
        self._spent += 3 * len(circuit) * work.TERM
        if (candidate := self._wanted.layered(circuit, record.most_layers, subset.sampler.group)) is None:
            return
        self._fruitful.append(subset)
        method = f"local search under a group of order {tied.order}, with some pairs forbidden"
        bounded = record.bound(candidate, method, subset.sampler.group)
        if record.nearest and bounded.faults.lower + 1 >= record.nearest.faults.lower:
            climbed(self._task, record, bounded, ORDERS_TRIED, self._chance)


def _degree(tied: Quotient, leaders: Array) -> int:
    """Rows are padded by repeating a qubit, and a row of one qubit needs no layer."""
    rows = np.sort(leaders[leaders.min(axis=1) < leaders.max(axis=1)])
    is_first = np.diff(rows, prepend=-1) > 0
    return int(np.bincount(tied.sector[rows[is_first]], minlength=1).max())


def _pair_orbits(tied: Quotient, supports: Array) -> Array:
    """For each row of qubits, a number for the orbit of each pair in it."""

    def seen_from(first: Array, second: Array) -> Array:
        return tied.sector[first] * len(tied.sector) + tied.elements[tied.to_root[first], second]

    pairs = combinations(supports.T, 2)
    return np.column_stack([np.minimum(seen_from(a, b), seen_from(b, a)) for a, b in pairs] or [supports[:, 0]])
