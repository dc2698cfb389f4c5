"""The steps of a stim circuit, without its noise and its annotations."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from diagate.errors import DiagateError, TooLargeError, located, whole_number
from diagate.experiments.rounds.round import NEXT_ROUND, Operation, Step
from diagate.extras import simulation_library
from diagate.limits import MAX_FAULT_SITES, MAX_NESTING, MAX_QUBITS

# These say nothing about what the circuit does.
ANNOTATIONS = "DETECTOR", "OBSERVABLE_INCLUDE", "QUBIT_COORDS", "SHIFT_COORDS", "MPAD"
TICK, ROUND_TICK = Operation("TICK", (), ""), Operation("TICK", (), NEXT_ROUND)


@dataclass
class Block:
    """A REPEAT block, or the whole file."""

    repeats: int = 1
    items: list[Operation | Block] = field(default_factory=list)
    has_noise: bool = False

    @property
    def inner(self) -> list[Block]:
        return [item for item in self.items if isinstance(item, Block)]

    @property
    def measurement_count(self) -> int:
        own = sum(item.is_measurement for item in self.items if isinstance(item, Operation))
        return own + sum(block.repeats * block.measurement_count for block in self.inner)

    @property
    def size(self) -> int:
        return len(self.items) + sum(block.repeats * max(1, block.size) for block in self.inner)

    def operations(self) -> Iterator[Operation]:
        """Of one pass through it."""
        if self.size > MAX_FAULT_SITES:
            raise TooLargeError(f"one round has over {MAX_FAULT_SITES:,} operations")
        for item in self.items:
            if isinstance(item, Operation):
                yield item
            else:
                yield from list(item.operations()) * item.repeats


def read_blocks(text: str) -> Block:
    blocks = [whole := Block()]
    for number, line in enumerate(text.split("\n"), 1):
        with located(f"line {number}"):
            rest = line.strip()
            while rest.startswith("}") and len(blocks) > 1:
                blocks.pop()
                rest = rest[1:].lstrip()
            if opening := re.match(r"(?i)REPEAT(?:\[[^\]]*\])?\s+([0-9]{1,18})\s*\{", rest):
                whole_number("the nesting of REPEAT blocks", len(blocks), 0, MAX_NESTING)
                blocks[-1].items.append(block := Block(whole_number("the number of repeats", int(opening[1]))))
                blocks.append(block)
                rest = rest[opening.end() :]
            for instruction in parsed(rest):
                whole.has_noise |= _is_noisy(instruction)
                blocks[-1].items += _operations(instruction)
    if len(blocks) > 1:
        raise DiagateError("a REPEAT block is never closed")
    return whole


def steps_of(operations: Iterator[Operation]) -> tuple[tuple[Step, ...], int]:
    """A step ends at a TICK, or where a qubit would be used a second time. With them comes the round's period."""
    steps: list[list[Operation]] = []
    busy: set[int] = set()
    period = None
    for operation in operations:
        if operation.name == "TICK":
            busy = set()
            if operation == ROUND_TICK and period is None:
                period = len(steps)
            continue
        if not busy or busy.intersection(operation.qubits):
            steps.append([])
            busy = set()
        steps[-1].append(operation)
        busy.update(operation.qubits)
    return tuple(map(tuple, steps)), period or len(steps)


def parsed(text: str, kind: str = "Circuit") -> Any:
    """As a ``stim.Circuit``, or another ``kind`` of stim's. Only stim knows where a comment starts, since a tag may
    hold a #."""
    if re.search(r"(?m)^[ \t}]*+\w++\[[^\]\n]*+$", text):
        raise DiagateError("its tag is never closed: there is a [ with no ]")
    try:
        # Stim 1.16 reads on for ever if its text ends inside a tag. A line break stops it.
        return getattr(simulation_library("stim"), kind)(text + "\n")
    except (ValueError, IndexError) as error:
        raise DiagateError(f"stim cannot read it: {str(error).splitlines()[0]}") from None


def _is_noisy(instruction: Any) -> bool:
    return instruction.name not in ANNOTATIONS and any(instruction.gate_args_copy())


def _operations(instruction: Any) -> Iterator[Operation]:
    name, facts = instruction.name, simulation_library("stim").gate_data(instruction.name)
    if name == "TICK":
        yield ROUND_TICK if instruction.tag == NEXT_ROUND else TICK
        return
    is_measurement = facts.produces_measurements and name.startswith("M")
    if name in ANNOTATIONS or (facts.is_noisy_gate and not is_measurement):
        return
    is_small_gate = facts.is_unitary and (facts.is_single_qubit_gate or facts.is_two_qubit_gate)
    if not (is_small_gate or is_measurement or facts.is_reset):
        raise DiagateError(f"{name} is not a reset, a measurement, or a gate on one or two qubits")
    for group in instruction.target_groups():
        # A Pauli gate that an outcome controls is a Pauli frame, and that is worked out anew.
        if all(target.qubit_value is not None for target in group):
            qubits = tuple(whole_number("a qubit", target.qubit_value, 0, MAX_QUBITS) for target in group)
            if len(set(qubits)) < len(qubits):
                raise DiagateError(f"{name} names one qubit twice in a product")
            yield Operation(name, qubits, _targets_text(group))


def _targets_text(group: list[Any]) -> str:
    words = []
    for target in group:
        sign = "!" if target.is_inverted_result_target else ""
        words.append(f"{sign}{target.pauli_type.strip('I')}{target.qubit_value}")
    is_product = group[0].pauli_type != "I"
    return ("*" if is_product else " ").join(words)
