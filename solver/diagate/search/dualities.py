"""Partitions from dualities: permutations of the qubits that exchange the X-checks with the Z-checks."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from diagate.codes import tanner
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows
from diagate.linalg.jit import Array
from diagate.search.groups import cycle_lengths, power, random_elements
from diagate.search.task import Task

# Qubits moved, over all the dualities sampled.
SAMPLING_WORK = 600_000


def duality_partitions(task: Task, x_checks: Rows, z_checks: Rows) -> Iterator[list[Support]]:
    """Distinct partitions of all copies into pairs, from the given checks of one copy."""
    n, copies = task.block.n, task.question.copies
    first = tanner.duality(n, x_checks, z_checks)
    if first is None:
        return
    seen: set[bytes] = set()
    elements = random_elements(tanner.automorphisms(n, [x_checks, z_checks]), n, task.seed)
    sampled = set()
    for element in islice(elements, max(20, min(2000, SAMPLING_WORK // n))):
        if element.tobytes() in sampled:
            continue
        sampled.add(element.tobytes())
        for involution in _involutions(first[element], copies):
            if involution.tobytes() not in seen:
                seen.add(involution.tobytes())
                yield [(q,) if q == image else (q, image) for q, image in enumerate(involution.tolist()) if q <= image]


def _involutions(duality: Array, copies: int) -> Iterator[Array]:
    n = len(duality)
    if copies == 2:  # any duality pairs one copy with the other
        yield np.concatenate([n + duality, np.argsort(duality)])
    # An odd power of a duality is a duality.
    order = math.lcm(*cycle_lengths(duality))
    if order % 4:
        involution = power(duality, order if order % 2 else order // 2)
        yield np.concatenate([copy * n + involution for copy in range(copies)])
