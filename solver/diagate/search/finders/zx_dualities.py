"""Fold-transversal gates (Breuckmann and Burton, arXiv:2202.06647), from ZX-dualities: permutations of the qubits that
exchange the X-checks with the Z-checks."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest

import numpy as np

from diagate.backends.messages import report
from diagate.checker.question import disconnected
from diagate.codes.distance import likely_distance
from diagate.codes.parts import block_ranges, has_z_checks
from diagate.linalg.bits import Support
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
DISTANCE_WORK = 1500
# A block's X-checks and Z-checks.
Checks = tuple[tuple[Support, ...], tuple[Support, ...]]
FEWEST_SAMPLES, MOST_SAMPLES = 20, 2000


def find_by_duality(task: Task) -> Found | None:
    question = task.question
    if (question.level if question.target is None else question.target.level) != 2:
        return None
    for cells in ranked_dualities(task):
        if candidate := acceptable_on(task, cells):
            return Found("duality", "a fold-transversal gate, from a ZX-duality", candidate)
    return None


def ranked_dualities(task: Task) -> list[list[Support]]:
    """Of the checks as they were given or, once the task is presolved, of the light ones if those differ."""
    blocks, edges = task.code.blocks, task.question.connectivity
    if not all(map(has_z_checks, blocks)):
        return []
    checks = given = [(tuple(filter(None, block.x_checks)), tuple(filter(None, block.z_checks))) for block in blocks]
    if task.presolve:
        checks = [(light.x_checks, light.z_checks) for light in task.presolve.blocks]
        if [list(map(set, pair)) for pair in checks] == [list(map(set, pair)) for pair in given]:
            return []
    report("ZX-dualities")
    connected = (cells for cells in duality_partitions(task, checks) if not disconnected(cells, edges))
    return _by_cell_distance(task, list(islice(connected, max(4, SOLVING_WORK // task.code.n))))


def _by_cell_distance(task: Task, partitions: list[list[Support]]) -> list[list[Support]]:
    """By an estimate of each one's cell distance. Those that are conjugate are alike, so few need one."""
    estimates: dict[object, int] = {}

    def estimate(cells: list[Support]) -> int:
        mate = {qubit: cell[-1 - at] for cell in cells for at, qubit in enumerate(cell)}
        overlaps = (sum(mate[qubit] in check for qubit in check) for check in task.code.x_checks)
        kind = len(cells), *sorted(overlaps)
        if kind not in estimates and len(estimates) * task.code.n < DISTANCE_WORK:
            estimates[kind] = likely_distance(task.code, cells)
        return estimates.get(kind, 0)

    return sorted(partitions, key=estimate, reverse=True) if len(partitions) > 1 and task.code.k else partitions


def duality_partitions(task: Task, checks: Sequence[Checks]) -> Iterator[list[Support]]:
    """Distinct partitions into pairs, from each block's checks: between two blocks, and within each."""
    ranges, seen = block_ranges(task.code), set()
    streams = {own: _dualities(task, len(qubits), own, own) for qubits, own in zip(ranges, checks)}
    if len(ranges) == 2 and len(ranges[0]) == len(ranges[1]):
        between = _dualities(task, len(ranges[0]), *checks)
    else:
        between = iter(())
    for across, *drawn in zip_longest(between, *streams.values()):
        involutions = [] if across is None else [np.concatenate([len(across) + across, np.argsort(across)])]
        folds = {own: _involution(duality) for own, duality in zip(streams, drawn) if duality is not None}
        if any(fold is not None for fold in folds.values()):
            involutions.append(within := np.arange(task.code.n))
            for qubits, fold in zip(ranges, map(folds.get, checks)):
                within[qubits] = qubits if fold is None else qubits.start + fold
        for involution in involutions:
            if involution.tobytes() not in seen:
                seen.add(involution.tobytes())
                yield [(q,) if q == image else (q, image) for q, image in enumerate(involution.tolist()) if q <= image]


def _dualities(task: Task, n: int, own: Checks, other: Checks) -> Iterator[Array]:
    """Distinct permutations that take one block's X-checks to another's Z-checks, and its Z-checks to the X-checks."""
    if (first := tanner.isomorphism(n, own, other[::-1])) is None:
        return
    elements, sampled = random_elements(tanner.automorphisms(n, own), n, task.seed), set()
    for element in islice(elements, max(FEWEST_SAMPLES, min(MOST_SAMPLES, SAMPLING_WORK // n))):
        if element.tobytes() not in sampled:
            sampled.add(element.tobytes())
            yield first[element]


def _involution(duality: Array) -> Array | None:
    """An odd power of a duality is a duality."""
    order = math.lcm(*cycle_lengths(duality))
    if order % 4 == 0:
        return None
    return power(duality, order if order % 2 else order // 2)
