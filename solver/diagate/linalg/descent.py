"""Lightening a vector within its coset by a random walk that never gains weight."""

from __future__ import annotations

import numpy as np

from diagate.linalg import jit
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows
from diagate.linalg.jit import Array
from diagate.linalg.machine_words import next_small_random
from diagate.linalg.sparse import SparseMatrix

# Heavier moves almost never keep the weight.
HEAVIEST_MOVE = 32


class Descent:
    """Moves that keep the weight are taken too: they let a bent string or membrane drift until it shrinks."""

    def __init__(self, moves: Rows, n: int) -> None:
        self._moves = SparseMatrix.from_supports([move for move in moves if len(move) <= HEAVIEST_MOVE], n)
        self._touching = self._moves.transposed()

    def lighten(self, vectors: Rows, steps: int) -> list[Support]:
        """Add moves to each vector, in at most ``steps`` tries over all of them."""
        graph = self._moves.starts, self._moves.columns, self._touching.starts, self._touching.columns
        walk = jit.kernel(_walk, 5 * steps)
        lightened = []
        for vector in vectors:
            held = np.zeros(self._moves.width, np.int64)
            held[: len(vector)] = vector
            weight = walk(*graph, held, len(vector), steps // len(vectors))
            lightened.append(tuple(sorted(held[:weight].tolist())))
        return lightened


def _walk(starts: Array, columns: Array, move_starts: Array, moves: Array, held: Array, weight: int, steps: int) -> int:
    """The support is ``held[:weight]``; returns the new weight."""
    place = np.full(held.size, -1, np.int64)
    for index in range(weight):
        place[held[index]] = index
    state, stale = 1, 0
    for _ in range(steps):
        if not weight or stale > weight * weight:
            break
        stale += 1
        state = next_small_random(state)
        column = held[state % weight]
        options = move_starts[column + 1] - move_starts[column]
        if not options:
            continue
        move = moves[move_starts[column] + state // weight % options]
        gain = 0
        for at in range(starts[move], starts[move + 1]):
            gain += 1 if place[columns[at]] >= 0 else -1
        if gain > 0:
            stale = 0
        if gain < 0:
            continue
        for at in range(starts[move], starts[move + 1]):
            column = columns[at]
            if place[column] < 0:
                held[weight], place[column] = column, weight
                weight += 1
            else:
                weight -= 1
                held[place[column]], place[held[weight]] = held[weight], place[column]
                place[column] = -1
    return weight
