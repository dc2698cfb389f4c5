"""Sampling by the number of faults, for rates so low that most shots have none.

The chance of each number is known exactly, so it is first drawn how many shots have each. Those with the fewest need
not be run: every set of so few faults has been tried, and all end alike. The others are sampled at their fixed numbers.
The counts have just the distribution of plain sampling, so their bounds are exact, and nothing is fitted.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations, islice
from math import comb
from typing import Any

import numpy as np

from diagate.distances.circuit.symptoms import symptoms_of
from diagate.extras import simulation_library
from diagate.linalg.bits import unpack
from diagate.linalg.jit import Array
from diagate.simulation.counts import Counts
from diagate.simulation.decoders.models import model_of, packed_rows

# From each shot's detectors and observables, packed, it counts those that fail and those that are discarded.
Judge = Callable[[Array, Array], Counts]
# Larger batches are no quicker, and take more memory.
MOST_BATCH_SHOTS = 2**16
# It pays if a shot has at most so many faults on average.
MOST_EXPECTED_FAULTS = 0.1
# A shot has more faults than this with a chance below 1e-40, which no count of shots could show.
MOST_FAULTS = 22
# All sets of one size are tried only if there are at most so many.
MOST_TRIED_FAULTS, MOST_TRIED_SETS = 3, 20_000_000
# With more detectors, the table of what each fault fires would be too large.
MOST_DETECTORS = 4000


def faults_are_rare(circuit: Any) -> bool:
    expected = _expected_faults(circuit)
    return 0 < expected <= MOST_EXPECTED_FAULTS and circuit.num_detectors <= MOST_DETECTORS


def _expected_faults(circuit: Any) -> float:
    total = 0.0
    for part in circuit:
        if part.name == "REPEAT":
            total += part.repeat_count * _expected_faults(part.body_copy())
        elif simulation_library("stim").gate_data(part.name).is_noisy_gate:
            total += sum(part.gate_args_copy()) * len(part.target_groups())
    return total


class ByFaultCount:
    """A *fault* is here an error of stim's model. They are independent, and the model of our noise is exact."""

    def __init__(self, circuit: Any, judge: Judge) -> None:
        symptoms, chances = symptoms_of(model_of(circuit))
        self._judge, odds = judge, np.array([chance / (1 - chance) for chance in chances.values()])
        self._fired = packed_rows(symptoms.detectors, symptoms.detector_count)
        self._flipped = packed_rows(list(map(unpack, symptoms.observables)), symptoms.observable_count)
        self._cumulative = np.cumsum(odds)
        # Each set has a chance in proportion to the product of its odds.
        weights = np.zeros(MOST_FAULTS + 1)
        weights[0] = 1
        for own in odds:
            weights[1:] += own * weights[:-1]
        self._chances = weights / weights.sum()
        # For each number of faults whose sets all end alike: whether they fail, and whether they are discarded.
        self._known: dict[int, tuple[bool, bool]] = {}
        # Trying all sets of a size pays once as many shots have had that size.
        set_counts = {size: comb(len(odds), size) for size in range(MOST_TRIED_FAULTS + 1)}
        self._until_tried = {size: count for size, count in set_counts.items() if 0 < count <= MOST_TRIED_SETS}

    def sample(self, shots: int, seed: int | None) -> Counts:
        random, counts = np.random.default_rng(seed), Counts()
        # numpy gives the last outcome whatever chance is left, so the likeliest goes there.
        of_size = random.multinomial(shots, self._chances[::-1])[::-1].tolist()
        # Each size has its own random numbers, so that skipping one changes no other.
        for size, (count, own_random) in enumerate(zip(of_size, random.spawn(len(of_size)))):
            if size in self._until_tried:
                self._until_tried[size] -= count
                if self._until_tried[size] <= 0:
                    self._try_all(size)
            if size in self._known:
                fails, is_discarded = self._known[size]
                counts += Counts(count, count if fails else 0, count if is_discarded else 0)
                continue
            for done in range(0, count, MOST_BATCH_SHOTS):
                counts += self._run(self._random_sets(min(count - done, MOST_BATCH_SHOTS), size, own_random))
        return counts

    def _try_all(self, size: int) -> None:
        del self._until_tried[size]
        counts, sets = Counts(), combinations(range(len(self._cumulative)), size)
        while batch := list(islice(sets, MOST_BATCH_SHOTS)):
            counts += self._run(np.array(batch, np.int64))
            if 0 < counts.errors < counts.shots or 0 < counts.discards < counts.shots:
                return
        self._known[size] = bool(counts.errors), bool(counts.discards)

    def _random_sets(self, count: int, size: int, random: np.random.Generator) -> Array:
        """Faults are drawn in proportion to their odds. A set that has one twice is drawn again."""
        sets, missing = np.zeros((count, size), np.int64), np.arange(count)
        while len(missing):
            points = random.random((len(missing), size)) * self._cumulative[-1]
            sets[missing] = np.sort(np.searchsorted(self._cumulative, points))
            missing = missing[(np.diff(sets[missing]) == 0).any(axis=1)]
        return sets

    def _run(self, sets: Array) -> Counts:
        return self._judge(*(np.bitwise_xor.reduce(rows[sets], axis=1) for rows in (self._fired, self._flipped)))
