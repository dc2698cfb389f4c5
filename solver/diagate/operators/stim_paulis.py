"""Pauli strings, letter by letter, and to and from stim."""

from __future__ import annotations

from typing import Any

import numpy as np

from diagate.extras import simulation_library
from diagate.linalg.bits import unpack
from diagate.operators.pauli import LETTERS, Pauli


def letter_at(pauli: Pauli, qubit: int) -> str:
    return LETTERS[bool(pauli.x >> qubit & 1), bool(pauli.z >> qubit & 1)]


def on_qubit(letter: str, qubit: int) -> Pauli:
    return Pauli.hermitian(int(letter != "Z") << qubit, int(letter != "X") << qubit)


def is_negative(pauli: Pauli) -> bool:
    return pauli != Pauli.hermitian(pauli.x, pauli.z)


def to_stim(pauli: Pauli, n: int) -> Any:
    xs, zs = (np.frombuffer(word.to_bytes((n + 7) // 8, "little"), np.uint8) for word in (pauli.x, pauli.z))
    sign = -1 if is_negative(pauli) else 1
    return simulation_library("stim").PauliString.from_numpy(xs=xs, zs=zs, sign=sign, num_qubits=n)


def from_stim(string: Any) -> Pauli:
    x, z = (int.from_bytes(part.tobytes(), "little") for part in string.to_numpy(bit_packed=True))
    return Pauli.hermitian(x, z, negative=string.sign == -1)


def product_text(pauli: Pauli) -> str:
    """As a target of MPP.

    >>> product_text(Pauli.hermitian(0b011, 0b110, negative=True))
    '!X0*Y1*Z2'
    """
    sign = "!" if is_negative(pauli) else ""
    return sign + "*".join(f"{letter_at(pauli, qubit)}{qubit}" for qubit in unpack(pauli.x | pauli.z))


def unsigned_word(pauli: Pauli, n: int) -> int:
    return pauli.x | pauli.z << n
