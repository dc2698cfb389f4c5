"""Circuits out: stim, OpenQASM 2 and 3, and the gate notation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby

from diagate.errors import DiagateError, one_of
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial, spell, subsets
from diagate.results.report import printable

CIRCUIT_FORMATS = "stim", "qasm2", "qasm3", "text"
SUFFIXES = {".stim": "stim", ".qasm": "qasm2", ".qasm2": "qasm2", ".qasm3": "qasm3", ".txt": "text"}
# Single-qubit gates by their phase; stim has the first three.
NAMED = {Fraction(a, b): name for name, a, b in [("z", 1, 2), ("s", 1, 4), ("sdg", 3, 4), ("t", 1, 8), ("tdg", 7, 8)]}


def export(circuit: Circuit, n: int, language: str, comments: Sequence[str] = ()) -> str:
    one_of("the circuit format", language, CIRCUIT_FORMATS)
    layers = [Polynomial.of(layer) for layer in circuit.layers]
    mark = "//" if language.startswith("qasm") else "#"
    notes = [f"{mark} {printable(comment).encode('ascii', 'backslashreplace').decode()}" for comment in comments]
    if language == "text":
        lines = [*notes, str(circuit)]
    elif language == "stim":
        lines = [*notes, *_stim(layers, n)]
    else:
        lines = list(_qasm(layers, n, int(language[-1]), notes))
    return "\n".join(lines) + "\n"


def _stim(layers: Sequence[Polynomial], n: int) -> Iterator[str]:
    yield f"I {n - 1}"  # so that the circuit has all the qubits
    for index, layer in enumerate(layers):
        for term in layer:
            if term.level > 2:
                raise DiagateError(
                    f"stim has only Clifford gates, and {spell([term])} is not one. Export OpenQASM instead"
                )
        yield from ["TICK"] * bool(index)
        for name, terms in groupby(sorted(layer, key=_stim_name), _stim_name):
            yield " ".join([name, *(str(qubit) for term in terms for qubit in term.qubits)])


def _stim_name(term: Gate) -> str:
    return "CZ" if len(term.qubits) == 2 else NAMED[term.phase].upper().replace("DG", "_DAG")


def _qasm(layers: Sequence[Polynomial], n: int, version: int, notes: Sequence[str]) -> Iterator[str]:
    yield f"OPENQASM {version}.0;"
    yield from notes
    yield 'include "qelib1.inc";' if version == 2 else 'include "stdgates.inc";'
    if version == 2:
        yield from map(_definition, sorted({len(term.qubits) for layer in layers for term in layer} - {1, 2}))
    yield f"qreg q[{n}];" if version == 2 else f"qubit[{n}] q;"
    for index, layer in enumerate(layers):
        yield from ["barrier q;"] * bool(index)
        for term in layer:
            yield f"{_qasm_name(term, version)} {', '.join(f'q[{qubit}]' for qubit in term.qubits)};"


def _qasm_name(term: Gate, version: int) -> str:
    size, phase = len(term.qubits), term.phase
    angle = f"({_times('pi', 2 * phase)})"
    if size == 1 and phase in NAMED:
        return NAMED[phase]
    if size == 2 and phase == HALF_TURN:
        return "cz"
    if size <= 2:
        return "c" * (size - 1) + ("u1" if version == 2 else "p") + angle
    if version == 2:
        return f"phase_if_all_{size}{angle}"
    return f"ctrl({size - 1}) @ {'z' if phase == HALF_TURN else 'p' + angle}"


def _times(symbol: str, factor: Fraction) -> str:
    front = {1: "", -1: "-"}.get(factor.numerator, f"{factor.numerator}*")
    return front + symbol + (f"/{factor.denominator}" if factor.denominator > 1 else "")


def _definition(size: int) -> str:
    """A controlled-phase gate on three or more qubits, as a phase on each parity of them."""
    steps = []
    for *sources, last in subsets(tuple(range(size))):
        gather = [f"cx a{source}, a{last};" for source in sources]
        steps += [*gather, f"u1({_times('angle', Fraction((-1) ** len(sources), 2 ** (size - 1)))}) a{last};", *gather]
    return f"gate phase_if_all_{size}(angle) {', '.join(f'a{index}' for index in range(size))} {{ {' '.join(steps)} }}"
