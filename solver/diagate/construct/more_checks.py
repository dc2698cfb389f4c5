"""Giving a code all the X-checks that its gate allows, in compiled code, at levels 2 and 3.

Every qubit has an odd power 1 + 2s + 4z of the phase gate. A new check must overlap each product of rows evenly. At
level 3, the bits s must also solve one equation for each such product; z then sets the signs.
"""

from __future__ import annotations

from typing import NamedTuple

from diagate.linalg.jit import Array, helper
from diagate.linalg.machine_words import flip_bit, has_bit, lowest_bit, next_random, popcount

# A row is two words. The bit after the qubits holds the right-hand side of an equation for s.
MOST_QUBITS, MOST_ROWS = 126, 54
RIGHT_SIDE = MOST_QUBITS - 64
# Rows of ``Bench.words``: the code's, two echelon forms by pivot, the pivots of each, and one to work in.
SPAN, PRODUCTS, SPAN_PIVOTS, PRODUCT_PIVOTS, SPARE, WORD_ROWS = 64, 192, 320, 321, 322, 323
LIFT_TRIES = 5


class Bench(NamedTuple):
    k: int
    level: int
    goal: Array  # the sum of the powers where two logicals overlap, mod 8 on the diagonal and mod 4 off it
    words: Array
    state: Array  # of the random numbers


@helper
def draw(b: Bench, count: int) -> int:
    b.state[0] = next_random(b.state[0])
    return (b.state[0] >> 16 & 0x7FFFFFFF) * count >> 31


@helper
def _insert(words: Array, form: int, pivots: int, low: int, high: int) -> int:
    """Add a row to an echelon form. Returns its pivot, or -1 if it is dependent."""
    while low or high:
        pivot = lowest_bit(low) if low else 64 + lowest_bit(high)
        if not has_bit(words, pivots, pivot):
            words[form + pivot, 0], words[form + pivot, 1] = low, high
            flip_bit(words, pivots, pivot)
            return pivot
        low, high = low ^ words[form + pivot, 0], high ^ words[form + pivot, 1]
    return -1


@helper
def _add_products(b: Bench, row: int) -> None:
    words = b.words
    # At level 2 the only product of a row is the row itself.
    first = 0 if b.level == 3 else row
    for other in range(first, row + 1):
        low, high = words[row, 0] & words[other, 0], words[row, 1] & words[other, 1]
        lacking = (b.goal[row, other] if row < b.k else 0) - popcount(low) - popcount(high)
        _insert(words, PRODUCTS, PRODUCT_PIVOTS, low, high | (lacking >> 1 & b.level - 2) << RIGHT_SIDE)


@helper
def has_phases(b: Bench) -> bool:
    return not has_bit(b.words, PRODUCT_PIVOTS, MOST_QUBITS)


@helper
def random_solution(b: Bench, n: int, row: int, side: int) -> None:
    """Put in a row bits s that solve the equations or, if ``side`` is 0, that are orthogonal to all products."""
    words = b.words
    for word in range(2):
        b.state[0] = next_random(b.state[0])
        words[row, word] = b.state[0] & (-1 if n >= 64 * word + 64 else (1 << max(0, n - 64 * word)) - 1)
    for pivot in range(n - 1, -1, -1):
        low, high = words[PRODUCTS + pivot, 0], words[PRODUCTS + pivot, 1]
        is_odd = popcount(low & words[row, 0] ^ high & words[row, 1]) + (high >> RIGHT_SIDE & side) & 1
        words[row, pivot >> 6] ^= (is_odd & has_bit(words, PRODUCT_PIVOTS, pivot)) << (pivot & 63)


@helper
def lift(b: Bench, columns: Array, n: int) -> int:
    """Drop dependent checks and add random ones, none of which spoils the phases. Returns the number of rows, or 0
    if the logicals are dependent."""
    words, height = b.words, b.k
    for row in range(SPAN):
        words[row, 0] = words[row, 1] = 0
    for row in range(SPAN_PIVOTS, SPARE):
        words[row, 0] = words[row, 1] = 0
    for qubit in range(n):
        left = columns[qubit]
        while left:
            flip_bit(words, lowest_bit(left), qubit)
            left &= left - 1
    for row in range(b.k, SPAN):
        if _insert(words, SPAN, SPAN_PIVOTS, words[row, 0], words[row, 1]) >= 0:
            words[height, 0], words[height, 1] = words[row, 0], words[row, 1]
            height += 1
    for row in range(b.k):
        if _insert(words, SPAN, SPAN_PIVOTS, words[row, 0], words[row, 1]) < 0:
            return 0
    for row in range(height):
        _add_products(b, row)
    tries = 0
    while tries < LIFT_TRIES and height < MOST_ROWS:
        low, high, had_phases = words[PRODUCT_PIVOTS, 0], words[PRODUCT_PIVOTS, 1], has_phases(b)
        if n - popcount(low) - popcount(high & ~(1 << RIGHT_SIDE)) <= height - b.k:
            break
        tries += 1
        random_solution(b, n, height, 0)
        if popcount(words[height, 0] ^ words[height, 1]) & 1:
            continue
        pivot = _insert(words, SPAN, SPAN_PIVOTS, words[height, 0], words[height, 1])
        if pivot >= 0:
            _add_products(b, height)
            if has_phases(b) == had_phases:
                height, tries = height + 1, 0
            else:
                words[PRODUCT_PIVOTS, 0], words[PRODUCT_PIVOTS, 1] = low, high
                flip_bit(words, SPAN_PIVOTS, pivot)
    for qubit in range(n):
        columns[qubit] = 0
        for row in range(height):
            columns[qubit] |= has_bit(words, row, qubit) << row
    return height


@helper
def wrong_signs(b: Bench, n: int, height: int) -> int:
    """Under random powers of 1 and -1 that are right up to Z gates: the rows whose sign is wrong, as a column."""
    words, wrong = b.words, 0
    random_solution(b, n, SPARE, 1)
    for row in range(height):
        total = -b.goal[row, row] if row < b.k else 0
        for word in range(2):
            total += popcount(words[row, word]) - 2 * popcount(words[row, word] & words[SPARE, word])
        wrong |= (total >> 2 & b.level - 2) << row
    return wrong
