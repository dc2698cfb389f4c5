"""Random small groups of linear maps on columns, which keep checks as checks and the target as it is.

A map is the images of the unit vectors, the k logicals first.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence

import numpy as np

from diagate.linalg.bits import Basis, combine, null_vectors, pack, transposed, unpack
from diagate.linalg.jit import Array
from diagate.symmetry.groups import power

Map = list[int]
HIGHEST_ORDER, HIGHEST_LATER_ORDER, TRIES = 31, 8, 12
# How often the first map may move the logicals, a later one fixes each, and a later one squares the first.
MOVING_SHARE, FIXING_SHARE, SQUARING_SHARE = 0.5, 0.5, 0.4


def as_permutation(images: Map) -> Array:
    table = np.zeros(1, np.int64)
    for image in images:
        table = np.concatenate([table, table ^ image])
    return table


def first_map(k: int, size: int, target: Sequence[int], chance: random.Random) -> Map:
    """``target`` has the columns of the target's top level."""
    images = [1 << qubit for qubit in range(k)]
    if chance.random() < MOVING_SHARE:
        for _ in range(TRIES):
            other = chance.sample(images, k) if k > 3 else [chance.getrandbits(k) for _ in range(k)]
            if _is_symmetry(other, target):
                images = other
                break
    basis = Basis(images)
    while len(images) < size:
        if basis.add(image := chance.getrandbits(size)):
            images.append(image)
    return _small_power(images, HIGHEST_ORDER, chance)


def next_map(maps: Sequence[Map], k: int, target: Sequence[int], chance: random.Random) -> Map | None:
    """One that commutes with the others, or that squares the first. These conditions are linear in its entries."""
    size = len(maps[0])
    conditions = [1 << size * column + row for column in range(k) for row in range(k, size)]
    if k > 3 or chance.random() < FIXING_SHARE:
        conditions += (1 << size * column + row ^ (row == column) for column in range(k) for row in range(k))
    for index, own in enumerate(maps):
        rows = transposed(_composed(own, own) if index == 0 and chance.random() < SQUARING_SHARE else own, size)
        for column, image in enumerate(own):
            spread = pack(size * bit for bit in unpack(image))
            conditions += (spread << row ^ rows[row] << size * column for row in range(size))
    solutions = list(null_vectors(conditions, size * size).values())
    for _ in range(TRIES):
        entries = combine(solutions, chance.getrandbits(len(solutions)))
        if _is_symmetry(images := [entries >> size * column & 2**size - 1 for column in range(size)], target):
            return _small_power(images, HIGHEST_LATER_ORDER, chance)
    return None


def _is_symmetry(images: Map, target: Sequence[int]) -> bool:
    return len(Basis(images)) == len(images) and {combine(images, column) for column in target} == set(target)


def _composed(first: Map, second: Map) -> Map:
    return [combine(second, image) for image in first]


def _small_power(images: Map, highest: int, chance: random.Random) -> Map:
    table, units = as_permutation(images), 1 << np.arange(len(images))
    orders = []
    for unit in units.tolist():
        at, length = table.item(unit), 1
        while at != unit:
            at, length = table.item(at), length + 1
        orders.append(length)
    order = math.lcm(*orders)
    chosen = chance.choice([size for size in range(1, highest + 1) if order % size == 0])
    return power(table, order // chosen)[units].tolist()
