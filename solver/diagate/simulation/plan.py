"""Which experiments a simulation runs, and with what."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

from diagate.errors import DiagateError, brief
from diagate.experiments.choice import setup_of
from diagate.experiments.circuits.clifford import CliffordExperiment
from diagate.experiments.circuits.non_clifford import NonCliffordExperiment, require_exact
from diagate.experiments.circuits.setup import Setup
from diagate.experiments.rounds.flows import pauli_applied
from diagate.experiments.rounds.hadamards import without_hadamards
from diagate.extras import require_simulation_libraries
from diagate.operators.pauli import NO_PAULI, Pauli
from diagate.operators.stim_paulis import product_text
from diagate.options.records import Simulating
from diagate.results.gadget import Gadget
from diagate.simulation.decoders.choice import default_decoder, revision_of, warnings_about
from diagate.simulation.decoders.registry import NO_DECODER, Decoder, decoder_of
from diagate.simulation.pauli_frame_filter import PauliFrameFilter
from diagate.simulation.samplers import Sampler, merlin_sampler, sinter_sampler, undecoded_sampler

# A curve's name only has to tell a few curves apart.
CURVE_NAME_LENGTH = 12
# A noiseless experiment that is wrong at all fails in a large share of its shots.
NOISELESS_SHOTS = 32

Name = Literal["gate", "idle", "memory"]


class SamplingTask(NamedTuple):
    """One point. Its ``key`` stands for its circuit and decoder, and its ``curve`` for those at every rate."""

    experiment: Name
    p: float
    key: str
    curve: str
    make: Callable[..., Sampler]
    arguments: tuple[Any, ...]


class Plan(NamedTuple):
    setup: Setup
    decoder: Decoder
    postselect: bool
    tasks: list[SamplingTask]
    warnings: tuple[str, ...] = ()


def plan_of(gadget: Gadget, rates: tuple[float, ...], options: Simulating, scratch: Path) -> Plan:
    """Decoders that work through files keep them in ``scratch``."""
    if gadget.level > 2:
        return _non_clifford_plan(gadget, rates, options, scratch)
    setup = setup_of(gadget, options)
    setups: dict[Name, Setup] = {"memory": setup} if gadget.is_memory else {"gate": setup, "idle": setup.idling()}
    experiments = {name: CliffordExperiment(own) for name, own in setups.items()}
    for name, experiment in experiments.items():
        _require_no_failure_without_noise(name, undecoded_sampler(experiment.text(0)))
    decoder = None if options.decoder is None else decoder_of(options.decoder)
    warnings = _unused_decoder(options)
    if options.postselect:
        decoder = Decoder(NO_DECODER)
    elif decoder is None:
        decoder, warnings = default_decoder(list(setups.values()))
    else:
        warnings = warnings_about(decoder, list(setups.values()))
    tasks = []
    for name, experiment in experiments.items():
        settings = _settings(name, decoder, options.postselect) + revision_of(decoder, experiment)
        for p, text, key, curve in _points(experiment, settings, rates):
            if options.postselect:
                tasks.append(SamplingTask(name, p, key, curve, undecoded_sampler, (text,)))
            else:
                tasks.append(SamplingTask(name, p, key, curve, sinter_sampler, (text, decoder, scratch)))
    return Plan(setup, decoder, options.postselect, _wanted(tasks, options), warnings)


def _non_clifford_plan(gadget: Gadget, rates: tuple[float, ...], options: Simulating, scratch: Path) -> Plan:
    require_simulation_libraries("merlin_sim")
    if options.decoder is not None and not options.postselect:
        raise DiagateError("a circuit that is not Clifford cannot be decoded, only postselected. Leave --decoder out")
    is_own_round = options.schedule is not None and options.schedule not in ("auto", "colouring")
    if is_own_round and gadget.basis != "z":
        raise DiagateError("at level 3, a schedule of your own can be simulated only for gates in the Z basis")
    # Merlin is slow, and noisy rounds leave few shots with no check fired.
    setup, decoder = setup_of(gadget.in_z_basis(), options, default_rounds=0), Decoder(NO_DECODER)
    setup = replace(setup, round=without_hadamards(setup.round, gadget.code.n))
    require_exact(setup)
    change = pauli_applied(setup.round, setup.gadget.code) if is_own_round else NO_PAULI
    gate, idle = NonCliffordExperiment(setup, change), NonCliffordExperiment(setup.idling(), change)
    _require_no_failure_without_noise("gate", merlin_sampler(gate.text(0)))
    _require_no_failure_without_noise("idle", undecoded_sampler(idle.text(0)))
    tasks = []
    for p, text, key, curve in _points(gate, _settings("gate", decoder, True), rates):
        if setup.rounds:
            tasks.append(SamplingTask("gate", p, key, curve, merlin_sampler, (text,)))
        else:
            tasks.append(SamplingTask("gate", p, key, curve, PauliFrameFilter, (gate, p)))
    for p, text, key, curve in _points(idle, _settings("idle", decoder, True), rates):
        tasks.append(SamplingTask("idle", p, key, curve, undecoded_sampler, (text,)))
    return Plan(
        setup, decoder, True, _wanted(tasks, options), _unused_decoder(options) + _tracked(change, gadget.code.n)
    )


def _wanted(tasks: list[SamplingTask], options: Simulating) -> list[SamplingTask]:
    """Idling still has its say in the default decoder, so that a gate's counts are the same curve either way."""
    return [task for task in tasks if task.experiment != "idle" or options.idle is not False]


def _require_no_failure_without_noise(name: Name, sample: Sampler) -> None:
    counts = sample(NOISELESS_SHOTS, None)
    if counts.errors or counts.discards:
        raise DiagateError(
            f"with no noise at all, the {name} experiment fires a check in {counts.discards} of {counts.shots} shots, "
            f"and has a logical error in {counts.errors}. So its rates would mean nothing. If you gave a --schedule, "
            "it does more to the data than measure the checks"
        )


def _tracked(frame: Pauli, n: int) -> tuple[str, ...]:
    change = Pauli.hermitian(frame.x % 2**n, frame.z % 2**n)
    if change == NO_PAULI:
        return ()
    return (
        f"each round applies {brief(product_text(change))} to the data, up to stabilisers. That is tracked as a Pauli "
        "frame. On a device, the gate must be conjugated by the frame",
    )


def _unused_decoder(options: Simulating) -> tuple[str, ...]:
    if options.postselect and options.decoder is not None:
        return ("postselection leaves nothing to decode, so the decoder is not used",)
    return ()


def _settings(name: Name, decoder: Decoder, postselect: bool) -> bytes:
    return repr((name, decoder.name, postselect)).encode()


def _points(
    experiment: CliffordExperiment | NonCliffordExperiment, settings: bytes, rates: tuple[float, ...]
) -> Iterator[tuple[float, str, str, str]]:
    """For each rate: p, the circuit, its key and its curve. So counts resume only for the same circuit and decoder."""

    def digest(text: str) -> str:
        return hashlib.sha256(settings + text.encode()).hexdigest()

    curve = digest(experiment.text_with(experiment.setup.noise.at_any_rate()))[:CURVE_NAME_LENGTH]
    for p in rates:
        text = experiment.text(p)
        yield p, text, digest(text), curve
