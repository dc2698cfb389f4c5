"""Any stabiliser code as D Q C', for a CSS code C', an X string Q and a diagonal Clifford D.

This is the reduction in the paper's last appendix. The code words are the strings aG + q, where G
stacks the X parts of the stabilisers and logicals, so diagonal gates see only C' and Q.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

from diagate.codes.css import GAUGE_ADVICE, Css
from diagate.codes.pauli_objects import is_collection, library_of, pauli_text
from diagate.codes.rows import Matrix
from diagate.errors import DiagateError, NotDiagonal, brief, located, whole_number
from diagate.limits import MAX_DENSE_QUBITS
from diagate.linalg import gf2
from diagate.linalg.bits import Basis, Support, dependencies, express, pack, parity, unpack
from diagate.operators.pauli import Pauli, parse_pauli
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial


@dataclass(frozen=True)
class Paulis:
    """Pauli strings. ``width`` is None if none fixes the number of qubits, which is then at least ``reach``.

    ``lines`` is as in Matrix.
    """

    width: int | None
    rows: tuple[Pauli, ...]
    lines: tuple[int, ...] = ()
    reach: int = 0

    def symplectic(self, n: int) -> Matrix:
        """The X|Z matrix."""
        return Matrix(2 * n, tuple(unpack(pauli.x | pauli.z << n) for pauli in self.rows), self.lines)


@dataclass(frozen=True)
class SignedCode:
    """A code that is not CSS with positive signs. Its basis state 0 holds the string ``flips``."""

    stabilizers: tuple[Pauli, ...]
    x_logicals: tuple[Pauli, ...]
    z_logicals: tuple[Pauli, ...]
    flips: Support

    def diagonal_clifford(self) -> Polynomial:
        """D, read off the phases of the state that the stabilisers and X-logicals fix."""
        operators = self.stabilizers + self.x_logicals
        reduced = Basis(pauli.x for pauli in operators).reduced_rows()
        choices = express((pauli.x for pauli in operators), reduced.values())
        rows = [(pivot, _product(operators, choice or 0)) for pivot, choice in zip(reduced, choices)]
        start = pack(self.flips)
        gates = []
        for index, (pivot, row) in enumerate(rows):
            gates.append(Gate((pivot,), Fraction(row.phase + 2 * parity(row.z & start), 4) % 1))
            gates += [Gate((first, pivot), HALF_TURN) for first, other in rows[:index] if parity(other.z & row.x)]
        return Polynomial.of(gates).conjugated(self.flips)


def as_paulis(given: Any, kind: str, lines: Sequence[int] = ()) -> Paulis:
    """From strings, or from other libraries' Paulis."""
    if isinstance(given, Paulis):
        return given
    if not is_collection(given):
        raise DiagateError(f"expected a list of Pauli strings for the {kind}s, not {brief(given)}")
    rows, width, reach = [], None, 0
    for index, item in enumerate(given):
        with located(f"line {lines[index]}" if lines else f"{kind} {index}"):
            pauli, length = parse_pauli(pauli_text(item))
            whole_number("the length of a Pauli string", (pauli.x | pauli.z).bit_length(), 0, MAX_DENSE_QUBITS)
            if library_of(item) == "stim":  # its strings are the identity past their end
                reach, length = max(reach, length or 0), None
            if width and length and length != width:
                raise DiagateError(f"it has {length} letters, but the strings before it have {width}")
        rows.append(pauli)
        width = width or length
    return Paulis(width, tuple(rows), tuple(lines), reach)


def from_symplectic(matrix: Matrix, *, interleaved: bool = False, z_first: bool = False) -> Paulis:
    """Rows x|z, or x0 z0 x1 z1 ..., as products of the letters X, Y and Z.

    Such rows have no signs. Each gets a plus, unless it is a product of earlier ones, which settle its sign.
    """
    if matrix.width % 2:
        raise DiagateError(f"a matrix of X and Z parts has an even number of columns, not {matrix.width}")
    n = whole_number("the length of a Pauli string", matrix.width // 2, 1, MAX_DENSE_QUBITS)
    rows = []
    for row in matrix.rows:
        halves = [0, 0]
        for column in row:
            half, qubit = (column % 2, column // 2) if interleaved else divmod(column, n)
            halves[half ^ z_first] |= 1 << qubit
        rows.append(Pauli.hermitian(halves[0], halves[1]))
    if any(pauli.x and pauli.z for pauli in rows):
        rows = _with_agreeing_signs(rows, n)
    return Paulis(n, tuple(rows), matrix.lines)


def _with_agreeing_signs(rows: list[Pauli], n: int) -> list[Pauli]:
    basis = Basis()
    is_new = [basis.add(pauli.x | pauli.z << n) for pauli in rows]
    independent = [pauli for pauli, new in zip(rows, is_new) if new]
    places = [place for place, new in enumerate(is_new) if not new]
    if not places:
        return rows
    words = ([pauli.x | pauli.z << n for pauli in part] for part in (independent, [rows[place] for place in places]))
    signed = list(rows)
    for place, choice in zip(places, express(*words)):
        implied = _product(independent, choice or 0)
        # Otherwise its factors anticommute, which is refused later.
        if (implied.phase - rows[place].phase) % 2 == 0:
            signed[place] = implied
    return signed


def reduce_to_css(given: dict[str, Paulis], n: int, keep_strings: bool = False) -> tuple[Css, SignedCode | None]:
    """From a user's strings, under the keys stabiliser, X-logical and Z-logical. A CSS code with positive signs
    becomes plain matrices, unless ``keep_strings``."""
    _require_commutation(given, n)
    stabilizers = given["stabiliser"].rows
    diagonal = _subgroup(stabilizers, [pauli.x for pauli in stabilizers])
    x_parts, z_checks = [unpack(pauli.x) for pauli in stabilizers], [unpack(pauli.z) for pauli in diagonal]
    _fixed_string(diagonal, n)
    k = n - gf2.rank(x_parts, n) - gf2.rank(z_checks, n)
    for kind in "X-logical", "Z-logical":
        if kind in given and len(given[kind].rows) != k:
            raise DiagateError(
                f"the stabilisers leave {k} logical qubit(s), but {len(given[kind].rows)} {kind}(s) are given"
            )
    z_logicals = _made_diagonal(given["Z-logical"].rows, stabilizers) if "Z-logical" in given else None
    css = Css(
        n,
        x_parts,
        z_checks,
        [unpack(pauli.x) for pauli in given["X-logical"].rows] if "X-logical" in given else None,
        None if z_logicals is None else [unpack(pauli.z) for pauli in z_logicals],
    )
    if z_logicals is None:
        z_logicals = [Pauli(0, pack(logical)) for logical in css.z_logicals]
    flips = _fixed_string([*diagonal, *z_logicals], n)
    pure_x = _subgroup(stabilizers, [pauli.z for pauli in stabilizers])
    x_checks = [unpack(pauli.x) for pauli in pure_x]
    is_positive = not flips and not any(pauli.phase for pauli in pure_x)
    if is_positive and not keep_strings and gf2.rank(x_checks, n) == gf2.rank(x_parts, n):
        return Css(n, x_checks, z_checks, css.x_logicals, css.z_logicals), None
    x_logicals = given["X-logical"].rows if "X-logical" in given else _completed(css, stabilizers)
    return css, SignedCode(stabilizers, tuple(x_logicals), tuple(z_logicals), flips)


def common_length(given: dict[str, Paulis], n: int | None) -> int:
    lengths = {paulis.width for paulis in given.values() if paulis.width} | ({n} if n else set())
    ends = [(pauli.x | pauli.z).bit_length() for paulis in given.values() for pauli in paulis.rows]
    reach = max(ends + [paulis.reach for paulis in given.values()])
    if len(lengths) > 1 or reach > min(lengths, default=reach):
        raise DiagateError(f"the Pauli strings disagree on the number of qubits: {sorted(lengths | {reach})}")
    return whole_number("the number of qubits", min(lengths, default=reach), 1, MAX_DENSE_QUBITS)


def _require_commutation(given: dict[str, Paulis], n: int) -> None:
    matrices = {kind: paulis.symplectic(n) for kind, paulis in given.items()}
    kinds = list(given)
    for position, first in enumerate(kinds):
        swapped = [tuple((column + n) % (2 * n) for column in row) for row in matrices[first].rows]
        for second in kinds[position:]:
            paired = {first, second} == {"X-logical", "Z-logical"}
            for index, odd in enumerate(gf2.syndromes(matrices[second].rows, swapped, 2 * n)):
                if wrong := set(odd) ^ ({index} if paired else set()):
                    other = min(wrong)
                    if other >= len(matrices[second].rows):
                        raise DiagateError("there must be as many Z-logicals as X-logicals")
                    pair = f"{matrices[first].place(first, index)} and {matrices[second].place(second, other)}"
                    if other not in odd:
                        raise DiagateError(f"{pair} commute, but are a pair")
                    advice = f". {GAUGE_ADVICE}" if second == "stabiliser" else ""
                    raise DiagateError(f"{pair} anticommute{advice}")


def _product(operators: Sequence[Pauli], choice: int) -> Pauli:
    return reduce(Pauli.times, (operators[index] for index in unpack(choice)), Pauli(0, 0))


def _subgroup(stabilizers: Sequence[Pauli], parts: Sequence[int]) -> list[Pauli]:
    """Generators of the products in which the given parts cancel."""
    products = (_product(stabilizers, choice) for choice in dependencies(parts))
    return [pauli for pauli in products if any(pauli)]


def _fixed_string(diagonal: Sequence[Pauli], n: int) -> Support:
    negative = tuple(index for index, pauli in enumerate(diagonal) if pauli.phase)
    (string,) = gf2.solve([unpack(pauli.z) for pauli in diagonal], n, [negative])
    if string is None:
        raise DiagateError("the signs contradict each other: a product of the operators is -I, so they fix no state")
    return string


def not_diagonal(kind: str, index: int) -> NotDiagonal:
    return NotDiagonal(
        f"{kind}-logical {index} is not diagonal in the {kind} basis, even times stabilisers, so such gates are not "
        "diagonal on these logical qubits. Leave the logicals out (--ignore-logicals) to have a basis chosen"
    )


def first_not_diagonal(kind: str, logicals: Sequence[Pauli], stabilizers: Sequence[Pauli]) -> int | None:
    """The first logical that no stabiliser turns into a product of Xs, or of Zs."""
    strays = ([pauli.z if kind == "X" else pauli.x for pauli in rows] for rows in (stabilizers, logicals))
    return next((index for index, choice in enumerate(express(*strays)) if choice is None), None)


def _made_diagonal(logicals: Sequence[Pauli], stabilizers: Sequence[Pauli]) -> list[Pauli]:
    diagonal = []
    choices = express((pauli.x for pauli in stabilizers), (logical.x for logical in logicals))
    for index, (logical, choice) in enumerate(zip(logicals, choices)):
        if choice is None:
            raise not_diagonal("Z", index)
        diagonal.append(logical.times(_product(stabilizers, choice)))
    return diagonal


def _completed(css: Css, stabilizers: Sequence[Pauli]) -> list[Pauli]:
    """The X-logicals, with the Z parts that make them commute with the stabilisers and each other."""
    clashes = list(gf2.syndromes([unpack(pauli.z) for pauli in stabilizers], css.x_logicals, css.n))
    z_parts = gf2.solve(css.x_checks + css.x_logicals, css.n, clashes)
    return [Pauli.hermitian(pack(x), pack(z or ())) for x, z in zip(css.x_logicals, z_parts)]
