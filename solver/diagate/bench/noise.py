"""Figures for error rates: building an experiment, our sampling beside sinter's own, and the decoders. Run with -m."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import diagate
from diagate.backends.pool import worker_count
from diagate.extras import simulation_library
from diagate.operators.circuit import Circuit
from diagate.results.answers import Result
from diagate.simulation.decoders.registry import Decoder

DEPTH, ROUNDS = 10, 12
# For each: the code, its gate, the decoder, p, and enough shots for about half a minute.
SAMPLED: list[tuple[str, dict[str, Any], str, float, int]] = [
    ("rotated-surface:7", {"target": "Z[0]", "width": 1}, "pymatching", 0.002, 8_000_000),
    ("bicycle:72", {}, "relay-bp", 0.001, 2_000),
]
COMPARED_DECODERS = "relay-bp", "bposd-minsum", "bplsd", "bplsd-serial-minsum"
# High enough that a minute shows errors.
COMPARING = ("--p", "0.004", "--time-limit", "45")


def _run(*words: object) -> tuple[dict[str, Any], float]:
    started = time.perf_counter()
    done = subprocess.run([sys.executable, "-m", "diagate", *map(str, words), "--json"], stdout=subprocess.PIPE)
    return json.loads(done.stdout), time.perf_counter() - started


def _at_full_depth(result: Result) -> Result:
    """The search may use fewer layers than it is allowed, so some are split."""
    assert result.circuit is not None
    layers = list(result.circuit.layers)
    while len(layers) < DEPTH:
        layers.sort(key=len)
        fullest = layers.pop()
        layers += [fullest[::2], fullest[1::2]]
    return replace(result, circuit=Circuit.of(layers), cells=None, fault_distance=None)


def _time_building(folder: Path, gate: Result) -> None:
    diagate.save(_at_full_depth(gate), saved := folder / "deep.json")
    facts, seconds = _run("export", saved, "--experiment", "--rounds", ROUNDS, "-o", folder / "deep.stim")
    print(f"depth {DEPTH} on bicycle:144, {ROUNDS} rounds, {facts['detectors']:,} detectors: {seconds:.1f} s (goal 5)")


def _time_sampling(folder: Path) -> None:
    sinter = simulation_library("sinter")
    for family, options, decoder, p, shots in SAMPLED:
        diagate.save(result := diagate.solve(family, **options), saved := folder / "gate.json")
        _, ours = _run("simulate", saved, "--p", p, "--shots", shots, "--decoder", decoder)
        circuits = [result.to_experiment(p=p, idle=idle) for idle in (False, True)]
        started = time.perf_counter()
        sinter.collect(
            num_workers=worker_count(None),
            tasks=[sinter.Task(circuit=one, json_metadata=index) for index, one in enumerate(circuits)],
            decoders=[decoder],
            custom_decoders={decoder: Decoder(decoder).load()},
            max_shots=shots,
        )
        theirs = time.perf_counter() - started
        print(
            f"{family}, {decoder}, {shots:,} shots: simulate {ours:.1f} s, sinter.collect {theirs:.1f} s, "
            f"overhead {ours / theirs - 1:+.0%} (goal 10%)"
        )


def _compare_decoders(folder: Path, gate: Result) -> None:
    diagate.save(gate, saved := folder / "gate.json")
    for decoder in COMPARED_DECODERS:
        rates, _ = _run("simulate", saved, "--decoder", decoder, *COMPARING)
        counts = ", ".join(f"{one['experiment']} {one['errors']} of {one['shots']}" for one in rates["points"])
        print(f"{decoder}, depth {rates['depth']}, fault distance {gate.fault_distance}: {counts}")


def main() -> None:
    gate = diagate.solve("bicycle:144", target="S[0]", depth=DEPTH, min_fault_distance=6)
    with tempfile.TemporaryDirectory() as folder:
        _time_building(Path(folder), gate)
        _time_sampling(Path(folder))
        _compare_decoders(Path(folder), gate)


if __name__ == "__main__":
    main()
