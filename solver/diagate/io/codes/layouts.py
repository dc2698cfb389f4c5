"""From matrices under their roles to a code. One that holds all checks has the role "", or "xz" if a bar halves it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from diagate.codes.code import Code
from diagate.codes.rows import Matrix
from diagate.codes.stabilizer import from_symplectic
from diagate.errors import DiagateError
from diagate.io.codes.instances import code_of
from diagate.options.records import Reading


def assembled(matrices: dict[str, Matrix], reading: Reading) -> Code:
    keep_logicals = not reading.ignore_logicals
    role = next((role for role in matrices if role in ("", "xz")), None)
    if role is None:
        return _css(matrices, keep_logicals)
    matrix, layout = matrices[role], reading.layout or role
    logicals = {key: rows for key, rows in matrices.items() if key != role}
    if not layout:
        raise DiagateError(
            f"it holds one {len(matrix.rows)} x {matrix.width} matrix, and does not say which part is X. "
            "Pass --layout xz, zx or interleaved; --layout both if it is H_X and H_Z alike; or --layout triorthogonal. "
            "If it is H_X alone, pass it as --hx, with --hz"
        )
    if layout == "both":
        return _css({"x_checks": matrix, "z_checks": matrix} | logicals, keep_logicals)
    if layout == "triorthogonal":
        if logicals:
            raise DiagateError("with --layout triorthogonal the odd rows are the X-logicals, so there can be no others")
        return _css(_odd_and_even(matrix), keep_logicals)
    parts: dict[str, Any] = {}
    for key, rows in {"stabilizers": matrix, **logicals}.items():
        if rows.width != matrix.width:
            raise DiagateError(f"the {key} have {rows.width} bits, but the stabilisers have {matrix.width}")
        parts[key] = from_symplectic(rows, interleaved=layout == "interleaved", z_first=layout == "zx")
    return code_of(parts, keep_logicals)


def _css(matrices: dict[str, Matrix], keep_logicals: bool) -> Code:
    if "x_logicals" in matrices:  # Z-logicals in files are often not paired with them
        matrices = {role: matrix for role, matrix in matrices.items() if role != "z_logicals"}
    return code_of(matrices, keep_logicals)


def _odd_and_even(matrix: Matrix) -> dict[str, Matrix]:
    """As Bravyi and Haah write a code."""
    parts = {}
    for role, parity in ("x_checks", 0), ("x_logicals", 1):
        places = [place for place, row in enumerate(matrix.rows) if len(row) % 2 == parity]
        lines = tuple(matrix.lines[place] for place in places) if matrix.lines else ()
        parts[role] = replace(matrix, rows=tuple(matrix.rows[place] for place in places), lines=lines)
    if not parts["x_logicals"].rows:
        raise DiagateError("no row has odd weight, so as a triorthogonal matrix it has no X-logical")
    return parts
