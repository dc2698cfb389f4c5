"""Decoders by name, and the choice of one. All are other people's."""

from __future__ import annotations

import pickle
from collections.abc import Mapping
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from diagate.errors import DiagateError, brief, one_of
from diagate.experiments.clifford import CliffordExperiment, layer_circuit
from diagate.experiments.paulis import to_stim
from diagate.experiments.setup import Setup
from diagate.extras import simulation_library
from diagate.logs import log

MATCHING, NO_DECODER = "pymatching", "vacuous"
# The best of three on the 144-qubit bicycle code: see docs/benchmarks.md.
GENERAL_DECODER = "relay-bp"
# These take each error as a product of edges.
GRAPH_DECODERS = "pymatching", "pymatching-correlated", "fusion_blossom"
# The shape of an error model is the same at any rate but 0.
ANY_RATE = 0.001


class Decoder(NamedTuple):
    """``given`` is the user's own sinter decoder, if it has no name that a worker could look up."""

    name: str
    given: Any = None

    def load(self) -> Any:
        if self.given is not None:
            return self.given
        return _imported(self.name) if ":" in self.name else _named(self.name)


def decoder_of(given: Any) -> Decoder:
    """A name, ``module:function``, or a ``sinter.Decoder``."""
    if isinstance(given, str):
        decoder = Decoder(given)
        decoder.load()
        return decoder
    _require_decoder(given, "decoder")
    try:
        is_portable = type(given).__module__ != "__main__" and bool(pickle.dumps(given))
    except (pickle.PicklingError, TypeError, AttributeError):
        is_portable = False
    if not is_portable:
        raise DiagateError("the decoder must reach other processes: define it in a module, and let it be pickled")
    return Decoder(type(given).__name__, given)


def _named(name: str) -> Any:
    if name in (built_in := simulation_library("sinter").BUILT_IN_SAMPLERS):
        return built_in[name]
    if name == "relay-bp":
        return import_module("diagate.simulation.relay").RelayDecoder()
    if name.startswith("tesseract"):
        known = simulation_library("tesseract_decoder").make_tesseract_sinter_decoders_dict()
    else:
        known = simulation_library("stimbposd").sinter_decoders()
    return known[one_of("decoder", name, dict.fromkeys([*built_in, "relay-bp", *known, "tesseract"]))]


def _imported(name: str) -> Any:
    """As for sinter's own command line, the function may give a dictionary. ``module:function:key`` picks from it."""
    module, function, *key = name.split(":", 2)
    try:
        made = getattr(import_module(module), function)()
    except Exception as error:  # it is the user's code
        raise DiagateError(f"the decoder {brief(name)} cannot be made: {type(error).__name__}: {error}") from None
    if isinstance(made, Mapping):
        chosen = key[0] if key else next(iter(made), "")
        if not key and len(made) > 1:
            raise DiagateError(f"{name} gives several decoders. Name one, as in {name}:{chosen}")
        made = made[one_of(f"the decoder of {module}:{function}", chosen, made)]
    _require_decoder(made, f"what {name} gives")
    return made


def _require_decoder(given: Any, what: str) -> None:
    methods = "compile_decoder_for_dem", "decode_via_files", "compiled_sampler_for_task"
    if isinstance(given, type) or not any(hasattr(given, method) for method in methods):
        raise DiagateError(f"{what} must be a name or a sinter decoder, not {brief(given)}")


def error_model(circuit: Any, as_graph: bool) -> Any:
    return circuit.detector_error_model(decompose_errors=as_graph, approximate_disjoint_errors=True)


def default_decoder(setups: list[Setup]) -> Decoder:
    """One decoder serves the gate and idling, so that their rates can be compared."""
    if objection := _first_objection(setups):
        log.info("decoder: %s, since %s", GENERAL_DECODER, objection)
        return Decoder(GENERAL_DECODER)
    log.info("decoder: %s, since the error model is a graph", MATCHING)
    return Decoder(MATCHING)


def warnings_about(decoder: Decoder, setups: list[Setup]) -> tuple[str, ...]:
    if decoder.name in GRAPH_DECODERS and (objection := _first_objection(setups)):
        return (f"the error model is not a graph, since {objection}. So {decoder.name} may give far too high a rate",)
    return ()


def _first_objection(setups: list[Setup]) -> str:
    return next(filter(None, map(_why_no_graph, setups)), "")


def _why_no_graph(setup: Setup) -> str:
    """Stim splits many a model into edges that matching then decodes badly, so that alone is not enough."""
    n, experiment = setup.gate.code.n, CliffordExperiment(setup)
    checks = [to_stim(check, n) for check in setup.round.measured]
    if not _each_error_is_an_edge(checks):
        return "an error on one qubit can fire over two checks"
    if setup.rounds and not experiment.keeps_each_check:
        return "the gate mixes the checks, so that one wrong outcome can fire over two detectors"
    for layer in reversed(setup.gate.layers[1:]):
        if layer.terms:
            circuit = layer_circuit(layer)
            checks = [check.before(circuit) for check in checks]
            if not _each_error_is_an_edge(checks):
                return "the gate spreads an error on one qubit to over two checks"
    try:
        simulation_library("stim").Circuit(experiment.text(ANY_RATE)).detector_error_model(
            decompose_errors=True, block_decomposition_from_introducing_remnant_edges=True
        )
    except ValueError:
        return "some faults are no products of faults that fire two detectors"
    return ""


def _each_error_is_an_edge(checks: list[Any]) -> bool:
    """On each qubit two of X, Y and Z must fire at most two checks. The third is their product."""
    if not checks:
        return True
    x, z = (np.array(part) for part in zip(*(check.to_numpy() for check in checks)))
    fired = np.sort([x.sum(axis=0), z.sum(axis=0), (x ^ z).sum(axis=0)], axis=0)
    return bool(fired[1].max() <= 2)
