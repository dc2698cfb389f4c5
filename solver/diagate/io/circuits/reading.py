"""Circuits in: every form that diagate writes, and those of stim, tsim and Qiskit."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from diagate.codes.rows import listed
from diagate.errors import DiagateError, brief, located
from diagate.io.circuits.objects import converted
from diagate.io.circuits.qasm import looks_like_qasm, read_qasm
from diagate.io.circuits.stim import looks_like_stim, read_stim
from diagate.io.documents import mapping, parse_json, required
from diagate.io.source import decode, opened, plain_characters
from diagate.linalg.bits import unpack
from diagate.operators import notation
from diagate.operators.circuit import Circuit
from diagate.operators.pauli import parse_pauli
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial, checked_gate

_PAULI_STRING = re.compile(r"[+-]?(?:[IXYZ_ *⊗]+|i?(?:[IXYZ]_?[0-9]++[ *]*+)+)", re.IGNORECASE)


def load_circuit(given: Any, n: int) -> Circuit:
    """For a code on n qubits: a circuit, a result that has one, another library's circuit, a file, or text."""
    with located("the circuit"):
        given = converted(given)
    given = getattr(given, "circuit", None) or given
    if isinstance(given, os.PathLike) or (
        isinstance(given, str) and (os.path.exists(given) or re.fullmatch(r"-|[\w/.~-]*[./][\w/.-]+", given))
    ):
        with opened(given) as data:
            return parse_circuit(decode(data), n)
    if not isinstance(given, str):
        return notation.as_circuit(given)
    with located("the circuit"):
        return parse_circuit(given, n)


def parse_circuit(text: str, n: int | None = None) -> Circuit:
    if re.match(r"(?:\s*+(?:#|//).*+)*+\s*[\[{]", text):
        document = parse_json(text)
        return circuit_of(
            document if isinstance(document, list) else required(mapping(document, "it"), "circuit", "it")
        )
    if looks_like_qasm(text):
        return read_qasm(text)
    text = plain_characters(text)
    bare = re.sub(r"#.*", "", text).strip()
    if _PAULI_STRING.fullmatch(bare) and bare.upper().strip("I "):
        return _z_string(bare, n)
    return read_stim(text) if looks_like_stim(text) else notation.parse(text)


def _z_string(text: str, n: int | None) -> Circuit:
    pauli, length = parse_pauli(re.sub(r"^[+-]?(i(?=[IXYZ_]))?", "", text))  # the sign is a global phase
    if pauli.x:
        raise DiagateError(f"the Pauli string is not diagonal: it has X or Y on qubit {unpack(pauli.x)[0]}")
    if length is not None and n is not None and length != n:
        raise DiagateError(f"the Pauli string has {length} letters, but the code has {n} qubits")
    return Circuit.of([[Gate((qubit,), HALF_TURN) for qubit in unpack(pauli.z)]])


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
