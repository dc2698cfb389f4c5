"""The possible images of an X-check under S gates and a matching of CZs.

The image must be a Z-stabiliser, with no more qubits outside the check than the check has inside.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from diagate.linalg.bits import Support, combine, null_vectors, pack, transposed, unpack
from diagate.linalg.brouwer_zimmermann import Enumeration
from diagate.linalg.clusters import Clusters, without_padding
from diagate.linalg.gf2 import Rows
from diagate.linalg.jit import Array
from diagate.symmetry.groups import in_orbits, orbit_leaders

# Clusters grow from every subset of a check.
HEAVIEST_GROWN = 14
# A cluster: its qubits, packed, and its overlaps with the logicals.
Cluster = tuple[int, int]
# Rough costs, which decide only which way is tried first, and when it gives up.
PLANNING_WORK, PLANNING_WORK_PER_PAIR, CLUSTER_STEPS_PER_WORK, STEPS_PER_VALUE = 1_000_000, 40, 50, 12
# A sum of rows is a far smaller step than growing a cluster. The verifier is slow at sums, so its domains take fewer.
SUMS_PER_WORK, VERIFIED_SUMS_PER_WORK = 50, 4


class Domain(NamedTuple):
    """The packed images in order, and whether information sets gave them."""

    images: list[int]
    by_sums: bool


class DomainLister:
    """Grows clusters, which suits sparse checks, or enumerates information sets, which suits few dimensions.

    The ``symmetries`` must map the checks to each other. Without ``shortcuts``, the verifier can repeat the work.
    """

    def __init__(
        self, checks: Rows, logicals: Rows, n: int, symmetries: Sequence[Array] = (), shortcuts: bool = False
    ) -> None:
        self._symmetries, self._leaders = symmetries, orbit_leaders([np.arange(n), *symmetries])
        self._shortcuts = shortcuts
        self._n, self._rows = n, [pack(row) for row in (*checks, *logicals)]
        self._clusters = Clusters(checks, logicals, n)
        self._classes = transposed(self._rows[len(checks) :], n)
        self._anywhere: list[Cluster] = []
        self._weights: list[int] = []
        self._complete_to = 0
        self._failed_with = 0.0
        self._stabilizers: dict[int, list[int]] = {}

    def images(self, check: Support, reach: int, outside: int, *, work: float, most: int) -> Domain | None:
        """All images with at most ``outside`` other qubits, all in the packed set ``reach``.

        None if that takes more than ``work`` or there are more than ``most``: a part of a domain is no use.
        """
        # Planning an enumeration takes a few eliminations.
        planning = min(work, PLANNING_WORK_PER_PAIR * self._n**2 + PLANNING_WORK)
        if (images := self._grown(check, reach, outside, planning, most)) is not None or planning == work:
            return None if images is None else Domain(images, by_sums=False)
        plan = Enumeration(self._stabilizers_within(reach | pack(check)), self._n, reach, outside, self._shortcuts)
        if plan.work > (SUMS_PER_WORK if self._shortcuts else VERIFIED_SUMS_PER_WORK) * work:
            images = self._grown(check, reach, outside, work, most)
            return None if images is None else Domain(images, by_sums=False)
        words = plan.words(most)
        return None if words is None else Domain(sorted(words), by_sums=True)

    def _stabilizers_within(self, qubits: int) -> list[int]:
        if qubits not in self._stabilizers:
            basis = null_vectors((row & qubits for row in self._rows), self._n)
            self._stabilizers = {qubits: [word for free, word in basis.items() if qubits >> free & 1]}
        return self._stabilizers[qubits]

    def _grown(self, check: Support, reach: int, outside: int, work: float, most: int) -> list[int] | None:
        if len(check) > HEAVIEST_GROWN or not self._find_clusters(outside, CLUSTER_STEPS_PER_WORK * work, 4 * most):
            return None
        inside = pack(check)
        barred = unpack(((1 << self._n) - 1) & ~reach | inside)
        rows, left = self._clusters.completions(check, outside, barred, work=work, most=4 * most)
        if left < 0:
            return None
        # An image is a cluster grown from its part inside the check, and disjoint clusters from anywhere.
        end = bisect_right(self._weights, outside)
        usable = [cluster for cluster in self._anywhere[:end] if not cluster[0] & (inside | ~reach)]
        weights = [word.bit_count() for word, _ in usable]
        stack = [(*cluster, 0) for cluster in [(0, 0), *self._packed(without_padding(rows))]]
        images: set[int] = set()
        for _ in range(STEPS_PER_VALUE * most):
            if not stack:
                return sorted(images) if len(images) <= most else None
            word, logical, start = stack.pop()
            if not logical:
                images.add(word)
            for index in range(start, bisect_right(weights, outside - (word & ~inside).bit_count())):
                if not word & usable[index][0]:
                    stack.append((word | usable[index][0], logical ^ usable[index][1], index + 1))
            if len(stack) + len(images) > 4 * most:
                break
        return None

    def _find_clusters(self, weight: int, work: float, most: int) -> bool:
        while self._complete_to < weight and work > self._failed_with:
            rows, left = self._clusters.up_to_symmetry(self._complete_to + 1, self._leaders, work=work, most=most)
            orbits = in_orbits(without_padding(rows), self._symmetries, most) if left >= 0 else None
            if orbits is None:
                self._failed_with = work
            else:
                self._anywhere = self._packed(sorted(chain.from_iterable(orbits), key=len))
                self._weights = [word.bit_count() for word, _ in self._anywhere]
                self._complete_to += 1
        return self._complete_to >= weight

    def _packed(self, supports: Iterable[Support]) -> list[Cluster]:
        return [(word, combine(self._classes, word)) for word in map(pack, supports)]
