"""Light sets of columns that sum to zero and have a non-zero class, by a walk over information sets.

Each column outside a basis gives one such set. The walk keeps one, and pivots in the column that lightens it most, with
noise. Between those steps, random pivots change the basis and leave the set alone. See Prange (1962), and Canteaut and
Chabaud (1998).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from diagate.linalg import jit
from diagate.linalg.jit import Array, helper
from diagate.linalg.machine_words import HUGE, below, lowest_bit, next_random, popcount

RANDOM_PIVOTS = 3
# Sets that are kept of each weight, with different classes.
VARIANTS = 3
# What a step costs beyond the words of the table: for each row, and once.
ROW_WORK, STEP_WORK = 12, 200
# Solutions are kept if they have fewer than so many columns more than the lightest.
KEPT_EXCESS = 12


@dataclass(frozen=True)
class Tableau:
    """Row j of ``table`` writes column ``others[j]`` in the basis ``basic``, and that set has class ``classes[j]``."""

    table: Array
    classes: Array
    basic: Array
    others: Array

    @classmethod
    def of(cls, columns: Array, classes: Array) -> Tableau:
        """``columns`` has a row of machine words for each column, and ``classes`` one word. Early ones are basic."""
        return cls(*jit.kernel(_eliminate)(np.column_stack([columns, classes])))

    def walk(self, work: float, seed: int, noise: int = 4) -> list[Array]:
        """The lightest sets seen, lightest first. It changes the tableau."""
        if not self.classes.any():
            return []
        steps = 1 + int(work / (self.table.size + ROW_WORK * len(self.table) + STEP_WORK))
        found = np.full((2 * KEPT_EXCESS * VARIANTS, len(self.basic) + 3), -1, np.int64)
        jit.kernel(_walk)(self.table, self.classes, self.basic, self.others, found, steps, 2 * seed + 1, noise)
        return sorted((row[1 : 1 + row[0]] for row in found if row[0] > 0), key=len)


def _eliminate(columns: Array) -> tuple[Array, Array, Array, Array]:
    count, words = columns.shape[0], columns.shape[1] - 1
    # An echelon row has a column, its class, and the basic columns that it is the sum of.
    echelon = np.zeros((64 * words, 2 * words + 1), np.int64)
    table = np.zeros((count, words), np.int64)
    classes, basic, others = np.zeros(count, np.int64), np.zeros(count, np.int64), np.zeros(count, np.int64)
    row = np.zeros(2 * words + 1, np.int64)
    rank = left = 0
    for column in range(count):
        for word in range(row.size):
            row[word] = columns[column, word] if word <= words else 0
        end, lead, word = words + 1 + (rank + 63) // 64, -1, 0
        while lead < 0 and word < words:
            if not row[word]:
                word += 1
                continue
            pivot = 64 * word + lowest_bit(row[word])
            if echelon[pivot, word]:
                reducer, rest = echelon[pivot, word:end], row[word:end]
                for at in range(rest.size):
                    rest[at] ^= reducer[at]
            else:
                lead = pivot
        if lead >= 0:
            row[words + 1 + (rank >> 6)] ^= 1 << (rank & 63)
            for at in range(row.size):
                echelon[lead, at] = row[at]
            basic[rank] = column
            rank += 1
        else:
            for at in range(words):
                table[left, at] = row[words + 1 + at]
            classes[left], others[left] = row[words], column
            left += 1
    return table[:left, : (rank + 63) // 64].copy(), classes[:left], basic[:rank], others[:left]


@helper
def _pivot(table: Array, classes: Array, entering: int, slot: int) -> None:
    word, bit = slot >> 6, 1 << (slot & 63)
    table[entering, word] ^= bit
    for row in range(table.shape[0]):
        if table[row, word] & bit:
            for at in range(table.shape[1]):
                table[row, at] ^= table[entering, at]
            classes[row] ^= classes[entering]
    table[entering, word] ^= bit


@helper
def _random_slot(table: Array, row: int, kept: int, inside: bool, state: int) -> int:
    """A basic column of this row that the kept set has or, if not ``inside``, lacks. -1 if there is none."""
    flip, count = 0 if inside else -1, 0
    for word in range(table.shape[1]):
        count += popcount(table[row, word] & (table[kept, word] ^ flip))
    skip = below(state, 20, count)
    for word in range(table.shape[1]):
        left = table[row, word] & (table[kept, word] ^ flip)
        while left and skip:
            left, skip = left & left - 1, skip - 1
        if left:
            return 64 * word + lowest_bit(left)
    return -1


@helper
def _keep(
    table: Array, classes: Array, basic: Array, others: Array, kept: int, other: int, size: int, found: Array
) -> None:
    """Save the sum of two rows' sets, or one row's, unless its place holds one as light."""
    same = other == kept
    kind = classes[kept] if same else classes[kept] ^ classes[other]
    place = (size * VARIANTS + (kind & 0xFFFFFFFFFFFF) % VARIANTS) % found.shape[0]
    if 0 < found[place, 0] <= size:
        return
    found[place, 0], found[place, 1], found[place, 2], at = size, others[kept], others[other], 3 - same
    for word in range(table.shape[1]):
        left = table[kept, word] if same else table[kept, word] ^ table[other, word]
        while left:
            found[place, at] = basic[64 * word + lowest_bit(left)]
            left, at = left & left - 1, at + 1


def _walk(
    table: Array, classes: Array, basic: Array, others: Array, found: Array, steps: int, state: int, noise: int
) -> None:
    count, words = table.shape
    least, kept = HUGE, 0
    for row in range(count):
        size = 1
        for word in range(words):
            size += popcount(table[row, word])
        if classes[row] and size < least:
            least, kept = size, row
    _keep(table, classes, basic, others, kept, kept, least, found)
    for _ in range(steps):
        best, entering = HUGE, -1
        for row in range(count):
            size = 2
            for word in range(words):
                size += popcount(table[row, word] ^ table[kept, word])
            if (size < least + KEPT_EXCESS or 256 * size < best) and classes[row] != classes[kept]:
                if size < least + KEPT_EXCESS:
                    _keep(table, classes, basic, others, kept, row, size, found)
                    least = min(least, size)
                state = next_random(state)
                noisy = 256 * size + below(state, 0, 256 * noise)
                if noisy < best:
                    best, entering = noisy, row
        for attempt in range(1 + RANDOM_PIVOTS):
            state = next_random(state)
            row = below(state, 40, count) if attempt else entering
            slot = _random_slot(table, row, kept, not attempt, state) if 0 <= row != kept else -1
            if slot >= 0:
                _pivot(table, classes, row, slot)
                basic[slot], others[row] = others[row], basic[slot]
