"""An abelian group that acts freely on several unlike codes at once."""

from __future__ import annotations

import random
from collections.abc import Sequence

import numpy as np

from diagate.linalg.jit import Array

# Short elements are preferred, with this much noise so that attempts differ.
MOST_NOISE = 1.3


class _Factor:
    """One code's free group, with a growing direct product of cyclic subgroups. An element is a row's index."""

    def __init__(self, elements: Array, lengths: Array) -> None:
        self.elements, self.lengths, self.chosen = elements, lengths, list[int]()
        self._row_of = np.zeros(elements.shape[1], np.int64)
        self._row_of[elements[:, 0]] = np.arange(len(elements))
        self._identity = int(self._row_of[0])
        self._members = np.array([self._identity])

    def _times(self, first: Array, second: Array) -> Array:
        return self._row_of[self.elements[first, self.elements[second, 0]]]

    def orders(self) -> Array:
        """Of each element that commutes with the subgroup and whose powers avoid it; 0 for the others."""
        everyone = powers = np.arange(len(self.elements))
        orders, going = np.zeros(len(everyone), np.int64), ~np.isin(everyone, self._members)
        for generator in np.array(self.chosen, np.int64):
            going &= self._times(everyone, generator) == self._times(generator, everyone)
        exponent = 1
        while going.any():
            powers, exponent = self._times(powers, everyone), exponent + 1
            orders[going & (powers == self._identity)] = exponent
            going &= ~np.isin(powers, self._members)
        return orders

    def take(self, element: int, order: int) -> None:
        self.chosen.append(element)
        cosets = [self._members]
        for _ in range(order - 1):
            cosets.append(self._times(cosets[-1], np.array(element)))
        self._members = np.concatenate(cosets)


def shared_generators(groups: Sequence[Array], lengths: Sequence[Array], chance: random.Random) -> list[list[Array]]:
    """Commuting generators, each as a permutation of every code. ``groups`` has each code's elements.

    Gates between codes mostly join translations along an axis, so elements with small ``lengths`` are matched.
    """
    factors = [_Factor(*own) for own in zip(groups, lengths)]
    while True:
        orders = [factor.orders() for factor in factors]
        if not (order := max(set.intersection(*(set(own.tolist()) for own in orders)))):
            return [
                [factor.elements[row] for factor, row in zip(factors, rows)]
                for rows in zip(*(f.chosen for f in factors))
            ]
        for factor, own in zip(factors, orders):
            weighed = (
                (factor.lengths[row] * chance.uniform(1, MOST_NOISE), row) for row in np.flatnonzero(own == order)
            )
            factor.take(int(min(weighed)[1]), order)
