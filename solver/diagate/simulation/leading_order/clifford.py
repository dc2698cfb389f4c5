"""The leading term for a Clifford gate or a memory, whose distance is d.

With postselection, it is the sum of the chances of the undetected sets of d faults. With the best decoder it has the
order t = ceil(d / 2). A set of t faults then fails if another set, with the same syndrome and other observables, is at
least as likely. The two are the halves of an undetected set of at most 2t faults.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import combinations

import numpy as np

from diagate.distances.circuit.bounds import narrowing_bounds
from diagate.distances.circuit.symptoms import Symptoms, symptoms_of
from diagate.distances.circuit.time_sums import wrong_outcomes
from diagate.experiments.circuits.clifford import CliffordExperiment
from diagate.experiments.circuits.setup import Setup
from diagate.experiments.distance import error_model, gate_faults
from diagate.experiments.rounds.stim_files import parsed
from diagate.linalg.bits import to_machine_words
from diagate.linalg.jit import Array
from diagate.results.leading_orders import LeadingOrder
from diagate.simulation.leading_order.lightest_sets import chance_of, light_sets

# At this rate, stim gives a symptom's chance in proportion to p to about seven digits. At a lower one it loses more by
# rounding. The proportion is nearly always a simple fraction, such as 8/15, and is then taken exactly.
TINY_RATE, TOLERANCE, LARGEST_DENOMINATOR = 2.0**-24, 5e-7, 1000
# With more halves than this, the memory would run out, and a lower bound is given.
MOST_HALVES = 6_000_000
# The halves are added up again once there are this many times as many.
GROWTH = 1.5


def clifford_terms(setup: Setup, postselect: bool, threads: int) -> Iterator[LeadingOrder]:
    """Ever better lower bounds. The last is exact, unless there are too many sets."""
    experiment = CliffordExperiment(setup)
    circuit = parsed(experiment.text(TINY_RATE)).flattened()
    symptoms, chances = symptoms_of(error_model(circuit))
    weights = np.array(list(map(_multiple_of_p, chances.values())))
    number_of = {word: number for number, word in enumerate(symptoms.words)}
    known = gate_faults(experiment, symptoms)
    for bounds in narrowing_bounds(symptoms, wrong_outcomes(circuit), threads, known):
        witness = np.array([[number_of[word] for word in bounds.witness]])
        if postselect:
            yield LeadingOrder(bounds.upper, float(chance_of(witness, weights)[0]), False)
        else:
            # Of any two halves of it, one fails, and each is at least as likely as its least likely faults.
            order = (bounds.upper + 1) // 2
            yield LeadingOrder(order, float(np.sort(weights[witness[0]])[:order].prod()), False)
    if postselect:
        yield from _postselected(symptoms, weights, bounds.upper)
    else:
        yield from _decoded(symptoms, weights, (bounds.upper + 1) // 2)


@lru_cache(maxsize=4096)
def _multiple_of_p(chance: float) -> float:
    # In this form the chances of independent errors add up.
    multiple = -math.log1p(-2 * chance) / 2 / TINY_RATE
    fraction = float(Fraction(multiple).limit_denominator(LARGEST_DENOMINATOR))
    return fraction if math.isclose(fraction, multiple, rel_tol=TOLERANCE) else multiple


def _postselected(symptoms: Symptoms, weights: Array, distance: int) -> Iterator[LeadingOrder]:
    total = 0.0
    for sets in light_sets(symptoms, distance):
        total += float(chance_of(sets, weights).sum())
        yield LeadingOrder(distance, total, False)
    yield LeadingOrder(distance, total, True)


def _decoded(symptoms: Symptoms, weights: Array, order: int) -> Iterator[LeadingOrder]:
    waiting, halves = list[Array](), np.zeros((0, order), np.int32)
    for sets in light_sets(symptoms, 2 * order):
        # A set of 2t - 1 faults has one -1, so that one of its halves is lighter.
        ordered = np.sort(sets).astype(np.int32)
        waiting += (ordered[:, places] for places in combinations(range(2 * order), order))
        if sum(map(len, waiting)) > (GROWTH - 1) * len(halves):
            waiting, halves = [], _distinct(np.vstack([halves, *waiting]))
            yield LeadingOrder(order, _failing(halves, symptoms, weights), False)
        if len(halves) > MOST_HALVES:
            return
    yield LeadingOrder(order, _failing(_distinct(np.vstack([halves, *waiting])), symptoms, weights), True)


def _distinct(rows: Array) -> Array:
    ordered = rows[np.lexsort(rows.T)]
    return ordered[_is_new(ordered)]


def _is_new(rows: Array) -> Array:
    """Whether each differs from the one before it."""
    return np.append(True, (rows[1:] != rows[:-1]).any(axis=1))[: len(rows)]


def _failing(halves: Array, symptoms: Symptoms, weights: Array) -> float:
    """For each syndrome, the chance of all its sets of t faults but those with the likeliest observables."""
    if not len(halves):
        return 0.0
    words = [*symptoms.words, 0]
    fired = to_machine_words([word >> symptoms.observable_count for word in words], symptoms.detector_count)
    flipped = to_machine_words(list(map(symptoms.observables_of, words)), symptoms.observable_count)
    table = np.hstack([flipped, fired])
    sums = table[halves[:, 0]]
    for column in halves.T[1:]:
        sums ^= table[column]
    order = np.lexsort(sums.T)
    sums, is_lighter, chances = sums[order], halves[order, 0] < 0, chance_of(halves, weights)[order]
    classes = np.flatnonzero(_is_new(sums))
    of_class = np.add.reduceat(np.where(is_lighter, 0, chances), classes)
    has_lighter = np.logical_or.reduceat(is_lighter, classes)
    syndromes = np.flatnonzero(_is_new(sums[classes, flipped.shape[1] :]))
    # The observables of a lighter set are likelier than any others, whatever the coefficients.
    corrected = np.where(
        np.logical_or.reduceat(has_lighter, syndromes),
        np.add.reduceat(np.where(has_lighter, of_class, 0), syndromes),
        np.maximum.reduceat(of_class, syndromes),
    )
    return float((np.add.reduceat(of_class, syndromes) - corrected).sum())
