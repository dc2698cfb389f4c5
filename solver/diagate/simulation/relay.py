"""relay-bp as a sinter decoder. Its own adapter needs a package that holds numpy back to an old version."""

from __future__ import annotations

from typing import Any

import numpy as np

from diagate.extras import simulation_library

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
    def __init__(self) -> None:
        simulation_library("relay_bp")

    def compile_decoder_for_dem(self, *, dem: Any) -> CompiledRelay:
        return CompiledRelay(dem)


class CompiledRelay:
    def __init__(self, model: Any) -> None:
        relay, converter = simulation_library("relay_bp"), simulation_library("stimbposd.dem_to_matrices")
        matrices = converter.detector_error_model_to_check_matrices(model, allow_undecomposed_hyperedges=True)
        decoder = relay.RelayDecoderF32(matrices.check_matrix, error_priors=matrices.priors, **SETTINGS)
        self._runner = relay.ObservableDecoderRunner(decoder, matrices.observables_matrix, include_decode_result=False)
        self._detectors, self._observables = model.num_detectors, model.num_observables

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Any) -> Any:
        fired = np.unpackbits(bit_packed_detection_event_data, axis=1, count=self._detectors, bitorder="little")
        flipped = np.zeros((len(fired), self._observables), np.uint8)
        # At low rates most shots fire nothing, and those need no decoding.
        if (eventful := fired.any(axis=1)).any():
            flipped[eventful] = self._runner.decode_observables_batch(fired[eventful], progress_bar=False)
        return np.packbits(flipped, axis=1, bitorder="little")
