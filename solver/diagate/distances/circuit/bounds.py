"""Ever tighter bounds on the fewest symptoms that add up to observables alone.

The lower bound rises only when an exhaustive search has ended, so it holds whenever the work is cut off. The upper one
comes from walks over information sets, and at last from that search itself.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from diagate.distances.circuit.exhaustive import Exhaustive
from diagate.distances.circuit.graphs import is_graph, shortest_cycle
from diagate.distances.circuit.symptoms import Symptoms, independent_parts
from diagate.distances.circuit.time_sums import summed_words
from diagate.errors import DiagateError
from diagate.linalg.bits import Support, unpack
from diagate.linalg.gf2 import columns_of
from diagate.linalg.information_set_decoding import Tableau
from diagate.linalg.least_weight import tableau_of

# A unit of work takes about 3 ns. The first turn has so much, and each has twice as much as the last, up to the most.
FIRST_TURN, LONGEST_TURN = 100_000, 50_000_000
# Setting a search up takes about so much for each symptom.
SETUP_WORK = 3000
# The walks get this share of the exhaustive search's work. A unit of theirs is this many times quicker.
WALK_SHARE, WALK_SPEED = 0.25, 4
# A solution that a walk finds may gain so many faults when it is lifted, and that may take so much work.
MOST_EXTRA_FAULTS, LIFT_WORK = 2, 200_000
# If most of the work goes into lifting, the summed problem says little. The plain one then gets this share of that.
PLAIN_SHARE = 0.5


class Bounds(NamedTuple):
    """``witness`` has the symptoms of faults that defeat the experiment. No fewer than ``lower`` do, and no fewer than
    ``summed_lower`` defeat the summed problem. ``work`` is what has been spent so far."""

    lower: int
    witness: tuple[int, ...]
    summed_lower: int
    work: float

    @property
    def upper(self) -> int:
        return len(self.witness)


def narrowing_bounds(
    symptoms: Symptoms, free: Sequence[Support], threads: int = 1, known: tuple[int, ...] = ()
) -> Iterator[Bounds]:
    """Until they meet. ``free`` has the detectors of each wrong outcome. A witness may be ``known`` already."""
    parts = [part for own in independent_parts(symptoms) if (part := _Part(own, free, threads)).witness]
    if not parts:
        raise DiagateError("no set of faults flips an observable without firing a detector, so it has no distance")
    turn = FIRST_TURN
    while True:
        witness = min(filter(None, [known, *(part.witness for part in parts)]), key=len)
        lower = min(len(witness), *(part.lower for part in parts))
        summed_lower = min(lower, *(part.summed_lower for part in parts))
        yield Bounds(lower, witness, summed_lower, sum(part.work for part in parts))
        if lower == len(witness):
            return
        min(parts, key=lambda part: (part.lower, part.work)).advance(turn, len(witness))
        turn = min(2 * turn, LONGEST_TURN)


class _Part:
    """One independent part. Its ``witness`` is empty if no faults defeat it."""

    def __init__(self, real: Symptoms, free: Sequence[Support], threads: int) -> None:
        self._real, self._threads = real, threads
        self._summed = Exhaustive(real, summed_words(real, free), threads)
        self._plain: Exhaustive | None = None
        self._walk_work, self._walks = 0.0, 0
        self._graph_lower = self._summed_graph_lower = 1
        if is_graph(real):
            self.witness = shortest_cycle(real)
            self._graph_lower = len(self.witness)
            if is_graph(self._summed.problem):
                self._summed_graph_lower = len(shortest_cycle(self._summed.problem))
        else:
            found = self._real_tableau.walk(0, seed=0)
            self.witness = tuple(real.words[fault] for fault in found[0]) if found else ()

    @property
    def _searches(self) -> list[Exhaustive]:
        return [self._summed, self._plain] if self._plain else [self._summed]

    @property
    def lower(self) -> int:
        return max(self._graph_lower, *(search.lower for search in self._searches))

    @property
    def summed_lower(self) -> int:
        return max(self._summed_graph_lower, self._summed.summed_lower)

    @property
    def work(self) -> float:
        return SETUP_WORK * len(self._real.words) + self._walk_work + sum(map(_work_of, self._searches))

    @cached_property
    def _real_tableau(self) -> Tableau:
        return _tableau(self._real)

    @cached_property
    def _summed_tableau(self) -> Tableau:
        return _tableau(self._summed.problem)

    def advance(self, work: int, upper: int) -> None:
        """Only fewer faults than ``upper`` are of use."""
        summed = self._summed
        plain_due = PLAIN_SHARE * (summed.lifting_work - summed.listing_work) - SETUP_WORK * len(self._real.words)
        if self._walk_work <= WALK_SHARE * sum(map(_work_of, self._searches)) / self._threads:
            self._walk(work * WALK_SHARE, upper)
        elif plain_due > (_work_of(self._plain) if self._plain else 0):
            self._plain = self._plain or Exhaustive(self._real, self._real.words, self._threads)
            self._offer(self._plain.advance(work))
        else:
            self._offer(summed.advance(work))

    def _walk(self, work: float, upper: int) -> None:
        """Half on the real problem, and half on the summed one, whose solutions are then lifted."""
        self._walk_work, self._walks = self._walk_work + work, self._walks + 1
        for found in self._real_tableau.walk(WALK_SPEED * work / 2, self._walks)[:1]:
            self._offer(found.tolist())
        for found in self._summed_tableau.walk(WALK_SPEED * work / 2, self._walks):
            for weight in range(len(found), len(found) + MOST_EXTRA_FAULTS + 1):
                if self.lower <= weight < min(upper, len(self.witness)):
                    self._offer(self._summed.lifted(found.tolist(), weight, LIFT_WORK))

    def _offer(self, faults: Sequence[int]) -> None:
        if 0 < len(faults) < len(self.witness):
            self.witness = tuple(self._real.words[fault] for fault in faults)


def _work_of(search: Exhaustive) -> int:
    return search.setup_work + search.listing_work + search.lifting_work


def _tableau(symptoms: Symptoms) -> Tableau:
    checks = [tuple(row) for row in columns_of(symptoms.detectors, symptoms.detector_count) if row]
    logicals = [tuple(row) for row in columns_of(map(unpack, symptoms.observables), symptoms.observable_count)]
    return tableau_of(checks, logicals, len(symptoms.words))
