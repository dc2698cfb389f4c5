"""The circuit distance of an experiment, of a noisy stim circuit, or of an error model."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from typing import Any, NamedTuple

from diagate.backends.messages import DONE, FAILED, PROGRESS, Job, report
from diagate.backends.pool import Deadline, run_jobs
from diagate.distances.circuit.bounds import Bounds, narrowing_bounds
from diagate.distances.circuit.replay import faults_of_circuit, faults_of_model
from diagate.distances.circuit.symptoms import Symptoms, symptoms_of
from diagate.distances.circuit.time_sums import likely_wrong_outcomes, wrong_outcomes
from diagate.errors import DiagateError, TooLargeError
from diagate.experiments.circuits.clifford import CliffordExperiment
from diagate.experiments.circuits.noise import line
from diagate.experiments.circuits.setup import Setup
from diagate.experiments.rounds.stim_files import parsed
from diagate.extras import simulation_library
from diagate.limits import MAX_MODEL_ERRORS, MAX_QUBITS
from diagate.results.circuit_distances import CircuitDistance, CircuitFault

# The first and the last detectors of an experiment are unlike the others.
END_ROUNDS = 2
# A round's faults may show only in the next, so it takes two for every kind of fault to be there.
ROUNDS_WITH_EVERY_FAULT = 2


class Foreign(NamedTuple):
    """The text of a user's ``stim.Circuit``, or of a ``stim.DetectorErrorModel``."""

    text: str
    is_model: bool


class Effort(NamedTuple):
    """The search ends after so much ``work``, or once the bounds say whether the distance is at least ``enough``."""

    threads: int = 1
    work: float = math.inf
    enough: float = math.inf


class Measured(NamedTuple):
    distance: CircuitDistance | None
    reason: str = ""
    interrupted: bool = False


def measured_distance(
    subject: Setup | Foreign, effort: Effort, deadline: Deadline, say: Callable[[str], None] = lambda _: None
) -> Measured:
    """In a child process, which the deadline or Ctrl-C can end."""
    latest, reason = None, deadline.reason
    try:
        with closing(run_jobs([Job("the circuit distance", _narrow, (subject, effort))], 1, deadline)) as events:
            for _, kind, value in events:
                if kind == PROGRESS:
                    latest = value
                    say(f"circuit distance: {value.short()}")
                elif kind == DONE:
                    reason = "the search has had its share of the work"
                elif kind == FAILED:
                    reason = f"the search failed: {value}"
    except KeyboardInterrupt:
        return Measured(latest, "interrupted", True)
    return Measured(latest, "" if latest and latest.exact else reason)


def _narrow(subject: Setup | Foreign, effort: Effort) -> None:
    for distance in narrowing_distance(subject, effort):
        report(distance)


def narrowing_distance(subject: Setup | Foreign, effort: Effort) -> Iterator[CircuitDistance]:
    """Ever tighter bounds."""
    experiment = circuit = model = None
    if isinstance(subject, Setup):
        experiment = CliffordExperiment(subject)
        circuit = parsed(experiment.text_with(subject.noise.at_any_rate())).flattened()
    elif subject.is_model:
        model = parsed(subject.text, "DetectorErrorModel")
    else:
        circuit = _flat(parsed(subject.text))
    symptoms, chances = symptoms_of(model if circuit is None else error_model(circuit))
    if not symptoms.observable_count:
        raise DiagateError("it has no observable, so it has no distance")
    if not symptoms.words:
        raise DiagateError("it has no noise that flips a detector or an observable, so it has no distance")
    free = wrong_outcomes(circuit) if circuit else likely_wrong_outcomes(symptoms, chances)
    known = gate_faults(experiment, symptoms) if experiment else ()
    errors, last = tuple[CircuitFault, ...](), None
    for bounds in narrowing_bounds(symptoms, free, effort.threads, known):
        if len(errors) != bounds.upper and circuit:
            errors = faults_of_circuit(circuit, symptoms, bounds.witness)
        elif len(errors) != bounds.upper:
            errors = faults_of_model(symptoms, bounds.witness)
        if last is None or (bounds.lower, bounds.upper) != (last.lower, last.upper):
            any_rounds = isinstance(subject, Setup) and _holds_for_any_rounds(subject, symptoms, bounds)
            yield (last := CircuitDistance(bounds.lower, errors, any_rounds))
        is_settled = math.isfinite(effort.enough) and not bounds.lower < effort.enough <= bounds.upper
        if is_settled or bounds.work > effort.work:
            return


def error_model(circuit: Any) -> Any:
    try:
        return circuit.detector_error_model(approximate_disjoint_errors=True, flatten_loops=True)
    except (ValueError, IndexError) as error:
        raise DiagateError(f"stim cannot make its error model: {str(error).splitlines()[0]}") from None


def _flat(circuit: Any) -> Any:
    if _size(circuit) > MAX_MODEL_ERRORS or circuit.num_qubits > MAX_QUBITS or circuit.num_observables > MAX_QUBITS:
        raise TooLargeError(
            f"it has over {MAX_MODEL_ERRORS:,} operations, or over {MAX_QUBITS:,} qubits. Fewer rounds may fit"
        )
    return circuit.flattened()


def _size(circuit: Any) -> int:
    blocks = [part for part in circuit if part.name == "REPEAT"]
    own = sum(1 + len(part.targets_copy()) for part in circuit if part.name != "REPEAT")
    return own + sum(block.repeat_count * max(1, _size(block.body_copy())) for block in blocks)


def gate_faults(experiment: CliffordExperiment, symptoms: Symptoms) -> tuple[int, ...]:
    """The symptoms of the faults that defeat the gate alone, if those are known. They defeat the experiment too."""
    stages, first_layer, lightest = experiment.setup.gadget.stages, 0, None
    for stage in stages:
        if stage.fault_distance and (lightest is None or stage.fault_distance.upper < len(lightest)):
            lightest = [(first_layer + fault.layer, fault) for fault in stage.fault_distance.faults]
        first_layer += stage.depth
    if not lightest:
        return ()

    def inserted(layer: int) -> Iterator[str]:
        for fault in (fault for own, fault in lightest if own == layer):
            yield line("E(0.1)", [*(f"X{qubit}" for qubit in fault.x), *(f"Z{qubit}" for qubit in fault.z)])

    text = experiment.text_with(experiment.setup.noise.at(0), inserted)
    words = symptoms_of(error_model(simulation_library("stim").Circuit(text)))[0].words
    # A noise model may have no faults at their places.
    return words if set(words) <= set(symptoms.words) and _defeat(symptoms, words) else ()


def _defeat(symptoms: Symptoms, words: Sequence[int]) -> bool:
    total = 0
    for word in words:
        total ^= word
    return total == symptoms.observables_of(total) != 0


def _holds_for_any_rounds(setup: Setup, symptoms: Symptoms, bounds: Bounds) -> bool:
    """See docs/theory/circuit-distance.md."""
    one_round = setup.round
    if bounds.lower == 1:
        return True
    if one_round.frame or len(setup.gadget.stages) > 1 or setup.rounds < ROUNDS_WITH_EVERY_FAULT:
        return False
    has_plain_outcomes = all(len(bit.outcomes) == 1 and not bit.is_flag for bit in one_round.bits)
    if bounds.summed_lower == bounds.lower and has_plain_outcomes:
        return True
    # Fewer faults than the bound cannot span more rounds than there are.
    return (bounds.lower - 1) * _longest_span(symptoms, len(one_round.bits)) + END_ROUNDS <= setup.rounds


def _longest_span(symptoms: Symptoms, per_round: int) -> int:
    """The most rounds from a fault's first detector to its last."""
    longest = 0
    for word in symptoms.words:
        if fired := word >> symptoms.observable_count:
            first, last = (fired & -fired).bit_length() - 1, fired.bit_length() - 1
            longest = max(longest, last // per_round - first // per_round)
    return longest
