"""Listing the light vectors of a linear space as sums of few basis vectors, as Brouwer and Zimmermann do.

Lemma. Take disjoint sets of counted qubits, and give each a *share*, so that the shares add up to ``most`` + 1. A
vector with at most ``most`` counted qubits then has fewer than its share in one of the sets. If a basis is reduced on
that set, the vector is a sum of fewer than so many pivot vectors, and of any of the others.
Proof. By the pigeonhole principle; and a sum has just those pivots whose vectors it uses.
"""

from __future__ import annotations

from math import comb
from typing import NamedTuple

from diagate_verifier.algebra import Array, Span, holders, packed, support
from diagate_verifier.compiled import compiled, ones
from diagate_verifier.matching.found_vectors import FOUND, WORK_LEFT, Listing

# These two weigh the work, and so are part of the format: for starting on a basis, and for each sum that is extended.
BASIS_WORK, SUM_WORK = 2000, 5


class Reduced(NamedTuple):
    """A basis. Each of the ``pivoted`` vectors has one pivot, which no other vector has. The ``free`` have none."""

    free: list[int]
    pivoted: list[int]


class _Sums(NamedTuple):
    basis: Array  # the free vectors first
    free_count: int
    counted: Array
    most: int
    partial: Array  # row d is the sum of the d vectors that are chosen


def list_by_sums(rows: list[int], n: int, inside: int, counted: int, most: int, listing: Listing) -> None:
    """The vectors within ``inside`` and ``counted`` that are orthogonal to the rows, with at most ``most`` counted."""
    basis = _orthogonal_basis(rows, n, inside | counted)
    bases = _reduced_on_disjoint_sets(basis, counted)
    for reduced, share in zip(bases, _shares(bases, most + 1)):
        if share == 0:
            continue
        # The empty sum.
        listing.counters[FOUND] = min(listing.counters[FOUND] + 1, len(listing.found))
        sums = _Sums(
            basis=packed(reduced.free + reduced.pivoted, n),
            free_count=len(reduced.free),
            counted=packed([counted], n)[0],
            most=most,
            partial=packed([0] * (len(basis) + 1), n),
        )
        _extend(sums, listing, 0, 0, share - 1)


def _orthogonal_basis(rows: list[int], n: int, qubits: int) -> list[int]:
    """Such a vector is a set of the qubits whose columns add up to 0."""
    columns, span, basis = holders(rows, n), Span(), []
    for qubit in support(qubits):
        rest, vector = span.reduce(sum(1 << row for row in columns[qubit]), 1 << qubit)
        if not span.add(rest, vector):
            basis.append(vector)
    return basis


def _reduced_on_disjoint_sets(basis: list[int], counted: int) -> list[Reduced]:
    """As many as have more pivots than free vectors. If none has, the one set is the empty one."""
    bases: list[Reduced] = []
    unused = counted
    while True:
        reduced, pivots = _reduced(basis, unused)
        if len(reduced.pivoted) <= len(reduced.free):
            return bases or [Reduced(free=basis, pivoted=[])]
        bases.append(reduced)
        unused &= ~pivots


def _reduced(basis: list[int], allowed: int) -> tuple[Reduced, int]:
    """Gauss-Jordan elimination with pivots among the ``allowed`` qubits. Also returns the set of pivots."""
    by_pivot: dict[int, int] = {}
    free = []
    for vector in basis:
        for pivot, other in by_pivot.items():
            if vector & pivot:
                vector ^= other
        if not vector & allowed:
            free.append(vector)
            continue
        new_pivot = 1 << ((vector & allowed).bit_length() - 1)
        for pivot, other in by_pivot.items():
            if other & new_pivot:
                by_pivot[pivot] = other ^ vector
        by_pivot[new_pivot] = vector
    return Reduced(free, list(by_pivot.values())), sum(by_pivot)


def _shares(bases: list[Reduced], total: int) -> list[int]:
    """Any shares with this total are sound. Each unit goes where it costs least."""
    shares = [0] * len(bases)
    for _ in range(total):
        costs = [
            (BASIS_WORK + comb(len(reduced.pivoted), share)) * 2 ** len(reduced.free)
            for reduced, share in zip(bases, shares)
        ]
        shares[costs.index(min(costs))] += 1
    return shares


@compiled
def _extend(sums: _Sums, listing: Listing, chosen: int, first: int, pivoted_left: int) -> None:
    """Add to the ``chosen`` vectors later ones, from ``first`` on: any that are free, and so many that are pivoted."""
    last = len(sums.basis) if pivoted_left else sums.free_count
    listing.counters[WORK_LEFT] -= SUM_WORK + max(0, last - first)
    if listing.counters[WORK_LEFT] < 0:
        return
    words = sums.counted.size
    for row in range(first, last):
        weight = 0
        for word in range(words):
            weight += ones((sums.partial[chosen, word] ^ sums.basis[row, word]) & sums.counted[word])
        if weight <= sums.most and listing.counters[FOUND] < len(listing.found):
            for word in range(words):
                listing.found[listing.counters[FOUND], word] = sums.partial[chosen, word] ^ sums.basis[row, word]
            listing.counters[FOUND] += 1
        is_free = row < sums.free_count
        # Only pivoted vectors come after a pivoted one, so after the last that is allowed there is nothing to add.
        if is_free or pivoted_left > 1:
            for word in range(words):
                sums.partial[chosen + 1, word] = sums.partial[chosen, word] ^ sums.basis[row, word]
            _extend(sums, listing, chosen + 1, row + 1, pivoted_left if is_free else pivoted_left - 1)
