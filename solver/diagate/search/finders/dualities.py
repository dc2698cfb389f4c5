"""Partitions from dualities: permutations of the qubits that exchange the X-checks with the Z-checks."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from diagate.backends.messages import report
from diagate.checker.question import disconnected
from diagate.codes.distance import likely_distance
from diagate.codes.parts import has_z_checks
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows
from diagate.linalg.jit import Array
from diagate.search.problem.circuits import acceptable_on
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task
from diagate.symmetry import tanner
from diagate.symmetry.groups import cycle_lengths, power, random_elements

# Qubits moved, over all the dualities sampled.
SAMPLING_WORK = 600_000
# Each duality costs a linear solve; this is the number of qubits over all of them.
SOLVING_WORK = 4000
# The same for those whose cell distance is estimated.
WEIGHING_WORK = 1500


def find_by_duality(task: Task) -> Found | None:
    question = task.question
    if (question.level if question.target is None else question.target.level) != 2:
        return None
    for cells in safest_dualities(task):
        if candidate := acceptable_on(task, cells):
            return Found("duality", "a duality of the Tanner graph", candidate)
    return None


def safest_dualities(task: Task) -> list[list[Support]]:
    """Of the checks as they were given or, once the task is presolved, of the light ones if those differ."""
    block, edges = task.block, task.question.connectivity
    if not has_z_checks(block):
        return []
    checks = given = tuple(filter(None, block.x_checks)), tuple(filter(None, block.z_checks))
    if task.presolve:
        checks = task.presolve.blocks[0].x_checks, task.presolve.blocks[0].z_checks
        if list(map(set, checks)) == list(map(set, given)):
            return []
    report("dualities")
    connected = (cells for cells in duality_partitions(task, *checks) if not disconnected(cells, edges))
    return _safest_first(task, list(islice(connected, max(4, SOLVING_WORK // task.code.n))))


def _safest_first(task: Task, partitions: list[list[Support]]) -> list[list[Support]]:
    """By an estimate of each one's cell distance. Those that are conjugate are alike, so few need one."""
    estimates: dict[object, int] = {}

    def estimate(cells: list[Support]) -> int:
        mate = {qubit: cell[-1 - at] for cell in cells for at, qubit in enumerate(cell)}
        overlaps = (sum(mate[qubit] in check for qubit in check) for check in task.code.x_checks)
        kind = len(cells), *sorted(overlaps)
        if kind not in estimates and len(estimates) * task.code.n < WEIGHING_WORK:
            estimates[kind] = likely_distance(task.code, cells)
        return estimates.get(kind, 0)

    return sorted(partitions, key=estimate, reverse=True) if len(partitions) > 1 and task.code.k else partitions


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
