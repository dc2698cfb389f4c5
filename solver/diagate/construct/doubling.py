"""Codes with a phase gate on one logical qubit, by Betsumiya and Munemasa's doubling (see arXiv:1509.03239)."""

from __future__ import annotations

from functools import cache


@cache
def doubled_size(level: int, distance: int) -> int:
    if level == 1 or distance <= 1:
        return max(distance, 1)
    return 1 + 2 * sum(doubled_size(level - 1, odd) for odd in range(3, distance + 1, 2))


def doubled_columns(level: int, distance: int) -> list[int]:
    """For an odd distance: two copies of the code a level lower, and the code of a distance 2 lower.

    One more check covers the second copy and that last part. The X-logical covers every qubit.
    """
    if level == 1 or distance == 1:
        return [1 | (3 << index) % 2**distance for index in range(distance)]
    lower, shorter = doubled_columns(level - 1, distance), doubled_columns(level, distance - 2)
    link = max(lower).bit_length()
    return [*lower, *(column | 1 << link for column in lower), *(column << link | 1 for column in shorter)]
