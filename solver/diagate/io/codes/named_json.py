"""JSON that is just the matrices of a code under their usual names, such as {"H_X": ["1111"], "H_Z": ["1111"]}."""

from __future__ import annotations

from typing import Any

from diagate.codes.pauli_objects import is_bit_string
from diagate.codes.rows import Matrix, as_matrix
from diagate.errors import located, whole_number
from diagate.io.codes.instances import refuse_other_kinds
from diagate.io.codes.labels import role_of_name, roles_by_name
from diagate.io.documents import mapping
from diagate.limits import MAX_QUBITS


def is_named_json(document: Any) -> bool:
    if not isinstance(document, dict) or mapping(document, "the file").keys() & {"code", "checks"}:
        return False
    return any(role_of_name(name) is not None and isinstance(value, list) for name, value in document.items())


def named_rows(document: dict[str, Any]) -> dict[str, list[Any]]:
    """Each list of rows, under its role."""
    refuse_other_kinds(mapping(document, "the file"))
    lists = [name for name, value in document.items() if isinstance(value, list)]
    return {role: document[name] for name, role in roles_by_name(lists).items()}


def holds_pauli_strings(rows: dict[str, list[Any]]) -> bool:
    return any(isinstance(row, str) and not is_bit_string(row) for listed in rows.values() for row in listed)


def as_matrices(rows: dict[str, list[Any]], n: Any) -> dict[str, Matrix]:
    """With ``n``, rows may also list their qubits."""
    if n is not None:
        whole_number("n", n, 1, MAX_QUBITS)
    matrices = {}
    for role, listed in rows.items():
        with located(role or "the checks"):
            # Rows of X and Z parts are twice as long as n, and would pass for lists of qubits with repeats.
            matrices[role] = as_matrix(listed, None if "" in rows else n)
    return matrices
