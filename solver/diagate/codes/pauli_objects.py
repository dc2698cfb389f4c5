"""Other libraries' Pauli operators, recognised without importing those libraries."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

from diagate.errors import DiagateError

# Both libraries name themselves, or their gates, within so many letters of their JSON.
_JSON_START = 100_000


def library_of(value: object) -> str:
    """The package that defines a value's class or, for a user's subclass, one of the known that it extends."""
    packages = [kind.__module__.partition(".")[0] for kind in type(value).__mro__]
    return next((package for package in packages if package in ("stim", "tsim", "qiskit")), packages[0])


def refuse_cirq_and_pytket(given: object) -> None:
    """An object of either, or its JSON as text or as a dictionary."""
    library = library_of(given)
    if isinstance(given, str | Mapping):
        start = repr(given)[:_JSON_START] if isinstance(given, Mapping) else given.lstrip()[:_JSON_START]
        if start.startswith(("{", "[")) and re.search(r"[\"']cirq_type[\"']\s*:", start):
            library = "cirq"
        elif start.startswith("{") and re.search(r"[\"'](commands|implicit_permutation)[\"']\s*:\s*\[", start):
            library = "pytket"
    calls = {"cirq": ("Cirq", "cirq.qasm(circuit)"), "pytket": ("pytket", "pytket.qasm.circuit_to_qasm_str(circuit)")}
    if library in calls:
        name, call = calls[library]
        raise DiagateError(f"it comes from {name}, whose circuits are read only as OpenQASM. Give what {call} writes")


def is_bit_string(value: object) -> bool:
    """Such as "1101" or "1 1 0 1"."""
    return isinstance(value, str) and bool(re.fullmatch(r"[ ,]*+[01][01 ,]*+", value))


def is_pauli(value: object) -> bool:
    if isinstance(value, str):
        return not is_bit_string(value)
    return "Pauli" in type(value).__name__ and "List" not in type(value).__name__


def is_collection(value: object) -> bool:
    """Qiskit's collections are iterable only by index."""
    indexed = library_of(value) == "qiskit" and type(value).__name__ in ("PauliList", "SparsePauliOp")
    return indexed or (isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping))


def pauli_text(value: Any) -> str:
    """A Pauli string with qubit 0 first. Qiskit's labels run the other way, and its arrays do not."""
    if library_of(value) != "qiskit":
        return str(value)
    pauli, factor = value, 1
    if hasattr(value, "coeffs") and len(value.coeffs) == 1:
        pauli, factor = value.paulis[0], value.coeffs[0]
    if type(pauli).__name__ != "Pauli":
        raise DiagateError(f"expected one Pauli operator, not a {type(value).__name__}")
    sign = {1: "+", -1: "-", 1j: "+i", -1j: "-i"}.get(factor * (1, -1j, -1, 1j)[pauli.phase])
    if sign is None:
        raise DiagateError(f"its coefficient is {factor}, not 1 or -1")
    return sign + "".join("IXZY"[int(x) + 2 * int(z)] for x, z in zip(pauli.x, pauli.z))
