"""Heuristics for low-weight words of a binary linear code. All are deterministic."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from diagate.linalg.bits import Basis, from_matrix, to_matrix

WORK_PER_COLUMN = 20
# A word is then missed about once in e^8 times.
ENOUGH_SIGHTINGS = 8
# Forms with nothing new after which the search ends anyway: while it collects all ties, and otherwise.
MOST_STALE_FOR_TIES, MOST_STALE = 400, 10


def random_echelon_forms(words: Sequence[int], n: int) -> Iterator[list[int]]:
    """Reduced echelon bases of the span under random column orders, without end.

    A light word is a row whenever just one of its bits is a pivot. The forms depend on the span alone.
    """
    generator = np.random.RandomState(0)  # the generator whose stream never changes
    matrix = to_matrix(words, n)
    while True:
        order = generator.permutation(n)
        rows = list(Basis(from_matrix(matrix[:, order])).reduced_rows().values())
        yield from_matrix(to_matrix(rows, n)[:, np.argsort(order)])


def lightest_generators(words: set[int]) -> tuple[list[int], int]:
    """The words that are no sum of lighter ones, and the total weight of a lightest basis among them."""
    basis = Basis()
    kept: list[int] = []
    total = 0
    for weight, tied in groupby(sorted(words, key=lambda word: (word.bit_count(), word)), int.bit_count):
        fresh = [word for word in tied if word not in basis]
        kept += fresh
        total += weight * sum(basis.add(word) for word in fresh)
    return kept, total


def light_generators(words: Sequence[int], n: int, *, work: float) -> list[int]:
    """Light words that span the same space, in about ``work`` row operations if they are light already.

    Equally light words are all kept, since that set has every symmetry of the space. Where it is
    huge, a basis stands for it.
    """
    kept, total = lightest_generators(set(words))
    dimension = len(Basis(kept))
    stale, all_ties = 0, True
    forms = random_echelon_forms(kept, n)
    rounds = int(work / (dimension**2 + WORK_PER_COLUMN * n))
    for done in range(4 * rounds):
        # Part of a symmetric set is of little use, so a search that has found something goes on for longer.
        if not kept or stale == done >= rounds:
            break
        heaviest = kept[-1].bit_count()
        # Wait until a word of that weight, if one were missing, would very likely have shown.
        share = dimension / n
        expected_sightings = stale * heaviest * share * (1 - share) ** (heaviest - 1)
        if expected_sightings > ENOUGH_SIGHTINGS or stale > (MOST_STALE_FOR_TIES if all_ties else MOST_STALE):
            break
        fresh = {word for word in next(forms) if word.bit_count() < heaviest + all_ties}.difference(kept)
        count, weight = len(kept), total
        if fresh:
            kept, total = lightest_generators(fresh.union(kept))
        stale = 0 if total < weight or (all_ties and count < len(kept)) else stale + 1
        all_ties = all_ties or (bool(kept) and kept[-1].bit_count() < heaviest)
        if len(kept) > 2 * n:
            basis = Basis()
            kept, all_ties = [word for word in kept if basis.add(word)], False
    return kept
