"""Maximum-likelihood decoding, by a lookup table of the likeliest observables for every syndrome.

The outcome of a shot is a sum of independent errors over GF(2), so its distribution is their convolution. The
Walsh-Hadamard transform turns that into a product: at the point u, of 1 - 2p over the errors e that have u.e odd.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from diagate.errors import TooLargeError
from diagate.linalg.bits import Basis, pack
from diagate.linalg.jit import Array, kernel
from diagate.simulation.decoders.models import ErrorModel

# Independent detectors and observables together. The distribution then takes 128 MiB, and about a second to work out.
MOST_TABLE_BITS = 24
# An error of chance 1/2 would have a logarithm of minus infinity.
LEAST_BIAS = 1e-9


class TableDecoder:
    def compile_decoder_for_dem(self, *, dem: Any) -> CompiledTable:
        return CompiledTable(ErrorModel(dem))


def fits_table(model: ErrorModel) -> bool:
    return _independent_detectors(model) is not None


def _independent_detectors(model: ErrorModel) -> list[int] | None:
    """Detectors that determine all the others, which redundant checks give. None if a table would be too large."""
    basis = Basis()
    for syndrome in model.syndrome_chances:
        basis.add(pack(syndrome))
        if len(basis) + model.observable_count > MOST_TABLE_BITS:
            return None
    return list(basis.reduced_rows())


class CompiledTable:
    def __init__(self, model: ErrorModel) -> None:
        detectors = _independent_detectors(model)
        if detectors is None:
            raise TooLargeError(
                f"a lookup table takes at most {MOST_TABLE_BITS} independent detectors and observables, and this "
                "experiment has more. Leave --decoder out"
            )
        self._detectors, self._observable_bytes = detectors, (model.observable_count + 7) // 8
        # An outcome's number has the observables in its low bits, and the independent detectors above them.
        values = {detector: 1 << (model.observable_count + place) for place, detector in enumerate(detectors)}
        weights = np.zeros(2 ** (model.observable_count + len(detectors)))
        for (syndrome, observables), chance in model.chances.items():
            outcome = observables + sum(values.get(detector, 0) for detector in syndrome)
            weights[outcome] += np.log1p(-min(2 * chance, 1 - LEAST_BIAS))
        transform = kernel(_walsh_hadamard, work=len(weights) * MOST_TABLE_BITS)
        transform(weights)
        # Entry u is now the sum of the logarithms with u.e even, less the sum of those with u.e odd.
        weights -= weights[0]
        weights /= -2
        # The 1 that expm1 leaves out is the shot with no error. Without it, tiny rates keep their digits.
        np.expm1(weights, out=weights)
        transform(weights)
        weights[0] += len(weights)
        self._likeliest = weights.reshape(-1, 2**model.observable_count).argmax(axis=1).astype("<u4")

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Array) -> Array:
        rows = np.zeros(len(bit_packed_detection_event_data), np.int64)
        for place, detector in enumerate(self._detectors):
            fired = bit_packed_detection_event_data[:, detector // 8] >> (detector % 8) & 1
            rows |= fired.astype(np.int64) << place
        return self._likeliest[rows].view(np.uint8).reshape(-1, 4)[:, : self._observable_bytes]


def _walsh_hadamard(values: Array) -> None:
    """In place, and not normalised."""
    half = 1
    while half < len(values):
        for start in range(0, len(values), 2 * half):
            low, high = values[start : start + half], values[start + half : start + 2 * half]
            for index in range(half):
                low[index], high[index] = low[index] + high[index], low[index] - high[index]
        half *= 2
