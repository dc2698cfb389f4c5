"""Belief propagation can miscorrect even a single fault, so the syndromes of single faults are looked up first."""

from __future__ import annotations

from typing import Any

import numpy as np

from diagate.linalg.jit import Array
from diagate.simulation.decoders.models import ErrorModel


class SingleFaultsFirst:
    """Only the other shots go to the sinter decoder ``inner``."""

    def __init__(self, inner: Any) -> None:
        self._inner = inner

    def compile_decoder_for_dem(self, *, dem: Any) -> CompiledSingleFaults:
        return CompiledSingleFaults(ErrorModel(dem), self._inner)


class CompiledSingleFaults:
    def __init__(self, model: ErrorModel, inner: Any) -> None:
        self._likeliest, self._observable_bytes = model.likeliest, (model.observable_count + 7) // 8
        self._inner = inner.compile_decoder_for_dem(dem=model.with_likeliest_observables(needs_edges=False))

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Array) -> Array:
        shots = bit_packed_detection_event_data
        flipped = np.zeros((len(shots), self._observable_bytes), np.uint8)
        others = []
        for shot in np.flatnonzero(shots.any(axis=1)):
            syndrome = tuple(np.flatnonzero(np.unpackbits(shots[shot], bitorder="little")).tolist())
            if (observables := self._likeliest.get(syndrome)) is None:
                others.append(shot)
            else:
                flipped[shot] = list(observables.to_bytes(self._observable_bytes, "little"))
        if others:
            flipped[others] = self._inner.decode_shots_bit_packed(bit_packed_detection_event_data=shots[others])
        return flipped
