"""Colouring items so that no two with a shared resource have one colour: gates into layers."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from diagate.linalg import jit
from diagate.linalg.gf2 import Rows
from diagate.linalg.jit import Array
from diagate.linalg.machine_words import HUGE, first_small_random, next_small_random
from diagate.linalg.sparse import SparseMatrix

# Taking back the colour that an item has just lost counts as displacing so many more.
RETURN_PENALTY = 2
# So many times out of so many, an item takes any colour, to leave a trap.
JUMPS, JUMP_OUT_OF = 3, 997


def degree(items: Rows) -> int:
    """The most items on one resource, which no colouring can go below."""
    return int(np.bincount([resource for item in items for resource in item] or [0]).max()) if any(items) else 0


def greedy_colours(items: Rows) -> list[int]:
    busy: defaultdict[int, int] = defaultdict(int)
    colours = []
    for item in items:
        taken = 0
        for resource in item:
            taken |= busy[resource]
        first_free = ~taken & (taken + 1)
        for resource in item:
            busy[resource] |= first_free
        colours.append(first_free.bit_length() - 1)
    return colours


def few_colours(items: Rows, work: float, seed: int = 0) -> list[int]:
    """From a greedy colouring, take one colour away for as long as about ``work`` steps can mend that."""
    colours = np.array(greedy_colours(items), np.int64)
    least, count = degree(items), int(colours.max(initial=-1)) + 1
    if count <= max(least, 1):
        return colours.tolist()
    table = SparseMatrix.from_supports(items, 1 + max(map(max, items)))
    recolour, left, stride = jit.kernel(_recolour, work), int(work), max(1, (count - least) // 2)
    while count > least and stride:
        fewer = max(least, count - stride)
        attempt = np.where(colours < fewer, colours, -1)
        spare = recolour(
            table.starts, table.columns, table.width, attempt, fewer, left // 2 if stride > 1 else left, seed
        )
        if spare >= 0:
            colours, count = attempt, fewer
        else:
            stride, left = stride // 2, left * 3 // 4
    return colours.tolist()


def _recolour(starts: Array, resources: Array, width: int, colours: Array, count: int, work: int, seed: int) -> int:
    """Give each item of colour -1 the colour that displaces fewest others, who may not take it back at once.

    Returns the work left, which is negative if some item has no colour.
    """
    owner = np.full((width, count), -1, np.int64)
    waiting, lost = np.zeros(colours.size, np.int64), np.full(colours.size, -1, np.int64)
    size, state = 0, first_small_random(seed)
    for item in range(colours.size):
        if colours[item] < 0:
            waiting[size] = item
            size += 1
            continue
        for at in range(starts[item], starts[item + 1]):
            owner[resources[at], colours[item]] = item
    while size:
        state = next_small_random(state)
        place = state % size
        item, waiting[place], size = waiting[place], waiting[size - 1], size - 1
        work -= 8 + count * (starts[item + 1] - starts[item])
        if work < 0:
            return -1
        chosen, least, offset = 0, HUGE, state // 1024 % count
        for step in range(count):
            colour, displaced, last = (offset + step) % count, 0, -1
            for at in range(starts[item], starts[item + 1]):
                other = owner[resources[at], colour]
                if 0 <= other != last:
                    displaced, last = displaced + 1, other
            if displaced > 0 and colour == lost[item]:
                displaced += RETURN_PENALTY
            if displaced < least:
                chosen, least = colour, displaced
        if least and state % JUMP_OUT_OF < JUMPS:
            chosen = offset
        for at in range(starts[item], starts[item + 1]):
            other = owner[resources[at], chosen]
            if other >= 0:
                for own in range(starts[other], starts[other + 1]):
                    owner[resources[own], chosen] = -1
                colours[other], lost[other], waiting[size] = -1, chosen, other
                size += 1
            owner[resources[at], chosen] = item
        colours[item] = chosen
    return work
