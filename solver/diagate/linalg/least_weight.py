"""Bounds on the lightest vector that satisfies some parity checks and has a non-zero class."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from math import comb

import numpy as np

from diagate.linalg import jit
from diagate.linalg.bits import (
    Basis,
    Support,
    combine,
    from_machine_words,
    null_vectors,
    pack,
    to_machine_words,
    transposed,
    unpack,
)
from diagate.linalg.clusters import Clusters
from diagate.linalg.gf2 import PACKED_COLUMNS, Rows
from diagate.linalg.jit import Array
from diagate.linalg.light import random_echelon_forms
from diagate.linalg.machine_words import popcount

FIRST_WORK = 100_000


@dataclass(frozen=True)
class Bounds:
    """The least weight is at least ``lower``, and ``witness`` shows that it is at most ``upper``."""

    lower: int
    witness: Support

    @property
    def upper(self) -> int:
        return len(self.witness)

    def improved(self, lower: int = 0, witness: Support | None = None) -> Bounds:
        best = self if witness is None or len(witness) >= self.upper else replace(self, witness=witness)
        return replace(best, lower=min(max(lower, self.lower), best.upper))


def narrowing_bounds(checks: Rows, logicals: Rows, n: int, known: Support) -> Iterator[Bounds]:
    """Ever tighter bounds, with four times the work each, until they meet. ``known`` is any such vector.

    Cluster growth suits sparse checks and low weights; Brouwer-Zimmermann suits few dimensions.
    """
    bounds = Bounds(1, known)
    clusters = Clusters(checks, logicals, n)
    dense = _Enumeration(checks, logicals, n) if n <= PACKED_COLUMNS else None
    work = FIRST_WORK
    while bounds.lower < bounds.upper:
        if dense:
            bounds = dense.narrow(bounds, work)
        left = work
        while left >= 0 and bounds.lower < bounds.upper:
            found, left = clusters.all_up_to(bounds.lower, work=left, most=1, logical=True)
            if len(found):
                bounds = bounds.improved(witness=tuple(sorted(found[0][found[0] >= 0].tolist())))
            elif left >= 0:
                bounds = bounds.improved(lower=bounds.lower + 1)
        yield bounds
        work *= 4
    if work == FIRST_WORK:
        yield bounds


class _Enumeration:
    """Random information sets for the upper bound, and disjoint ones for the lower."""

    def __init__(self, checks: Rows, logicals: Rows, n: int) -> None:
        self.n, self.k = n, len(logicals)
        self.generators = list(null_vectors(map(pack, checks), n).values())
        self.classes = transposed([pack(row) for row in logicals], n)
        self.random_forms = random_echelon_forms(self.generators, n)
        self.disjoint_forms: list[tuple[list[int], int]] = []
        self.summands = 0

    def narrow(self, bounds: Bounds, work: int) -> Bounds:
        dimension = len(self.generators)
        for form in islice(self.random_forms, work // (30 * dimension**2 + 300 * self.n)):
            light = (word for word in sorted(form, key=int.bit_count) if word.bit_count() < bounds.upper)
            word = next((word for word in light if combine(self.classes, word)), None)
            bounds = bounds.improved(witness=unpack(word) if word else None)
        if work < 100 * dimension * self.n or work < jit.INTERPRETED_WORK:
            return bounds
        self.disjoint_forms = self.disjoint_forms or list(self._disjoint_forms())
        while bounds.lower < bounds.upper:
            size = self.summands + 1
            if comb(dimension, size) * len(self.disjoint_forms) * (2 + self.n // 64) > work:
                break
            for form, _ in self.disjoint_forms:
                classes = to_machine_words([combine(self.classes, word) for word in form], self.k)
                best = jit.kernel(_lightest_sum)(to_machine_words(form, self.n), classes, size, bounds.upper)
                bounds = bounds.improved(witness=unpack(from_machine_words(best)) or None)
            self.summands = size
            # A word not yet seen has more than `size` pivots in every form.
            unseen = sum(max(0, size + 1 - dimension + fresh) for _, fresh in self.disjoint_forms)
            bounds = bounds.improved(lower=self.n if size >= dimension else unseen)
        return bounds

    def _disjoint_forms(self) -> Iterator[tuple[list[int], int]]:
        """Reduced bases, each with the number of its pivots that no earlier one used."""
        unused = everything = (1 << self.n) - 1
        while True:
            # A copy of the unused columns sits in the high bits, where pivots are taken first.
            rows = Basis((word & unused) << self.n | word for word in self.generators).reduced_rows()
            fresh = [pivot - self.n for pivot in rows if pivot >= self.n]
            if 2 * len(fresh) <= len(self.generators):
                return
            yield [word & everything for word in rows.values()], len(fresh)
            unused ^= pack(fresh)


def _lightest_sum(rows: Array, classes: Array, size: int, below: int) -> Array:
    """The lightest sum of ``size`` rows with a non-zero class and a weight under ``below``, or zero."""
    count, words = rows.shape
    best = np.zeros(words, np.int64)
    sums = np.zeros((size, words), np.int64)
    chosen = np.full(size, -1, np.int64)
    depth = 0
    while depth >= 0:
        chosen[depth] += 1
        row = chosen[depth]
        if row > count - size + depth:
            depth -= 1
        elif depth < size - 1:
            for word in range(words):
                sums[depth + 1, word] = sums[depth, word] ^ rows[row, word]
            depth += 1
            chosen[depth] = row
        else:
            weight = 0
            for word in range(words):
                weight += popcount(sums[depth, word] ^ rows[row, word])
            for part in range(classes.shape[1] if weight < below else 0):
                total = 0
                for level in range(size):
                    total ^= classes[chosen[level], part]
                if total:
                    below = weight
                    for word in range(words):
                        best[word] = sums[depth, word] ^ rows[row, word]
    return best
