"""Which experiments a simulation runs, and with what."""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, NamedTuple

from diagate.errors import DiagateError
from diagate.experiments.clifford import CliffordExperiment
from diagate.experiments.non_clifford import NonCliffordExperiment, require_exact
from diagate.experiments.setup import Setup, setup_of
from diagate.extras import require_simulation_libraries
from diagate.options.records import Simulating
from diagate.simulation.decoders import ANY_RATE, NO_DECODER, Decoder, decoder_of, default_decoder, warnings_about
from diagate.simulation.samplers import Sampler, merlin_sampler, sinter_sampler
from diagate.simulation.sifting import SiftingSampler
from diagate.simulation.subjects import Subject

# A curve's name only has to tell a few curves apart.
CURVE_NAME_LENGTH = 12


class Task(NamedTuple):
    """One point. Its ``key`` stands for its circuit and decoder, and its ``curve`` for those at every rate."""

    experiment: Literal["gate", "idle"]
    p: float
    key: str
    curve: str
    make: Callable[..., Sampler]
    arguments: tuple[Any, ...]


class Plan(NamedTuple):
    setup: Setup
    decoder: Decoder
    postselect: bool
    tasks: list[Task]
    warnings: tuple[str, ...] = ()


def plan_of(subject: Subject, rates: tuple[float, ...], options: Simulating, scratch: Path) -> Plan:
    """Decoders that work through files keep them in ``scratch``."""
    if subject.gate.level > 2:
        return _non_clifford_plan(subject, rates, options, scratch)
    setup = setup_of(subject.gate, options)
    setups = {"gate": setup, "idle": setup.idling()}
    decoder = None if options.decoder is None else decoder_of(options.decoder)
    warnings = _unused_decoder(options)
    if options.postselect:
        decoder = Decoder(NO_DECODER)
    elif decoder is None:
        decoder = default_decoder(list(setups.values()))
    else:
        warnings = warnings_about(decoder, list(setups.values()))
    tasks = []
    for name, own in setups.items():
        experiment = CliffordExperiment(own)
        for p in rates:
            arguments = experiment.text(p), decoder, options.postselect, scratch
            tasks.append(_task(name, p, experiment, decoder, options.postselect, sinter_sampler, arguments))
    return Plan(setup, decoder, options.postselect, tasks, warnings)


def _non_clifford_plan(subject: Subject, rates: tuple[float, ...], options: Simulating, scratch: Path) -> Plan:
    require_simulation_libraries("merlin_sim")
    if options.decoder is not None and not options.postselect:
        raise DiagateError("a circuit that is not Clifford cannot be decoded, only postselected. Leave --decoder out")
    if options.schedule is not None and subject.frame.turned:
        raise DiagateError("at level 3, a schedule of your own can be simulated only for gates in the Z basis")
    # Merlin is slow, and noisy rounds leave few shots with no check fired.
    setup, decoder = setup_of(subject.gate_in_z_basis, options, default_rounds=0), Decoder(NO_DECODER)
    require_exact(setup)
    gate, idle = NonCliffordExperiment(setup), NonCliffordExperiment(setup.idling())
    tasks = []
    for p in rates:
        if setup.rounds:
            tasks.append(_task("gate", p, gate, decoder, True, merlin_sampler, (gate.text(p),)))
        else:
            tasks.append(_task("gate", p, gate, decoder, True, SiftingSampler, (gate, p)))
    for p in rates:
        tasks.append(_task("idle", p, idle, decoder, True, sinter_sampler, (idle.text(p), decoder, True, scratch)))
    return Plan(setup, decoder, True, tasks, _unused_decoder(options))


def _unused_decoder(options: Simulating) -> tuple[str, ...]:
    if options.postselect and options.decoder is not None:
        return ("postselection leaves nothing to decode, so the decoder is not used",)
    return ()


def _task(
    name: Any,
    p: float,
    experiment: CliffordExperiment | NonCliffordExperiment,
    decoder: Decoder,
    postselect: bool,
    make: Callable[..., Sampler],
    arguments: tuple[Any, ...],
) -> Task:
    """Counts are resumed only for the very same circuit and decoder."""
    settings = repr((name, decoder.name, postselect)).encode()
    if decoder.given is not None:
        settings += pickle.dumps(decoder.given)
    key, curve = (hashlib.sha256(settings + experiment.text(rate).encode()).hexdigest() for rate in (p, ANY_RATE))
    return Task(name, p, key, curve[:CURVE_NAME_LENGTH], make, arguments)
