"""The possible images of an X-check under S gates and a matching of CZs.

The image must be a Z-stabiliser, with no more qubits outside the check than the check has inside.
"""

from __future__ import annotations

from bisect import bisect_right

from diagate.linalg.bits import Support, combine, pack, transposed, unpack
from diagate.linalg.clusters import Clusters
from diagate.linalg.gf2 import Rows
from diagate.linalg.jit import Array

# Every subset of a check is tried.
HEAVIEST_TABULATED = 14
# A cluster: its qubits, packed, and its overlaps with the logicals.
Cluster = tuple[int, int]


class Tabulator:
    def __init__(self, checks: Rows, logicals: Rows, n: int) -> None:
        self._clusters = Clusters(checks, logicals, n)
        self._classes = transposed([pack(logical) for logical in logicals], n)
        self._anywhere: list[Cluster] = []
        self._weights: list[int] = []
        self._complete_to = 0
        self._failed_with = 0.0

    def images(self, check: Support, reach: int, outside: int, *, work: float, most: int) -> list[int] | None:
        """All images with at most ``outside`` other qubits, all in the packed set ``reach``.

        None if that takes more than ``work`` or there are more than ``most``: a part of a table is no use.
        """
        if len(check) > HEAVIEST_TABULATED or not self._find_clusters(outside, 50 * work, 4 * most):
            return None
        inside = pack(check)
        barred = unpack(((1 << self._clusters.n) - 1) & ~reach | inside)
        rows, left = self._clusters.completions(check, outside, barred, work=work, most=4 * most)
        if left < 0:
            return None
        # An image is a cluster grown from its part inside the check, and disjoint clusters from anywhere.
        end = bisect_right(self._weights, outside)
        usable = [cluster for cluster in self._anywhere[:end] if not cluster[0] & (inside | ~reach)]
        weights = [word.bit_count() for word, _ in usable]
        stack = [(*cluster, 0) for cluster in [(0, 0), *self._packed(rows)]]
        images = set()
        for _ in range(12 * most):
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
            rows, left = self._clusters.all_up_to(self._complete_to + 1, work=work, most=most)
            if left < 0:
                self._failed_with = work
            else:
                self._anywhere = sorted(self._packed(rows), key=lambda cluster: cluster[0].bit_count())
                self._weights = [word.bit_count() for word, _ in self._anywhere]
                self._complete_to += 1
        return self._complete_to >= weight

    def _packed(self, rows: Array) -> list[Cluster]:
        words = (pack(column for column in row if column >= 0) for row in rows.tolist())
        return [(word, combine(self._classes, word)) for word in words]
