"""Circuits in: every form that diagate writes, and those of stim, tsim and Qiskit."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any

from diagate.codes.basis_change import plain_basis, x_basis_qubits
from diagate.codes.code import Code
from diagate.codes.pauli_objects import refuse_cirq_and_pytket
from diagate.codes.rows import listed
from diagate.errors import DiagateError, NotDiagonal, TooLargeError, brief, located
from diagate.io.circuits.objects import converted
from diagate.io.circuits.path_sum import TooManyGates
from diagate.io.circuits.qasm import looks_like_qasm, read_qasm
from diagate.io.circuits.stim import looks_like_stim, read_stim
from diagate.io.circuits.written import Written
from diagate.io.documents import mapping, parse_json, required
from diagate.linalg.bits import pack, unpack
from diagate.operators import notation
from diagate.operators.circuit import Circuit
from diagate.operators.pauli import parse_pauli
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial, checked_gate
from diagate.options.records import InBasis
from diagate.source import decode, opened, plain_characters

# With more blocks, only the same basis on all is tried.
MOST_MIXED_BLOCKS = 4
_JSON = re.compile(r"(?:\s*+(?:#|//).*+)*+\s*[\[{]")
_PAULI_STRING = re.compile(r"[+-]?(?:[IXYZ_ *⊗]+|i?(?:[IXYZ]_?[0-9]++[ *]*+)+)", re.IGNORECASE)


def load_circuit(given: Any, code: Code, basis: str | None = None) -> tuple[Written, str]:
    """A circuit, a result that has one, another library's circuit, a file, or text; and the basis of its gates.

    Other libraries' gates are real ones, so with no ``basis`` the first is taken in which they are diagonal.
    """
    if is_path(given):
        with opened(given) as data:
            return _in_some_basis(decode(data), code, basis)
    with located("the circuit"):
        return _in_some_basis(given, code, basis)


def is_path(given: Any) -> bool:
    """And not gates. A missing file should be reported as one."""
    if isinstance(given, str):
        return os.path.exists(given) or bool(re.fullmatch(r"-|[\w/.~-]*[./][\w/.-]+", given))
    return isinstance(given, os.PathLike)


def _in_some_basis(given: Any, code: Code, basis: str | None) -> tuple[Written, str]:
    refuse_cirq_and_pytket(given)
    count = len(code.blocks)
    bases = [plain_basis(one, count) for one in (basis, _stated_basis(given)) if one]
    if len(set(bases)) > 1:
        raise DiagateError(f"it says that its basis is {bases[1]}, not {bases[0]}")
    mixed = map("".join, product("zx", repeat=count)) if count <= MOST_MIXED_BLOCKS else ()
    refusals = []
    for tried in bases[:1] or dict.fromkeys(["z", "x", *(plain_basis(one, count) for one in mixed)]):
        try:
            return _sized(_read(given, code.n, x_basis_qubits(code, tried)), code.n), tried
        except TooManyGates:
            raise
        except (NotDiagonal, TooLargeError) as refusal:
            refusals.append(refusal)
    if isinstance(refusals[0], TooLargeError):
        raise refusals[0]
    where = f"That is in the basis {bases[0]}" if bases else "Nor is it diagonal in the X basis, on all or some blocks"
    raise NotDiagonal(f"{refusals[0]}. {where}")


def _stated_basis(given: Any) -> str | None:
    if not isinstance(given, str):
        return getattr(given, "basis", None) if hasattr(given, "action") else None
    if _JSON.match(given):
        document = parse_json(given)
        return None if isinstance(document, list) else basis_of(mapping(document, "it"))
    comment = re.search(r"(?m)^# basis: ([xz]+)[ \t]*$", given)
    return comment[1] if comment and not looks_like_stim(given) else None


def basis_of(result: dict[str, Any]) -> str:
    """Of a result file."""
    return InBasis(basis=mapping(result.get("search") or {}, "search").get("basis")).basis or "z"


def _sized(written: Written, n: int) -> Written:
    """A register that is too small is often one that has lost its idle qubits, and with them its numbering."""
    if written.qubits is None or written.qubits >= n:
        return written
    warning = (
        f"the circuit has {written.qubits} qubit(s), fewer than the code's {n}. "
        "Its qubit i is taken as the code's qubit i, and the others as idle"
    )
    return replace(written, warnings=(*written.warnings, warning))


def _read(given: Any, n: int, in_x_basis: frozenset[int]) -> Written:
    given = converted(given, in_x_basis)
    if isinstance(given, Written):
        return given
    if isinstance(given, str):
        return _parsed(given, n, in_x_basis)
    if (circuit := getattr(given, "circuit", None)) is not None:
        return Written.of(
            notation.as_circuit(circuit, "it"), getattr(getattr(given, "code", None), "n", None), has_layers=True
        )
    return Written.of(notation.as_circuit(given, "it"), has_layers=isinstance(given, Circuit))


def parse_circuit(text: str, n: int | None = None, in_x_basis: frozenset[int] = frozenset()) -> Circuit:
    return _parsed(text, n, in_x_basis).circuit


def _parsed(text: str, n: int | None, in_x_basis: frozenset[int]) -> Written:
    if _JSON.match(text):
        return _of_document(parse_json(text))
    if looks_like_qasm(text):
        return read_qasm(text, n, in_x_basis)
    text = plain_characters(text)
    bare = re.sub(r"#.*", "", text).strip()
    if _PAULI_STRING.fullmatch(bare) and bare.upper().strip("I "):
        return Written.of(_pauli_string(bare, n, pack(in_x_basis)))
    if looks_like_stim(text):
        return read_stim(text, in_x_basis)
    return Written.of(notation.parse(text, notation.Register(n, in_x_basis)), notation.stated_size(text))


def _of_document(document: Any) -> Written:
    if isinstance(document, list):
        return Written.of(circuit_of(document), has_layers=True)
    fields = mapping(document, "it")
    code = fields.get("code")
    size = code.get("n") if isinstance(code, dict) else None
    return Written.of(
        circuit_of(required(fields, "circuit", "it")), size if isinstance(size, int) else None, has_layers=True
    )


def _pauli_string(text: str, n: int | None, in_x_basis: int) -> Circuit:
    pauli, length = parse_pauli(re.sub(r"^[+-]?(i(?=[IXYZ_]))?", "", text))  # the sign is a global phase
    if length is not None and n is not None and length != n:
        raise DiagateError(f"the Pauli string has {length} letters, but the code has {n} qubits")
    if strays := unpack(pauli.x & ~in_x_basis | pauli.z & in_x_basis):
        letter = "Z" if in_x_basis >> strays[0] & 1 else "X"
        raise NotDiagonal(f"the Pauli string is not diagonal: it has {letter} or Y on qubit {strays[0]}")
    return Circuit.of([[Gate((qubit,), HALF_TURN) for qubit in unpack(pauli.x | pauli.z)]])


def circuit_of(layers: Any) -> Circuit:
    """The ``circuit`` of a result file."""
    read = []
    for number, layer in enumerate(listed(layers, "a list of layers as the circuit")):
        with located(f"layer {number}"):
            read.append(polynomial_of(layer))
    return Circuit.of(read)


def polynomial_of(terms: Any) -> Polynomial:
    return Polynomial.of(_terms(terms))


def _terms(terms: Any) -> Iterator[Gate]:
    for index, term in enumerate(listed(terms, "a list of terms")):
        with located(f"term {index}"):
            fields = mapping(term, "a term", ("qubits", "phase"))
            phase = str(required(fields, "phase", "the term")).strip()
            if not re.fullmatch(r"-?[0-9]{1,9}(/0*[1-9][0-9]{0,8}|\.[0-9]{1,20})?", phase):
                raise DiagateError(f'the phase must be a fraction of a turn such as "1/4", not {brief(phase)}')
            yield checked_gate(listed(required(fields, "qubits", "the term"), "a list of qubits"), Fraction(phase))
