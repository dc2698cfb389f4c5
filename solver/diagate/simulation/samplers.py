"""What takes the shots of one experiment at one rate. These are made in a worker."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from diagate.errors import DiagateError
from diagate.extras import reveal_plotting_libraries, simulation_library
from diagate.simulation.counts import Counts
from diagate.simulation.decoders.choice import model_for
from diagate.simulation.decoders.registry import NO_DECODER, Decoder

# It takes so many shots.
Sampler = Callable[[int], Counts]


def sinter_sampler(text: str, decoder: Decoder, postselect: bool, scratch: Path) -> Sampler:
    """``sinter.collect`` would start processes that import the user's script again, and would finish one point before
    it began the next. So our workers sample for themselves, with its decoders."""
    reveal_plotting_libraries()
    sinter, circuit = simulation_library("sinter"), simulation_library("stim").Circuit(text)
    model = model_for(circuit, decoder)
    # Some decoders cannot be made for a model with no errors, or with no detectors.
    has_work = model.num_errors and model.num_detectors
    sampler = decoder.load() if has_work else Decoder(NO_DECODER).load()
    every_detector = np.packbits(np.ones(circuit.num_detectors, np.uint8), bitorder="little")
    task = sinter.Task(
        circuit=circuit,
        detector_error_model=model,
        decoder=decoder.name,
        postselection_mask=every_detector if postselect else None,
    )
    if not hasattr(sampler, "compiled_sampler_for_task"):
        return _stim_then_decoder(task, sampler, decoder, scratch)
    with _blaming(decoder):
        compiled = sampler.compiled_sampler_for_task(task)

    def sample(shots: int) -> Counts:
        with _blaming(decoder):
            stats = compiled.sample(shots)
        return Counts(int(stats.shots), int(stats.errors), int(stats.discards))

    return sample


def _stim_then_decoder(task: Any, loaded: Any, decoder: Decoder, scratch: Path) -> Sampler:
    """sinter's own sampler only compiles the decoder. That of 1.15 fails with today's numpy, and when it discards."""
    own = simulation_library("sinter._decoding._stim_then_decode_sampler").StimThenDecodeSampler(
        decoder=loaded, count_observable_error_combos=False, count_detection_events=False, tmp_dir=scratch
    )
    with _blaming(decoder):
        compiled = own.compiled_sampler_for_task(task).compiled_decoder
    from_stim = task.circuit.compile_detector_sampler()

    def sample(shots: int) -> Counts:
        fired, flipped = from_stim.sample(shots, bit_packed=True, separate_observables=True)
        if task.postselection_mask is not None:
            is_quiet = ~fired.any(axis=1)
            fired, flipped = fired[is_quiet], flipped[is_quiet]
        with _blaming(decoder):
            predicted = compiled.decode_shots_bit_packed(bit_packed_detection_event_data=fired)
        count, width = flipped.shape
        # In one more byte, a decoder may ask for its shot to be discarded.
        if getattr(predicted, "dtype", None) != np.uint8 or predicted.shape not in ((count, width), (count, width + 1)):
            raise ValueError("the decoder must give an array of bytes, with a row of observables for each shot")
        is_kept = ~predicted[:, width:].any(axis=1)
        is_wrong = (predicted[:, :width] != flipped).any(axis=1)
        return Counts(shots, int((is_wrong & is_kept).sum()), shots - int(is_kept.sum()))

    return sample


@contextmanager
def _blaming(decoder: Decoder) -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        raise DiagateError(f"the decoder {decoder.name} needs a library: {str(error).splitlines()[0]}") from None


def undecoded_sampler(text: str) -> Sampler:
    """Stim alone. It discards each shot in which a detector fires."""
    compiled = simulation_library("stim").Circuit(text).compile_detector_sampler()

    def sample(shots: int) -> Counts:
        fired, flipped = (part.any(axis=1) for part in compiled.sample(shots, separate_observables=True))
        return Counts(shots, int((flipped & ~fired).sum()), int(fired.sum()))

    return sample


def merlin_sampler(text: str) -> Sampler:
    merlin = simulation_library("merlin_sim")
    detectors = range(text.count("DETECTOR"))
    with _refusing_inexact():
        compiled = merlin.CircuitSampler(text, postselect=detectors)

    def sample(shots: int) -> Counts:
        with _refusing_inexact():
            result = compiled.sample(shots)
        return Counts(shots, int(result.observables.any(axis=1).sum()), result.discards)

    return sample


@contextmanager
def _refusing_inexact() -> Iterator[None]:
    """To skip the shots that merlin cannot do would bias the rates."""
    try:
        yield
    except simulation_library("merlin_sim").MeasurementError as error:
        raise DiagateError(f"this experiment cannot be simulated exactly: {error}. Try --rounds 0") from None
