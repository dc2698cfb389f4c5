"""Heuristics for low-weight words of a binary linear code. All are deterministic."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from diagate.linalg.bits import Basis, Support, from_matrix, to_matrix
from diagate.linalg.gf2 import Rows, columns_of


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
    """Light words that span the same space, in about ``work`` row operations at most.

    Equally light words are all kept, since that set has every symmetry of the space. Where it is
    huge, a basis stands for it.
    """
    kept, total = lightest_generators(set(words))
    dimension = len(Basis(kept))
    stale = 0
    forms = random_echelon_forms(kept, n)
    for _ in range(int(work / (dimension**2 + 20 * n))):
        heaviest = kept[-1].bit_count() if kept else 0
        # Wait until a word of that weight, if one were missing, would very likely have shown.
        share = dimension / n
        chance = heaviest * share * (1 - share) ** max(heaviest - 1, 0)
        if not kept or stale * chance > 6 or stale > 400:
            break
        fresh = {word for word in next(forms) if word.bit_count() <= heaviest}.difference(kept)
        before = len(kept), total
        if fresh:
            kept, total = lightest_generators(fresh.union(kept))
        stale = 0 if total < before[1] or before[0] < len(kept) <= 2 * n else stale + 1
    if len(kept) > 2 * n:
        basis = Basis()
        kept = [word for word in kept if basis.add(word)]
    return kept


def descend(vectors: Rows, moves: Rows, n: int, *, steps: int) -> list[Support]:
    """Lighten each vector by adding moves, in at most ``steps`` tries over all vectors.

    Moves that keep the weight are taken too: they let a bent string or membrane drift until it shrinks.
    """
    touching = [[moves[index] for index in column] for column in columns_of(moves, n)]
    draw = random.Random(0).random
    lightened = []
    for vector in vectors:
        held = set(vector)
        left, stale = steps // len(vectors), 0
        while left > 0 and held and stale < 3 + len(held) // 4:
            weight = len(held)
            left -= weight
            for index in sorted(held):
                if nearby := touching[index]:
                    move = nearby[int(draw() * len(nearby))]
                    if 2 * len(held.intersection(move)) >= len(move):
                        held.symmetric_difference_update(move)
            stale = 0 if len(held) < weight else stale + 1
        lightened.append(tuple(sorted(held)))
    return lightened
