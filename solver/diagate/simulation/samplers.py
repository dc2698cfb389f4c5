"""What takes the shots of one experiment at one rate. These are made in a worker."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from diagate.errors import DiagateError
from diagate.extras import reveal_plotting_libraries, simulation_library
from diagate.linalg.jit import Array
from diagate.simulation.counts import Counts
from diagate.simulation.decoders.choice import model_for
from diagate.simulation.decoders.registry import NO_DECODER, Decoder
from diagate.simulation.fault_counts import MOST_BATCH_SHOTS, ByFaultCount, Judge, faults_are_rare

# It takes so many shots, with a seed or None.
Sampler = Callable[[int, int | None], Counts]


def sinter_sampler(text: str, decoder: Decoder, scratch: Path) -> Sampler:
    """``sinter.collect`` would start processes that import the user's script again, and would finish one point before
    it began the next. So our workers sample for themselves, with its decoders."""
    reveal_plotting_libraries()
    sinter, circuit = simulation_library("sinter"), simulation_library("stim").Circuit(text)
    model = model_for(circuit, decoder)
    # Some decoders cannot be made for a model with no errors, or with no detectors.
    has_work = model.num_errors and model.num_detectors
    loaded = decoder.load() if has_work else Decoder(NO_DECODER).load()
    task = sinter.Task(circuit=circuit, detector_error_model=model, decoder=decoder.name)
    if not hasattr(loaded, "compiled_sampler_for_task"):
        return _judged_by(circuit, _judge(task, loaded, decoder, scratch))
    with _blaming(decoder):
        compiled = loaded.compiled_sampler_for_task(task)

    def sample(shots: int, seed: int | None) -> Counts:
        if seed is not None:
            raise DiagateError(f"{decoder.name} takes its own shots, so it cannot be given a seed")
        with _blaming(decoder):
            stats = compiled.sample(shots)
        return Counts(int(stats.shots), int(stats.errors), int(stats.discards))

    return sample


def undecoded_sampler(text: str) -> Sampler:
    """It discards each shot in which a detector fires."""

    def judge(fired: Array, flipped: Array) -> Counts:
        is_discarded = fired.any(axis=1)
        return Counts(len(fired), int((flipped.any(axis=1) & ~is_discarded).sum()), int(is_discarded.sum()))

    return _judged_by(simulation_library("stim").Circuit(text), judge)


def _judge(task: Any, loaded: Any, decoder: Decoder, scratch: Path) -> Judge:
    """sinter's own sampler only compiles the decoder. That of 1.15 fails with today's numpy, and when it discards."""
    own = simulation_library("sinter._decoding._stim_then_decode_sampler").StimThenDecodeSampler(
        decoder=loaded, count_observable_error_combos=False, count_detection_events=False, tmp_dir=scratch
    )
    with _blaming(decoder):
        compiled = own.compiled_sampler_for_task(task).compiled_decoder

    def judge(fired: Array, flipped: Array) -> Counts:
        with _blaming(decoder):
            predicted = compiled.decode_shots_bit_packed(bit_packed_detection_event_data=fired)
        count, width = flipped.shape
        # In one more byte, a decoder may ask for its shot to be discarded.
        if getattr(predicted, "dtype", None) != np.uint8 or predicted.shape not in ((count, width), (count, width + 1)):
            raise ValueError("the decoder must give an array of bytes, with a row of observables for each shot")
        is_kept = ~predicted[:, width:].any(axis=1)
        is_wrong = (predicted[:, :width] != flipped).any(axis=1)
        return Counts(count, int((is_wrong & is_kept).sum()), count - int(is_kept.sum()))

    return judge


def _judged_by(circuit: Any, judge: Judge) -> Sampler:
    if faults_are_rare(circuit):
        return ByFaultCount(circuit, judge).sample
    unseeded = circuit.compile_detector_sampler()

    def sample(shots: int, seed: int | None) -> Counts:
        from_stim = unseeded if seed is None else circuit.compile_detector_sampler(seed=seed)
        counts = Counts()
        while counts.shots < shots:
            batch = min(shots - counts.shots, MOST_BATCH_SHOTS)
            counts += judge(*from_stim.sample(batch, bit_packed=True, separate_observables=True))
        return counts

    return sample


@contextmanager
def _blaming(decoder: Decoder) -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        raise DiagateError(f"the decoder {decoder.name} needs a library: {str(error).splitlines()[0]}") from None


def merlin_sampler(text: str) -> Sampler:
    merlin = simulation_library("merlin_sim")
    detectors = range(text.count("DETECTOR"))

    @lru_cache(maxsize=1)
    def compiled(seed: int | None) -> Any:
        return merlin.CircuitSampler(text, postselect=detectors, seed=seed)

    def sample(shots: int, seed: int | None) -> Counts:
        # To skip the shots that merlin cannot do would bias the rates.
        try:
            result = compiled(seed).sample(shots)
        except merlin.MeasurementError as error:
            raise DiagateError(f"this experiment cannot be simulated exactly: {error}. Try --rounds 0") from None
        return Counts(shots, int(result.observables.any(axis=1).sum()), result.discards)

    return sample
