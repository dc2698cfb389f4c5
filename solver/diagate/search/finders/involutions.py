"""Matchings from the symmetries of the code itself, for codes whose checks are too heavy to show them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, cycle, islice

import numpy as np

from diagate.backends.messages import report
from diagate.checker.question import disconnected
from diagate.linalg.bits import Support
from diagate.linalg.jit import Array
from diagate.search.problem.circuits import acceptable_on
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task
from diagate.symmetry import tanner
from diagate.symmetry.groups import cycle_lengths, power, random_elements
from diagate.symmetry.lightest_words import lightest_words

# Each matching costs a linear solve; this is the number of qubits over all of them.
SOLVING_WORK = 12_000
# Random elements of each group, whose powers show what kinds of involution it has.
DRAWS = 500


def find_by_involution(task: Task) -> Found | None:
    for cells in involution_partitions(task):
        if candidate := acceptable_on(task, cells):
            return Found("involution", "a symmetry of the code's lightest stabilisers", candidate)
    return None


def involution_partitions(task: Task) -> Iterator[list[Support]]:
    """The pairs of symmetries that are their own inverses: of the code, between its two kinds of stabiliser, and of the
    X-stabilisers alone. CZs on those pairs are logical if the image of each X-stabiliser is a Z-stabiliser."""
    n, light, seen = task.code.n, task.light.whole, {np.arange(task.code.n).tobytes()}
    report("the lightest stabilisers")
    words = lightest_words(light.x_checks, n), lightest_words(light.z_checks, n)
    report("their symmetries")
    duality, of_code = tanner.isomorphism(n, words, words[::-1]), tanner.automorphisms(n, words)
    of_x_stabilizers = tanner.automorphisms(n, words[:1])
    kinds = _kinds(of_code, np.arange(n), task.seed) + _kinds(of_x_stabilizers, np.arange(n), task.seed)
    if duality is not None:
        kinds += _kinds(of_code, duality, task.seed)
    for involution in islice(chain.from_iterable(zip(*kinds)), SOLVING_WORK // n):
        if involution.tobytes() in seen:
            continue
        seen.add(involution.tobytes())
        cells: list[Support] = [
            (q,) if q == mate else (q, mate) for q, mate in enumerate(involution.tolist()) if q <= mate
        ]
        if not disconnected(cells, task.question.connectivity):
            yield cells


def _kinds(generators: list[Array], first: Array, seed: int) -> list[Iterator[Array]]:
    """Endless involutions, from the group's elements followed by ``first``: a stream for each number of qubits moved.

    Powers of random elements mostly move few, so each kind that shows is then sampled by conjugation.
    """
    elements, by_moved = random_elements(generators, len(first), seed), defaultdict(list)
    for element in islice(elements, DRAWS):
        involution = _power_of_order_two(first[element])
        by_moved[np.count_nonzero(involution != np.arange(len(first)))].append(involution)
    return [
        (element[involution[np.argsort(element)]] for involution, element in zip(cycle(found), elements))
        for moved, found in by_moved.items()
        if moved
    ]


def _power_of_order_two(element: Array) -> Array:
    """Or else the identity."""
    order = math.lcm(*cycle_lengths(element))
    return power(element, order if order % 2 else order // 2)
