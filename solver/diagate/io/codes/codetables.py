"""The pages of codetables.de."""

from __future__ import annotations

import re

from diagate.codes.code import Code
from diagate.codes.stabilizer import from_symplectic
from diagate.errors import DiagateError
from diagate.io.codes.matrix_market import refuse_other_fields
from diagate.io.codes.text_matrix import read_matrices
from diagate.io.pasted import skipped_row

_MARKER = re.compile(r"stabili[sz]er\s+matrix\s*:", re.IGNORECASE)
_ROW = re.compile(r"\[[ 0-9]+\|")


def looks_like_codetables(text: str) -> bool:
    return bool(_MARKER.search(text) and _ROW.search(text))


def read_codetables(text: str) -> Code:
    marker = _MARKER.search(text)
    if marker is None:
        raise DiagateError('there is no line "stabilizer matrix:"')
    head = text[: marker.start()]
    if early := _ROW.search(head):
        raise skipped_row(head.count("\n", 0, early.start()) + 1)
    refuse_other_fields(head, r"\]\] *(?:quantum code )?over GF\(([0-9^ ]+)\)", ("2", "2^2", "4"))
    refuse_other_fields(head, r"\]\]_([0-9]+)", ("2",))
    rows = re.match(r"(?:\s*+(?:#.*|\[[^\]]*+\]))*+", text[marker.end() :])
    end = marker.end() + (rows.end() if rows else 0)
    if re.search(r"\| *[0-9]", text[end:]):
        raise DiagateError(
            f"line {text.count(chr(10), 0, end) + 2}: the matrix is interrupted, or a bracket is missing"
        )
    matrices = read_matrices("\n" * text.count("\n", 0, marker.end()) + text[marker.end() : end])
    if "xz" not in matrices:
        raise DiagateError("each row must be [x bits|z bits], with halves of one length")
    code = Code(stabilizers=from_symplectic(matrices["xz"]))
    if (stated := re.search(r"\[\[ *([0-9]{1,9}) *, *([0-9]{1,9})", head)) and (code.n, code.k) != tuple(
        map(int, stated.groups())
    ):
        raise DiagateError(f"the page says [[{stated[1]},{stated[2]}]], but its matrix gives [[{code.n},{code.k}]]")
    return code
