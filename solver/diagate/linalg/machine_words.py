"""Bit tricks on signed 64-bit words, for compiled kernels only: they rely on wrap-around."""

from __future__ import annotations

import numpy as np

from diagate.linalg.jit import Array, helper

# More than any count, for starting a search for the least.
HUGE = 1 << 60
# The generator of Park and Miller, whose states are 1 to the modulus less 1.
SMALL_MODULUS, SMALL_MULTIPLIER = 2**31 - 1, 48271


@helper
def popcount(word: int) -> int:
    word -= (word >> 1) & 0x5555555555555555
    word = (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333)
    return (((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101) >> 56


@helper
def lowest_bit(word: int) -> int:
    return popcount((word & -word) - 1)


@helper
def has_bit(words: Array, row: int, index: int) -> int:
    return (words[row, index >> 6] >> (index & 63)) & 1


@helper
def flip_bit(words: Array, row: int, index: int) -> None:
    words[row, index >> 6] ^= 1 << (index & 63)


@helper
def next_random(state: int) -> int:
    """Marsaglia's xorshift. The state must not be 0."""
    state ^= state << 13
    state ^= (state >> 7) & 0x01FFFFFFFFFFFFFF
    return state ^ state << 17


@helper
def first_small_random(seed: int) -> int:
    return seed % (SMALL_MODULUS - 1) + 1


@helper
def next_small_random(state: int) -> int:
    """It never wraps around, so it also suits a loop that the interpreter may run."""
    return state * SMALL_MULTIPLIER % SMALL_MODULUS


@helper
def below(state: int, shift: int, count: int) -> int:
    """A number below ``count``, from 20 bits of a random state."""
    return ((state >> shift) & 0xFFFFF) * count >> 20


def permuted(rows: Array, permutation: Array) -> Array:
    """Each row with its bit i moved to ``permutation[i]``."""
    moved = np.zeros(rows.shape, np.int64)
    for row in range(rows.shape[0]):
        for word in range(rows.shape[1]):
            left = rows[row, word]
            while left:
                flip_bit(moved, row, permutation[64 * word + lowest_bit(left)])
                left &= left - 1
    return moved
