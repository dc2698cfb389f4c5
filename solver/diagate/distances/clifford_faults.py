"""The fault distance of any Clifford circuit. It is the circuit distance of its faults between perfect rounds."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from diagate.backends.messages import Job, report
from diagate.backends.pool import Deadline, latest_value
from diagate.codes.code import Code
from diagate.codes.distance import settles
from diagate.codes.parts import paulis_of
from diagate.distances.circuit.bounds import narrowing_bounds
from diagate.distances.circuit.symptoms import Symptoms
from diagate.limits import MAX_MODEL_BITS, MAX_MODEL_ERRORS
from diagate.linalg.bits import Support, combine, pack, transposed, unpack
from diagate.operators.clifford_circuit import CliffordCircuit, stim_circuit_of, swaps_of
from diagate.operators.pauli import NO_PAULI, Pauli
from diagate.operators.stim_paulis import from_stim, to_stim
from diagate.results.faults import Fault, FaultDistance

WORK_PER_SECOND = 3e8
# A pair of qubits has 15 faults.
FAULTS_PER_QUBIT = 7.5


def measured_clifford_faults(
    code: Code,
    circuit: CliffordCircuit,
    seconds: float,
    deadline: Deadline,
    *,
    workers: int = 1,
    enough: float = math.inf,
    known: FaultDistance | None = None,
) -> FaultDistance | None:
    """As ``measured_faults``. None also if the circuit has too many faults to list."""
    if known and settles(known, enough):
        return known
    bounds = latest_value(Job("fault distance", _narrow, (code, circuit, seconds, workers, enough)), deadline)
    if bounds is None or known is None:
        return bounds or known
    return replace(min(known, bounds, key=lambda one: one.upper), lower=max(known.lower, bounds.lower))


def _narrow(code: Code, circuit: CliffordCircuit, seconds: float, threads: int, enough: float) -> FaultDistance | None:
    bounds = None
    for bounds in narrowing_clifford_faults(code, circuit, seconds, threads):
        report(bounds)
        if settles(bounds, enough):
            break
    return bounds


def narrowing_clifford_faults(
    code: Code, circuit: CliffordCircuit, seconds: float, threads: int = 1
) -> Iterator[FaultDistance]:
    """Ever tighter bounds, for about so many ``seconds`` of work. The circuit must be logical up to Paulis."""
    stabilizers, x_logicals, z_logicals = paulis_of(code)
    watched, layers = [*x_logicals, *z_logicals, *stabilizers], circuit.layers or ((),)
    count = FAULTS_PER_QUBIT * code.n * len(layers)
    if count > MAX_MODEL_ERRORS or count * len(watched) > MAX_MODEL_BITS:
        return
    # What follows the faults of each layer.
    following = [*map(stim_circuit_of, layers[1:]), stim_circuit_of(swaps_of(circuit.permutation))]
    places = _places(code.n, watched, following, circuit.cells() or ((),))
    symptoms = Symptoms((), len(stabilizers), 2 * code.k).with_words(places)
    last = None
    for bounds in narrowing_bounds(symptoms, (), threads):
        if last is None or (bounds.lower, bounds.upper) != (last.lower, last.upper):
            faults = sorted((_fault(*places[word]) for word in bounds.witness), key=lambda one: one.layer)
            error = _replayed(faults, following, code)
            yield (last := FaultDistance(bounds.lower, bounds.upper, unpack(error.x), unpack(error.z), (*faults,)))
        if bounds.work > WORK_PER_SECOND * seconds * threads:
            return


def _places(
    n: int, watched: Sequence[Pauli], following: Sequence[Any], cells: Sequence[Sequence[Support]]
) -> dict[int, tuple[int, Support, int]]:
    """For each symptom, a fault that has it: its layer, its cell, and bits for X and Z on each qubit of that."""
    strings, places = [to_stim(operator, n) for operator in watched], dict[int, tuple[int, Support, int]]()
    for layer in reversed(range(len(following))):
        strings = [string.before(following[layer]) for string in strings]
        pulled_back = list(map(from_stim, strings))
        of_x, of_z = transposed([one.z for one in pulled_back], n), transposed([one.x for one in pulled_back], n)
        alone = sorted(set(range(n)).difference(*cells[layer]))
        for cell in [*cells[layer], *((qubit,) for qubit in alone)]:
            generators = [symptom[qubit] for qubit, symptom in product(cell, (of_x, of_z))]
            for bits in range(1, 4 ** len(cell)):
                places.setdefault(combine(generators, bits), (layer, cell, bits))
    return places


def _fault(layer: int, cell: Support, bits: int) -> Fault:
    x, z = (tuple(qubit for at, qubit in enumerate(cell) if bits >> 2 * at + part & 1) for part in (0, 1))
    return Fault(layer, cell, x, z)


def _replayed(faults: Sequence[Fault], following: Sequence[Any], code: Code) -> Pauli:
    """The error that they end as. It is pushed forwards, while their symptoms came from pulling checks back."""
    error = NO_PAULI
    for layer, gates in enumerate(following):
        for fault in (fault for fault in faults if fault.layer == layer):
            error = Pauli.hermitian(error.x ^ pack(fault.x), error.z ^ pack(fault.z))
        error = from_stim(to_stim(error, code.n).after(gates))

    def is_seen_by(operator: Pauli) -> bool:
        return (operator.x & error.z ^ operator.z & error.x).bit_count() % 2 == 1

    stabilizers, *logicals = ([*map(is_seen_by, group)] for group in paulis_of(code))
    assert not any(stabilizers) and any(map(any, logicals)), "the faults fail their replay"
    return error
