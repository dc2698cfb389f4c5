"""Every light set of symptoms that flips an observable and no detector."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from diagate.distances.circuit.exhaustive import coarse_checks
from diagate.distances.circuit.symptoms import Symptoms
from diagate.linalg.cluster_listing import ClusterListing
from diagate.linalg.jit import Array

# The sets are handed over after so much work, which is about a tenth of a second.
TURN_WORK = 30_000_000
# The filters may hold so many sums for each symptom and each fault of a set.
SUMS_PER_SYMPTOM = 2000


def light_sets(symptoms: Symptoms, weight: int) -> Iterator[Array]:
    """In batches, as rows padded with -1. Each of at most this weight that has no smaller one inside comes once."""
    listing = ClusterListing(symptoms.detectors, symptoms.observables, coarse_checks(symptoms))
    if weight > 3:
        listing.use_filters(SUMS_PER_SYMPTOM * weight * len(symptoms.words))
    (share,) = listing.shares(weight, 1)
    while not share.is_done:
        yield share.advance(TURN_WORK)[0]


def chance_of(sets: Array, weights: Array) -> Array:
    """For each row, the product of its symptoms' weights."""
    return np.append(weights, 1.0)[sets].prod(axis=1)
