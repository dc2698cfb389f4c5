"""A round of syndrome extraction."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from diagate.codes.code import Code
from diagate.codes.parts import paulis_of
from diagate.extras import simulation_library
from diagate.linalg.bits import Support
from diagate.operators.pauli import Pauli

# For each operation that leaves one qubit in a known state, the Pauli that the state is an eigenstate of.
RESETS = {"R": "Z", "RX": "X", "RY": "Y", "MR": "Z", "MRX": "X", "MRY": "Y"}
MEASUREMENTS = {"M": "Z", "MX": "X", "MY": "Y", "MR": "Z", "MRX": "X", "MRY": "Y"}
RESET_TO = {"Z": "R", "X": "RX", "Y": "RY"}
# In a file, the TICK at which the next round starts, if that is before the end.
NEXT_ROUND = "next round"


class Operation(NamedTuple):
    """One gate, reset or measurement of stim. The ``targets`` are as stim writes them."""

    name: str
    qubits: Support
    targets: str

    @classmethod
    def on(cls, name: str, *qubits: int) -> Operation:
        return cls(name, qubits, " ".join(map(str, qubits)))

    @property
    def is_measurement(self) -> bool:
        return self.name.startswith("M")

    @property
    def is_pure_reset(self) -> bool:
        return self.name in RESETS and not self.is_measurement

    @property
    def collapses(self) -> bool:
        """Whether it resets or measures a single qubit."""
        return self.name in RESETS or self.name in MEASUREMENTS

    def renumbered(self, number_of: Mapping[int, int]) -> Operation:
        targets = re.sub("[0-9]+", lambda digits: str(number_of[int(digits[0])]), self.targets)
        return Operation(self.name, tuple(number_of[qubit] for qubit in self.qubits), targets)


Step = tuple[Operation, ...]


class SyndromeBit(NamedTuple):
    """The parity of these ``outcomes`` of a round is the value of a ``stabilizer``. For a flag that is the identity."""

    outcomes: Support
    stabilizer: Pauli

    @property
    def is_flag(self) -> bool:
        return not self.stabilizer.x | self.stabilizer.z


@dataclass(frozen=True, kw_only=True)
class Round:
    """Time steps on so many ``qubits``: first the code's, then ancillas.

    The next round starts after ``period`` steps, so the two may overlap. Each qubit is done with one before the next
    needs it. The ``frame`` has, for some outcomes, a Pauli operator that is tracked in software if the outcome is 1.
    ``notes`` say how a file was read, where that is not plain.
    """

    steps: tuple[Step, ...]
    period: int
    qubits: int
    bits: tuple[SyndromeBit, ...]
    description: str
    frame: tuple[tuple[int, Pauli], ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def measured(self) -> list[Pauli]:
        return [bit.stabilizer for bit in self.bits]

    @property
    def measurement_count(self) -> int:
        return sum(operation.is_measurement for operation in operations_in(self.steps))

    def step_count(self, rounds: int) -> int:
        """Of so many in a row."""
        return (rounds - 1) * self.period + len(self.steps) if rounds else 0

    def running_at(self, time: int, rounds: int) -> list[tuple[int, int]]:
        """Of so many in a row: each that is under way, earliest first, with the number of its own step."""
        numbers = range(max(0, (time - len(self.steps)) // self.period + 1), min(rounds, time // self.period + 1))
        return [(number, time - number * self.period) for number in numbers]


def checks_of(code: Code) -> tuple[Pauli, ...]:
    return tuple(check for check in paulis_of(code)[0] if check.x | check.z)


def one_bit_each(measured: Iterable[Pauli]) -> tuple[SyndromeBit, ...]:
    return tuple(SyndromeBit((index,), pauli) for index, pauli in enumerate(measured))


def operations_in(steps: Sequence[Step]) -> Iterator[Operation]:
    return (operation for step in steps for operation in step)


def least_period(steps: Sequence[Step]) -> int:
    """The most steps from any qubit's first use to its last."""
    first: dict[int, int] = {}
    period = 0
    for time, step in enumerate(steps):
        for qubit in (qubit for operation in step for qubit in operation.qubits):
            period = max(period, time + 1 - first.setdefault(qubit, time))
    return period


def start_states(steps: Sequence[Step], n: int) -> dict[int, str]:
    """For each ancilla that is not reset first, the Pauli whose eigenstate the round before leaves it in."""
    is_reset_first: dict[int, bool] = {}
    letters: dict[int, str] = {}
    for operation in operations_in(steps):
        for qubit in operation.qubits:
            is_reset_first.setdefault(qubit, operation.is_pure_reset)
            if operation.collapses:
                letters[qubit] = (RESETS | MEASUREMENTS)[operation.name]
            elif len(operation.qubits) > 1 or operation.is_measurement:
                letters.pop(qubit, None)
            elif qubit in letters:
                stim = simulation_library("stim")
                image = stim.PauliString(letters[qubit]).after(stim.CircuitInstruction(operation.name, [0]))
                letters[qubit] = "IXYZ"[image[0]]
    return {qubit: letters.get(qubit, "Z") for qubit, is_reset in is_reset_first.items() if qubit >= n and not is_reset}


def step_lines(step: Step) -> Iterator[str]:
    for name, alike in groupby(step, lambda operation: operation.name):
        yield " ".join([name, *(operation.targets for operation in alike)])


def stim_circuit_of(steps: Sequence[Step]) -> Any:
    return simulation_library("stim").Circuit("\n".join(line for step in steps for line in step_lines(step)))


def round_text(one_round: Round) -> str:
    """As a file has it."""
    lines = []
    for time, step in enumerate(one_round.steps):
        if time:
            lines.append(f"TICK[{NEXT_ROUND}]" if time == one_round.period else "TICK")
        lines += step_lines(step)
    return "\n".join(lines) + "\n"
