"""A cascade of three decoders. Each gets only the shots that the one before cannot settle.

1. A table has the syndromes of single faults.
2. Annealing settles nearly all the others.
3. The few for which it finds no set of errors go to a sinter decoder, such as relay-bp.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from diagate.decoding.annealing import Annealer, Patience, likeliest_errors, suits_annealing
from diagate.distances.circuit.symptoms import symptoms_of
from diagate.linalg.jit import Array

# So many shots are unpacked at once.
SHOTS_AT_ONCE = 4096


class Cascade:
    def __init__(self, fallback: Any) -> None:
        self._fallback = fallback

    def compile_decoder_for_dem(self, *, dem: Any) -> Any:
        compiled = CompiledCascade(dem, self._fallback)
        return compiled if compiled.annealer else compiled.fallback


class CompiledCascade:
    def __init__(self, dem: Any, fallback: Any) -> None:
        self._dem, self._uncompiled = dem, fallback
        errors, chances = likeliest_errors(*symptoms_of(dem))
        self.annealer = Annealer(errors, chances) if suits_annealing(errors) else None
        self._detector_count, self._observable_bytes = errors.detector_count, (errors.observable_count + 7) // 8
        self._single = {word >> errors.observable_count: errors.observables_of(word) for word in errors.words} | {0: 0}

    @cached_property
    def fallback(self) -> Any:
        """Making it can take seconds, and at a low rate it may never be needed."""
        return self._uncompiled.compile_decoder_for_dem(dem=self._dem)

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Array) -> Array:
        assert self.annealer is not None
        shots = bit_packed_detection_event_data
        words = np.zeros(len(shots), "<i8")
        for shot in np.flatnonzero(shots.any(axis=1)):
            words[shot] = self._single.get(int.from_bytes(shots[shot].tobytes(), "little"), -1)
        others = np.flatnonzero(words < 0)
        for start in range(0, len(others), SHOTS_AT_ONCE):
            batch = others[start : start + SHOTS_AT_ONCE]
            fired = np.unpackbits(shots[batch], axis=1, count=self._detector_count, bitorder="little")
            decoded = self.annealer.decode(fired, Patience())
            words[batch] = np.where(decoded.is_solved, decoded.observables, -1)
        flipped = words.view(np.uint8).reshape(len(shots), 8)[:, : self._observable_bytes].copy()
        if len(unsolved := np.flatnonzero(words < 0)):
            flipped[unsolved] = self.fallback.decode_shots_bit_packed(bit_packed_detection_event_data=shots[unsolved])
        return flipped
