"""The compiled loop of erasure_search.py: a depth-first search with its own stack.

Each frame is one node. Its children flip one check: first by each free column in turn, then by each new weighted
column. An option that has been tried is left out of the later children, so no set is met twice.
"""

from __future__ import annotations

from typing import NamedTuple

from diagate.linalg.jit import Array, helper
from diagate.linalg.machine_words import HUGE, lowest_bit, popcount

EXHAUSTED, FOUND, OUT_OF_WORK, FULL = range(4)
# A frame: the check that its children flip, its budget, how many columns are free, the weighted column that it added or
# -1,
# and how far it is through its free columns and its weighted columns.
CHECK, BUDGET, FREE_COUNT, ADDED, NEXT_COLUMN, NEXT_OPTION, FRAME_SIZE = range(7)
# In place of a check: there is no syndrome, and the children start afresh from a free column; or there are no children.
ANY_COLUMN, LEAF = -1, -2
# With no budget left and more free columns than this, elimination is quicker than branching.
MOST_BRANCHED_COLUMNS = 10
# Work is counted in options looked at. Opening a node takes about as long as so many.
NODE_WORK = 12


class WeightedColumns(NamedTuple):
    """Weighted column b has the free columns ``free[starts[b]:starts[b + 1]]``."""

    costs: Array
    ranks: Array
    vectors: Array
    starts: Array
    free: Array


class Table(NamedTuple):
    words: int
    columns: Array
    member_starts: Array  # each check's columns
    members: Array
    weighted: WeightedColumns
    touched: Array  # the checks of each weighted column's free columns
    option_starts: Array  # the weighted columns that can flip each check, cheapest first
    options: Array


class Limits(NamedTuple):
    budget: int
    dearest: int
    reach: Array
    lists: bool
    # Whether a weighted column can add a vector beside its free columns. If so, a solution may pass through the zero
    # vector.
    has_offsets: bool


class Stack(NamedTuple):
    vectors: Array
    covered: Array  # the checks that a free column could still flip
    frames: Array
    free: Array
    is_free: Array
    decided_at: (
        Array  # for each column and each weighted column, 1 + the depth of the frame that has tried it, or else 0
    )
    tried_at: Array
    echelon: Array


def search(
    table: Table, roots: WeightedColumns, limits: Limits, stack: Stack, sets: Array, work: int
) -> tuple[int, int, int]:
    """How it stopped, how many ``sets`` it filled, and the work left."""
    return _search(table, roots, limits, stack, sets, work)


@helper
def _search(
    table: Table, roots: WeightedColumns, limits: Limits, stack: Stack, sets: Array, work: int
) -> tuple[int, int, int]:
    """A helper, since counting references to so many arrays would take most of its time."""
    frames, count = stack.frames, 0
    for root in range(len(roots.costs)):
        for word in range(stack.vectors.shape[1]):
            stack.vectors[0, word] = roots.vectors[root, word]
        frames[0, BUDGET], frames[0, FREE_COUNT], frames[0, ADDED] = limits.budget, 0, root
        _set_free(stack, 0, roots.free, roots.starts[root], roots.starts[root + 1])
        depth, is_new = 0, True
        while depth >= 0:
            if is_new:
                work -= NODE_WORK + frames[depth, FREE_COUNT]
                if work < 0:
                    return OUT_OF_WORK, count, 0
                if _open(table, limits, stack, depth):
                    if count == len(sets):
                        return FULL, count, work
                    _record(frames, depth, sets, count)
                    count += 1
                    if not limits.lists:
                        if count == len(sets):
                            return FOUND, count, work
                        # One set for each root is enough.
                        for level in range(depth, -1, -1):
                            _close(table, stack, level)
                        break
            is_new = frames[depth, CHECK] != LEAF and (
                _flip_next_column(table, stack, depth)
                or _add_next_weighted(table, limits, stack, depth, roots.ranks[root])
            )
            if is_new:
                depth += 1
            else:
                work -= _close(table, stack, depth)
                depth -= 1
    return EXHAUSTED, count, max(work, 0)


@helper
def _set_free(stack: Stack, depth: int, columns: Array, start: int, end: int) -> None:
    count = stack.frames[depth, FREE_COUNT]
    for at in range(start, end):
        column = columns[at]
        if not stack.is_free[column]:
            stack.is_free[column], stack.free[count] = True, column
            count += 1
    stack.frames[depth, FREE_COUNT] = count


@helper
def _open(table: Table, limits: Limits, stack: Stack, depth: int) -> bool:
    """Choose what a new node's children flip. Says whether the node is a solution."""
    frames, vectors, covered, words = stack.frames, stack.vectors, stack.covered, table.words
    frames[depth, CHECK] = LEAF
    for word in range(words):
        covered[depth, word] = 0
    undecided = 0
    for at in range(frames[depth, FREE_COUNT]):
        column = stack.free[at]
        if not stack.decided_at[column]:
            undecided += 1
            for word in range(words):
                covered[depth, word] |= table.columns[column, word]
    syndrome = uncovered = 0
    for word in range(words):
        syndrome |= vectors[depth, word]
        uncovered += popcount(vectors[depth, word] & ~covered[depth, word])
    budget = frames[depth, BUDGET]
    if not syndrome and limits.lists:
        return budget == 0
    if not syndrome and _has_class(vectors, depth, words):
        return True
    if uncovered > limits.reach[budget]:
        return False
    if budget == 0 and undecided > MOST_BRANCHED_COLUMNS:
        return _free_columns_solve(table, stack, depth)
    if syndrome:
        check = _narrowest_check(table, stack, depth, uncovered > 0)
        frames[depth, CHECK], frames[depth, NEXT_OPTION] = check, table.option_starts[check]
        # No free column flips a check that is not covered.
        frames[depth, NEXT_COLUMN] = table.member_starts[check + 1] if uncovered else table.member_starts[check]
    elif depth == 0 or limits.has_offsets:
        # What is still to be added is a solution by itself, and a cheaper one, unless it has a column that is free now.
        frames[depth, CHECK], frames[depth, NEXT_COLUMN] = ANY_COLUMN, 0
    return False


@helper
def _has_class(vectors: Array, row: int, words: int) -> bool:
    total = 0
    for word in range(words, vectors.shape[1]):
        total |= vectors[row, word]
    return total != 0


@helper
def _narrowest_check(table: Table, stack: Stack, depth: int, only_uncovered: bool) -> int:
    """Of the violated checks, the one with the fewest options."""
    best, fewest = 0, HUGE
    for word in range(table.words):
        left = stack.vectors[depth, word]
        if only_uncovered:
            left &= ~stack.covered[depth, word]
        while left:
            check = 64 * word + lowest_bit(left)
            left &= left - 1
            options = table.option_starts[check + 1] - table.option_starts[check]
            if options < fewest:
                best, fewest = check, options
    return best


@helper
def _start_child(stack: Stack, depth: int, vectors: Array, row: int, cost: int, member: int) -> None:
    frames = stack.frames
    for word in range(vectors.shape[1]):
        stack.vectors[depth + 1, word] = stack.vectors[depth, word] ^ vectors[row, word]
    frames[depth + 1, BUDGET], frames[depth + 1, ADDED] = frames[depth, BUDGET] - cost, member
    frames[depth + 1, FREE_COUNT] = frames[depth, FREE_COUNT]


@helper
def _flip_next_column(table: Table, stack: Stack, depth: int) -> bool:
    frames, check = stack.frames, stack.frames[depth, CHECK]
    columns = stack.free if check == ANY_COLUMN else table.members
    end = frames[depth, FREE_COUNT] if check == ANY_COLUMN else table.member_starts[check + 1]
    for at in range(frames[depth, NEXT_COLUMN], end):
        column = columns[at]
        if stack.is_free[column] and not stack.decided_at[column]:
            stack.decided_at[column], frames[depth, NEXT_COLUMN] = depth + 1, at + 1
            _start_child(stack, depth, table.columns, column, 0, -1)
            return True
    frames[depth, NEXT_COLUMN] = end
    return False


@helper
def _add_next_weighted(table: Table, limits: Limits, stack: Stack, depth: int, least_rank: int) -> bool:
    frames, vectors, covered, tried_at = stack.frames, stack.vectors, stack.covered, stack.tried_at
    weighted, touched, options, reach = table.weighted, table.touched, table.options, limits.reach
    check, budget, words = frames[depth, CHECK], frames[depth, BUDGET], table.words
    if check == ANY_COLUMN:
        return False
    affordable, at, end = min(budget, limits.dearest), frames[depth, NEXT_OPTION], table.option_starts[check + 1]
    while at < end and weighted.costs[options[at]] <= affordable:
        member = options[at]
        at += 1
        cost = weighted.costs[member]
        if tried_at[member] or (cost == limits.dearest and weighted.ranks[member] < least_rank):
            continue
        # No later child has it either, so it counts as tried even if its own child is hopeless.
        tried_at[member] = depth + 1
        uncovered = 0
        for word in range(words):
            flipped = vectors[depth, word] ^ weighted.vectors[member, word]
            uncovered += popcount(flipped & ~(covered[depth, word] | touched[member, word]))
        if uncovered <= reach[budget - cost]:
            frames[depth, NEXT_OPTION] = at
            _start_child(stack, depth, weighted.vectors, member, cost, member)
            _set_free(stack, depth + 1, weighted.free, weighted.starts[member], weighted.starts[member + 1])
            return True
    frames[depth, NEXT_OPTION] = at
    return False


@helper
def _close(table: Table, stack: Stack, depth: int) -> int:
    """Take back all that a node did. Returns the number of options that it looked at."""
    frames, check, looked_at = stack.frames, stack.frames[depth, CHECK], 0
    if check >= 0:
        looked_at = frames[depth, NEXT_OPTION] - table.option_starts[check]
        for at in range(table.option_starts[check], frames[depth, NEXT_OPTION]):
            if stack.tried_at[table.options[at]] == depth + 1:
                stack.tried_at[table.options[at]] = 0
    if check != LEAF:
        for at in range(frames[depth, FREE_COUNT]):
            if stack.decided_at[stack.free[at]] == depth + 1:
                stack.decided_at[stack.free[at]] = 0
    inherited = frames[depth - 1, FREE_COUNT] if depth else 0
    for at in range(inherited, frames[depth, FREE_COUNT]):
        stack.is_free[stack.free[at]] = False
    return looked_at


@helper
def _record(frames: Array, depth: int, sets: Array, row: int) -> None:
    size = 0
    for level in range(depth + 1):
        if frames[level, ADDED] >= 0:
            sets[row, size] = frames[level, ADDED]
            size += 1
    for place in range(size, sets.shape[1]):
        sets[row, place] = -1


@helper
def _reduce_last(echelon: Array, rank: int, pivot_words: int) -> bool:
    """Reduce row ``rank`` by those before it. The last entry of a row is its pivot, which is in its first
    ``pivot_words`` words. Says whether this row has one, and so belongs to the echelon form."""
    width = echelon.shape[1] - 1
    for row in range(rank):
        pivot = echelon[row, width]
        if echelon[rank, pivot >> 6] >> (pivot & 63) & 1:
            for word in range(width):
                echelon[rank, word] ^= echelon[row, word]
    for word in range(pivot_words):
        if echelon[rank, word]:
            echelon[rank, width] = 64 * word + lowest_bit(echelon[rank, word])
            return True
    return False


@helper
def _free_columns_solve(table: Table, stack: Stack, depth: int) -> bool:
    """Whether some of the undecided free columns cancel the node's syndrome and leave a class."""
    echelon, width, rank, has_logical = stack.echelon, stack.vectors.shape[1], 0, False
    count = stack.frames[depth, FREE_COUNT]
    for at in range(count + 1):
        is_column = at < count
        if is_column and stack.decided_at[stack.free[at]]:
            continue
        for word in range(width):
            echelon[rank, word] = table.columns[stack.free[at], word] if is_column else stack.vectors[depth, word]
        if _reduce_last(echelon, rank, table.words):
            if not is_column:
                return False
            rank += 1
        else:
            for word in range(table.words, width):
                has_logical |= echelon[rank, word] != 0
    return has_logical
