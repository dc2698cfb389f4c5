"""Other libraries' code objects, recognised by their attributes so that none has to be imported."""

from __future__ import annotations

from typing import Any

import numpy as np

from diagate.codes.rows import as_matrix, refuse_qudits
from diagate.codes.stabilizer import from_symplectic
from diagate.errors import DiagateError


def subsystem_refusal() -> DiagateError:
    return DiagateError("this is a subsystem code, with gauge operators; only stabiliser codes are supported")


def arguments_of(source: Any) -> dict[str, Any] | None:
    """Code's arguments for a qldpc or bposd-style object or a list of Pauli strings; else None."""
    if isinstance(source, list | tuple) and source and all(map(_is_pauli_string, source)):
        return {"stabilizers": source}
    if hasattr(source, "hx") and hasattr(source, "hz"):
        # Their lz is not always paired with lx, so it is found again.
        logicals = getattr(source, "lx", None)
        known = logicals is not None and 0 not in np.shape(logicals)
        return {"x_checks": source.hx, "z_checks": source.hz, "x_logicals": logicals if known else None}
    if not hasattr(source, "get_logical_ops"):
        return None
    refuse_qudits(getattr(source, "field", None))
    if getattr(source, "is_subsystem_code", False):
        raise subsystem_refusal()
    logicals = np.asarray(source.get_logical_ops())
    k, n = len(logicals) // 2, logicals.shape[1] // 2
    if hasattr(source, "matrix_x"):
        return {"x_checks": source.matrix_x, "z_checks": source.matrix_z, "x_logicals": logicals[:k, :n]}
    parts = {"stabilizers": source.matrix, "x_logicals": logicals[:k], "z_logicals": logicals[k:]}
    return {name: from_symplectic(as_matrix(matrix)) for name, matrix in parts.items()}


def _is_pauli_string(item: object) -> bool:
    return isinstance(item, str) or "Pauli" in type(item).__name__
