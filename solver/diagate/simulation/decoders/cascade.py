"""A cascade of three decoders. Each gets only the shots that the one before cannot settle.

1. A table has the syndromes of single faults.
2. Annealing settles nearly all the others.
3. The few for which it finds no set of errors go to a sinter decoder, such as relay-bp.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from diagate.decoding.annealing import Annealer, Patience, likeliest_errors, suits_annealing
from diagate.decoding.detector_bases import later_basis
from diagate.distances.circuit.symptoms import Symptoms, symptoms_of
from diagate.linalg.jit import Array

# So many shots are unpacked at once.
SHOTS_AT_ONCE = 256


class Cascade:
    """The ``last_resort`` gets the shots that annealing gives up on. A model that does not suit annealing goes whole to
    the ``other`` decoder."""

    def __init__(self, last_resort: Any, other: Any) -> None:
        self._last_resort, self._other = last_resort, other

    def compile_decoder_for_dem(self, *, dem: Any) -> Any:
        errors, chances = likeliest_errors(*symptoms_of(dem))
        if not suits_annealing(errors):
            return self._other.compile_decoder_for_dem(dem=dem)
        annealer = Annealer(errors, chances, later_basis(errors, chances, dem.get_detector_coordinates()))
        return CompiledCascade(errors, annealer, partial(self._last_resort.compile_decoder_for_dem, dem=dem))


class CompiledCascade:
    def __init__(self, errors: Symptoms, annealer: Annealer, make_last_resort: Callable[[], Any]) -> None:
        self._annealer = annealer
        # Making it can take seconds, and at a low rate it may never be needed.
        self._last_resort = cache(make_last_resort)
        self._detector_count, self._observable_bytes = errors.detector_count, (errors.observable_count + 7) // 8
        self._single = {word >> errors.observable_count: errors.observables_of(word) for word in errors.words}

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Array) -> Array:
        shots, width = bit_packed_detection_event_data, self._observable_bytes
        flipped, others, unsolved = np.zeros((len(shots), width), np.uint8), [], []
        for shot in np.flatnonzero(shots.any(axis=1)):
            if (observables := self._single.get(int.from_bytes(shots[shot].tobytes(), "little"))) is None:
                others.append(shot)
            else:
                flipped[shot] = list(observables.to_bytes(width, "little"))
        for start in range(0, len(others), SHOTS_AT_ONCE):
            batch = np.array(others[start : start + SHOTS_AT_ONCE])
            fired = np.unpackbits(shots[batch], axis=1, count=self._detector_count, bitorder="little")
            decoded = self._annealer.decode(fired, Patience())
            flipped[batch] = decoded.observables.view(np.uint8)[:, :width]
            unsolved += batch[~decoded.is_solved].tolist()
        if unsolved:
            hard = shots[unsolved]
            flipped[unsolved] = self._last_resort().decode_shots_bit_packed(bit_packed_detection_event_data=hard)
        return flipped
