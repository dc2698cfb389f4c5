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
LEGS, SOLUTIONS, MEMORY_STRENGTHS = 60, 5, (-0.24, 0.66)
SETTINGS = {"gamma0": 0.1, "pre_iter": 60, "set_max_iter": 60}


class RelayDecoder:
    """It runs at most so many ``legs`` of belief propagation, until it has so many ``solutions``."""

    def __init__(self, legs: int = LEGS, solutions: int = SOLUTIONS) -> None:
        self._legs, self._solutions = legs, solutions

    def compile_decoder_for_dem(self, *, dem: Any) -> CompiledRelay:
        return CompiledRelay(ErrorModel(dem), self._legs, self._solutions)


class CompiledRelay:
    def __init__(self, model: ErrorModel, legs: int, solutions: int) -> None:
        relay, chances = simulation_library("relay_bp"), model.syndrome_chances
        checks = _with_columns(list(chances), model.detector_count)
        observables = _with_columns([unpack(model.likeliest[syndrome]) for syndrome in chances], model.observable_count)
        # It would draw these anew for each shot, and so make an answer depend on the shots before it.
        strengths = np.random.default_rng(0).uniform(*MEMORY_STRENGTHS, (legs, len(chances)))
        priors = np.array(list(chances.values()))
        decoder = relay.RelayDecoderF32(
            checks, error_priors=priors, explicit_gammas=strengths, num_sets=legs, stop_nconv=solutions, **SETTINGS
        )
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
