"""Decoding by simulated annealing, which is quick where faults are few and each fires many detectors.

Each *run* starts from no errors. Runs are repeated until enough of them agree with the cheapest.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from diagate.decoding.annealing_run import LONG_RUN, MOST_DETECTORS, SHORT_RUN, Landscape
from diagate.decoding.detector_bases import SAME_BASIS, DetectorBasis
from diagate.distances.circuit.symptoms import Symptoms
from diagate.linalg.bits import to_machine_words
from diagate.linalg.jit import Array

# After so many short runs, a shot is hard enough for long ones.
SHORT_RUNS = 6
# If so many runs in a row end with a wrong detector, later ones seldom do better.
MOST_FRUITLESS_RUNS = 12
# A run that does not agree with the cheapest is outweighed by so many that do.
AGREEING_PER_DISSENT = 2


class Patience(NamedTuple):
    """A shot is settled once enough runs have the best one's observables: one, and one more for each detector that two
    of its errors share, up to ``most_agreeing``. A wrong answer nearly always has such overlaps. Each run that
    disagrees, or finds no set, shows that the shot is hard, and so calls for more."""

    most_agreeing: int = 2
    most_runs: int = 16


class Decoded(NamedTuple):
    """For each shot: whether any run gave its syndrome, the best one's ``errors`` padded with -1, and their
    ``observables`` as machine words."""

    is_solved: Array
    observables: Array
    errors: Array


class Annealer:
    """For errors that have these ``chances`` and distinct syndromes. Every second run is in the ``other_basis`` of the
    detectors, if there is one."""

    def __init__(self, symptoms: Symptoms, chances: Array, other_basis: DetectorBasis | None = None) -> None:
        self._views = [
            (basis, Landscape(basis.of_errors(symptoms), symptoms.detector_count, chances))
            for basis in (SAME_BASIS, other_basis)
            if basis is not None
        ]
        # The last row is for padding.
        self._observables = to_machine_words([*symptoms.observables, 0], symptoms.observable_count)

    def decode(self, fired: Array, patience: Patience) -> Decoded:
        count, width = len(fired), self._observables.shape[1]
        views = [(basis.of_shots(fired), landscape) for basis, landscape in self._views]
        least, needed = np.full(count, np.inf), np.ones(count, np.int64)
        best, best_errors = np.zeros((count, width), np.int64), np.full((count, 0), -1, np.int32)
        # What each run made of each shot.
        answers = np.zeros((count, patience.most_runs, width), np.int64)
        has_answer = np.zeros((count, patience.most_runs), bool)
        waiting = np.arange(count)
        for run in range(patience.most_runs):
            shots, landscape = views[run % len(views)]
            costs, errors = landscape.run(shots[waiting], run, SHORT_RUN if run < SHORT_RUNS else LONG_RUN)
            answers[waiting, run] = np.bitwise_xor.reduce(self._observables[errors], axis=1)
            has_answer[waiting, run] = costs >= 0
            is_better = (costs >= 0) & (costs < least[waiting])
            better, errors = waiting[is_better], errors[is_better]
            least[better], best[better] = costs[is_better], answers[better, run]
            best_errors = _padded(best_errors, errors.shape[1])
            best_errors[better] = _padded(errors, best_errors.shape[1])
            overlaps = (landscape.sizes[errors].sum(axis=1) - shots[better].sum(axis=1, dtype=np.int64)) // 2
            needed[better] = np.minimum(patience.most_agreeing, 1 + overlaps)

            agrees = has_answer[waiting] & (answers[waiting] == best[waiting, None]).all(axis=2)
            agreeing = agrees.sum(axis=1)
            is_settled = agreeing >= needed[waiting] + AGREEING_PER_DISSENT * (run + 1 - agreeing)
            is_hopeless = (agreeing == 0) & (run + 1 >= MOST_FRUITLESS_RUNS)
            waiting = waiting[~is_settled & ~is_hopeless]
            if not len(waiting):
                break
        return Decoded(np.isfinite(least), best, best_errors)


def _padded(errors: Array, width: int) -> Array:
    """To at least so many columns."""
    return np.pad(errors, ((0, 0), (0, max(0, width - errors.shape[1]))), constant_values=-1)


def suits_annealing(symptoms: Symptoms) -> bool:
    return 0 < max(map(len, symptoms.detectors), default=0) <= MOST_DETECTORS


def likeliest_errors(symptoms: Symptoms, chances: Mapping[int, float]) -> tuple[Symptoms, Array]:
    """One error for each syndrome but the empty one, with its likeliest observables; and each one's chance."""
    likeliest: dict[int, int] = {}
    totals: defaultdict[int, float] = defaultdict(float)
    for word in sorted(symptoms.words, key=chances.__getitem__):
        if syndrome := word >> symptoms.observable_count:
            likeliest[syndrome] = word
            totals[syndrome] += chances[word] - 2 * totals[syndrome] * chances[word]
    # Errors that share detectors are then near each other in memory.
    order = sorted(likeliest)
    return symptoms.with_words(likeliest[syndrome] for syndrome in order), np.array([totals[one] for one in order])
