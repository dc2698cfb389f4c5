"""A round for several blocks, from one for each."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest

from diagate.codes.code import Code
from diagate.experiments.rounds.round import Operation, Round, SyndromeBit
from diagate.linalg.bits import pack, unpack
from diagate.operators.pauli import Pauli


def side_by_side(rounds: Sequence[Round], blocks: Sequence[Code]) -> Round:
    """All the data come first, and then each block's ancillas."""
    numbers, next_data, next_ancilla = [], 0, sum(block.n for block in blocks)
    for own, block in zip(rounds, blocks):
        ancillas = own.qubits - block.n
        places = [*range(next_data, next_data + block.n), *range(next_ancilla, next_ancilla + ancillas)]
        numbers.append(dict(enumerate(places)))
        next_data, next_ancilla = next_data + block.n, next_ancilla + ancillas
    # For each block, the place of each of its outcomes among all.
    outcomes: list[list[int]] = [[] for _ in rounds]
    steps, count = [], 0
    for at_once in zip_longest(*(own.steps for own in rounds), fillvalue=()):
        step: list[Operation] = []
        for index, operations in enumerate(at_once):
            for operation in operations:
                step.append(operation.renumbered(numbers[index]))
                if operation.is_measurement:
                    outcomes[index].append(count)
                    count += 1
        steps.append(tuple(step))
    bits: list[SyndromeBit] = []
    frame: list[tuple[int, Pauli]] = []
    for own, places_of, number_of in zip(rounds, outcomes, numbers):
        for bit in own.bits:
            bits.append(SyndromeBit(tuple(places_of[one] for one in bit.outcomes), _moved(bit.stabilizer, number_of)))
        frame += ((places_of[outcome], _moved(pauli, number_of)) for outcome, pauli in own.frame)
    return Round(
        steps=tuple(steps),
        # A Pauli frame is worked out at the end of a round, before the next begins.
        period=len(steps) if frame else max(own.period for own in rounds),
        qubits=next_ancilla,
        bits=tuple(sorted(bits)),
        description=f"{'; '.join(dict.fromkeys(own.description for own in rounds))}, on each block",
        frame=tuple(frame),
        notes=tuple(dict.fromkeys(note for own in rounds for note in own.notes)),
    )


def _moved(pauli: Pauli, number_of: dict[int, int]) -> Pauli:
    x, z = (pack(number_of[qubit] for qubit in unpack(part)) for part in (pauli.x, pauli.z))
    return Pauli(x, z, pauli.phase)
