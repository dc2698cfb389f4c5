"""The faults behind some symptoms, and the proof that they defeat the circuit: stim runs it with those faults alone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from diagate.distances.circuit.symptoms import Symptoms
from diagate.extras import simulation_library
from diagate.linalg.bits import unpack
from diagate.results.circuit_distances import CircuitFault

# Detectors that were random would show in so many shots.
SHOTS = 16


def faults_of_model(symptoms: Symptoms, witness: Sequence[int]) -> tuple[CircuitFault, ...]:
    """With no circuit, stim runs an error model that has those errors alone."""
    errors = "\n".join(f"error(1) {symptoms.targets_of(word)}" for word in witness)
    fired, flipped, _ = simulation_library("stim").DetectorErrorModel(errors).compile_sampler().sample(1)
    assert set(witness) <= set(symptoms.words) and flipped.any() and not fired.any(), "the faults fail their replay"
    return tuple(
        CircuitFault("an error of the model", symptoms.detectors_of(word), unpack(symptoms.observables_of(word)))
        for word in witness
    )


def faults_of_circuit(circuit: Any, symptoms: Symptoms, witness: Sequence[int]) -> tuple[CircuitFault, ...]:
    """The ``stim.Circuit`` must be flat."""
    stim = simulation_library("stim")
    wanted = stim.DetectorErrorModel("\n".join(f"error(0.1) {symptoms.targets_of(word)}" for word in witness))
    explained = circuit.explain_detector_error_model_errors(dem_filter=wanted, reduce_to_one_representative_error=True)
    faults = tuple(sorted(map(_fault, explained), key=lambda fault: fault.instruction or 0))
    assert len(faults) == len(witness) and defeat(circuit, faults), "the faults fail their replay"
    return faults


def _fault(explained: Any) -> CircuitFault:
    targets, location = [term.dem_target for term in explained.dem_error_terms], explained.circuit_error_locations[0]
    factors = [one.gate_target for one in location.flipped_pauli_product]
    pauli = "*".join(f"{factor.pauli_type}{factor.qubit_value}" for factor in factors)
    measurement = location.flipped_measurement.record_index if location.flipped_measurement else None
    effects = [pauli, "" if measurement is None else f"outcome {measurement} is wrong"]
    return CircuitFault(
        place=f"after {location.tick_offset} TICK(s), at a {location.instruction_targets.gate}: "
        + " and ".join(filter(None, effects)),
        detectors=tuple(target.val for target in targets if target.is_relative_detector_id()),
        observables=tuple(target.val for target in targets if target.is_logical_observable_id()),
        tick=location.tick_offset,
        instruction=location.stack_frames[0].instruction_offset,
        pauli=pauli,
        measurement=measurement,
    )


def defeat(circuit: Any, faults: Sequence[CircuitFault]) -> bool:
    """Whether they flip an observable and no detector, in the flat circuit with no other noise."""
    stim, paulis = simulation_library("stim"), defaultdict[int | None, list[str]](list)
    for fault in faults:
        paulis[fault.instruction] += [f"E(1) {fault.pauli.replace('*', ' ')}"] if fault.pauli else []
    wrong, replayed = {fault.measurement for fault in faults}, stim.Circuit()
    measured = 0
    for number, instruction in enumerate(circuit):
        if instruction.num_measurements:
            replayed += stim.Circuit("\n".join(_measurements(instruction, measured, wrong)))
            measured += instruction.num_measurements
        elif not stim.gate_data(instruction.name).is_noisy_gate:
            replayed.append(instruction)
        if number in paulis:
            replayed += stim.Circuit("\n".join(paulis[number]))
    fired, flipped = replayed.compile_detector_sampler().sample(SHOTS, separate_observables=True)
    return bool(flipped.any(axis=1).all() and not fired.any())


def _measurements(instruction: Any, first: int, wrong: Collection[int | None]) -> Iterator[str]:
    """One by one, so that each outcome can be right or wrong. A herald is the outcome of nothing."""
    if instruction.name.startswith("HERALDED"):
        name, targets = "MPAD", ["0"] * instruction.num_measurements
    else:
        bare = simulation_library("stim").CircuitInstruction(instruction.name, instruction.targets_copy())
        name, *targets = str(bare).split()
    size = len(targets) // instruction.num_measurements
    for index in range(instruction.num_measurements):
        yield f"{name}({int(first + index in wrong)}) {' '.join(targets[index * size : (index + 1) * size])}"
