"""Clifford operators, up to a global phase."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from diagate.errors import DiagateError
from diagate.linalg.bits import pack, transposed, unpack
from diagate.linalg.square import Matrix, inverse, times
from diagate.operators.pauli import Pauli
from diagate.operators.polynomial import Gate, spell


@dataclass(frozen=True, repr=False)
class Clifford:
    """U, by its ``images`` UPU†: first of X on each qubit, and then of Z on each."""

    images: tuple[Pauli, ...]

    @property
    def size(self) -> int:
        return len(self.images) // 2

    @property
    def matrix(self) -> Matrix:
        """The symplectic matrix, with X parts in the low bits of a row. It leaves out the signs."""
        return tuple(image.x | image.z << self.size for image in self.images)

    def __repr__(self) -> str:
        return f"<Clifford on {self.size} qubit(s)>"

    def to_dict(self) -> dict[str, list[str]]:
        texts = [image.text(self.size) for image in self.images]
        return {"x": texts[: self.size], "z": texts[self.size :]}


def pauli_of(word: int, size: int) -> Pauli:
    """Of a row of a symplectic matrix, with a plus sign."""
    return Pauli.hermitian(word & (1 << size) - 1, word >> size)


def image_of(pauli: Pauli, clifford: Clifford) -> Pauli:
    image = Pauli(0, 0, pauli.phase)
    for index in unpack(pauli.x | pauli.z << clifford.size):
        image = image.times(clifford.images[index])
    return image


def composed(first: Clifford, second: Clifford) -> Clifford:
    """In time order."""
    return Clifford(tuple(image_of(image, second) for image in first.images))


def inverted(clifford: Clifford) -> Clifford:
    unsigned = (pauli_of(row, clifford.size) for row in inverse(clifford.matrix))
    return Clifford(tuple(Pauli.hermitian(one.x, one.z, image_of(one, clifford).phase != 0) for one in unsigned))


def lacking_pauli(made: Clifford, target: Clifford) -> Pauli:
    """What must follow the one to give the other, which differs from it only in signs."""
    k = target.size
    wrong = pack(index for index, (ours, theirs) in enumerate(zip(made.images, target.images)) if ours != theirs)
    # Before the gate, Z on a qubit would change the sign of X's image alone, and X that of Z's.
    earlier = wrong >> k | (wrong & (1 << k) - 1) << k
    return pauli_of(times([earlier], target.matrix)[0], k)


class Tracker:
    """Follows gates in time order, by the rules of Aaronson and Gottesman. A word has a bit for each image.

    >>> tracker = Tracker(2)
    >>> tracker.hadamard(0); tracker.cx(0, 1)
    >>> tracker.clifford().to_dict()
    {'x': ['+ZI', '+IX'], 'z': ['+XX', '+ZZ']}
    """

    def __init__(self, size: int) -> None:
        self._size, self._negative = size, 0
        self._x = [1 << qubit for qubit in range(size)]
        self._z = [1 << size + qubit for qubit in range(size)]

    def clifford(self) -> Clifford:
        count = 2 * self._size
        parts = zip(transposed(self._x, count), transposed(self._z, count)) if count else ()
        return Clifford(tuple(Pauli.hermitian(x, z, bool(self._negative >> at & 1)) for at, (x, z) in enumerate(parts)))

    def hadamard(self, qubit: int) -> None:
        self._negative ^= self._x[qubit] & self._z[qubit]
        self._x[qubit], self._z[qubit] = self._z[qubit], self._x[qubit]

    def flip(self, qubit: int) -> None:
        self._negative ^= self._z[qubit]

    def cx(self, control: int, target: int) -> None:
        x, z = self._x, self._z
        self._negative ^= x[control] & z[target] & ~(x[target] ^ z[control])
        x[target] ^= x[control]
        z[control] ^= z[target]

    def diagonal(self, terms: Iterable[Gate], basis: str = "z") -> None:
        """The basis is one letter, or one for each qubit."""
        letters = basis * self._size if len(basis) == 1 else basis
        for term in terms:
            if term.level > 2:
                raise DiagateError(f"{spell([term])} is not a Clifford gate. solve and gates take diagonal ones")
            in_x_basis = [qubit for qubit in term.qubits if letters[qubit] == "x"]
            for qubit in in_x_basis:
                self.hadamard(qubit)
            self._term(term)
            for qubit in in_x_basis:
                self.hadamard(qubit)

    def _term(self, term: Gate) -> None:
        if len(term.qubits) == 2:
            control, target = term.qubits
            self.hadamard(target)
            self.cx(control, target)
            self.hadamard(target)
            return
        (qubit,) = term.qubits
        for _ in range(int(4 * term.phase)):
            self._negative ^= self._x[qubit] & self._z[qubit]
            self._z[qubit] ^= self._x[qubit]


def product_of(stages: Iterable[tuple[str, Iterable[Gate]]], size: int) -> Clifford:
    """Of diagonal gates in time order, each with its basis."""
    tracker = Tracker(size)
    for basis, terms in stages:
        tracker.diagonal(terms, basis)
    return tracker.clifford()
