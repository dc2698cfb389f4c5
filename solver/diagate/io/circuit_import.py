"""Circuits in: every form that diagate writes."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from diagate.codes.rows import listed
from diagate.errors import DiagateError, brief, located
from diagate.io.documents import mapping, parse_json, required
from diagate.io.qasm import read_qasm
from diagate.io.source import read_text, whole_numbers
from diagate.operators import notation
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Gate, Polynomial, checked_gate

# Each gate as (qubits, quarter turns, is a rotation).
_STIM_GATES = {
    "I": (1, 0, False),
    "Z": (1, 2, False),
    **dict.fromkeys(["S", "SQRT_Z"], (1, 1, False)),
    **dict.fromkeys(["S_DAG", "SQRT_Z_DAG"], (1, 3, False)),
    **dict.fromkeys(["CZ", "ZCZ"], (2, 2, False)),
    "SQRT_ZZ": (2, 1, True),
    "SQRT_ZZ_DAG": (2, 3, True),
}


def load_circuit(given: Any) -> Circuit:
    """A circuit, a result that has one, a file, or the text of one."""
    given = getattr(given, "circuit", None) or given
    if type(given).__module__.startswith("stim"):
        given = str(given)
    if isinstance(given, os.PathLike) or (
        isinstance(given, str) and (os.path.exists(given) or re.fullmatch(r"-|[\w/.~-]*[./][\w/.-]+", given))
    ):
        with located(given):
            return parse_circuit(read_text(given))
    if not isinstance(given, str):
        return notation.as_circuit(given)
    with located("the circuit"):
        return parse_circuit(given)


def parse_circuit(text: str) -> Circuit:
    if re.match(r"(?:\s*+(?:#|//).*+)*+\s*[\[{]", text):
        document = parse_json(text)
        return circuit_of(
            document if isinstance(document, list) else required(mapping(document, "it"), "circuit", "it")
        )
    if re.search(r"(?mi)^[ \t]*(OPENQASM|qreg|qubit)\b", text):
        return read_qasm(text)
    bare = re.sub(r"#.*", "", text)
    return _read_stim(bare) if not re.search(r"\[|\|", bare) and re.search(r"\d|TICK", bare) else notation.parse(text)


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


def _read_stim(text: str) -> Circuit:
    layers: list[list[Gate]] = [[]]
    for number, line in enumerate(text.upper().split("\n"), 1):
        name, *rest = line.split(maxsplit=1) or [""]
        with located(f"line {number}"):
            if name == "TICK":
                layers.append([])
            elif name in _STIM_GATES:
                size, quarters, rotation = _STIM_GATES[name]
                if len(qubits := whole_numbers("".join(rest))) % size:
                    raise DiagateError(f"{name} takes qubits in pairs")
                groups = (qubits[at : at + size] for at in range(0, len(qubits), size))
                layers[-1] += (checked_gate(group, Fraction(quarters, 4), rotation) for group in groups)
            elif name and not name.startswith("QUBIT_COORDS"):
                raise DiagateError(f"{brief(name)} is not a diagonal stim gate, nor gates such as S[0] CZ[1,2]")
    return Circuit.of(layers)
