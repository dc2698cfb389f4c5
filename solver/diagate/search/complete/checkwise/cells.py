"""The compiled search for the local solutions on one covered support. Sets of qubits, Z strings and classes are each
one machine word.

A *branch* is some cells, and a row of numbers. Q is the sum of the squares of their parities.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from diagate.linalg import jit
from diagate.linalg.jit import Array
from diagate.linalg.machine_words import lowest_bit, popcount

UNDECIDED = -1
# A branch has: the qubits of the covered support that Q does not act on yet; those in its cells; Q's rank; and two
# counts. Then
# come a basis of the stabilisers that can lie in Q's row space, the images of the code words, the parities, and
# their classes.
OPEN, TAKEN, RANK, STABILIZER_COUNT, CLASS_COUNT, STABILIZERS = range(6)
LONGEST_LIST = 48
IMAGES, STRINGS, CLASSES, ROW_LENGTH = (STABILIZERS + part * LONGEST_LIST for part in (1, 2, 3, 4))
# A filling of a cell has, on the cell's own three bits: its number of parities; the qubits that the sum of their
# squares acts on; that sum's rank; up to four parities; and up to two strings that are orthogonal to its row space.
COUNT, ACTS_ON, OWN_RANK, PARITIES, ORTHOGONAL, FILLING_LENGTH = 0, 1, 2, 3, 7, 9
MOST_FILLINGS = 15


class Problem(NamedTuple):
    """``stabilizers`` and ``words`` are bases on the covered support, and ``classes`` has that of Z on each qubit."""

    covered: int
    check: int
    stabilizers: Array
    words: Array
    classes: Array
    forbidden: Array
    fillings: Array


def search(problem: Problem, branches: Array, solutions: Array, most_tries: int) -> tuple[int, int]:
    """Write each local solution's parities in a row of ``solutions``, and then 0s.

    Returns their number, or UNDECIDED; and how many filled cells it tried.
    """
    branch, spare = np.zeros(ROW_LENGTH, np.int64), np.zeros(64, np.int64)
    branch[OPEN], branch[STABILIZER_COUNT] = problem.covered, len(problem.stabilizers)
    branch[STABILIZERS : STABILIZERS + len(problem.stabilizers)] = problem.stabilizers
    branches[0] = branch
    waiting, tries, count = int(_has_stabilizers(branch, spare)), 0, 0
    while waiting:
        waiting -= 1
        branch[:] = branches[waiting]
        if not branch[OPEN]:
            if count == len(solutions):
                return UNDECIDED, tries
            for at in range(LONGEST_LIST):
                solutions[count, at] = branch[STRINGS + at] if at < branch[CLASS_COUNT] else 0
            count += 1
            continue
        # The next cell holds an open qubit: one of the check, while there is one. After that the cell's qubit of the
        # check is outside the covered support.
        anchors = branch[OPEN] & problem.check
        first = anchors & -anchors if anchors else branch[OPEN] & -branch[OPEN]
        seconds = branch[OPEN] ^ first
        while True:
            second = seconds & -seconds
            seconds ^= second
            thirds = seconds if anchors else problem.check & ~problem.covered & ~branch[TAKEN]
            while second or anchors:
                third = thirds & -thirds
                thirds ^= third
                if waiting + MOST_FILLINGS > len(branches) or tries > most_tries:
                    return UNDECIDED, tries
                added, tried = _fill_cell(problem, branch, first, second, third, branches[waiting:], spare)
                waiting, tries = waiting + added, tries + tried
                if not third:
                    break
            if not second:
                break
    return count, tries


@jit.helper
def _fill_cell(
    problem: Problem, branch: Array, first: int, second: int, third: int, children: Array, spare: Array
) -> tuple[int, int]:
    """Write a branch for each filling that may lead to a local solution. Returns their number, and that of those
    tried."""
    cell = first | second | third
    still_open, taken = branch[OPEN] & ~cell, branch[TAKEN] | cell
    room = 3 * popcount(problem.check & still_open) + 2 * popcount(problem.check & ~problem.covered & ~taken)
    if popcount(still_open) > room:
        return 0, 1
    for forbidden in problem.forbidden:
        if not forbidden & ~cell:
            return 0, 1
    own_check = int(first & problem.check != 0) | int(second & problem.check != 0) << 1
    own_check |= int(third & problem.check != 0) << 2
    added = tried = 0
    for filling in problem.fillings[popcount(cell), own_check]:
        if not filling[COUNT]:
            break
        tried += 1
        if _placed(filling[ACTS_ON], first, second, third) != cell & problem.covered:
            continue
        child = children[added]
        child[OPEN], child[TAKEN], child[RANK] = still_open, taken, branch[RANK] + filling[OWN_RANK]
        for at in range(STABILIZER_COUNT, STABILIZERS + branch[STABILIZER_COUNT]):
            child[at] = branch[at]
        for at in range(ORTHOGONAL, FILLING_LENGTH):
            _keep_orthogonal(child, _placed(filling[at], first, second, third))
        if not _has_stabilizers(child, spare) or not _is_covered(child, problem.covered):
            continue
        if _add_parities(problem, branch, child, filling, first, second, third) and _has_images(problem, child, spare):
            added += 1
    return added, tried + 1


@jit.helper
def _placed(own: int, first: int, second: int, third: int) -> int:
    return (first if own & 1 else 0) | (second if own & 2 else 0) | (third if own & 4 else 0)


@jit.helper
def _keep_orthogonal(branch: Array, string: int) -> None:
    pivot, kept = 0, 0
    for at in range(branch[STABILIZER_COUNT]):
        stabilizer = branch[STABILIZERS + at]
        if popcount(stabilizer & string) & 1:
            if not pivot:
                pivot = stabilizer
                continue
            stabilizer ^= pivot
        branch[STABILIZERS + kept] = stabilizer
        kept += 1
    branch[STABILIZER_COUNT] = kept


@jit.helper
def _has_stabilizers(branch: Array, alike: Array) -> bool:
    """They must be half of the whole rank, to which each cell that is still to come adds at least one."""
    rank_left = 2 * branch[STABILIZER_COUNT] - branch[RANK]
    slack = rank_left - (popcount(branch[OPEN]) + 2) // 3
    if slack < 0 or slack >= 2:
        return slack >= 0
    # No stabiliser can be spared. So a cell has rank one only if its qubits are in just the same stabilisers.
    alike[0], count = branch[OPEN], 1
    for at in range(STABILIZERS, STABILIZERS + branch[STABILIZER_COUNT]):
        for part in range(count):
            inside = alike[part] & branch[at]
            if inside and inside != alike[part]:
                alike[count], alike[part] = alike[part] ^ inside, inside
                count += 1
    # In thirds of a rank: three such qubits take 3, two take 3, and any other qubit takes at least 2.
    thirds = 0
    for part in range(count):
        size = popcount(alike[part])
        thirds += size + (size % 3 > 0)
    return 3 * rank_left >= thirds


@jit.helper
def _is_covered(branch: Array, covered: int) -> bool:
    union = 0
    for at in range(STABILIZERS, STABILIZERS + branch[STABILIZER_COUNT]):
        union |= branch[at]
    return union == covered


@jit.helper
def _add_parities(
    problem: Problem, branch: Array, child: Array, filling: Array, first: int, second: int, third: int
) -> bool:
    """Sets the child's parities, classes and images. False if two classes are equal."""
    count = branch[CLASS_COUNT]
    for at in range(count):
        child[STRINGS + at], child[CLASSES + at] = branch[STRINGS + at], branch[CLASSES + at]
    for at in range(len(problem.words)):
        child[IMAGES + at] = branch[IMAGES + at]
    for number in range(filling[COUNT]):
        string = qubits = _placed(filling[PARITIES + number], first, second, third)
        own_class = 0
        while qubits:
            own_class ^= problem.classes[lowest_bit(qubits)]
            qubits &= qubits - 1
        for at in range(count):
            if child[CLASSES + at] == own_class:
                return False
        child[STRINGS + count], child[CLASSES + count] = string, own_class
        count += 1
        for at in range(len(problem.words)):
            if popcount(problem.words[at] & string) & 1:
                child[IMAGES + at] ^= string
    child[CLASS_COUNT] = count
    return True


@jit.helper
def _has_images(problem: Problem, branch: Array, basis: Array) -> bool:
    """Whether each image is, on the qubits that are not open, that part of some stabiliser."""
    count = branch[STABILIZER_COUNT]
    for at in range(count):
        basis[at] = _reduced(branch[STABILIZERS + at] & ~branch[OPEN], basis, at)
    for at in range(len(problem.words)):  # noqa: SIM110 - numba has no all()
        if _reduced(branch[IMAGES + at], basis, count):
            return False
    return True


@jit.helper
def _reduced(word: int, basis: Array, count: int) -> int:
    for at in range(count):
        word = min(word, word ^ basis[at])
    return word
