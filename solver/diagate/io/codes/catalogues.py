"""Codes from public collections: qLDPC challenge JSON and qecirc YAML."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from diagate.codes.code import Code
from diagate.codes.rows import Matrix, as_matrix, listed, supports
from diagate.codes.stabilizer import Paulis, from_symplectic
from diagate.errors import DiagateError, located, whole_number
from diagate.io.codes.instances import refuse_other_kinds, with_stated_k
from diagate.io.codes.text_matrix import read_matrices
from diagate.io.documents import mapping, required
from diagate.limits import MAX_QUBITS


def read_challenge(document: Any) -> Code:
    fields = mapping(document, "the file")
    checks = mapping(required(fields, "checks", "the file"), "checks")
    refuse_other_kinds(fields | checks)
    n = whole_number("n", required(fields, "n", "the file"), 1, MAX_QUBITS)
    locality = fields.get("locality")
    extras: dict[str, Any] = {
        "name": str(fields.get("name") or ""),
        "coordinates": locality.get("coordinates") if isinstance(locality, dict) else None,
    }
    if "s" not in mapping(checks, "checks", ("x", "z", "s")):
        x, z = (Matrix(n, supports(required(checks, key, "checks"), n, f"{key.upper()}-check")) for key in "xz")
        return with_stated_k(Code(x, z, **extras), fields.get("k"))
    entries = [
        mapping(entry, "an entry of checks.S", ("x", "z")) for entry in listed(checks["s"], "a list as checks.S")
    ]
    entries += ({key: row} for key in "xz" for row in listed(checks.get(key) or [], "a list of checks"))
    xs, zs = (supports([entry.get(key, []) for entry in entries], n, "stabiliser") for key in "xz")
    rows = tuple((*x, *(n + qubit for qubit in z)) for x, z in zip(xs, zs))
    return with_stated_k(Code(stabilizers=from_symplectic(Matrix(2 * n, rows)), **extras), fields.get("k"))


def read_qecirc(document: Any, keep_logicals: bool = True) -> Code:
    fields = mapping(_numbers(document), "the file")
    refuse_other_kinds(fields)
    n = whole_number("n", required(fields, "n", "the file"), 1, MAX_QUBITS)
    raw = mapping(document, "the file")
    parts = {"stabilizers": _yaml_paulis(required(raw, "h", "the file"), "h", n)}
    if keep_logicals and fields.get("logical"):
        logicals = _yaml_paulis(raw["logical"], "logical", n).rows
        k = len(logicals) // 2
        parts |= {"x_logicals": Paulis(n, logicals[:k]), "z_logicals": Paulis(n, logicals[k:])}
    return with_stated_k(Code(**parts, name=str(raw.get("name") or "")), fields.get("k"))  # type: ignore[arg-type]


def _numbers(value: Any, depth: int = 0) -> Any:
    """YAML's strings as numbers and None, as deep as a matrix goes."""
    if isinstance(value, dict) and not depth:
        return {key: _numbers(item, 1) if isinstance(item, str) else item for key, item in value.items()}
    if isinstance(value, list) and depth < 3:
        return [_numbers(item, depth + 1) for item in value]
    if not isinstance(value, str) or value.lower() in ("", "null", "~", "false"):
        return None if isinstance(value, str) else value
    return int(float(value)) if re.fullmatch(r"\d{1,9}(\.0*)?", value) else value


def _yaml_paulis(value: Any, name: str, n: int) -> Paulis:
    with located(name):
        if isinstance(value, dict):
            matrix = _yaml_sparse(mapping(_numbers(value), name, ("rows", "cols", "nonzero")))
        elif isinstance(value, str) or any(isinstance(row, str) for row in value):
            rows = [value] if isinstance(value, str) else value
            text = "\n".join(row if isinstance(row, str) else "?" for row in rows)
            matrix = next(iter(read_matrices(text).values()))
        else:
            matrix = as_matrix(_numbers(value, 1))
        if matrix.rows and matrix.width != 2 * n:
            raise DiagateError(f"rows have {matrix.width} bits, but X|Z rows on {n} qubits have {2 * n}")
        return from_symplectic(Matrix(2 * n, matrix.rows))


def _yaml_sparse(fields: dict[str, Any]) -> Matrix:
    """``nonzero`` lists each row's columns or, if it has not one entry a row, (row, column) pairs."""
    height, width = (whole_number(key, fields.get(key), 0, 4 * MAX_QUBITS) for key in ("rows", "cols"))
    entries = listed(_numbers(fields.get("nonzero"), 1), "a list as nonzero")
    if len(entries) == height:
        return Matrix(width, supports(entries, width))
    for entry in entries:
        if not isinstance(entry, list) or len(entry) != 2:
            raise DiagateError(f"nonzero has {len(entries)} entries for {height} rows, and they are not pairs")
        whole_number("a row", entry[0], 0, height - 1)
        whole_number("a column", entry[1], 0, width - 1)
    pairs = np.array(entries, np.int64).reshape(-1, 2)
    return Matrix.from_entries((height, width), pairs[:, 0], pairs[:, 1], np.ones(len(pairs)))
