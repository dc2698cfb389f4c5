"""The compiled loops of sparse elimination over Z_{2^t}.

An equation 2^v (u x_p + b.x) = 0 with u odd holds exactly when x_p = -b.x/u + 2^(t-v) x'_p for a new
variable x'_p. That substitution is valid in any order of the equations, so each step takes the
shortest row or the rarest column, whichever fills in less (Markowitz's rule). Bits are lifted as
x'_p is solved for in its turn.

Rows, and each column's list of rows, are (start, length, capacity) slices of a pool.
"""

from __future__ import annotations

import numpy as np

from diagate.linalg.jit import Array, helper

# PLACE is in the heap, or -1 for a used row. MARK is a row's last rewrite, or a column's heap key.
START, LENGTH, CAPACITY, PLACE, MARK = range(5)
UNUSED = 1 << 60
# The fields of the counter array.
ROW_END, COLUMN_END, STEPS, QUEUED, ENTRIES, LIVE_COLUMNS, WORK = range(7)
FINISHED, POOL_FULL, DENSE, OUT_OF_WORK = range(4)
# Packed rows are quicker once the shortest row is longer than this, and one entry in so many is not 0.
LONGEST_SPARSE_ROW, DENSE_ONE_IN, WIDEST_DENSE = 8, 40, 5000


@helper
def _reserve(slices: Array, index: int, size: int, pool: Array, end: int) -> int:
    """Give a slice room for ``size`` entries, and return the pool's new end."""
    if size <= slices[index, CAPACITY]:
        return end
    start = slices[index, START]
    for offset in range(slices[index, LENGTH]):
        pool[end + offset] = pool[start + offset]
    slices[index, START], slices[index, CAPACITY] = end, 2 * size
    return end + 2 * size


@helper
def _sift(heap: Array, slices: Array, key: int, at: int, size: int) -> None:
    """Restore a heap of slices ordered by the field ``key``, after the one at place ``at`` changed."""
    moved = heap[at]
    value = slices[moved, key]
    while at and slices[heap[(at - 1) // 2], key] > value:
        heap[at] = heap[(at - 1) // 2]
        slices[heap[at], PLACE] = at
        at = (at - 1) // 2
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and slices[heap[child + 1], key] < slices[heap[child], key]:
            child += 1
        if slices[heap[child], key] >= value:
            break
        heap[at] = heap[child]
        slices[heap[at], PLACE] = at
        at = child
    heap[at], slices[moved, PLACE] = moved, at


@helper
def _best_pivot(rows: Array, row_pool: Array, uses: Array, row: int) -> tuple[int, int]:
    """The least used column among a row's entries with the fewest factors of 2, and its value."""
    pivot, best = -1, 1 << 16
    for at in range(rows[row, START], rows[row, START] + rows[row, LENGTH]):
        column, value = row_pool[at] >> 16, row_pool[at] & 0xFFFF
        if value & -value < best & -best or (value & -value == best & -best and uses[column] < uses[pivot]):
            pivot, best = column, value
    return pivot, best


def eliminate(
    rows: Array,
    row_pool: Array,
    columns: Array,
    column_pool: Array,
    uses: Array,
    heap: Array,
    column_heap: Array,
    steps: Array,
    counters: Array,
    bits: int,
) -> int:
    """Substitute until done, or until the caller must act. The call can then be repeated.

    A pool entry is column << 16 | value. A used row becomes the right side of its substitution,
    and ``steps`` lists (row, pivot column) in order. Column lists may name rows that have left them.
    """
    mask = (1 << bits) - 1
    place = np.full(uses.size, -1, np.int64)
    seen = np.full(uses.size, -1, np.int64)
    visit = 0
    while counters[QUEUED]:
        if counters[WORK] < 0:
            return OUT_OF_WORK
        row = heap[0]
        pivot, entry = _best_pivot(rows, row_pool, uses, row)
        fill = (rows[row, LENGTH] - 1) * (uses[pivot] - 1) if pivot >= 0 else 0
        if fill:
            rare, shortest = column_heap[0], -1
            for slot in range(columns[rare, START], columns[rare, START] + columns[rare, LENGTH]):
                other = column_pool[slot]
                shorter = shortest < 0 or rows[other, LENGTH] < rows[shortest, LENGTH]
                if rows[other, PLACE] >= 0 and shorter:
                    for at in range(rows[other, START], rows[other, START] + rows[other, LENGTH]):
                        if row_pool[at] >> 16 == rare:
                            shortest = other
            rival, rival_entry = _best_pivot(rows, row_pool, uses, shortest)
            if (rows[shortest, LENGTH] - 1) * (uses[rival] - 1) < fill:
                row, pivot, entry = shortest, rival, rival_entry
        start, length, power = rows[row, START], rows[row, LENGTH], entry & -entry
        unit, height, width = entry // power, counters[QUEUED], counters[LIVE_COLUMNS]
        # A dense basis of the kernel is square, which a wide matrix cannot afford.
        is_dense = length > LONGEST_SPARSE_ROW and counters[ENTRIES] * DENSE_ONE_IN > height * width
        if is_dense and width < max(2 * height, WIDEST_DENSE):
            return DENSE
        if length:
            row_room = column_room = 0
            for at in range(columns[pivot, START], columns[pivot, START] + columns[pivot, LENGTH]):
                row_room += 2 * (rows[column_pool[at], LENGTH] + length)
            for at in range(start, start + length):
                column_room += 2 * (columns[row_pool[at] >> 16, LENGTH] + uses[pivot])
            if (
                counters[ROW_END] + row_room > row_pool.size
                or counters[COLUMN_END] + 2 * column_room > column_pool.size
            ):
                return POOL_FULL
        counters[QUEUED] -= 1
        if rows[row, PLACE] < counters[QUEUED]:
            heap[rows[row, PLACE]] = heap[counters[QUEUED]]
            _sift(heap, rows, LENGTH, rows[row, PLACE], counters[QUEUED])
        rows[row, PLACE] = -1
        if not length:
            continue
        inverse = unit
        for _ in range(3):  # Newton's iteration: 3 correct bits become 24
            inverse = (inverse * (2 - unit * inverse)) & mask
        for at in range(start, start + length):
            column, value = row_pool[at] >> 16, row_pool[at] & mask
            value = (mask + 1) // power if column == pivot else -(value // power) * inverse
            row_pool[at] = column << 16 | (value & mask)
            place[column] = at
            uses[column] -= 1
        counters[ENTRIES] -= length
        steps[counters[STEPS], 0], steps[counters[STEPS], 1] = row, pivot
        counters[STEPS] += 1
        listed, kept = columns[pivot, START], 0
        for slot in range(listed, listed + columns[pivot, LENGTH]):
            other = column_pool[slot]
            if rows[other, PLACE] < 0:
                continue
            before, factor = rows[other, LENGTH], 0
            for at in range(rows[other, START], rows[other, START] + before):
                if row_pool[at] >> 16 == pivot:
                    factor = row_pool[at] & mask
            counters[WORK] -= before + length
            # A row that this step has already rewritten may be listed twice.
            if not factor or rows[other, MARK] == counters[STEPS]:
                continue
            rows[other, MARK] = counters[STEPS]
            counters[ROW_END] = _reserve(rows, other, before + length - 1, row_pool, counters[ROW_END])
            visit += 1
            end = rows[other, START]
            for at in range(end, end + before):
                column, value = row_pool[at] >> 16, row_pool[at] & mask
                if place[column] >= 0:
                    seen[column] = visit
                    own = 0 if column == pivot else value
                    value = (own + factor * (row_pool[place[column]] & mask)) & mask
                    if not value:
                        uses[column] -= 1
                        continue
                    if column == pivot:
                        column_pool[listed + kept] = other
                        kept += 1
                row_pool[end] = column << 16 | value
                end += 1
            for at in range(start, start + length):
                column, value = row_pool[at] >> 16, factor * (row_pool[at] & mask) & mask
                if value and seen[column] != visit:
                    row_pool[end] = column << 16 | value
                    end += 1
                    uses[column] += 1
                    size = columns[column, LENGTH]
                    counters[COLUMN_END] = _reserve(columns, column, size + 1, column_pool, counters[COLUMN_END])
                    column_pool[columns[column, START] + size] = other
                    columns[column, LENGTH] += 1
            rows[other, LENGTH] = end - rows[other, START]
            counters[ENTRIES] += rows[other, LENGTH] - before
            _sift(heap, rows, LENGTH, rows[other, PLACE], counters[QUEUED])
        columns[pivot, LENGTH] = kept
        for at in range(start, start + length):
            column = row_pool[at] >> 16
            place[column] = -1
            columns[column, MARK] = uses[column] if uses[column] else UNUSED
            _sift(column_heap, columns, MARK, columns[column, PLACE], uses.size)
            if not uses[column]:
                counters[LIVE_COLUMNS] -= 1
    return FINISHED


def substitute(vectors: Array, pivots: Array, starts: Array, entries: Array, bits: int, lift: bool) -> None:
    """Replay the substitutions on each row of ``vectors``.

    Forward, a linear form in the old variables becomes one in the new. Backward (``lift``), values of
    the new variables become values of the old.
    """
    mask = (1 << bits) - 1
    for index in range(vectors.shape[0]):
        vector = vectors[index]
        for turn in range(pivots.size):
            step = pivots.size - 1 - turn if lift else turn
            if lift:
                total = 0
                for at in range(starts[step], starts[step + 1]):
                    total += (entries[at] & mask) * int(vector[entries[at] >> 16])
                vector[pivots[step]] = total & mask
            elif vector[pivots[step]]:
                factor = int(vector[pivots[step]])
                vector[pivots[step]] = 0
                for at in range(starts[step], starts[step + 1]):
                    column = entries[at] >> 16
                    vector[column] = (int(vector[column]) + factor * (entries[at] & mask)) & mask
