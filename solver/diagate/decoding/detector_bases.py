"""A second way to write the detectors across a gate.

A gate takes an X-check to itself times some Z-checks, so its detector has their outcomes from before the gate. It might
as well have those from after it. That is a change of basis, and loses nothing. But in the first basis an X error before
the gate fires many detectors and one after it few, and in the second it is the other way round. So a heuristic decoder
finds different shots hard in each.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from diagate.decoding.annealing_run import MOST_DETECTORS
from diagate.distances.circuit.symptoms import Symptoms
from diagate.linalg.bits import Support, pack, unpack
from diagate.linalg.jit import Array

# A basis is of no use if a shot's faults fire over so many times as many detectors in it.
MOST_GROWTH = 1.25


class DetectorBasis(NamedTuple):
    """Each detector in ``added_to`` is added to some others. None of those is itself added to any."""

    added_to: Mapping[int, Support]

    def of_errors(self, errors: Symptoms) -> list[Support]:
        masks, changed = {source: pack(targets) for source, targets in self.added_to.items()}, []
        for detectors in errors.detectors:
            added = 0
            for source in masks.keys() & detectors:
                added ^= masks[source]
            changed.append(unpack(pack(detectors) ^ added) if added else detectors)
        return changed

    def of_shots(self, fired: Array) -> Array:
        changed = fired.astype(np.uint8)
        for source, targets in self.added_to.items():
            changed[:, targets] ^= changed[:, [source]]
        return changed


SAME_BASIS = DetectorBasis({})


def later_basis(errors: Symptoms, chances: Array, coordinates: Mapping[int, Sequence[float]]) -> DetectorBasis | None:
    """None if there is no such basis, as in a memory. A detector's last coordinate is taken as its time.

    The likeliest error that fires one check's detectors in two rounds running is a wrong outcome. Any others that it
    fires have that outcome in them, and adding the later detector gives them the next outcome in its place.
    """
    of_check = defaultdict(list)
    for detector, point in sorted(coordinates.items()):
        if len(point) > 1:
            of_check[tuple(point[:-1])].append(detector)
    following = dict(pair for detectors in of_check.values() for pair in pairwise(detectors))
    others: dict[int, Support] = {}
    for error in np.argsort(-chances, kind="stable").tolist():
        fired = errors.detectors[error]
        for detector in fired:
            if (later := following.get(detector, -1)) in fired and later not in others:
                others[later] = tuple(other for other in fired if other != detector and other != later)
    targets = set().union(*others.values())
    basis = DetectorBasis({source: own for source, own in others.items() if own and source not in targets})
    if not basis.added_to:
        return None
    before, after = (np.array(list(map(len, own.of_errors(errors)))) for own in (SAME_BASIS, basis))
    is_as_sparse = after @ chances <= MOST_GROWTH * (before @ chances) and after.max() <= MOST_DETECTORS
    return basis if is_as_sparse else None
