"""Circuits out: stim, OpenQASM 2 and 3, the gate notation, and objects of stim and Qiskit."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from diagate.checker.question import logical_register
from diagate.checker.rules import Cells
from diagate.codes.code import Code
from diagate.codes.frames import turned_qubits
from diagate.errors import DiagateError, one_of
from diagate.experiments.clifford import experiment_text
from diagate.experiments.gates import IDLE, LogicalGate, stage_of
from diagate.linalg.bits import Support
from diagate.operators.naming import real_words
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

    @property
    def _stages(self) -> Sequence[Any] | None:
        """The diagonal circuits that it applies in turn, each with a ``circuit``, an ``action`` and a ``basis``."""
        has_circuit = getattr(self, "circuit", None) is not None and getattr(self, "code", None) is not None
        return [self] if has_circuit else None

    def _action_text(self, most: int) -> str:
        (stage,) = stages_of(self)
        return Speller(stage.code, stage.basis).action(stage.action, most)

    def to_stim(self) -> stim.Circuit:
        """The circuit as a ``stim.Circuit``, with a TICK between layers."""
        return _library("stim").Circuit(export(self, "stim"))

    def to_tableau(self) -> stim.Tableau:
        """A Clifford gate's action on the logical qubits, as a ``stim.Tableau``."""
        actions, stim = [(stage.basis, stage.action) for stage in stages_of(self)], _library("stim")
        code = _code_of(self)
        circuit = stim.Circuit(f"I {code.k - 1}" if code.k else "")
        for basis, action in actions:
            circuit += stim.Circuit("\n".join(stim_lines(action, logical_register(code, basis).turned)))
        return circuit.to_tableau()

    @with_keywords(Experimenting)
    def to_experiment(self, *, options: Experimenting) -> stim.Circuit:
        """The gate between rounds of syndrome extraction, with noise of strength ``p``, detectors and observables."""
        text = experiment_text(logical_gate(self), options)
        return _library("stim").Circuit(text)

    def to_qiskit(self) -> qiskit.QuantumCircuit:
        """The circuit as a Qiskit ``QuantumCircuit``, with a barrier between layers."""
        layers = _layers(self)
        made = _library("qiskit").QuantumCircuit(_code_of(self).n)
        for index, layer in enumerate(layers):
            if index:
                made.barrier()
            for step in _real_gates(layer.terms, layer.turned):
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


class _Layer(NamedTuple):
    """On the ``turned`` qubits, gates are in the X basis. The first layer of a stage among several has a
    ``heading``."""

    terms: Polynomial
    turned: Turned
    heading: str = ""


def stages_of(result: Any) -> Sequence[Any]:
    if (stages := getattr(result, "_stages", None)) is None:
        raise DiagateError("there is no single circuit here: that takes a found result, or one generator of a group")
    return stages


def action_text(result: Any, most: int = MOST_NAMED_GATES) -> str:
    """With the gates' real names."""
    return result._action_text(most)


def _code_of(result: Any) -> Code:
    return result.code


def _layers(result: Any) -> list[_Layer]:
    stages, layers = stages_of(result), []
    for number, stage in enumerate(stages):
        turned = turned_qubits(stage.code, stage.basis)
        heading = f"stage {number}, logical by itself: {action_text(stage)}" if len(stages) > 1 else ""
        for index, gates in enumerate(stage.circuit.layers):
            layers.append(_Layer(Polynomial.of(gates), turned, "" if index else heading))
    return layers


def cells_of(result: Any) -> Cells:
    """The cells that a result's fault distance refers to. They may be wider than its gates."""
    return result._stated_cells or result.circuit.cells()


def logical_gate(result: Any) -> LogicalGate:
    stages = tuple(stage_of(one.code, one.circuit, cells_of(one), one.basis) for one in stages_of(result))
    return LogicalGate(result.code, stages or ((IDLE,),), action_text(result))


def _library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise DiagateError(f"{name} is not installed. Install it, or export the circuit as text") from None


def export(result: Any, language: str, comments: Sequence[str] = (), barriers: bool = True) -> str:
    """In the gate notation, a circuit of one stage has the gates' names in the Z basis, and leaves its own to a
    comment."""
    one_of("the circuit format", language, CIRCUIT_FORMATS)
    stages, layers = stages_of(result), _layers(result)
    notes = [_comment(comment, "//" if language.startswith("qasm") else "#") for comment in comments]
    if language == "text" and len(stages) == 1:
        lines = [*notes, str(stages[0].circuit)]
    elif language == "text":
        lines = [*notes, *_notation(layers)]
    elif language == "stim":
        lines = [*notes, *_stim(layers, result.code.n)]
    else:
        lines = list(_qasm(layers, result.code.n, int(language[-1]), notes, barriers))
    return "\n".join(lines) + "\n"


def _comment(words: str, mark: str) -> str:
    return f"{mark} {printable(words).encode('ascii', 'backslashreplace').decode()}"


def _notation(layers: Sequence[_Layer]) -> Iterator[str]:
    for layer in layers:
        if layer.heading:
            yield _comment(layer.heading, "#")
        yield " ".join(real_words(layer.terms, layer.turned))
    if not layers:
        yield "I"


def _stim(layers: Sequence[_Layer], n: int) -> Iterator[str]:
    yield f"I {n - 1}"  # so that the circuit has all the qubits
    for index, layer in enumerate(layers):
        if index:
            yield "TICK"
        if layer.heading:
            yield _comment(layer.heading, "#")
        yield from stim_lines(layer.terms, layer.turned)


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


def _qasm(layers: Sequence[_Layer], n: int, version: int, notes: Sequence[str], barriers: bool) -> Iterator[str]:
    yield f"OPENQASM {version}.0;"
    yield from notes
    yield 'include "qelib1.inc";' if version == 2 else 'include "stdgates.inc";'
    if version == 2:
        yield from map(_definition, sorted({len(term.qubits) for layer in layers for term in layer.terms} - {1, 2}))
    yield f"qreg q[{n}];" if version == 2 else f"qubit[{n}] q;"
    for index, layer in enumerate(layers):
        if index and barriers:
            yield "barrier q;"
        if layer.heading:
            yield _comment(layer.heading, "//")
        for step in _real_gates(layer.terms, layer.turned):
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
        steps += [*gather, f"u1({_times('theta', Fraction((-1) ** len(sources), 2 ** (size - 1)))}) a{last};", *gather]
    return f"gate phase_if_all_{size}(theta) {', '.join(f'a{index}' for index in range(size))} {{ {' '.join(steps)} }}"
