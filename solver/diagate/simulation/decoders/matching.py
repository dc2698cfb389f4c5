"""Whether matching suits an experiment, and PyMatching (Higgott and Gidney, arXiv:2303.15933) as a sinter decoder."""

from __future__ import annotations

from itertools import islice
from typing import Any

import numpy as np

from diagate.experiments.circuits.clifford import CliffordExperiment, layer_circuit
from diagate.experiments.circuits.setup import Setup
from diagate.extras import simulation_library
from diagate.linalg.bits import unpack
from diagate.linalg.jit import Array
from diagate.operators.stim_paulis import to_stim
from diagate.simulation.decoders.models import ErrorModel, packed_rows

# At so low a rate, any one fault is likelier than any two.
TINY_RATE = 1e-9
# Single faults are decoded so many at a time, to bound the memory.
FAULTS_AT_ONCE = 10_000


class CorrelatedMatching:
    """For sinter 1.15, which lacks it."""

    def compile_decoder_for_dem(self, *, dem: Any) -> CompiledMatching:
        return CompiledMatching(dem, enable_correlations=True)


class CompiledMatching:
    def __init__(self, dem: Any, enable_correlations: bool) -> None:
        self._settings = {"enable_correlations": enable_correlations}
        self._graph = simulation_library("pymatching").Matching.from_detector_error_model(dem, **self._settings)

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Array) -> Array:
        return self._graph.decode_batch(
            bit_packed_detection_event_data, bit_packed_shots=True, bit_packed_predictions=True, **self._settings
        )


def why_no_graph(setup: Setup) -> str:
    """Empty if the model is a graph. Stim splits many a model into edges that matching then decodes badly, so that
    alone is not enough."""
    n, experiment = setup.gadget.code.n, CliffordExperiment(setup)
    checks = [to_stim(check, n) for check in setup.round.measured]
    if not _each_error_is_an_edge(checks):
        return "an error on one qubit can fire over two checks"
    if setup.rounds and not experiment.keeps_each_check:
        return "the gate mixes the checks, so that one wrong outcome can fire over two detectors"
    for layer in reversed(setup.gadget.steps[1:]):
        if layer.gated_qubits or layer.permutation:
            circuit = layer_circuit(layer)
            checks = [check.before(circuit) for check in checks]
            if not _each_error_is_an_edge(checks):
                return "the gate spreads an error on one qubit to over two checks"
    try:
        split = (
            simulation_library("stim")
            .Circuit(experiment.text(TINY_RATE))
            .detector_error_model(decompose_errors=True, block_decomposition_from_introducing_remnant_edges=True)
        )
    except ValueError:
        return "some faults are no products of faults that fire two detectors"
    if _miscorrects_a_single_fault(ErrorModel(split)):
        return "matching takes the parts of some single fault for other faults"
    return ""


def _each_error_is_an_edge(checks: list[Any]) -> bool:
    """On each qubit two of X, Y and Z must fire at most two checks. The third is their product."""
    if not checks:
        return True
    x, z = (np.array(part) for part in zip(*(check.to_numpy() for check in checks)))
    fired = np.sort([x.sum(axis=0), z.sum(axis=0), (x ^ z).sum(axis=0)], axis=0)
    return bool(fired[1].max() <= 2)


def _miscorrects_a_single_fault(model: ErrorModel) -> bool:
    if not model.syndrome_chances:
        return False
    decoder = CompiledMatching(model.with_likeliest_observables(needs_edges=True), enable_correlations=False)
    syndromes = iter(model.syndrome_chances)
    while batch := list(islice(syndromes, FAULTS_AT_ONCE)):
        shots = packed_rows(batch, model.detector_count)
        right = packed_rows([unpack(model.likeliest[syndrome]) for syndrome in batch], model.observable_count)
        if not np.array_equal(decoder.decode_shots_bit_packed(bit_packed_detection_event_data=shots), right):
            return True
    return False
