"""The default decoder, and the error model that each decoder is given."""

from __future__ import annotations

from typing import Any, NamedTuple

from diagate.errors import DiagateError
from diagate.experiments.circuits.clifford import CliffordExperiment
from diagate.experiments.circuits.setup import Setup
from diagate.extras import simulation_library
from diagate.logs import log
from diagate.simulation.decoders.matching import why_no_graph
from diagate.simulation.decoders.models import ErrorModel, model_of
from diagate.simulation.decoders.registry import (
    CASCADE,
    CASCADE_APART,
    CORRELATED_MATCHING,
    GRAPH_DECODERS,
    MATCHING,
    NO_DECODER,
    RELAY,
    SEARCH,
    TABLE,
    Decoder,
    general_decoder,
    with_fallback,
)
from diagate.simulation.decoders.search import fits_search
from diagate.simulation.decoders.table import fits_table

# On a larger graph, matching is so much quicker than the search that it is worth its higher rate.
MOST_SEARCHED_GRAPH_DETECTORS = 64
_WITHOUT_RELAY = (
    "relay-bp is not installed, so the hardest shots go to BP-OSD, which is slower and fails more often. "
    "Where relay-bp has no wheel, pip install relay-bp needs Rust"
)


class Choice(NamedTuple):
    decoder: Decoder
    warnings: tuple[str, ...] = ()


def default_decoder(setups: list[Setup]) -> Choice:
    """One decoder serves the gate and idling, so that their rates can be compared."""
    stim = simulation_library("stim")
    circuits = [stim.Circuit(CliffordExperiment(setup).text_with(setup.noise.at_any_rate())) for setup in setups]
    detectors, observables = circuits[0].num_detectors, circuits[0].num_observables
    is_small = fits_search(detectors, observables)
    if is_small and all(fits_table(ErrorModel(model_of(circuit))) for circuit in circuits):
        log.info("decoder: %s, since every syndrome can be listed", TABLE)
        return Choice(Decoder(TABLE))
    is_tiny = is_small and detectors <= MOST_SEARCHED_GRAPH_DETECTORS
    objection = "" if is_tiny else _first_objection(setups)
    if not is_tiny and not objection:
        name = CORRELATED_MATCHING if setups[0].gadget.is_memory else MATCHING
        log.info("decoder: %s, since the error model is a graph", name)
        return Choice(Decoder(name))
    if is_small:
        name = with_fallback(SEARCH)
    else:
        name = with_fallback(CASCADE_APART if setups[0].gadget.is_memory else CASCADE)
    log.info("decoder: %s, since %s", name, "the experiment is small" if is_small else objection)
    return Choice(Decoder(name), () if general_decoder() == RELAY else (_WITHOUT_RELAY,))


def warnings_about(decoder: Decoder, setups: list[Setup]) -> tuple[str, ...]:
    if decoder.name in GRAPH_DECODERS and (objection := _first_objection(setups)):
        return (f"the error model is not a graph, since {objection}. So {decoder.name} may give far too high a rate",)
    return ()


def _first_objection(setups: list[Setup]) -> str:
    return next(filter(None, map(why_no_graph, setups)), "")


def model_for(circuit: Any, decoder: Decoder) -> Any:
    """The ``stim.DetectorErrorModel`` that the decoder is to be made for."""
    if decoder.reads_any_model or decoder.name == NO_DECODER:
        return model_of(circuit)
    return _as_sinter_gives_it(circuit, decoder).with_likeliest_observables(decoder.name in GRAPH_DECODERS)


def revision_of(decoder: Decoder, experiment: CliffordExperiment) -> bytes:
    """With its name, this tells a decoder from all others. It is empty where the name is enough: there the decoder does
    just what it did in version 0.3.0, and may add to those counts."""
    if decoder.name == NO_DECODER:
        return b""
    if decoder.is_foreign:
        return decoder.fingerprint()
    circuit = simulation_library("stim").Circuit(experiment.text_with(experiment.setup.noise.at_any_rate()))
    if decoder.reads_any_model or _as_sinter_gives_it(circuit, decoder).is_ambiguous:
        return b"likeliest observables"
    return b""


def _as_sinter_gives_it(circuit: Any, decoder: Decoder) -> ErrorModel:
    """A user's own decoder may want edges, so it gets a model that is split into them, if it can be."""
    if decoder.name in GRAPH_DECODERS or decoder.is_foreign:
        try:
            return ErrorModel(model_of(circuit, as_graph=True))
        except ValueError:
            if not decoder.is_foreign:
                raise DiagateError(
                    f"the error model is not a graph, so {decoder.name} would ignore some faults. Leave --decoder out"
                ) from None
    return ErrorModel(model_of(circuit))
