"""Decoding by an exact search for the likeliest sets of errors that give a syndrome.

An error of chance p costs log((1 - p) / p). The search branches on a fired detector, as some error of the set must fire
it, and raises its bound on the cost step by step (iterative deepening). It prunes with the lower bound of the Tesseract
decoder (Aghababaie Beni, Higgott and Shutty, arXiv:2503.10988). It then adds up the chances of all sets that are nearly
as likely as the best, by their observables, which is what a maximum-likelihood decoder does with every set.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from diagate.errors import TooLargeError
from diagate.linalg.bits import pack, to_machine_words
from diagate.linalg.jit import Array, helper, kernel
from diagate.linalg.machine_words import lowest_bit, popcount
from diagate.simulation.decoders.models import ErrorModel

# A syndrome is two machine words, and the observables are one.
MOST_DETECTORS, MOST_OBSERVABLES = 128, 62
# A set counts if it costs at most this much more than the best, which is about a fiftieth of its chance.
COST_WINDOW = 4.0
# While no set is known, each pass allows this much more.
COST_STEP = 2.0
# A syndrome may take so many looks at an error, which is a few milliseconds. Then it goes to the other decoder.
MOST_WORK = 2_000_000
# An error of chance 1/2 would cost nothing, and no bound would end the search.
LEAST_COST = 1e-3
MOST_FAULTS, MOST_CLASSES = 32, 64
# At low rates most syndromes come again and again. So many are remembered.
MOST_REMEMBERED = 500_000
GAVE_UP = -1


class SearchDecoder:
    """The ``fallback`` is a sinter decoder for the shots that have too many faults to search."""

    def __init__(self, fallback: Any) -> None:
        self._fallback = fallback

    def compile_decoder_for_dem(self, *, dem: Any) -> CompiledSearch:
        return CompiledSearch(ErrorModel(dem), self._fallback)


def fits_search(detector_count: int, observable_count: int) -> bool:
    return detector_count <= MOST_DETECTORS and observable_count <= MOST_OBSERVABLES


class Incidence(NamedTuple):
    """The errors that fire detector d are the entries from ``starts[d]`` up to ``starts[d + 1]``, cheapest first.

    An entry has its error's number, its cost, the two words of its syndrome, and its observables.
    """

    starts: Array
    numbers: Array
    costs: Array
    low: Array
    high: Array
    observables: Array


def _incidence(model: ErrorModel) -> Incidence:
    errors = sorted((item for item in model.chances.items() if item[0].detectors), key=lambda item: -item[1])
    costs = np.array([max(math.log((1 - chance) / chance), LEAST_COST) for _, chance in errors])
    words = to_machine_words([pack(symptom.detectors) for symptom, _ in errors], MOST_DETECTORS)
    observables = np.array([symptom.observables for symptom, _ in errors], np.int64)
    pairs = sorted((detector, number) for number, (symptom, _) in enumerate(errors) for detector in symptom.detectors)
    detectors, numbers = np.array(pairs, np.int64).reshape(-1, 2).T.copy()
    starts = np.searchsorted(detectors, np.arange(MOST_DETECTORS + 1))
    return Incidence(starts, numbers, costs[numbers], words[numbers, 0], words[numbers, 1], observables[numbers])


class CompiledSearch:
    def __init__(self, model: ErrorModel, fallback: Any) -> None:
        if not fits_search(model.detector_count, model.observable_count):
            raise TooLargeError(
                f"the exact search takes at most {MOST_DETECTORS} detectors and {MOST_OBSERVABLES} observables, and "
                f"this experiment has {model.detector_count} and {model.observable_count}. Leave --decoder out"
            )
        self._incidence, self._observable_bytes = _incidence(model), (model.observable_count + 7) // 8
        self._model, self._make_fallback = model, fallback.compile_decoder_for_dem
        self._remembered: dict[bytes, int] = {}

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Array) -> Array:
        shots = bit_packed_detection_event_data
        flipped = np.zeros(len(shots), "<i8")
        eventful = np.flatnonzero(shots.any(axis=1))
        syndromes = [row.tobytes() for row in shots[eventful]]
        if len(self._remembered) > MOST_REMEMBERED:
            self._remembered.clear()
        if new := list(set(syndromes).difference(self._remembered)):
            rows = np.frombuffer(b"".join(new), np.uint8).reshape(len(new), -1)
            self._remembered.update(zip(new, self._decoded(rows).tolist()))
        flipped[eventful] = [self._remembered[syndrome] for syndrome in syndromes]
        return flipped.view(np.uint8).reshape(-1, 8)[:, : self._observable_bytes]

    @cached_property
    def _fallback(self) -> Any:
        return self._make_fallback(dem=self._model.with_likeliest_observables(needs_edges=False))

    def _decoded(self, shots: Array) -> Array:
        flipped = kernel(_decode_all)(self._incidence, _as_words(shots, 2), COST_WINDOW, MOST_WORK)
        if (is_open := flipped == GAVE_UP).any():
            guessed = self._fallback.decode_shots_bit_packed(bit_packed_detection_event_data=shots[is_open])
            flipped[is_open] = _as_words(guessed, 1)[:, 0]
        return flipped


def _as_words(rows: Array, count: int) -> Array:
    padded = np.zeros((len(rows), 8 * count), np.uint8)
    padded[:, : rows.shape[1]] = rows
    return padded.view("<i8")


class Scratch(NamedTuple):
    """For each depth of the search: the syndrome that is left, the cost and observables so far, and the entries that it
    branches over. ``barred_at`` is, for each error, 0 or one more than the depth at which it has been tried, so that no
    set comes twice. ``classes`` and ``chances`` are the observables met, with their summed chances."""

    low: Array
    high: Array
    costs: Array
    observables: Array
    first: Array
    next: Array
    end: Array
    barred_at: Array
    classes: Array
    chances: Array


def _decode_all(errors: Incidence, syndromes: Array, window: float, most_work: int) -> Array:
    whole, real = np.zeros((6, MOST_FAULTS), np.int64), np.zeros(MOST_FAULTS)
    scratch = Scratch(
        whole[0],
        whole[1],
        real,
        whole[2],
        whole[3],
        whole[4],
        whole[5],
        np.zeros(len(errors.numbers), np.int64),
        np.zeros(MOST_CLASSES, np.int64),
        np.zeros(MOST_CLASSES),
    )
    flipped = np.full(len(syndromes), GAVE_UP, np.int64)
    for shot in range(len(syndromes)):
        low, high = syndromes[shot, 0], syndromes[shot, 1]
        limit, _, work = _least_cost(errors, scratch.barred_at, low, high, math.inf)
        limit += window
        while work < most_work and limit < math.inf:
            best, likeliest, spent = _search(errors, scratch, low, high, limit, window, most_work - work)
            work += spent
            if work >= most_work:
                break
            # This pass was whole, so any set that it found is the best, even if the next pass is cut short.
            flipped[shot] = likeliest
            if best + window <= limit:
                break
            limit = limit + COST_STEP if likeliest == GAVE_UP else best + window
    return flipped


@helper
def _least_cost(errors: Incidence, barred_at: Array, low: int, high: int, enough: float) -> tuple[float, int, int]:
    """A lower bound on the cost of a syndrome, a detector to branch on, and the work done. It stops past ``enough``.

    Let each error share its cost among the fired detectors that it fires. Each detector then gets at least the smallest
    share that any of its errors would give it.
    """
    total, work, chosen, fewest = 0.0, 0, -1, len(errors.numbers) + 1
    fired = popcount(low) + popcount(high)
    for half in range(2):
        left = high if half else low
        while left and total <= enough:
            detector = 64 * half + lowest_bit(left)
            left &= left - 1
            share, start, end = math.inf, errors.starts[detector], errors.starts[detector + 1]
            for entry in range(start, end):
                work += 1
                cost = errors.costs[entry]
                if cost >= share * fired:
                    break
                shared = popcount(errors.low[entry] & low) + popcount(errors.high[entry] & high)
                if cost < share * shared and not barred_at[errors.numbers[entry]]:
                    share = cost / shared
            total += share
            if end - start < fewest:
                chosen, fewest = detector, end - start
    return total, chosen, work


@helper
def _search(
    errors: Incidence, scratch: Scratch, low: int, high: int, limit: float, window: float, most_work: int
) -> tuple[float, int, int]:
    """Of the sets within ``limit``: the least cost, the likeliest observables or GAVE_UP, and the work done."""
    best, class_count, scale = math.inf, 0, limit
    _, detector, work = _least_cost(errors, scratch.barred_at, low, high, math.inf)
    depth = 0
    _enter(errors, scratch, depth, detector, low, high, 0.0, 0)
    while depth >= 0:
        entry = scratch.next[depth]
        if entry == scratch.end[depth] or scratch.costs[depth] + errors.costs[entry] > limit or work >= most_work:
            for tried in range(scratch.first[depth], entry):
                if scratch.barred_at[errors.numbers[tried]] == depth + 1:
                    scratch.barred_at[errors.numbers[tried]] = 0
            depth -= 1
            continue
        scratch.next[depth] += 1
        if scratch.barred_at[errors.numbers[entry]]:
            continue
        scratch.barred_at[errors.numbers[entry]] = depth + 1
        low, high = scratch.low[depth] ^ errors.low[entry], scratch.high[depth] ^ errors.high[entry]
        cost = scratch.costs[depth] + errors.costs[entry]
        observables = scratch.observables[depth] ^ errors.observables[entry]
        if not low and not high:
            class_count = _count(scratch, class_count, observables, math.exp(scale - cost))
            best = min(best, cost)
            limit = min(limit, best + window)
        elif depth + 1 < MOST_FAULTS:
            rest, detector, spent = _least_cost(errors, scratch.barred_at, low, high, limit - cost)
            work += 1 + spent
            if cost + rest <= limit:
                depth += 1
                _enter(errors, scratch, depth, detector, low, high, cost, observables)
    likeliest, most = GAVE_UP, 0.0
    for index in range(class_count):
        if scratch.chances[index] > most:
            likeliest, most = scratch.classes[index], scratch.chances[index]
    return best, likeliest, work


@helper
def _enter(
    errors: Incidence, scratch: Scratch, depth: int, detector: int, low: int, high: int, cost: float, observables: int
) -> None:
    scratch.low[depth], scratch.high[depth] = low, high
    scratch.costs[depth], scratch.observables[depth] = cost, observables
    scratch.first[depth] = scratch.next[depth] = errors.starts[detector]
    scratch.end[depth] = errors.starts[detector + 1]


@helper
def _count(scratch: Scratch, class_count: int, observables: int, chance: float) -> int:
    """Add a set's chance to its class, and return the number of classes. With no room, the least likely gives way."""
    least = 0
    for index in range(class_count):
        if scratch.classes[index] == observables:
            scratch.chances[index] += chance
            return class_count
        if scratch.chances[index] < scratch.chances[least]:
            least = index
    if class_count < MOST_CLASSES:
        scratch.classes[class_count], scratch.chances[class_count] = observables, chance
        return class_count + 1
    if chance > scratch.chances[least]:
        scratch.classes[least], scratch.chances[least] = observables, chance
    return class_count
