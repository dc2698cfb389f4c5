"""Circuits out: stim, OpenQASM 2 and 3, the gate notation, and objects of stim and Qiskit."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from diagate.checker.rules import Cells
from diagate.codes.code import Code
from diagate.codes.frames import turned_qubits
from diagate.errors import DiagateError, one_of
from diagate.experiments.clifford import experiment_text
from diagate.experiments.gates import LogicalGate, stage_of
from diagate.linalg.bits import Support
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial, subsets
from diagate.operators.stim_names import stim_lines
from diagate.options.declaring import with_keywords
from diagate.options.records import Experimenting
from diagate.results.report import Speller, printable

if TYPE_CHECKING:
    import qiskit
    import stim

CIRCUIT_FORMATS = "stim", "qasm2", "qasm3", "text"
SUFFIXES = {".stim": "stim", ".qasm": "qasm2", ".qasm2": "qasm2", ".qasm3": "qasm3", ".txt": "text"}
# Single-qubit gates by their phase.
NAMED = {Fraction(a, b): name for name, a, b in [("z", 1, 2), ("s", 1, 4), ("sdg", 3, 4), ("t", 1, 8), ("tdg", 7, 8)]}
Turned = frozenset[int]
# Of an action, in the header of a file.
MOST_NAMED_GATES = 40


class Exportable:
    """What has a ``code``, a ``circuit`` and a ``basis``. Neither library is a dependency of diagate."""

    @property
    def _stated_cells(self) -> Cells | None:
        return None

    def to_stim(self) -> stim.Circuit:
        """The circuit as a ``stim.Circuit``, with a TICK between layers."""
        code, circuit, basis = circuit_parts(self)
        return _library("stim").Circuit(export(circuit, code.n, "stim", turned=turned_qubits(code, basis)))

    @with_keywords(Experimenting)
    def to_experiment(self, *, options: Experimenting) -> stim.Circuit:
        """The gate between rounds of syndrome extraction, with noise of strength ``p``, detectors and observables."""
        text = experiment_text(logical_gate(self), options)
        return _library("stim").Circuit(text)

    def to_qiskit(self) -> qiskit.QuantumCircuit:
        """The circuit as a Qiskit ``QuantumCircuit``, with a barrier between layers."""
        code, circuit, basis = circuit_parts(self)
        made, turned = _library("qiskit").QuantumCircuit(code.n), turned_qubits(code, basis)
        for index, layer in enumerate(circuit.layers):
            if index:
                made.barrier()
            for step in _real_gates(Polynomial.of(layer), turned):
                if isinstance(step, Named):
                    getattr(made, step.name)(*step.qubits)
                elif step.phase == HALF_TURN and len(step.qubits) in (2, 3):
                    (made.cz if len(step.qubits) == 2 else made.ccz)(*step.qubits)
                elif len(step.qubits) > 1:
                    made.mcp(math.tau * step.phase, list(step.qubits[:-1]), step.qubits[-1])
                elif step.phase in NAMED:
                    getattr(made, NAMED[step.phase])(*step.qubits)
                else:
                    made.p(math.tau * step.phase, *step.qubits)
        return made


class Named(NamedTuple):
    """A gate that is not diagonal, and that has the same name in Qiskit and in both versions of OpenQASM."""

    name: str
    qubits: Support


def circuit_parts(result: Any) -> tuple[Code, Circuit, str]:
    if getattr(result, "circuit", None) is None or getattr(result, "code", None) is None:
        raise DiagateError("there is no single circuit here: that takes a found result, or one generator of a group")
    return result.code, result.circuit, getattr(result, "basis", "z")


def cells_of(result: Any) -> Cells:
    """The cells that a result's fault distance refers to. They may be wider than its gates."""
    return result._stated_cells or result.circuit.cells()


def logical_gate(result: Any) -> LogicalGate:
    code, circuit, basis = circuit_parts(result)
    stage = stage_of(code, circuit, cells_of(result), basis)
    return LogicalGate(code, (stage,), Speller(code, basis).action(result.action, MOST_NAMED_GATES))


def _library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise DiagateError(f"{name} is not installed. Install it, or export the circuit as text") from None


def export(circuit: Circuit, n: int, language: str, comments: Sequence[str] = (), turned: Turned = frozenset()) -> str:
    """On the ``turned`` qubits, gates are in the X basis. The gate notation leaves that to a comment."""
    one_of("the circuit format", language, CIRCUIT_FORMATS)
    layers = [Polynomial.of(layer) for layer in circuit.layers]
    mark = "//" if language.startswith("qasm") else "#"
    notes = [f"{mark} {printable(comment).encode('ascii', 'backslashreplace').decode()}" for comment in comments]
    if language == "text":
        lines = [*notes, str(circuit)]
    elif language == "stim":
        lines = [*notes, *_stim(layers, n, turned)]
    else:
        lines = list(_qasm(layers, n, int(language[-1]), notes, turned))
    return "\n".join(lines) + "\n"


def _stim(layers: Sequence[Polynomial], n: int, turned: Turned) -> Iterator[str]:
    yield f"I {n - 1}"  # so that the circuit has all the qubits
    for index, layer in enumerate(layers):
        if index:
            yield "TICK"
        yield from stim_lines(layer, turned)


def _real_gates(layer: Polynomial, turned: Turned) -> Iterator[Named | Gate]:
    """X, CX and CCX where those are meant, and Hadamards around the rest."""
    rest = []
    for term in layer:
        if term.phase == HALF_TURN and len(term.qubits) <= 3 and len(turned.intersection(term.qubits)) == 1:
            yield Named("c" * (len(term.qubits) - 1) + "x", tuple(sorted(term.qubits, key=turned.__contains__)))
        else:
            rest.append(term)
    hadamards = [Named("h", (qubit,)) for qubit in sorted(turned & {qubit for term in rest for qubit in term.qubits})]
    yield from hadamards
    yield from rest
    yield from hadamards


def _qasm(layers: Sequence[Polynomial], n: int, version: int, notes: Sequence[str], turned: Turned) -> Iterator[str]:
    yield f"OPENQASM {version}.0;"
    yield from notes
    yield 'include "qelib1.inc";' if version == 2 else 'include "stdgates.inc";'
    if version == 2:
        yield from map(_definition, sorted({len(term.qubits) for layer in layers for term in layer} - {1, 2}))
    yield f"qreg q[{n}];" if version == 2 else f"qubit[{n}] q;"
    for index, layer in enumerate(layers):
        if index:
            yield "barrier q;"
        for step in _real_gates(layer, turned):
            name = step.name if isinstance(step, Named) else _qasm_name(step, version)
            yield f"{name} {', '.join(f'q[{qubit}]' for qubit in step.qubits)};"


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
