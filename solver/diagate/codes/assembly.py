"""What a Code is made of: from a user's matrices or strings, or from other codes side by side."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import accumulate
from typing import Any, NamedTuple

from diagate.codes.css import Css, Stacked, validated
from diagate.codes.rows import as_matrix
from diagate.codes.stabilizer import (
    Paulis,
    SignedCode,
    as_paulis,
    common_length,
    first_not_diagonal,
    from_symplectic,
    reduce_to_css,
)
from diagate.errors import DiagateError, NotDiagonal, located
from diagate.linalg.bits import pack
from diagate.operators.pauli import Pauli

Strings = tuple[Pauli, ...]


class Stated(NamedTuple):
    """Logicals as the user wrote them. The Z basis has no use for the signs and Z parts of the ``x_logicals``.

    ``z_logicals`` are here only if they are not diagonal, so that the code serves only in the X basis.
    """

    x_logicals: Strings
    z_logicals: Strings | None = None


class Parts(NamedTuple):
    css: Css
    signed: SignedCode | None = None
    stated: Stated | None = None

    def paulis(self) -> tuple[Strings, Strings, Strings]:
        """The stabilisers, X-logicals and Z-logicals, as the code shows them."""
        css, signed, stated = self
        if signed is None:
            xs = [tuple(Pauli(pack(row), 0) for row in rows) for rows in (css.x_checks, css.x_logicals)]
            zs = [tuple(Pauli(0, pack(row)) for row in rows) for rows in (css.z_checks, css.z_logicals)]
            return xs[0] + zs[0], xs[1], zs[1]
        if stated and stated.z_logicals is not None:
            return signed.stabilizers, stated.x_logicals, stated.z_logicals
        return signed.stabilizers, signed.x_logicals, signed.z_logicals


def build_foreign(foreign: dict[str, Any], own: dict[str, Any], n: int | None) -> Parts:
    """The object's logicals are kept if they can be: libraries also choose Z-logicals that are not diagonal."""
    checks = {key: value for key, value in foreign.items() if "logicals" not in key}
    if not own and len(checks) < len(foreign):
        with suppress(DiagateError):
            parts = build(foreign, n)
            if parts.stated is None or parts.stated.z_logicals is None:
                return parts
    return build(checks | own, n)


def build(given: dict[str, Any], n: int | None) -> Parts:
    kinds = {
        "stabilizers": "stabiliser",
        "x_checks": "X-check",
        "z_checks": "Z-check",
        "x_logicals": "X-logical",
        "z_logicals": "Z-logical",
    }
    if not given:
        raise DiagateError("a code needs x_checks or stabilizers")
    if "stabilizers" in given:
        if given.keys() & {"x_checks", "z_checks"}:
            raise DiagateError("give either stabilizers or x_checks and z_checks, not both")
        strings = {}
        for key in (key for key in kinds if key in given):
            is_matrix = getattr(getattr(given[key], "dtype", None), "kind", "O") in "biuf"
            strings[kinds[key]] = (
                from_symplectic(as_matrix(given[key])) if is_matrix else as_paulis(given[key], kinds[key])
            )
        return from_paulis(strings, n)
    matrices = {}
    for key, value in given.items():
        with located(key):
            matrices[kinds[key]] = matrix = as_matrix(value, n)
            if n is not None and matrix.rows and matrix.width != n:
                raise DiagateError(f"there are {matrix.width} columns, but n is {n}")
    return Parts(validated(matrices))


def from_paulis(given: dict[str, Paulis], n: int | None, keep_strings: bool = False) -> Parts:
    n, xs = common_length(given, n), given.get("X-logical")
    try:
        return Parts(*reduce_to_css(given, n, keep_strings), None if xs is None else Stated(xs.rows))
    except NotDiagonal:
        if xs is None or first_not_diagonal("X", xs.rows, given["stabiliser"].rows) is not None:
            raise
    return Parts(*reduce_to_css({"stabiliser": given["stabiliser"]}, n, True), Stated(xs.rows, given["Z-logical"].rows))


def joined(blocks: Sequence[Parts]) -> Parts:
    """Side by side."""
    starts = list(accumulate((block.css.n for block in blocks), initial=0))

    def strings(by_block: Iterable[Strings]) -> Strings:
        return tuple(Pauli(x << at, z << at, phase) for at, rows in zip(starts, by_block) for x, z, phase in rows)

    stated = None
    if any(block.stated for block in blocks):
        xs = strings(block.stated.x_logicals if block.stated else block.paulis()[1] for block in blocks)
        is_x_only = any(block.stated and block.stated.z_logicals is not None for block in blocks)
        stated = Stated(xs, strings(block.paulis()[2] for block in blocks) if is_x_only else None)
    if not any(block.signed for block in blocks):
        return Parts(Stacked([block.css for block in blocks]), None, stated)
    stabilizers, x_logicals, z_logicals = map(strings, zip(*(Parts(css, signed).paulis() for css, signed, _ in blocks)))
    flips = tuple(at + qubit for at, block in zip(starts, blocks) if block.signed for qubit in block.signed.flips)
    # Beside strings, X-check i is the X part of stabiliser i.
    matrices = [
        css
        if signed
        else Css(css.n, [*css.x_checks, *[()] * len(css.z_checks)], css.z_checks, css.x_logicals, css.z_logicals)
        for css, signed, _ in blocks
    ]
    return Parts(Stacked(matrices), SignedCode(stabilizers, x_logicals, z_logicals, flips), stated)
