"""Trying every set of so many faults, by its structure: a few clusters of X errors, and then Z errors alone.

A set is searched from its largest cluster, or from one of its faults if it has no cluster. See clusters.py.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from diagate.distances.clusters import Patterns
from diagate.distances.errors import Errors
from diagate.distances.locations import Location
from diagate.distances.parts import Clusters, Part, Spreads
from diagate.distances.witnesses import faults_at
from diagate.distances.work import Work
from diagate.errors import Undecided
from diagate.linalg.bits import Support
from diagate.linalg.erasure_search import UNLIMITED, ErasureSearch, joined, taken
from diagate.linalg.jit import Array
from diagate.results.faults import Fault
from diagate.symmetry.groups import support_leaders

# Machine words in the arrays for one batch of clusters, and clusters that are kept to be combined with others.
BATCH_WORDS, MOST_KEPT_CLUSTERS = 1_000_000, 2_000_000
# Turning one slot of a cluster into a weighted column takes about as long as looking at so many options.
SLOT_WORK = 25

# The index of a location, and the X errors there.
Choice = tuple[int, Support]


class Share(NamedTuple):
    """One of so many searches that together try everything."""

    number: int = 0
    out_of: int = 1


WHOLE = Share()


class Exhaustion:
    def __init__(self, errors: Errors, places: Sequence[Location], clifford: bool) -> None:
        self._errors, self._places, self._clifford = errors, places, clifford
        self._patterns = patterns = Patterns(errors, places)
        self._ranks = np.arange(len(patterns.supports))
        spreads = Spreads(places, patterns, errors.n, clifford)
        self._z_parts = [Part(errors, patterns, spreads, qubits) for qubits in errors.parts]
        # A cluster that adds a fixed syndrome can tie the parts together.
        is_apart = len(self._z_parts) == 1 or (errors.is_css and not clifford)
        everyone = tuple(range(errors.n))
        self._cluster_parts = self._z_parts if is_apart else [Part(errors, patterns, spreads, everyone)]
        self._kept: dict[int, list[Clusters]] = {}

    def use_symmetries(self, generators: Sequence[Array]) -> None:
        """They must map the code to itself, and each location to one with the images of its hooks."""
        self._ranks = support_leaders(self._patterns.supports, generators)
        self._kept = {}

    def faults(self, chosen: list[Choice]) -> list[Fault]:
        """On rare sets in a circuit that is not Clifford, these are more than were chosen."""
        if (faults := faults_at(self._errors, self._places, chosen, self._clifford)) is None:
            raise Undecided("a set of faults does not hold up, which is a fault in diagate")
        return faults

    def failing_sets(self, total: int, most: int, work: Work, share: Share = WHOLE) -> Iterator[list[Choice]]:
        """Up to ``most`` sets of ``total`` faults that end as a logical error with no syndrome. No fewer may do so.

        There is one for each cluster or fault that a set is searched from, so there is none only if no set exists.
        """
        roots = np.flatnonzero(self._ranks == np.arange(len(self._ranks)))[share.number :: share.out_of]
        # Where there is such a set, small clusters most often give it.
        searches = [self._from_clusters(size, roots, total, most, work) for size in range(1, total + 1)]
        searches.insert(2, self._from_z_faults(roots, total, most, work))
        return islice(chain(*searches), most)

    def _from_z_faults(self, roots: Array, total: int, most: int, work: Work) -> Iterator[list[Choice]]:
        for part in self._z_parts:
            weighted, own = part.z_faults(self._ranks), np.flatnonzero(np.isin(part.z_patterns, roots))
            search = ErasureSearch(weighted, part.columns, part.words)
            ending = work.spent_on(search.logical_sets(taken(weighted, own), total, most, work.left))
            for root, *others in ending.sets.tolist():
                yield [self._z_choice(part, index) for index in (own[root], *others) if index >= 0]

    def _from_clusters(self, size: int, roots: Array, total: int, most: int, work: Work) -> Iterator[list[Choice]]:
        smaller = range(1, min(size, total - size) + 1)
        searches: dict[int, tuple[ErasureSearch, list[Clusters]]] = {}
        for slots in self._timed(size, roots, self._ranks, work):
            for number, part in enumerate(self._cluster_parts):
                largest = part.clusters(slots, self._ranks)
                if number not in searches:
                    others = [self._all_clusters(cost, work)[number] for cost in smaller]
                    # Ranks order the clusters only.
                    z_faults = part.z_faults(np.full(len(self._ranks), UNLIMITED))
                    weighted = joined([z_faults, *(clusters.weighted for clusters in others)])
                    searches[number] = ErasureSearch(weighted, part.columns, part.words), others
                search, others = searches[number]
                ending = work.spent_on(search.logical_sets(largest.weighted, total, most, work.left))
                for root, *added in ending.sets.tolist():
                    choices = [one for index in added if index >= 0 for one in self._choices(part, others, index)]
                    yield self._x_choices(largest.slots[root]) + choices

    def _timed(self, size: int, roots: Array, ranks: Array, work: Work) -> Iterator[Array]:
        """Clusters of this size, as batches of rows of slots."""
        words = max(part.columns.shape[1] + len(part.columns) // 64 for part in self._cluster_parts)
        timings = self._patterns.every_timing if self._clifford else self._patterns.earliest_timings
        for sets in self._patterns.sets_of(size, roots, ranks, work):
            for slots in timings(sets, 1 + BATCH_WORDS // (size * words)):
                work.spend(SLOT_WORK * slots.size * len(self._cluster_parts) * (1 + words // 16))
                if len(slots):
                    yield slots

    def _all_clusters(self, size: int, work: Work) -> list[Clusters]:
        """For each part. No symmetry is used here, since any image of a cluster may be the one that is needed."""
        if size not in self._kept:
            everyone = np.arange(len(self._ranks))
            batches = [np.zeros((0, size), np.int64)]
            for slots in self._timed(size, everyone, everyone, work):
                batches.append(slots)
                if sum(map(len, batches)) * (1 + self._errors.n // 256) > MOST_KEPT_CLUSTERS:
                    raise Undecided("there are too many clusters to keep")
            self._kept[size] = [part.clusters(np.vstack(batches), self._ranks) for part in self._cluster_parts]
        return self._kept[size]

    def _choices(self, part: Part, others: list[Clusters], index: int) -> list[Choice]:
        """Of the weighted column at this index, where the faults with no X error come first."""
        if index < len(part.z_patterns):
            return [self._z_choice(part, index)]
        index -= len(part.z_patterns)
        for clusters in others:
            if index < len(clusters.slots):
                break
            index -= len(clusters.slots)
        return self._x_choices(clusters.slots[index])

    def _z_choice(self, part: Part, index: int) -> Choice:
        patterns = self._patterns
        last_slot = patterns.first_slot[part.z_patterns[index] + 1] - 1
        return int(patterns.slot_place[last_slot]), ()

    def _x_choices(self, slots: Array) -> list[Choice]:
        patterns = self._patterns
        return [(int(patterns.slot_place[slot]), patterns.supports[patterns.slot_pattern[slot]]) for slot in slots]
