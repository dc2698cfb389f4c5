"""The compiled loop of dense elimination over Z_{2^t}.

A row is packed t bits an entry into the low 62 bits of each word, so one machine addition adds a
whole word of entries. GF(2) is the case t = 1.
"""

from __future__ import annotations

import numpy as np

from diagate.linalg.jit import Array, helper

WORD_BITS = 62


@helper
def _add(into: Array, other: Array, low: int, high: int) -> None:
    # Add without each entry's top bit, so that no carry crosses entries; then put the top bit in.
    for index in range(into.size):
        a, b = into[index], other[index]
        into[index] = ((a & low) + (b & low)) ^ ((a ^ b) & high)


@helper
def _tabulate(multiples: Array, row: Array, start: int, bits: int, low: int, high: int) -> None:
    """Fill multiples[16 p + d] with d 16^p row, for every hexadecimal digit d and place p."""
    for index in range(start, row.size):
        multiples[1, index] = row[index]
    for slot in range(2, 16 * ((bits - 1) // 4) + (2 << (bits - 1) % 4)):
        digit = slot % 16
        if digit == 0:
            continue
        first = slot - 9 if digit == 1 else slot - 1
        second = first if digit == 1 else slot - digit + 1
        for index in range(start, row.size):
            multiples[slot, index] = multiples[first, index]
        _add(multiples[slot, start:], multiples[second, start:], low, high)


@helper
def _add_multiple(row: Array, multiples: Array, factor: int, start: int, low: int, high: int) -> None:
    place = 0
    while factor:
        if factor & 15:
            _add(row[start:], multiples[place + (factor & 15), start:], low, high)
        factor >>= 4
        place += 16


def pack_rows(matrix: Array, bits: int, rows: Array) -> None:
    lanes, mask = WORD_BITS // bits, (1 << bits) - 1
    for row in range(matrix.shape[0]):
        for word in range(rows.shape[1]):
            value = 0
            for lane in range(min(lanes, matrix.shape[1] - word * lanes)):
                value |= (int(matrix[row, word * lanes + lane]) & mask) << (lane * bits)
            rows[row, word] = value


def howell_in_place(rows: Array, count: int, columns: int, bits: int, keep_from: int) -> tuple[int, int]:
    """Bring the first ``count`` rows to Howell form; the rest of ``rows`` is zeroed spare room.

    Returns the range of the rows that are zero before column ``keep_from``. Only those are reduced.
    """
    lanes, mask = WORD_BITS // bits, (1 << bits) - 1
    high = 0
    for lane in range(lanes):
        high |= 1 << (lane * bits + bits - 1)
    low = ((1 << (lanes * bits)) - 1) ^ high
    multiples = np.zeros((16 * ((bits + 3) // 4), rows.shape[1]), np.int64)
    top = first = 0
    for column in range(columns):
        word, shift = column // lanes, column % lanes * bits
        best, power = -1, mask + 1
        for row in range(top, count):
            entry = (rows[row, word] >> shift) & mask
            if entry and entry & -entry < power:
                best, power = row, entry & -entry
                if power == 1:
                    break
        if best < 0:
            continue
        unit = ((rows[best, word] >> shift) & mask) // power
        inverse = unit
        for _ in range(3):  # Newton's iteration: 3 correct bits become 24
            inverse = (inverse * (2 - unit * inverse)) & mask
        _tabulate(multiples, rows[best], word, bits, low, high)
        for index in range(word, rows.shape[1]):
            rows[best, index] = rows[top, index]
            rows[top, index] = 0
        _add_multiple(rows[top], multiples, inverse, word, low, high)
        for row in range(first, count):
            quotient = ((rows[row, word] >> shift) & mask) // power
            if quotient and row != top:
                _add_multiple(rows[row], multiples, (-quotient * inverse) & mask, word, low, high)
        if power > 1:  # the multiple of the pivot row that clears its pivot belongs to the rows below
            _add_multiple(rows[count], multiples, (mask + 1) // power, word, low, high)
            for index in range(word, rows.shape[1]):
                if rows[count, index]:
                    count += 1
                    break
        top += 1
        if column < keep_from:
            first = top
    return first, top
