"""Other libraries' code objects, recognised by their attributes so that none has to be imported."""

from __future__ import annotations

from typing import Any

import numpy as np

from diagate.codes.pauli_objects import is_collection, is_pauli
from diagate.codes.rows import Matrix, as_matrix, refuse_qudits
from diagate.codes.stabilizer import from_symplectic
from diagate.errors import DiagateError, brief


def subsystem_refusal() -> DiagateError:
    return DiagateError("this is a subsystem code, with gauge operators; only stabiliser codes are supported")


def arguments_of(source: Any) -> dict[str, Any] | None:
    """Code's arguments for another library's code or a collection of Pauli strings; else None."""
    try:
        arguments = _of_code(source)
    except DiagateError:
        raise
    except Exception as error:  # the attributes are that library's code, which may raise anything
        raise DiagateError(f"cannot read the {type(source).__name__} as a code: {brief(str(error))}") from None
    if arguments is None and _lists_paulis(source):
        return {"stabilizers": source}
    return arguments


def _lists_paulis(source: Any) -> bool:
    return is_collection(source) and getattr(source, "ndim", 1) == 1 and is_pauli(next(iter(source), None))


def _of_code(source: Any) -> dict[str, Any] | None:
    if hasattr(source, "get_logical_ops"):
        return _of_qldpc(source)
    if hasattr(source, "stabilizer_matrix") and hasattr(source, "logicals_x"):  # panqec
        if source.is_css:
            return _css(source.Hx, source.Hz, source.logicals_x[:, : source.n])
        return _symplectic(source.stabilizer_matrix, source.logicals_x, source.logicals_z)
    if hasattr(source, "Hx") and hasattr(source, "Hz"):  # mqt.qecc
        return _css(source.Hx, source.Hz, getattr(source, "Lx", None))
    if hasattr(source, "stabs_as_pauli_strings"):
        return {"stabilizers": source.generators, "x_logicals": source.x_logicals, "z_logicals": source.z_logicals}
    if not (hasattr(source, "hx") and hasattr(source, "hz")):
        return None
    if not any(kind.__name__ == "stab_code" for kind in type(source).__mro__):
        return _css(source.hx, source.hz, getattr(source, "lx", None))
    # In bposd's stab_code, hx and hz are the X and Z parts of the same rows, and the logicals are not paired.
    x, z = as_matrix(source.hx), as_matrix(source.hz)
    rows = tuple((*xs, *(x.width + qubit for qubit in zs)) for xs, zs in zip(x.rows, z.rows))
    return {"stabilizers": from_symplectic(Matrix(2 * x.width, rows))}


def _of_qldpc(source: Any) -> dict[str, Any]:
    refuse_qudits(getattr(source, "field", None))
    if getattr(source, "is_subsystem_code", False):
        raise subsystem_refusal()
    logicals = np.asarray(source.get_logical_ops())
    k, n = len(logicals) // 2, logicals.shape[1] // 2
    if hasattr(source, "matrix_x"):
        return _css(source.matrix_x, source.matrix_z, logicals[:k, :n])
    return _symplectic(source.matrix, logicals[:k], logicals[k:])


def _css(x_checks: Any, z_checks: Any, x_logicals: Any) -> dict[str, Any]:
    """Z-logicals are not always paired with the X-logicals, so they are found again."""
    known = x_logicals is not None and 0 not in np.shape(x_logicals)
    return {"x_checks": x_checks, "z_checks": z_checks} | ({"x_logicals": x_logicals} if known else {})


def _symplectic(*matrices: Any) -> dict[str, Any]:
    names = "stabilizers", "x_logicals", "z_logicals"
    return {
        name: from_symplectic(as_matrix(matrix)) for name, matrix in zip(names, matrices) if len(np.shape(matrix)) == 2
    }
