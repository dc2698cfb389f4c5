"""Decoding X errors and Z errors apart, as most published memories are. That ignores that a Y error is both."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from diagate.distances.circuit.symptoms import growing_parts, symptoms_of
from diagate.extras import simulation_library
from diagate.linalg.bits import unpack
from diagate.linalg.jit import Array


class BasesApart:
    """Each independent part of the error model goes to the sinter decoder ``inner``. A gate leaves only one."""

    def __init__(self, inner: Any) -> None:
        self._inner = inner

    def compile_decoder_for_dem(self, *, dem: Any) -> CompiledParts:
        return CompiledParts(dem, self._inner)


class CompiledParts:
    def __init__(self, dem: Any, inner: Any) -> None:
        symptoms, chances = symptoms_of(dem)
        self._detector_count, self._observable_count = symptoms.detector_count, symptoms.observable_count
        *_, masks = growing_parts(symptoms)
        # For each part: its detectors, its observables, and the decoder of a model that has those alone.
        self._decoders: list[tuple[list[int], list[int], Any]] = []
        for mask in masks:
            detectors, observables = list(symptoms.detectors_of(mask)), list(unpack(symptoms.observables_of(mask)))
            if not detectors or not observables:
                continue
            names = [f"L{index}" for index in range(len(observables))] + [
                f"D{index}" for index in range(len(detectors))
            ]
            name_of, merged = dict(zip(unpack(mask), names)), defaultdict[int, float](float)
            for word, chance in chances.items():
                if piece := word & mask:
                    merged[piece] += chance - 2 * merged[piece] * chance
            lines = (
                f"error({own!r}) {' '.join(name_of[bit] for bit in unpack(piece))}" for piece, own in merged.items()
            )
            model = simulation_library("stim").DetectorErrorModel("\n".join(lines))
            self._decoders.append((detectors, observables, inner.compile_decoder_for_dem(dem=model)))

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Array) -> Array:
        fired = np.unpackbits(bit_packed_detection_event_data, axis=1, count=self._detector_count, bitorder="little")
        flipped = np.zeros((len(fired), self._observable_count), np.uint8)
        for detectors, observables, decoder in self._decoders:
            own = np.packbits(fired[:, detectors], axis=1, bitorder="little")
            predicted = decoder.decode_shots_bit_packed(bit_packed_detection_event_data=own)
            flipped[:, observables] = np.unpackbits(predicted, axis=1, count=len(observables), bitorder="little")
        return np.packbits(flipped, axis=1, bitorder="little")
