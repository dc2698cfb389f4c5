"""Listing every vector that is orthogonal to some rows, within some qubits, and light outside a given set."""

from __future__ import annotations

import numpy as np

from diagate_verifier.algebra import Array, holders, packed, padded, require, support, unpacked
from diagate_verifier.matching.clusters import list_by_clusters
from diagate_verifier.matching.found_vectors import FOUND, WORK_LEFT, Listing
from diagate_verifier.matching.sums import list_by_sums

# A method may meet a vector several times, and meets some that the other rows then rule out. Room is made for so many
# times the size stated, and so many more.
ROOM_PER_VALUE, SPARE_ROOM = 20, 100_000


class Lister:
    def __init__(self, checks: list[int], n: int) -> None:
        self._n, self._checks = n, checks
        self._qubits_of, self._checks_of = padded([support(check) for check in checks]), padded(holders(checks, n))

    def vectors(
        self, others: list[int], inside: int, reach: int, most: int, *, by_sums: bool, size: int, work: int
    ) -> list[int]:
        """Those orthogonal to the checks and the ``others``, that have any qubits of ``inside``, at most ``most`` of
        ``reach``, and no more. They must be ``size`` in number.

        Both methods list the same, so ``by_sums`` and ``work`` only bound the time.
        """
        room = ROOM_PER_VALUE * size + SPARE_ROOM
        listing = Listing(found=np.zeros((room, self._n // 64 + 1), np.int64), counters=np.array([0, work], np.int64))
        if by_sums:
            list_by_sums([*self._checks, *others], self._n, inside, reach, most, listing)
        else:
            list_by_clusters(self._qubits_of, self._checks_of, inside, reach, most, listing)
        is_complete = listing.counters[WORK_LEFT] >= 0 and listing.counters[FOUND] < room
        require(is_complete, "listing it takes more than is stated")
        vectors = listing.found[: listing.counters[FOUND]]
        for row in packed(others, self._n):
            vectors = vectors[_overlaps(vectors, row) == 0]
        domain = sorted(set(unpacked(vectors)))
        require(len(domain) == size, f"it has {len(domain)} values, not {size}")
        return domain


def _overlaps(vectors: Array, row: Array) -> Array:
    """Mod 2."""
    return np.bitwise_count(np.bitwise_xor.reduce(vectors & row, axis=1).view(np.uint64)) % 2
