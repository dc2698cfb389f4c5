"""A gadget as text: stim, OpenQASM 2 and 3, or the gate notation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from diagate.errors import one_of
from diagate.linalg.bits import Support
from diagate.operators.clifford_circuit import CliffordGate, gate_lines, gates_in, stim_circuit_of, swaps_of
from diagate.operators.gate_names import real_words
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial, subsets
from diagate.results.gadget import AnyStage, CliffordStage, Gadget, Layer, gadget_of
from diagate.results.report import printable

CIRCUIT_FORMATS = "stim", "qasm2", "qasm3", "text"
SUFFIXES = {".stim": "stim", ".qasm": "qasm2", ".qasm2": "qasm2", ".qasm3": "qasm3", ".txt": "text"}
# Single-qubit gates by their phase.
NAMED = {Fraction(a, b): name for name, a, b in [("z", 1, 2), ("s", 1, 4), ("sdg", 3, 4), ("t", 1, 8), ("tdg", 7, 8)]}

# Stim's gates that every language has: their names in the notation, and in OpenQASM.
_COMMON = {name: (name, name.lower()) for name in ("H", "X", "Y", "Z", "S", "CX", "CY", "CZ", "SWAP")}
_COMMON["S_DAG"] = "Sdg", "sdg"
# Only some copies of qelib1.inc have swap, so it can be neither used nor defined under that name.
QASM_2_SWAP = "swap_qubits"
RELABELLING = "these SWAPs stand for a relabelling of the qubits, which needs no gate"


class Named(NamedTuple):
    """A gate that is not diagonal, and that has the same name in Qiskit and in both versions of OpenQASM."""

    name: str
    qubits: Support


def export(gadget: Gadget, language: str, comments: Sequence[str] = (), barriers: bool = True) -> str:
    """In the gate notation, a circuit of one stage has the gates' names in the Z basis, and leaves its own to a
    comment."""
    one_of("the circuit format", language, CIRCUIT_FORMATS)
    notes = [_comment(comment, "//" if language.startswith("qasm") else "#") for comment in comments]
    if language == "text" and gadget.is_one_diagonal_stage:
        lines = [*notes, str(gadget.diagonal[0].circuit)]
    elif language == "text":
        lines = [*notes, *_notation(gadget)]
    elif language == "stim":
        lines = [*notes, *_stim(gadget)]
    else:
        lines = list(_qasm(gadget, int(language[-1]), notes, barriers))
    return "\n".join(lines) + "\n"


def _headed_layers(gadget: Gadget, mark: str) -> Iterator[tuple[list[str], Layer]]:
    """Each with the comments before it. The first layer of a stage among several has one."""
    for number, stage in enumerate(gadget.stages):
        for index, layer in enumerate(shown_layers(stage)):
            notes = []
            if len(gadget.stages) > 1 and not index:
                notes.append(f"stage {number}, logical by itself: {gadget_of(stage).action_text()}")
            if index == stage.depth:
                notes.append(RELABELLING)
            yield [_comment(note, mark) for note in notes], layer


def shown_layers(stage: AnyStage) -> list[Layer]:
    """No language has a relabelling, so it is written as SWAPs in one more layer."""
    layers = gadget_of(stage).steps
    if isinstance(stage, CliffordStage) and stage.circuit.permutation:
        layers.append(Layer(Polynomial(), gates=swaps_of(stage.circuit.permutation)))
    return layers


def _comment(words: str, mark: str) -> str:
    return f"{mark} {printable(words).encode('ascii', 'backslashreplace').decode()}"


def _notation(gadget: Gadget) -> Iterator[str]:
    for comments, layer in _headed_layers(gadget, "#"):
        yield from comments
        others = (gate._replace(name=_COMMON[gate.name][0]) for gate in _common_gates(layer))
        yield " ".join([*real_words(layer.terms, layer.in_x_basis), *map(str, others)])
    if not gadget.depth:
        yield "I"


def _stim(gadget: Gadget) -> Iterator[str]:
    yield f"I {gadget.code.n - 1}"  # so that the circuit has all the qubits
    for index, (comments, layer) in enumerate(_headed_layers(gadget, "#")):
        if index:
            yield "TICK"
        yield from comments
        yield from gate_lines(layer.clifford_gates())


def _common_gates(layer: Layer) -> Iterator[CliffordGate]:
    """Stim writes any other of its gates in H, S and CX."""
    for gate in layer.gates:
        if gate.name in _COMMON:
            yield gate
        else:
            alone = gate._replace(qubits=tuple(range(len(gate.qubits))))
            yield from gates_in(stim_circuit_of([alone]).decomposed(), gate.qubits)


def real_gates(layer: Layer) -> Iterator[Named | Gate]:
    """X, CX and CCX where those are meant, and Hadamards around the rest."""
    yield from (Named(_COMMON[name][1], qubits) for name, qubits in _common_gates(layer))
    in_x_basis = layer.in_x_basis
    rest = []
    for term in layer.terms:
        if term.phase == HALF_TURN and len(term.qubits) <= 3 and len(in_x_basis.intersection(term.qubits)) == 1:
            yield Named("c" * (len(term.qubits) - 1) + "x", tuple(sorted(term.qubits, key=in_x_basis.__contains__)))
        else:
            rest.append(term)
    hadamards = [
        Named("h", (qubit,)) for qubit in sorted(in_x_basis & {qubit for term in rest for qubit in term.qubits})
    ]
    yield from hadamards
    yield from rest
    yield from hadamards


def _qasm(gadget: Gadget, version: int, notes: Sequence[str], barriers: bool) -> Iterator[str]:
    layers, n = gadget.steps, gadget.code.n
    yield f"OPENQASM {version}.0;"
    yield from notes
    yield 'include "qelib1.inc";' if version == 2 else 'include "stdgates.inc";'
    if version == 2:
        yield from map(_definition, sorted({len(term.qubits) for layer in layers for term in layer.terms} - {1, 2}))
    shown = (gate for stage in gadget.stages for layer in shown_layers(stage) for gate in layer.gates)
    if version == 2 and any(gate.name == "SWAP" for gate in shown):
        yield f"gate {QASM_2_SWAP} a, b {{ cx a, b; cx b, a; cx a, b; }}"
    yield f"qreg q[{n}];" if version == 2 else f"qubit[{n}] q;"
    for index, (comments, layer) in enumerate(_headed_layers(gadget, "//")):
        if index and barriers:
            yield "barrier q;"
        yield from comments
        for step in real_gates(layer):
            name = step.name if isinstance(step, Named) else _qasm_name(step, version)
            if version == 2 and name == "swap":
                name = QASM_2_SWAP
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
