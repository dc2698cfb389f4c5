"""Ruling out every set of faults up to some weight, one weight after another."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import numpy as np

from diagate.distances.circuit.lifting import Lifter
from diagate.distances.circuit.symmetries import summed_leaders
from diagate.distances.circuit.symptoms import Symptoms, growing_parts
from diagate.linalg.bits import Support, unpack
from diagate.linalg.cluster_listing import ClusterListing, Share

# One more fault takes at least so many times the work. So a filter with that many more sums than the last weight took
# work is worth making.
GROWTH = 10
# Finding the symmetries takes about so much work for each symptom.
SYMMETRY_WORK = 3000
# Checks are worth a filter of their own if they are this share of all, and at most this share of columns differ there.
LEAST_COARSE_CHECKS, MOST_COARSE_COLUMNS = 0.2, 0.25


class _Task:
    """A thread's share of the listing, and the solutions that it has yet to lift."""

    def __init__(self, share: Share) -> None:
        self.share, self.unlifted = share, np.zeros((0, 1), np.int64)
        # Lifting one solution cannot be paused. So if that runs out of work, it starts again with twice as much.
        self.lifting_work = 0

    @property
    def is_done(self) -> bool:
        return self.share.is_done and not len(self.unlifted)


class Exhaustive:
    """It lists the light solutions of a summed problem, and lifts each. ``summed`` has the image of each real symptom.

    No fewer than ``lower`` real faults defeat the experiment, and no fewer than ``summed_lower`` the summed problem.
    """

    def __init__(self, real: Symptoms, summed: Sequence[int], threads: int) -> None:
        self._real, self._threads = real, threads
        self.problem = real.with_words(summed)
        index_of = {word: index for index, word in enumerate(self.problem.words)}
        self._images = [index_of.get(word, -1) for word in summed]
        self.lower = self.summed_lower = 1
        self.listing_work = self.lifting_work = self.setup_work = 0
        self._work_before = 0
        self._has_summed_solution = self._has_symmetry = False
        self._tasks: list[_Task] = []

    @cached_property
    def _listing(self) -> ClusterListing:
        return ClusterListing(self.problem.detectors, self.problem.observables, coarse_checks(self.problem))

    @cached_property
    def _lifter(self) -> Lifter:
        return Lifter(self._real, self._images, self._listing.hashes)

    def lifted(self, solution: Sequence[int], weight: int, work: int) -> Support:
        """At most so many real faults for one solution of the summed problem, if this much work finds them."""
        return self._lifter.lift(np.array([solution], np.int64), weight, self._listing.filters, work).faults

    def advance(self, work: int) -> Support:
        """About so much more work on each thread. Returns ``lower`` faults that defeat the experiment, or none."""
        if not self._tasks:
            self._start_weight()
        busy = [task for task in self._tasks if not task.is_done]
        turns = _side_by_side(lambda task: self._take_turn(task, work), busy)
        self.listing_work += sum(listing for _, listing, _ in turns)
        self.lifting_work += sum(lifting for _, _, lifting in turns)
        faults = next((faults for faults, _, _ in turns if faults), ())
        if not faults and all(task.is_done for task in self._tasks):
            self.lower, self._tasks = self.lower + 1, []
            if not self._has_summed_solution:
                self.summed_lower = self.lower
        return faults

    def _start_weight(self) -> None:
        expected = GROWTH * (self.listing_work + self.lifting_work - self._work_before)
        self._work_before = self.listing_work + self.lifting_work
        if not self._has_symmetry and expected > SYMMETRY_WORK * len(self._real.words):
            self._listing.use_symmetry(summed_leaders(self._real, self._images))
            self._has_symmetry = True
            self.setup_work += SYMMETRY_WORK * len(self._real.words)
        self.setup_work += self._listing.use_filters(expected)
        self._tasks = list(map(_Task, self._listing.shares(self.lower, self._threads)))

    def _take_turn(self, task: _Task, work: int) -> tuple[Support, int, int]:
        """Any faults that it finds, and its work on listing and on lifting."""
        listing = lifting = 0
        while listing + lifting < work and not task.is_done:
            if not len(task.unlifted):
                task.unlifted, spent = task.share.advance(work - listing - lifting)
                listing += spent
                continue
            self._has_summed_solution = True
            allowed = max(work, task.lifting_work)
            result = self._lifter.lift(task.unlifted, self.lower, self._listing.filters, allowed)
            task.unlifted, lifting = task.unlifted[result.ruled_out :], lifting + result.work
            task.lifting_work = 0 if result.ruled_out else 2 * allowed
            if result.faults:
                return result.faults, listing, lifting
        return (), listing, lifting


def _side_by_side(
    turn: Callable[[_Task], tuple[Support, int, int]], tasks: list[_Task]
) -> list[tuple[Support, int, int]]:
    if len(tasks) == 1:
        return [turn(tasks[0])]
    with ThreadPoolExecutor(len(tasks)) as threads:
        return list(threads.map(turn, tasks))


def coarse_checks(problem: Symptoms) -> frozenset[int]:
    """Across a diagonal gate, the Z-checks see only a fault's X errors, and so tell few faults apart. The lightest
    symptoms join those checks to each other before any joins them to the rest."""
    syndromes = [word >> problem.observable_count for word in problem.words]
    used = len(set().union(*problem.detectors))
    best, fewest = 0, MOST_COARSE_COLUMNS * len(syndromes)
    for masks in growing_parts(Symptoms(tuple(filter(None, syndromes)), max(syndromes).bit_length(), 0)):
        large = [mask for mask in masks if LEAST_COARSE_CHECKS * used <= mask.bit_count() < used]
        if not large and best:
            break
        for mask in large:
            kinds = len({syndrome & mask for syndrome in syndromes})
            if kinds < fewest or (mask & best == best != mask and kinds < MOST_COARSE_COLUMNS * len(syndromes)):
                best, fewest = mask, kinds
    return frozenset(unpack(best))
