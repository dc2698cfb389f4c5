"""A stabiliser chain, by the method of Schreier and Sims, for a group of block triangular matrices.

A *place* is some entries of one row, or the span of a block's first few rows. The places of the blocks on the diagonal
come first, and then each entry below them. The elements that look like the identity at all earlier places form a
subgroup, and its *orbit* is what they can have at this place. The order is the product of the orbits' sizes. An orbit
within a block has at most 2^(its size) points, and far fewer if the block is over a large field. Any other has at most
2.

Only true elements are ever added, so the product is always a lower bound.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from diagate.cliffords.order.series import Block
from diagate.errors import Undecided
from diagate.linalg import jit
from diagate.linalg.bits import from_machine_words, to_machine_words
from diagate.linalg.jit import Array
from diagate.linalg.machine_words import lowest_bit
from diagate.linalg.square import Matrix, identity, inverse, power, times

# For all orbits together, and for one batch of matrices.
MOST_BYTES, BATCH_BYTES = 400 * 2**20, 4 * 2**20
# No longer orbit would fit in that.
MOST_ORBIT_BITS = 22
# Any odd number with well-mixed bits.
MIXING_FACTOR = 0x2545F4914F6CDD1D


class Place(NamedTuple):
    """They sort in the chain's order. It has the columns of the ``mask``, in ``height`` rows from ``row``."""

    is_below: bool
    row: int
    rank: int
    mask: int
    height: int = 1


class Orbit:
    """For each point, an element that has it at this place, and that element's inverse."""

    def __init__(self, place: Place, size: int) -> None:
        self._rows, self._size = slice(place.row, place.row + place.height), size
        self._mask = to_machine_words([place.mask], size)[0]
        self._mask_bits = min(place.mask.bit_count(), MOST_ORBIT_BITS)
        self.elements = self.inverses = to_machine_words(identity(size), size)[None]
        self.generators: list[Matrix] = []
        self._keys, self._holders = self._keys_of(self.elements[:, self._rows]), np.zeros(1, np.int64)

    def __len__(self) -> int:
        return len(self.elements)

    def find(self, batch: Array) -> Array:
        """The number of each matrix's point, or -1."""
        return self._numbers(self._keys_of(batch[:, self._rows]))

    def add(self, generator: Matrix, most_points: int) -> None:
        """Raises Undecided if the orbit would pass so many points. It then keeps those that it has."""
        self.generators.append(generator)
        strides = list(self.generators)
        # One generator alone would walk a long cycle point by point, so its powers join in.
        if len(strides) == 1 and self._mask_bits > 1:
            for _ in range(self._mask_bits // 2):
                strides.append(power(strides[-1], 4))
        forward = np.stack([to_machine_words(one, self._size) for one in strides])
        backward = np.stack([to_machine_words(inverse(one), self._size) for one in strides])
        done = 0
        while done < len(self):
            end = min(len(self), done + BATCH_BYTES // (self.elements[0, self._rows].nbytes * len(forward)))
            old, by = np.divmod(np.arange(done * len(forward), end * len(forward)), len(forward))
            rows = np.ascontiguousarray(self.elements[done:end, self._rows])
            keys, firsts = np.unique(self._keys_of(products(rows, old - done, forward, by)), return_index=True)
            is_new = self._numbers(keys) < 0
            keys, old, by, done = keys[is_new], old[firsts[is_new]], by[firsts[is_new]], end
            if len(self) + len(keys) > most_points:
                raise Undecided("an orbit is too large to list")
            at = np.searchsorted(self._keys, keys)
            self._keys = np.insert(self._keys, at, keys)
            self._holders = np.insert(self._holders, at, len(self) + np.arange(len(keys)))
            self.inverses = np.concatenate([self.inverses, products(backward, by, self.inverses, old)])
            self.elements = np.concatenate([self.elements, products(self.elements, old, forward, by)])

    def _keys_of(self, rows: Array) -> Array:
        return jit.kernel(_hashes)(np.ascontiguousarray(rows & self._mask))

    def _numbers(self, keys: Array) -> Array:
        at = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where(self._keys[at] == keys, self._holders[at], -1)


class Chain:
    def __init__(self, blocks: Sequence[Block]) -> None:
        self._size = sum(block.size for block in blocks)
        self._unit = to_machine_words(identity(self._size), self._size)
        # Each place on the diagonal, with the columns in which it shows a difference from the identity.
        self._diagonal: list[tuple[Place, int]] = []
        start = 0
        for size, head in blocks:
            mask = (1 << size) - 1 << start
            if head > 1:
                self._diagonal.append((Place(False, start, -1, mask, head), mask >> start + head << start + head))
            self._diagonal += [(Place(False, row, 0, mask), mask) for row in range(start, start + size)]
            start += size
        self._orbits: dict[Place, Orbit] = {}

    @property
    def order(self) -> int:
        return math.prod(map(len, self._orbits.values()))

    def add(self, element: Matrix) -> bool:
        """Says whether the chain lacked it."""
        while place := self._first_difference(element):
            if place not in self._orbits:
                self._orbits[place] = Orbit(place, self._size)
            orbit = self._orbits[place]
            (point,) = orbit.find(to_machine_words(element, self._size)[None])
            if point < 0:
                others = sum(map(len, self._orbits.values())) - len(orbit)
                orbit.add(element, MOST_BYTES // (2 * self._unit.nbytes) - others)
                return True
            element = times(element, _as_matrix(orbit.inverses[point]))
        return False

    def missing(self) -> Matrix | None:
        """An element of the group that the chain's elements generate, which the chain lacks. None proves it whole.

        By Schreier's lemma it is enough to try each orbit's elements times each generator of that place or a later one.
        """
        places = sorted(self._orbits)
        generators: list[Matrix] = []
        for number in reversed(range(len(places))):
            orbit = self._orbits[places[number]]
            generators += orbit.generators
            for batch in self._all_products(orbit, generators):
                if (stray := self._first_stray(batch, places[number:])) is not None:
                    return stray
        return None

    def _all_products(self, orbit: Orbit, generators: list[Matrix]) -> Iterator[Array]:
        table = np.stack([to_machine_words(one, self._size) for one in generators])
        total, step = len(orbit) * len(table), max(1, BATCH_BYTES // self._unit.nbytes)
        for first in range(0, total, step):
            points, by = np.divmod(np.arange(first, min(first + step, total)), len(table))
            yield products(orbit.elements, points, table, by)

    def _first_stray(self, batch: Array, places: Sequence[Place]) -> Matrix | None:
        rest = batch.copy()
        for place in places:
            points = self._orbits[place].find(rest)
            (moved,) = np.nonzero(points > 0)
            rest[moved] = products(rest, moved, self._orbits[place].inverses, points[moved])
        (strays,) = np.nonzero((rest != self._unit).any(axis=(1, 2)))
        return _as_matrix(batch[strays[0]]) if len(strays) else None

    def _first_difference(self, element: Matrix) -> Place | None:
        differences = [entries ^ 1 << row for row, entries in enumerate(element)]
        for place, columns in self._diagonal:
            if any(difference & columns for difference in differences[place.row : place.row + place.height]):
                return place
        for row, difference in enumerate(differences):
            if difference:
                column = difference.bit_length() - 1
                return Place(True, row, -column, 1 << column)
        return None


def _as_matrix(rows: Array) -> Matrix:
    return tuple(map(from_machine_words, rows))


def products(firsts: Array, which_first: Array, seconds: Array, which_second: Array) -> Array:
    """Of the matrices that the two lists of numbers pick."""
    picks = np.ascontiguousarray(which_first), np.ascontiguousarray(which_second)
    return jit.kernel(_products)(firsts, picks[0], seconds, picks[1])


def _products(firsts: Array, which_first: Array, seconds: Array, which_second: Array) -> Array:
    _, rows, words = firsts.shape
    result = np.zeros((len(which_first), rows, words), np.int64)
    for number in range(len(which_first)):
        first, second = which_first[number], which_second[number]
        for row in range(rows):
            for word in range(words):
                bits = firsts[first, row, word]
                while bits:
                    picked = 64 * word + lowest_bit(bits)
                    for column in range(words):
                        result[number, row, column] ^= seconds[second, picked, column]
                    bits &= bits - 1
    return result


def _hashes(points: Array) -> Array:
    """Of the span of each point's rows, which it reduces in place. A clash could lose a point, but not invent one."""
    count, height, words = points.shape
    hashes = np.zeros(count, np.int64)
    for number in range(count):
        rows = points[number]
        for row in range(height):
            word = 0
            while word < words - 1 and not rows[row, word]:
                word += 1
            pivot = rows[row, word] & -rows[row, word]
            for other in range(height):
                if other != row and rows[other, word] & pivot:
                    for column in range(words):
                        rows[other, column] ^= rows[row, column]
        for row in range(height):
            mixed = 0
            for column in range(words):
                mixed = (mixed ^ rows[row, column]) * MIXING_FACTOR
                mixed = (mixed ^ (mixed >> 32 & 0xFFFFFFFF)) * MIXING_FACTOR
            hashes[number] += mixed ^ (mixed >> 29 & 0x7FFFFFFFF)
    return hashes
