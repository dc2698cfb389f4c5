"""Pauli strings with signs."""

from __future__ import annotations

import re
from typing import NamedTuple

from diagate.errors import DiagateError, brief, whole_number
from diagate.limits import MAX_QUBITS
from diagate.linalg.bits import parity

_DENSE = re.compile(r"[IXYZ_.]+", re.IGNORECASE | re.ASCII)
_SPARSE = re.compile(r"(?:[IXYZ]_?[0-9]{1,9}[\s*,]*)+", re.IGNORECASE | re.ASCII)
_X_BITS = str.maketrans("IXYZ_.", "011000")
_Z_BITS = str.maketrans("IXYZ_.", "001100")
# By whether there is an X part, and a Z part.
LETTERS = {(False, False): "I", (True, False): "X", (False, True): "Z", (True, True): "Y"}


class Pauli(NamedTuple):
    """The operator i^phase X^x Z^z, with x and z packed."""

    x: int
    z: int
    phase: int = 0

    @classmethod
    def hermitian(cls, x: int, z: int, negative: bool = False) -> Pauli:
        """The product of the letters X, Y and Z, with a sign."""
        return cls(x, z, ((x & z).bit_count() + 2 * negative) % 4)

    def times(self, other: Pauli) -> Pauli:
        phase = self.phase + other.phase + 2 * parity(self.z & other.x)
        return Pauli(self.x ^ other.x, self.z ^ other.z, phase % 4)

    def hadamard_conjugate(self) -> Pauli:
        """Conjugated by a Hadamard on every qubit."""
        return Pauli(self.z, self.x, (self.phase + 2 * parity(self.x & self.z)) % 4)

    def text(self, n: int) -> str:
        sign = "+" if (self.phase - (self.x & self.z).bit_count()) % 4 == 0 else "-"
        xs, zs = (f"{word:0{n}b}"[::-1] for word in (self.x, self.z))
        return sign + "".join(LETTERS[x == "1", z == "1"] for x, z in zip(xs, zs))


NO_PAULI = Pauli(0, 0)


def parse_pauli(text: str) -> tuple[Pauli, int | None]:
    """A dense (``-XZ_Y``) or sparse (``X0*Z3``) string, with its length if it is dense.

    >>> parse_pauli("-x z _ y")[0].text(4)
    '-XZIY'
    """
    body = text.strip().replace("\N{MINUS SIGN}", "-")
    negative = body.startswith("-")
    if body.startswith(("+", "-")):
        body = body[1:].lstrip()
    if re.match(r"[ij]\*|1[ij]|i\s*[XYZI_]", body):
        raise DiagateError(f"{brief(text)} has an imaginary sign, so it stabilises nothing")
    letters = re.sub(r"[\s,;*⊗]", "", body).upper()
    if _DENSE.fullmatch(letters):
        x, z = (int(letters.translate(table)[::-1], 2) for table in (_X_BITS, _Z_BITS))
        return Pauli.hermitian(x, z, negative), len(letters)
    if not _SPARSE.fullmatch(body):
        raise DiagateError(f"cannot read {brief(text)} as a Pauli string such as +XZZXI or X0*Z3")
    x = z = 0
    for letter, digits in re.findall(r"([XYZ])_?(\d+)", body.upper()):
        bit = 1 << whole_number("a qubit", int(digits), 0, MAX_QUBITS)
        if bit & (x | z):
            raise DiagateError(f"{brief(text)} names qubit {digits} twice")
        if letter != "Z":
            x |= bit
        if letter != "X":
            z |= bit
    return Pauli.hermitian(x, z, negative), None
