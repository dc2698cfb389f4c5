"""relay-bp (Müller et al., arXiv:2506.01779) as a sinter decoder. Its own adapter would hold numpy back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from diagate.extras import simulation_library
from diagate.linalg.bits import Support, unpack
from diagate.linalg.jit import Array
from diagate.simulation.decoders.models import ErrorModel

# These are the defaults of that adapter.
SETTINGS = {
    "gamma0": 0.1,
    "pre_iter": 60,
    "num_sets": 60,
    "set_max_iter": 60,
    "gamma_dist_interval": (-0.24, 0.66),
    "stop_nconv": 5,
}


class RelayDecoder:
    def compile_decoder_for_dem(self, *, dem: Any) -> CompiledRelay:
        return CompiledRelay(ErrorModel(dem))


class CompiledRelay:
    def __init__(self, model: ErrorModel) -> None:
        relay, chances = simulation_library("relay_bp"), model.syndrome_chances
        checks = _with_columns(list(chances), model.detector_count)
        observables = _with_columns([unpack(model.likeliest[syndrome]) for syndrome in chances], model.observable_count)
        decoder = relay.RelayDecoderF32(checks, error_priors=np.array(list(chances.values())), **SETTINGS)
        self._runner = relay.ObservableDecoderRunner(decoder, observables, include_decode_result=False)
        self._detector_count = model.detector_count

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Array) -> Array:
        fired = np.unpackbits(bit_packed_detection_event_data, axis=1, count=self._detector_count, bitorder="little")
        flipped = self._runner.decode_observables_batch(fired, progress_bar=False)
        return np.packbits(flipped, axis=1, bitorder="little")


def _with_columns(columns: Sequence[Support], height: int) -> Any:
    from scipy.sparse import csc_matrix

    rows = [row for column in columns for row in column]
    starts = np.cumsum([0, *map(len, columns)])
    return csc_matrix((np.ones(len(rows), np.uint8), rows, starts), shape=(height, len(columns)))
