"""Copies and bases. A question in the X basis is one in the Z basis, about the code that Hadamards make."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from diagate.codes.assembly import Strings, from_paulis
from diagate.codes.code import Code, assemble, stacked
from diagate.codes.css import Css
from diagate.codes.parts import block_ranges, renamed, with_logicals
from diagate.codes.stabilizer import Paulis, first_not_diagonal, not_diagonal
from diagate.errors import DiagateError, whole_number
from diagate.limits import MAX_QUBITS
from diagate.linalg import gf2
from diagate.linalg.bits import pack, unpack
from diagate.operators.pauli import Pauli


@dataclass(frozen=True)
class BasisChange:
    """``shown`` is all copies of the ``given`` code, with the logicals that actions refer to. ``code`` is that with
    Hadamards on the blocks in the X basis, and is what every algorithm works on."""

    given: Code
    shown: Code
    code: Code
    basis: str

    @cached_property
    def in_x_basis(self) -> frozenset[int]:
        return x_basis_qubits(self.shown, self.basis)

    @property
    def solved(self) -> Code:
        """The code of a result of ``solve``, where copies of a single block in the Z basis are one block."""
        if self.basis != "z" or len(self.given.blocks) > 1 or len(self.shown.blocks) == 1:
            return self.shown
        return assemble(*self.shown._parts, name=self.shown.name, coordinates=self.shown.coordinates)

    def check_name(self, index: int) -> str:
        """What the user calls this X-check of ``code``."""
        if self.basis == "z":
            return f"{'X-check' if self.code.is_css else 'stabiliser'} {index}"
        for number, (block, letter) in enumerate(zip(self.code.blocks, letters_of(self.code, self.basis))):
            count = len(block.x_checks)
            if block.is_css and not self.code.is_css:
                count += len(block.z_checks)
            if index < count:
                kind = {"z": "X-check", "x": "Z-check"}[letter] if block.is_css else "stabiliser"
                return f"{kind} {index} of block {number}" if len(self.code.blocks) > 1 else f"{kind} {index}"
            index -= count
        raise IndexError(index)


def basis_change(
    given: Code, copies: int | None = None, basis: str | None = None, keep_logicals: bool = False
) -> BasisChange:
    """X-logicals that are no products of Xs give way to some that are. With ``keep_logicals`` the user's may not."""
    whole = copied(given, copies)
    basis = plain_basis(basis, len(whole.blocks))
    letters = letters_of(whole, basis)
    for block, letter in zip(whole.blocks, letters):
        if letter == "z" and block._stated and block._stated.z_logicals is not None:
            raise not_diagonal("Z", first_not_diagonal("Z", block._stated.z_logicals, block._parts.paulis()[0]) or 0)
    if basis == "z":
        return BasisChange(given, whole, whole, basis)
    pairs = [
        _with_hadamards(with_logicals(block), keep_logicals) if letter == "x" else (block, block)
        for block, letter in zip(whole.blocks, letters)
    ]
    shown, code = (renamed(stacked(blocks), whole.name) for blocks in zip(*pairs))
    return BasisChange(given, shown, code, basis)


def in_both_bases(given: Code, copies: int | None) -> dict[str, BasisChange]:
    """For gates in the Z basis and in the X basis, on the same logical qubits."""
    if not given.is_css:
        raise DiagateError(
            "clifford is for CSS codes with positive signs, where gates of both bases act on the same logical qubits. "
            "This code is not one. solve and gates take its diagonal gates"
        )
    if not given.k:
        raise DiagateError("the code has no logical qubit")
    changes = {basis: basis_change(given, copies, basis, keep_logicals=True) for basis in "zx"}
    if not changes["x"].code.is_css:
        raise DiagateError("clifford needs X-logicals that are plain products of Xs. Try --ignore-logicals")
    return changes


def copied(code: Code, copies: int | None) -> Code:
    """Each copy is a block."""
    return stacked([code] * whole_number("copies", copies or 1, 1, max(1, MAX_QUBITS // code.n)))


def plain_basis(basis: str | None, blocks: int) -> str:
    """One letter if all blocks have the same."""
    if basis and len(basis) not in (1, blocks):
        raise DiagateError(
            f"the basis {basis[:60]} has {len(basis)} letters, but the code has {blocks} block(s). "
            "Give one letter, or one for each block"
        )
    if not basis:
        return "z"
    return basis[0] if len(set(basis)) == 1 else basis


def letters_of(code: Code, basis: str) -> str:
    return basis * len(code.blocks) if len(basis) == 1 else basis


def logical_letters(code: Code, basis: str) -> str:
    """One letter, or else one for each logical qubit."""
    return basis if len(basis) == 1 else "".join(letter * block.k for block, letter in zip(code.blocks, basis))


def x_basis_qubits(code: Code, basis: str) -> frozenset[int]:
    blocks = zip(block_ranges(code), letters_of(code, plain_basis(basis, len(code.blocks))))
    return frozenset(qubit for qubits, letter in blocks if letter == "x" for qubit in qubits)


def _with_hadamards(code: Code, keep_logicals: bool) -> tuple[Code, Code]:
    """A block with logicals that suit the X basis, and its conjugate."""
    stated, n = code._stated, code.n
    if code.is_css and not (stated and any(pauli.z or pauli.phase for pauli in stated.x_logicals)):
        css = Css(n, code.z_checks, code.x_checks, code.z_logicals, code.x_logicals)
        return code, assemble(css, name=code.name)
    stabilizers, xs, zs = code._parts.paulis()
    xs = stated.x_logicals if stated else xs
    if (stray := first_not_diagonal("X", xs, stabilizers)) is not None:
        if stated and keep_logicals:
            raise not_diagonal("X", stray)
        xs, zs = _logicals_for_x(stabilizers, zs, n)

    def built(keep_strings: bool, *groups: Strings) -> Code:
        given = {kind: Paulis(n, rows) for kind, rows in zip(("stabiliser", "X-logical", "Z-logical"), groups)}
        return assemble(*from_paulis(given, n, keep_strings), name=code.name, coordinates=code.coordinates)

    shown = built(any(pauli.z or pauli.phase for pauli in xs), stabilizers, xs, zs)
    return shown, built(False, *map(_conjugated_strings, (stabilizers, zs, xs)))


def _logicals_for_x(stabilizers: Strings, zs: Strings, n: int) -> tuple[Strings, Strings]:
    """Products of Xs that pair with the Z-logicals. If some product of Xs is a Z-logical, both kinds are new."""
    rows = [unpack(pauli.z) for pauli in (*stabilizers, *zs)]
    duals = gf2.solve(rows, n, [(index,) for index in range(len(stabilizers), len(rows))])
    if None not in duals:
        return tuple(Pauli(pack(dual or ()), 0) for dual in duals), zs
    _, new_zs, new_xs = from_paulis({"stabiliser": Paulis(n, _conjugated_strings(stabilizers))}, n).paulis()
    return _conjugated_strings(new_xs), _conjugated_strings(new_zs)


def _conjugated_strings(strings: Strings) -> Strings:
    return tuple(pauli.hadamard_conjugate() for pauli in strings)
