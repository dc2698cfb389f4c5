"""Embedded codes: one qubit for each parity of a code's qubits."""

from __future__ import annotations

from collections.abc import Iterable

from diagate.codes import rows
from diagate.codes.code import Code
from diagate.errors import DiagateError, located
from diagate.linalg import gf2


def embedded(code: Code, supports: Iterable[Iterable[int]]) -> Code:
    """One qubit for each support, which holds its parity."""
    if not code.is_css:
        raise DiagateError("only a CSS code can be embedded. Embed code.reduction().css")
    parities = rows.supports(supports, code.n, "support")
    x_checks, x_logicals = (list(gf2.syndromes(parities, part, code.n)) for part in (code.x_checks, code.x_logicals))
    with located("the supports lose a logical qubit"):
        return Code(
            rows.Matrix(len(parities), tuple(x_checks)), x_logicals=rows.Matrix(len(parities), tuple(x_logicals))
        )
