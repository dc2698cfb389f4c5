"""The cascade beside relay-bp on the same shots: ``python -m diagate.bench.decoders FOLDER``, for ``instances``."""

from __future__ import annotations

import sys
import time
from pathlib import Path
from typing import Any

import diagate
from diagate.simulation.decoders.models import model_of
from diagate.simulation.decoders.registry import CASCADE, RELAY, decoder_of

GATE, ROUND, ROUNDS = "circuits/bicycle-144-s-depth-7.json", "rounds/bicycle-144-bravyi.stim", 2
# For the speed; and for the accuracy, where relay-bp fails often enough to be counted.
LOW_RATE, TIMED_SHOTS = 0.002, 150
HIGH_RATE, FAILURES, MOST_SHOTS = 0.007, 100, 5000


def compare(experiment: Any, most_shots: int, failures: float) -> None:
    """Until relay-bp has failed so often."""
    shots = experiment.compile_detector_sampler(seed=0).sample(most_shots, bit_packed=True, separate_observables=True)
    decoders = {
        name: decoder_of(name).load().compile_decoder_for_dem(dem=model_of(experiment)) for name in (RELAY, CASCADE)
    }
    seconds, failed = dict.fromkeys(decoders, 0.0), dict.fromkeys(decoders, 0)
    # The first shot loads the compiled code.
    decoders[CASCADE].decode_shots_bit_packed(bit_packed_detection_event_data=shots[0][:1])
    taken = 0
    while taken < most_shots and failed[RELAY] < failures:
        fired, flipped = (part[taken : taken + 1] for part in shots)
        for name, decoder in decoders.items():
            started = time.process_time()
            failed[name] += (decoder.decode_shots_bit_packed(bit_packed_detection_event_data=fired) != flipped).any()
            seconds[name] += time.process_time() - started
        taken += 1
    for name in decoders:
        print(f"  {name}: {1000 * seconds[name] / taken:.1f} ms a shot, {failed[name]} of {taken} fail", flush=True)


def main(folder: str) -> None:
    gate: Any = diagate.read_result(Path(folder) / GATE)
    for p, most_shots, failures in (LOW_RATE, TIMED_SHOTS, TIMED_SHOTS), (HIGH_RATE, MOST_SHOTS, FAILURES):
        print(f"p = {p}", flush=True)
        compare(gate.to_experiment(p=p, rounds=ROUNDS, schedule=Path(folder) / ROUND), most_shots, failures)


if __name__ == "__main__":
    main(*sys.argv[1:])
