"""From a solution of the summed problem to real faults that defeat the experiment, if there are any.

The real set has a fault for each column of the solution, and some *extra* ones, whose sum is free. It is grown by
branching on a fired detector, so the search is complete.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from diagate.distances.circuit.symptoms import Symptoms
from diagate.linalg import jit
from diagate.linalg.bits import Support, to_machine_words
from diagate.linalg.jit import Array, helper
from diagate.linalg.sparse import SparseMatrix
from diagate.linalg.sum_filters import SumFilters, may_be_sum

# As in the listing, a unit of work is one look at a fault. Adding one to the set costs so many.
NODE_WORK = 30


class Lifted(NamedTuple):
    """So many solutions are ``ruled_out``. The next one gave these ``faults``, or else the ``work`` ran out on it."""

    ruled_out: int
    faults: Support
    work: int


class Lifter:
    """``images`` has the summed column of each real symptom, or -1 if it is free."""

    def __init__(self, real: Symptoms, images: Sequence[int], summed_hashes: Array) -> None:
        by_fault = SparseMatrix.from_supports(real.detectors, real.detector_count)
        by_detector = by_fault.transposed()
        own = np.array(images, np.int64)
        by_image = np.argsort(own, kind="stable")
        self._problem = (
            *(by_fault.starts, by_fault.columns, by_detector.starts, by_detector.columns),
            to_machine_words(real.observables, real.observable_count),
            own,
            np.append(summed_hashes, 0)[own],
            np.searchsorted(own[by_image], np.arange(len(summed_hashes) + 1)),
            by_image,
        )

    def lift(self, solutions: Array, weight: int, filters: SumFilters, work: int) -> Lifted:
        """To at most ``weight`` faults. The solutions are rows of summed columns, padded with -1."""
        chosen = np.zeros(weight, np.int64)
        done, size, left = jit.kernel(_lift)(*self._problem, *filters, solutions, chosen, work)
        faults, counts = np.unique(chosen[:size], return_counts=True)
        return Lifted(done, tuple(faults[counts % 2 == 1].tolist()), work - left)


@helper
def _toggle(fault: int, count: int, starts: Array, detectors: Array, fired: Array, place: Array) -> int:
    """``fired[:count]`` lists the fired detectors. Returns their new number."""
    for at in range(starts[fault], starts[fault + 1]):
        detector = detectors[at]
        if place[detector] < 0:
            fired[count], place[detector] = detector, count
            count += 1
        else:
            count -= 1
            fired[place[detector]], place[fired[count]] = fired[count], place[detector]
            place[detector] = -1
    return count


def _lift(
    starts: Array,
    detectors: Array,
    branch_starts: Array,
    branches: Array,
    observables: Array,
    images: Array,
    hashes: Array,
    image_starts: Array,
    by_image: Array,
    filters: Array,
    filter_starts: Array,
    solutions: Array,
    chosen: Array,
    work: int,
) -> tuple[int, int, int]:
    weight = chosen.size
    fired, place = np.zeros(branch_starts.size, np.int64), np.full(branch_starts.size, -1, np.int64)
    # For each summed column, whether the solution has it and the set does not yet. The last entry is for free faults.
    is_owed = np.zeros(image_starts.size, np.bool_)
    cursor, end, is_extra = np.zeros(weight, np.int64), np.zeros(weight, np.int64), np.zeros(weight, np.bool_)
    for number in range(solutions.shape[0]):
        extras, extra_hash, size, count = weight, 0, 0, 0
        cursor[0], end[0] = 0, by_image.size + 1
        for column in solutions[number]:
            if column >= 0:
                is_owed[column] = True
                extras -= 1
                if image_starts[column + 1] - image_starts[column] < end[0] - cursor[0]:
                    cursor[0], end[0] = image_starts[column], image_starts[column + 1]
        while size >= 0 and extras >= 0:
            if work < 0:
                return number, 0, work
            fault = -1
            while fault < 0 and cursor[size] < end[size]:
                other = branches[cursor[size]] if size else by_image[cursor[size]]
                cursor[size] += 1
                work -= 1
                if is_owed[images[other]] or extras >= filter_starts.size:
                    fault = other
                elif extras > 0:
                    # The extra faults that would be left must be able to cancel the others.
                    start = filter_starts[extras - 1]
                    if may_be_sum(filters, start, filter_starts[extras] - start - 1, extra_hash ^ hashes[other]):
                        fault = other
            if fault < 0:
                size -= 1
                if size >= 0:
                    count = _toggle(chosen[size], count, starts, detectors, fired, place)
                    if is_extra[size]:
                        extras, extra_hash = extras + 1, extra_hash ^ hashes[chosen[size]]
                    else:
                        is_owed[images[chosen[size]]] = True
                continue
            work -= NODE_WORK
            chosen[size], count = fault, _toggle(fault, count, starts, detectors, fired, place)
            if count == 0:
                for word in range(observables.shape[1]):
                    total = 0
                    for index in range(size + 1):
                        total ^= observables[chosen[index], word]
                    if total:
                        return number, size + 1, work
            if count == 0 or size + 1 == weight:
                count = _toggle(fault, count, starts, detectors, fired, place)
                continue
            is_extra[size] = not is_owed[images[fault]]
            if is_extra[size]:
                extras, extra_hash = extras - 1, extra_hash ^ hashes[fault]
            else:
                is_owed[images[fault]] = False
            size += 1
            cursor[size], end[size] = 0, branches.size + 1
            for detector in fired[:count]:
                if branch_starts[detector + 1] - branch_starts[detector] < end[size] - cursor[size]:
                    cursor[size], end[size] = branch_starts[detector], branch_starts[detector + 1]
        for column in solutions[number]:
            is_owed[column] = False
    return solutions.shape[0], 0, work
