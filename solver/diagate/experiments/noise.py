"""Uniform circuit-level depolarising noise, as lines of a circuit."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, product

from diagate.experiments.rounds import Step
from diagate.linalg.bits import Support

MODEL = (
    "uniform circuit-level depolarising. With probability p each: a gate, or a cell of the logical gate, is followed "
    "by a random Pauli error on its qubits; an idle qubit has one in each step; a reset or an outcome is flipped"
)
# The error that spoils each kind of reset.
RESET_FLIPS = {"R": "X", "MR": "X", "RX": "Z", "MRX": "Z", "RY": "X", "MRY": "X"}
STIM_WIDEST_CHANNEL = 2


def line(name: str, targets: Iterable[object]) -> str:
    return " ".join([name, *map(str, targets)])


def depolarising(cells: Sequence[Support], qubits: int, p: float, widest: int = STIM_WIDEST_CHANNEL) -> Iterator[str]:
    """Noise on each cell, and on each other one of so many qubits. The language has channels up to the ``widest``."""
    idle = sorted(set(range(qubits)).difference(*cells))
    yield from _on_cells([*cells, *((qubit,) for qubit in idle)], p, widest)


def _on_cells(cells: Sequence[Support], p: float, widest: int) -> Iterator[str]:
    if not p:
        return
    for width, alike in groupby(sorted(cells, key=len), len):
        if width <= widest:
            yield line(f"DEPOLARIZE{width}({p})", (qubit for cell in alike for qubit in cell))
            continue
        for cell in alike:
            yield from _as_independent_errors(cell, p)


def _as_independent_errors(cell: Support, p: float) -> Iterator[str]:
    """The same channel exactly. Half of all strings anticommute with any one, which gives the root."""
    strings = 4 ** len(cell)
    each = -math.expm1(math.log1p(-p * strings / (strings - 1)) / (strings // 2)) / 2
    for letters in product("IXYZ", repeat=len(cell)):
        if factors := [f"{letter}{qubit}" for letter, qubit in zip(letters, cell) if letter != "I"]:
            yield line(f"E({each})", factors)


def noisy_step(step: Step, qubits: int, p: float) -> Iterator[str]:
    """One step of a round. A qubit that is only measured counts as idle too, if it is measured with others."""
    struck: list[Support] = []
    spared: set[int] = set()
    for name, alike in groupby(step, lambda operation: operation.name):
        operations = list(alike)
        own = [qubit for operation in operations for qubit in operation.qubits]
        is_measurement = name.startswith("M")
        yield line(f"{name}({p})" if is_measurement and p else name, (operation.targets for operation in operations))
        if name in RESET_FLIPS:
            spared.update(own)
            if p:
                yield line(f"{RESET_FLIPS[name]}_ERROR({p})", own)
        elif name in ("M", "MX", "MY"):
            spared.update(own)
        elif not is_measurement:
            struck += (operation.qubits for operation in operations)
    idle = sorted(set(range(qubits)).difference(spared, *struck))
    yield from _on_cells([*struck, *((qubit,) for qubit in idle)], p, STIM_WIDEST_CHANNEL)
    yield "TICK"
