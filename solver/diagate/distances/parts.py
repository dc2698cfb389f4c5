"""What faults do to the Z errors on some of the qubits, as weighted columns of columns."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from diagate.distances.clusters import Patterns
from diagate.distances.errors import Errors
from diagate.distances.locations import Location
from diagate.linalg.bits import Support, pack, to_machine_words
from diagate.linalg.erasure_loop import WeightedColumns
from diagate.linalg.erasure_search import bits_of, sums_of, unit_columns
from diagate.linalg.jit import Array


class Clusters(NamedTuple):
    """Weighted column i is the cluster with the slots in row i."""

    weighted: WeightedColumns
    slots: Array


class Spreads:
    """For each slot, as masks of qubits: its ``cell``, and what its X errors ``spread`` to."""

    def __init__(self, places: Sequence[Location], patterns: Patterns, n: int, clifford: bool) -> None:
        self.clifford = clifford
        self.combine = np.bitwise_xor if clifford else np.bitwise_or
        self.cell = to_machine_words([pack(place.cell) for place in places], n)[patterns.slot_place]
        # A hook is numbered by its location and its qubit.
        keys = np.array([index * n + qubit for index, place in enumerate(places) for qubit in place.cell])
        hooks = to_machine_words([pack(hook) for place in places for hook in place.hooks], n)
        flipped = patterns.table.take(patterns.slot_pattern)
        own = np.searchsorted(keys, patterns.slot_place[flipped.rows] * n + flipped.columns)
        self.spread = self.combine.reduceat(hooks[own], flipped.starts[:-1])


class Part:
    """Column q is a Z error on qubit q, and only those of some ``qubits`` are used. A fault may add any of its cell's.

    In a Clifford circuit its X errors also add a fixed vector. In any other, they make more columns free.
    """

    def __init__(self, errors: Errors, patterns: Patterns, spreads: Spreads, qubits: Support) -> None:
        self._patterns, self._spreads = patterns, spreads
        vectors, self.words = errors.vectors(qubits)
        self._x_columns, self.columns = vectors[: errors.n], vectors[errors.n :]
        self._mask = to_machine_words([pack(qubits)], errors.n)[0]
        is_outside = np.ones(errors.n, bool)
        is_outside[list(qubits)] = False
        # The patterns that lie in this part, which as Z errors are the faults with no X error.
        self.z_patterns = np.flatnonzero(
            ~np.logical_or.reduceat(is_outside[patterns.table.columns], patterns.table.starts[:-1])
        )
        self._z_vectors = sums_of(self.columns, patterns.table.take(self.z_patterns))

    def z_faults(self, ranks: Array) -> WeightedColumns:
        return unit_columns(self._z_vectors, ranks[self.z_patterns])

    def clusters(self, slots: Array, ranks: Array) -> Clusters:
        """Of these rows of slots, those that do more than Z errors in their cells could. ``ranks`` is by pattern."""
        spreads, patterns = self._spreads, self._patterns.slot_pattern[slots]
        vectors = _folded(np.bitwise_xor, self._x_vectors, patterns)
        free = _folded(np.bitwise_or, spreads.cell, slots) & self._mask
        spread = _folded(spreads.combine, spreads.spread, slots) & self._mask
        least_ranks = _folded(np.minimum, ranks, patterns)
        kept = np.flatnonzero(vectors.any(axis=1) | (spread & ~free).any(axis=1))
        if spreads.clifford:
            vectors ^= _folded(np.bitwise_xor, self._spread_vectors, slots)
        elif len(kept):
            # Many clusters differ only outside this part. Of equal ones, one with the highest rank serves for all.
            free |= spread
            kept = kept[np.argsort(-least_ranks[kept], kind="stable")]
            rows = np.hstack([vectors[kept], free[kept]])
            kept = np.sort(kept[np.unique(rows.view(f"V{rows.strides[0]}").ravel(), return_index=True)[1]])
        columns, costs = bits_of(free[kept]), np.full(len(kept), slots.shape[1])
        return Clusters(
            WeightedColumns(costs, least_ranks[kept], vectors[kept], columns.starts, columns.columns), slots[kept]
        )

    @cached_property
    def _x_vectors(self) -> Array:
        return sums_of(self._x_columns, self._patterns.table)

    @cached_property
    def _spread_vectors(self) -> Array:
        return sums_of(self.columns, bits_of(self._spreads.spread))


def _folded(combine: np.ufunc, table: Array, indices: Array) -> Array:
    """For each row of indices, those rows of the table combined."""
    total = table[indices[:, 0]]
    for column in indices.T[1:]:
        combine(total, table[column], out=total)
    return total
