"""Of the single-qubit gates that complete a circuit equally well, the plainest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from diagate.checker.action import ActionChecker
from diagate.codes.code import Code
from diagate.codes.parts import Words, block_ranges, words_of
from diagate.errors import TooLargeError
from diagate.linalg.jit import Array
from diagate.operators.polynomial import Gate, Polynomial, turn

# Each power that passes the quick test costs a run of the checker.
MOST_POWERS_TRIED = 8
# Above this level, trying every power in the quick test would not be quick.
HIGHEST_LEVEL = 10


def plainest(code: Code, gates: Sequence[Gate]) -> list[Gate]:
    """The same logical gate, with the same gates on two or more qubits.

    One power on all qubits is plainest, then one power for each block, then one power on some qubits. Paulis are left
    as they are, since there fewer is plainer.
    """
    singles = Polynomial.of(gate for gate in gates if len(gate.qubits) == 1)
    others = [gate for gate in gates if len(gate.qubits) > 1]
    level, powers = singles.level, {gate.phase for gate in singles}
    is_one_power = len(powers) == 1 and (len(singles) == code.n or bool(others))
    if not 1 < level <= HIGHEST_LEVEL or is_one_power:
        return list(gates)
    everywhere = [range(code.n)]
    where_highest = [[gate.qubits[0] for gate in singles if gate.level == level]]
    choices: list[Sequence[Sequence[int]]] = [everywhere, block_ranges(code), where_highest]
    for parts in choices:
        for plain in _uniform_on(words_of(code), parts, singles):
            if _is_identity(code, plain * singles**-1):
                return [*plain, *others]
    return list(gates)


def _uniform_on(words: Words, parts: Sequence[Sequence[int]], singles: Polynomial) -> Iterator[Polynomial]:
    """Gates with one power on each part that give each generator the same phase as ``singles`` does."""
    level = singles.level
    units = np.zeros(words.n, np.int64)
    units[[gate.qubits[0] for gate in singles]] = [int(gate.phase * 2**level) for gate in singles]
    wanted = _phases_of_generators(words, units)
    options = []
    for part in parts:
        inside = np.zeros(words.n, np.int64)
        inside[list(part)] = 1
        weights = _phases_of_generators(words, inside)
        # Several parts are blocks, and each generator lies in one.
        own = _phases_of_generators(words, units * inside) if len(parts) > 1 else wanted
        equations = np.unique(np.column_stack([weights, own]) % 2**level, axis=0)
        fitting = [
            power
            for power in _simplest_first(level)
            if not ((power * equations[:, 0] - equations[:, 1]) % 2**level).any()
        ]
        options.append(fitting[:MOST_POWERS_TRIED])
    for powers in zip(*options):
        yield Polynomial.of(Gate((qubit,), turn(power, level)) for part, power in zip(parts, powers) for qubit in part)


def _simplest_first(level: int) -> list[int]:
    """1, -1, 2, -2 and so on, after 0."""
    return sorted(range(2**level), key=lambda power: min(power, 2**level - power))


def _phases_of_generators(words: Words, units: Array) -> Array:
    """What adding each generator to the fixed string does to the phase."""
    signed = units.copy()
    signed[list(words.flips)] *= -1
    return np.array([signed[list(row)].sum() for row in words.generators], np.int64)


def _is_identity(code: Code, gate: Polynomial) -> bool:
    try:
        return ActionChecker(code).action(gate) == Polynomial()
    except TooLargeError:
        return False
