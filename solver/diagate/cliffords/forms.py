"""Diagonal Clifford gates, up to Paulis, as symmetric matrices: an S for each 1 on the diagonal, and a CZ for each pair
of 1s off it. These are called *forms*. In the Z basis, the form s takes X^x to X^x Z^(xs)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from diagate.linalg.bits import Basis, combine, pack, parity, unpack
from diagate.linalg.square import Matrix, added, flattened, identity
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial, turn

OTHER_BASIS = {"z": "x", "x": "z"}


def form_of(action: Polynomial, k: int) -> Matrix:
    rows = [0] * k
    for term in action:
        if term.level == 2:
            for first, second in zip(term.qubits, term.qubits[::-1]):
                rows[first] ^= 1 << second
    return tuple(rows)


def independent_forms(actions: Iterable[Polynomial], k: int) -> list[Matrix]:
    """The actions' forms, less each one that is a sum of earlier ones."""
    spanned = Basis()
    forms = (form_of(action, k) for action in actions)
    return [form for form in forms if spanned.add(flattened(form))]


def gates_of(form: Matrix) -> Polynomial:
    """
    >>> print(gates_of((0b11, 0b01)))
    S[0] CZ[0,1]
    """
    pairs = ((first, second) for second, row in enumerate(form) for first in unpack(row) if first <= second)
    return Polynomial.of(Gate((a,), turn(1, 2)) if a == b else Gate((a, b), HALF_TURN) for a, b in pairs)


def square(vector: int, k: int) -> Matrix:
    """An S gate on the parity of some qubits."""
    return tuple(vector if vector >> row & 1 else 0 for row in range(k))


def crossed(first: int, second: int, k: int) -> Matrix:
    """A CZ between two parities."""
    return tuple((second if first >> row & 1 else 0) ^ (first if second >> row & 1 else 0) for row in range(k))


def symplectic(basis: str, form: Matrix) -> Matrix:
    """With X parts in the low bits of a row. The basis is one letter, or one for each qubit."""
    k = len(form)
    letters = basis * k if len(basis) == 1 else basis
    in_x_basis, rows = pack(qubit for qubit in range(k) if letters[qubit] == "x"), list(identity(2 * k))
    for qubit, row in enumerate(form):
        rows[k + qubit if letters[qubit] == "x" else qubit] |= row & in_x_basis | (row & ~in_x_basis) << k
    return tuple(rows)


def form_through(pairs: Sequence[tuple[int, int]], k: int) -> Matrix | None:
    """A form of low rank that takes each vector to its image, or None if there is none at all.

    Each step adds a term that mends one pair and vanishes on those before it. That term has rank one if it can.
    """
    form, mended = (0,) * k, list[int]()
    # The vectors that are orthogonal to all that are mended.
    free = [1 << index for index in range(k)]
    misses = list(pairs)
    while misses := [(vector, miss) for vector, miss in misses if miss or vector]:
        vector, miss = misses.pop(next((at for at, pair in enumerate(misses) if parity(pair[0] & pair[1])), 0))
        if any(parity(miss & earlier) for earlier in mended):
            return None
        dual = next((one for one in free if parity(one & vector)), 0)
        if miss and not dual:
            return None
        free = [one ^ dual if parity(one & vector) else one for one in free]
        mended.append(vector)
        if miss:
            term = square(miss, k) if parity(vector & miss) else crossed(miss, dual, k)
            form = added(form, term)
            misses = [(other, own ^ combine(term, other)) for other, own in misses]
    return form


def as_disjoint_gates(form: Matrix) -> list[tuple[int, ...]]:
    """Independent parities on which the form is plain: an S for each lone one, and a CZ for each pair.

    >>> as_disjoint_gates((0b11, 0b11))
    [(3,)]
    """
    k, gates = len(form), list[tuple[int, ...]]()
    while any(form):
        if lone := [row for index, row in enumerate(form) if row >> index & 1]:
            gates.append((vector := min(lone, key=int.bit_count),))
            form = added(form, square(vector, k))
        else:
            first = min(filter(None, form), key=int.bit_count)
            gates.append((first, second := min((form[index] for index in unpack(first)), key=int.bit_count)))
            form = added(form, crossed(first, second, k))
    return gates
