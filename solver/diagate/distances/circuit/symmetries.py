"""The symmetries of an experiment, as they act on its summed problem."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from diagate.distances.circuit.symptoms import Symptoms
from diagate.linalg.bits import Basis, pack, unpack
from diagate.linalg.gf2 import columns_of
from diagate.linalg.jit import Array
from diagate.symmetry.groups import orbit_leaders
from diagate.symmetry.tanner import automorphisms


def summed_leaders(real: Symptoms, images: Sequence[int]) -> Array:
    """For each summed column, the first in its orbit. ``images`` has each symptom's column, or -1 if it is free.

    A permutation of the symptoms counts if it permutes the detectors and the summed columns, and takes each observable
    to a sum of observables and detectors. It then takes a set that defeats the experiment to another.
    """
    own = np.array(images)
    count, detectors = own.max() + 1, columns_of(real.detectors, real.detector_count)
    observables = columns_of(map(unpack, real.observables), real.observable_count)
    span = Basis(map(pack, [*detectors, *observables]))
    actions = [np.arange(count)]
    for permutation in automorphisms(len(real.words), [[tuple(row) for row in detectors if row]]):
        action = np.full(count + 1, -1)
        action[own] = own[permutation]
        keeps_columns = action[-1] == -1 and (action[own] == own[permutation]).all()
        if keeps_columns and all(pack(permutation[row].tolist()) in span for row in observables):
            actions.append(action[:-1])
    return orbit_leaders(actions)
