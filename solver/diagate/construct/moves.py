"""A random walk among codes with the same top level, in compiled code. A code is its columns, and pairs cancel.

*Projecting* along a vector keeps only the checks that are even on it. Along a column, that removes a qubit with a
check; along the sum of two, it cancels both. *Lifting* adds checks, which may part two new equal columns or give a new
zero column a parity check. *Puncturing* promotes a qubit's check to a logical, and turns an old logical into a check.
"""

from __future__ import annotations

import numpy as np

from diagate.construct.more_checks import MOST_QUBITS, Bench, draw, has_phases, lift, wrong_signs
from diagate.linalg.jit import Array, helper
from diagate.linalg.machine_words import lowest_bit

HIGHEST_DISTANCE = 5
SLOTS = 1 << 15
# Chances of two kinds of move, in hundredths.
PUNCTURE, GROWTH = 5, 40
# A projection is along the sum of so many columns, drawn from this list.
SUMMANDS = 1, 2, 2, 2, 2, 2, 2, 3, 4, 5
# The energy before any code has had the distance.
NO_ENERGY = 1e9


@helper
def _cancelled(columns: Array, n: int) -> int:
    kept = 0
    for index in range(n):
        column, at = columns[index], 0
        while at < kept and columns[at] != column:
            at += 1
        if at < kept:
            kept -= 1
            columns[at] = columns[kept]
        elif column:
            columns[kept] = column
            kept += 1
    return kept


@helper
def _projected(columns: Array, n: int, vector: int, k: int) -> int:
    if vector >> k:
        pivot = lowest_bit(vector >> k) + k
        for index in range(n):
            columns[index] ^= vector * (columns[index] >> pivot & 1)
    return _cancelled(columns, n)


@helper
def _punctured(columns: Array, n: int, k: int, target: Array, qubit: int, logical: int) -> int:
    """With the target's own columns, all moments vanish, whatever the basis. Two basis vectors then change places."""
    vector = columns[qubit]
    if not vector >> k:
        return n
    pivot = lowest_bit(vector >> k) + k
    for index in range(n + target.size):
        column = columns[index] if index < n else target[index - n]
        share = column >> pivot & 1
        column ^= vector * share
        columns[index] = column & ~(1 << logical) | (column >> logical & 1) << pivot | share << logical
    for index in range(target.size):
        columns[n + target.size + index] = target[index]
    return _cancelled(columns, n + 2 * target.size)


@helper
def _clashes(table: Array, total: int, k: int, is_kept: bool) -> bool:
    """Whether a sum in the table agrees with this one on the checks alone. If not, this one ``is_kept`` there or
    not."""
    stamp, slot = table[SLOTS, 0], (total >> k) * 0x5851F42D4C957F2D >> 40 & SLOTS - 1
    while table[slot, 0] == stamp and table[slot, 1] >> k != total >> k:
        slot = slot + 1 & SLOTS - 1
    if table[slot, 0] == stamp and table[slot, 1] != total:
        return True
    if is_kept:
        table[slot, 0], table[slot, 1] = stamp, total
    return False


@helper
def _is_too_close(columns: Array, n: int, k: int, distance: int, table: Array) -> bool:
    """Whether two short sums of columns agree on the checks and differ on the logicals.

    The table's last row counts its uses, so that it need not be cleared.
    """
    table[SLOTS, 0] += 1
    if _clashes(table, 0, k, distance > 0):
        return True
    if distance >= 2:
        for first in range(n):
            if _clashes(table, columns[first], k, distance > 2):
                return True
    if distance >= 4:
        for first in range(n):
            for second in range(first):
                if _clashes(table, columns[first] ^ columns[second], k, distance > 4):
                    return True
    return False


@helper
def _changed(b: Bench, columns: Array, n: int, target: Array) -> int:
    """One random move, before the lift that follows it."""
    if draw(b, 100) < PUNCTURE and n + 2 * target.size <= MOST_QUBITS:
        return _punctured(columns, n, b.k, target, draw(b, n), draw(b, b.k))
    grows, summands = draw(b, 100) < GROWTH and n + 2 < MOST_QUBITS, SUMMANDS[draw(b, len(SUMMANDS))]
    if not grows or draw(b, 2):
        vector = 0
        for _ in range(summands):
            vector ^= columns[draw(b, n)]
        n = _projected(columns, n, vector, b.k)
    if grows and n:
        columns[n] = columns[n + 1] = 0
        for _ in range(draw(b, 4)):
            columns[n] = columns[n + 1] = columns[n] ^ columns[draw(b, n)]
        n += 2 if columns[n] else 1
    return n


@helper
def _with_unit_powers(b: Bench, columns: Array, n: int, height: int, distance: int, spare: Array, table: Array) -> int:
    """Wrong signs go with one check, if that keeps the distance. Returns the size of the code in ``spare``, or 0."""
    for _ in range(4):
        wrong = wrong_signs(b, n, height)
        for index in range(n):
            spare[index] = columns[index]
        size = _projected(spare, n, wrong, b.k)
        if (not wrong or wrong >> b.k) and not _is_too_close(spare, size, b.k, distance, table):
            return size
    return 0


def walk(
    b: Bench,
    start: Array,
    target: Array,
    distance: int,
    unit: bool,
    most: int,
    steps: int,
    costs: tuple[float, float],
    found: Array,
) -> Array:
    """Metropolis steps on the number of qubits, among codes with the distance. The ``costs`` are for a code that has
    no phases, and for one that has no ``unit`` powers.

    Rows of ``found`` get codes of at most ``most`` qubits, padded with 0; the smallest are kept. Returns the last code,
    which is empty if none had the distance.
    """
    current, columns, spare = np.zeros(256, np.int64), np.zeros(256, np.int64), np.zeros(256, np.int64)
    table, sizes = np.zeros((SLOTS + 1, 2), np.int64), np.full(len(found), most + 1)
    size, energy = start.size, NO_ENERGY
    for index in range(size):
        current[index] = start[index]
    for step in range(steps):
        for index in range(size):
            columns[index] = current[index]
        n = _changed(b, columns, size, target) if step else size
        height = lift(b, columns, n)
        lifted, n = n, _cancelled(columns, n)
        if n < lifted:
            height = lift(b, columns, n)
        allowed = energy - np.log((draw(b, 1 << 20) + 0.5) / (1 << 20))
        cost = n + (0 if has_phases(b) else costs[0])
        if not height or cost > allowed or _is_too_close(columns, n, b.k, distance, table):
            continue
        kept = n if has_phases(b) else 0
        if unit:
            kept = _with_unit_powers(b, columns, n, height, distance, spare, table) if kept else 0
            cost += 0 if kept else costs[1]
        row = sizes.argmax()
        if 0 < kept < sizes[row]:
            found[row, :], sizes[row] = 0, kept
            for index in range(kept):
                found[row, index] = spare[index] if unit else columns[index]
        if cost <= allowed:
            current, columns, size, energy = columns, current, n, cost
    return current[: size if energy < NO_ENERGY else 0]
