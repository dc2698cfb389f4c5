"""Rounds with one ancilla for each check. A *timetable* gives each edge of the Tanner graph its layer of gates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

from diagate.experiments.rounds.round import Operation, Round, least_period, one_bit_each
from diagate.linalg.bits import unpack
from diagate.operators.pauli import Pauli
from diagate.operators.stim_paulis import is_negative, letter_at

# A check's number, and one of its qubits.
Edge = tuple[int, int]
Timetable = Mapping[Edge, int]


def edges_of(checks: Sequence[Pauli]) -> list[Edge]:
    return [(number, qubit) for number, check in enumerate(checks) for qubit in unpack(check.x | check.z)]


def round_of(timetable: Timetable, checks: Sequence[Pauli], n: int, description: str, plain: bool = False) -> Round:
    """An ancilla in the plus state controls its check's letters, and is then measured in X. A Z-check's is the target
    of CNOTs instead, as is usual. Rounds overlap as far as they can. A ``plain`` round does neither."""
    times: defaultdict[int, list[int]] = defaultdict(list)
    steps: defaultdict[int, list[Operation]] = defaultdict(list)
    is_target = [not plain and not check.x for check in checks]
    for number, qubit in sorted(timetable):
        time = timetable[number, qubit]
        times[number].append(time)
        if is_target[number]:
            steps[time].append(Operation.on("CX", qubit, n + number))
        else:
            steps[time].append(Operation.on(f"C{letter_at(checks[number], qubit)}", n + number, qubit))
    # An ancilla that waited would gather noise for nothing.
    for number in sorted(times, key=lambda number: (max(times[number]), number)):
        ancilla, sign = n + number, "!" if is_negative(checks[number]) else ""
        reset, measurement = ("R", "M") if is_target[number] else ("RX", "MX")
        steps[min(times[number]) - 1].append(Operation.on(reset, ancilla))
        steps[max(times[number]) + 1].append(Operation(measurement, (ancilla,), f"{sign}{ancilla}"))
    listed = [steps[time] for time in sorted(steps)]
    period = len(listed) if plain else least_period(list(map(tuple, listed)))
    # Ancillas start in the state 0 anyway. So resets to it can wait for the end, and then nothing overlaps.
    if period == len(listed) - 1 and all(operation.name == "R" for operation in listed[0]):
        listed[-1] += listed.pop(0)
    ordered = tuple(tuple(sorted(step, key=lambda operation: operation.name)) for step in listed)
    measured = [checks[one.qubits[0] - n] for step in ordered for one in step if one.is_measurement]
    return Round(
        steps=ordered, period=period, qubits=n + len(checks), bits=one_bit_each(measured), description=description
    )
