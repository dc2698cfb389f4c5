"""Circuits in OpenQASM 2 and 3. Letter case matters, and gate definitions are expanded, never trusted by name."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from diagate.errors import DiagateError, brief, located, whole_number
from diagate.io.circuits import qasm_gates
from diagate.io.circuits.cirq_names import code_qubits, named_qubits
from diagate.io.circuits.path_sum import require_few_gates
from diagate.io.circuits.qasm_arithmetic import evaluate
from diagate.io.circuits.steps import Flip, Step, inverse
from diagate.io.circuits.written import Recorder, Written
from diagate.limits import MAX_NESTING, MAX_QUBITS

_STATEMENT = re.compile(r"\s*+([^;{}]*+)(?:\{([^{}]*+)\}|;)")
_REGISTER = re.compile(r"qreg (\w+) ?\[ ?([0-9]{1,9}) ?\]|qubit\b ?(?:\[ ?([0-9]{1,9}) ?\])? ?(\w+)")
_MODIFIER = re.compile(r"(ctrl|negctrl|inv|pow) ?(?:\(([^@]*)\))? ?@ ?")
_CALL = re.compile(r"(\w++) ?(?:\((.*)\))? ?([^()]*+)")
_COLLAPSE = re.compile(r"(?:[\w\[\] ]+= ?)?(reset|measure) ([\w$\[\] ]+)(?:->[\w\[\] ]+)?")
_QUANTINUUM = {"hqslib1.inc", "hqslib1_dev.inc"}
_LIBRARIES = {"qelib1.inc", "stdgates.inc", *_QUANTINUUM}
SHOWN_NAMES = 4
_PHYSICAL_QUBITS = (
    "the physical qubit $i is taken as the code's qubit i. If a transpiler chose them, the file has lost its layout: "
    "check the QuantumCircuit itself"
)


@dataclass(frozen=True)
class _Definition:
    """Its body can call only the definitions before it, whose ``number`` is lower. It expands to ``size`` gates."""

    number: int
    parameters: list[str]
    wires: list[str]
    body: list[str]
    size: int


@dataclass(frozen=True)
class _Scope:
    wires: Mapping[str, Sequence[int]]
    parameters: Mapping[str, float]
    definitions: int
    depth: int = 0


@dataclass
class _Program:
    """``named`` has the code's qubit for each of the registers' qubits, if a comment names them."""

    version: int
    recorder: Recorder
    named: list[int] | None
    size: int = 0
    gate_count: int = 0
    registers: dict[str, Sequence[int]] = field(default_factory=dict)
    definitions: dict[str, _Definition] = field(default_factory=dict)
    includes: list[str] = field(default_factory=list)
    physical: bool = False

    def statement(self, text: str, body: str | None) -> None:
        if body is not None:
            self._define(text, body)
        elif declared := _REGISTER.fullmatch(text):
            if (name := declared[1] or declared[4]) in self.registers:
                raise DiagateError(f"the register {brief(name)} is declared twice")
            start, end = self.size, self.size + int(declared[2] or declared[3] or 1)
            self.size = whole_number("the number of qubits", end, 0, MAX_QUBITS)
            self.registers[name] = range(start, end) if self.named is None else self.named[start:end]
            self.require_all_named(so_far=True)
        elif included := re.fullmatch(r"include ?[\"'](?:.*/)?(.*)[\"']", text):
            self.includes.append(included[1])
        elif re.match(r"barrier\b", text):
            self.recorder.end_layer()
        elif collapsed := _COLLAPSE.fullmatch(text):
            qubits = self._operand(collapsed[2].strip(), _Scope(self.registers, {}, 0))
            self.gate_count += len(qubits)
            require_few_gates(self.gate_count)
            self.recorder.collapse(text, collapsed[1] == "reset", qubits)
        elif re.match(r"(reset|let|const|input|if)\b|.*\bmeasure\b", text):
            raise DiagateError(f"{brief(text)} is not a gate. Measurements, resets and variables are not read")
        elif text and not re.fullmatch(r"(?i:OPENQASM) [23](\.[0-9])?|(creg|bit)\b[\w\[\] ]*", text):
            for gate in self._call(text, _Scope(self.registers, {}, len(self.definitions))):
                self.recorder.add(gate)
        if self.physical and self.registers:
            raise DiagateError("it has both registers and physical qubits such as $0, so their order is open")

    def require_all_named(self, so_far: bool = False) -> None:
        if self.named is None or self.size == len(self.named) or (so_far and self.size < len(self.named)):
            return
        raise DiagateError(f"its comment // Qubits: [...] names {len(self.named)} qubits, but it declares {self.size}")

    def _define(self, text: str, body: str) -> None:
        if not (head := re.fullmatch(r"gate (\w++) ?(?:\(([^()]*)\))? ?([\w ,]+)", text)):
            raise DiagateError(f"{brief(text)} starts a block, and only gate definitions are read")
        parameters, wires = (re.findall(r"\w+", part or "") for part in head.groups()[1:])
        if head[1] in self.definitions or len({*parameters, *wires}) < len(parameters + wires):
            raise DiagateError(f"the gate {brief(head[1])}, or one of its arguments, is defined twice")
        calls = [" ".join(call.split()) for call in body.split(";") if not re.match(r"\s*($|barrier\b)", call)]
        size = max(1, sum(map(self._size, calls)))
        self.definitions[head[1]] = _Definition(len(self.definitions), parameters, wires, calls, size)

    def _size(self, call: str) -> int:
        """Of one call, without its powers."""
        name = re.match(r"\w*", call.rpartition("@")[2].strip())
        definition = self.definitions.get(name[0]) if name else None
        return definition.size if definition else 1

    def _call(self, text: str, scope: _Scope) -> list[list[Step]]:
        """One gate or, on whole registers, one for each of their qubits."""
        modifiers, at = [], 0
        while modifier := _MODIFIER.match(text, at):
            modifiers.append((modifier[1], self._argument(modifier[1], modifier[2], scope)))
            at = modifier.end()
        if not (match := _CALL.fullmatch(text, at)):
            raise DiagateError(f"cannot read {brief(text)}")
        name, listed, operands = match.groups()
        angles = evaluate(listed, scope.parameters, self.version) if listed and listed.strip() else []
        angles = list(map(self.recorder.angle, angles))
        places = list(_broadcast([self._operand(word.strip(), scope) for word in operands.split(",") if word.strip()]))
        if not scope.depth:
            self.gate_count += len(places) * self._size(name)
            require_few_gates(self.gate_count)
        gates = []
        for qubits in places:
            if len(set(qubits)) < len(qubits):
                raise DiagateError(f"{brief(text)} names one qubit twice")
            end = sum(int(value) for kind, value in modifiers if kind.endswith("ctrl"))
            if end > len(qubits):
                raise DiagateError(f"{brief(text)} has more controls than qubits")
            gate = self._gate(name, angles, qubits[end:], scope)
            for kind, value in reversed(modifiers):
                if kind.endswith("ctrl"):
                    controls, end = tuple(qubits[end - int(value) : end]), end - int(value)
                    flips = [Flip(qubit) for qubit in controls if kind == "negctrl"]
                    gate = [*flips, *qasm_gates.controlled(gate, controls), *flips]
                else:
                    gate = inverse(gate) if kind == "inv" else qasm_gates.power(gate, value)
                self.recorder.paths.spend(len(gate))
            self.recorder.paths.spend(5 + len(gate) // 8)
            gates.append(gate)
        return gates

    def _argument(self, modifier: str, text: str | None, scope: _Scope) -> float:
        value, *more = [1.0] if text is None else evaluate(text, scope.parameters, self.version)
        if more or (modifier, text is None) in (("inv", False), ("pow", True)):
            raise DiagateError(f"{modifier} @ has the wrong number of arguments")
        if modifier != "pow" and (value < 1 or value % 1):
            raise DiagateError(f"{modifier} takes a positive whole number, not {value:g}")
        return value

    def _gate(self, name: str, angles: list[float], qubits: list[int], scope: _Scope) -> list[Step]:
        definition = self.definitions.get(name)
        if definition and definition.number < scope.definitions:
            _require_fit(name, len(definition.parameters), len(definition.wires), angles, qubits)
            wires = {wire: range(qubit, qubit + 1) for wire, qubit in zip(definition.wires, qubits)}
            depth = whole_number("the nesting of gate definitions", scope.depth + 1, 0, MAX_NESTING)
            inner = _Scope(wires, dict(zip(definition.parameters, angles)), definition.number, depth)
            return [step for call in definition.body for gate in self._call(call, inner) for step in gate]
        if self.includes and _LIBRARIES.isdisjoint(self.includes) and name not in ("U", "CX"):
            raise DiagateError(f"{brief(name)} would come from {brief(self.includes[0])}, which is not read")
        standard = qasm_gates.standard_gate(name)
        if _QUANTINUUM.intersection(self.includes):
            standard = qasm_gates.QUANTINUUM.get(name, standard)
        if standard is None:
            near = any(known != name and known.lower() == name.lower() for known in self.definitions)
            hint = ". Letter case matters" if near or qasm_gates.standard_gate(name.lower()) else ""
            raise DiagateError(f"the gate {brief(name)} is not defined, nor one that diagate knows{hint}")
        _require_fit(name, standard.angles, standard.qubits, angles, qubits)
        return standard.build(*qubits, *angles)

    def _operand(self, word: str, scope: _Scope) -> Sequence[int]:
        if re.fullmatch(r"\$[0-9]{1,9}", word) and not scope.depth:
            self.physical, qubit = True, whole_number("a qubit", int(word[1:]), 0, MAX_QUBITS)
            return range(qubit, qubit + 1)
        match = re.fullmatch(r"(\w+) ?(?:\[ ?(-?[0-9]{1,9}) ?\])?", word)
        qubits = scope.wires.get(match[1], range(0)) if match else range(0)
        if match and match[2]:
            index = int(match[2])
            # Version 3 counts from the end with negative indices.
            lowest = -len(qubits) if self.version == 3 else 0
            qubits = qubits[index:][:1] if lowest <= index else range(0)
        if not qubits:
            raise DiagateError(f"{brief(word)} is not a declared qubit")
        return qubits


def looks_like_qasm(text: str) -> bool:
    return bool(re.search(r"(?mi)^[ \t]*(OPENQASM|qreg|qubit|include)\b|^[^#\n]*\$[0-9]+ *;", text))


def read_qasm(text: str, n: int | None = None, recorder: Recorder | None = None) -> Written:
    names = named_qubits(text)
    named = None if names is None else code_qubits(names, n)
    text = re.sub(r"//[^\n]*|/\*.*?(?:\*/|\Z)", lambda c: "\n" * c[0].count("\n") or " ", text, flags=re.DOTALL)
    # Version 2 must say so, and version 3 need not. Still, qreg with no version is taken for 2.
    stated = re.search(r"(?i)\bOPENQASM\s+([23])", text)
    unstated = 2 if re.search(r"\bqreg\b", text) else 3
    program = _Program(int(stated[1]) if stated else unstated, recorder or Recorder(), named)
    at, line = 0, 1
    while match := _STATEMENT.match(text, at):
        line += text.count("\n", at, match.start(1))
        with located(f"line {line}"):
            program.statement(" ".join(match[1].split()), match[2])
        line += text.count("\n", match.start(1), at := match.end())
    if text[at:].strip():
        raise DiagateError(f"after line {line}: a statement is not finished")
    program.require_all_named()
    if program.physical:
        return program.recorder.finish(None, [_PHYSICAL_QUBITS])
    if names is None or named is None:
        return program.recorder.finish(program.size)
    if len(names) == n:
        return program.recorder.finish(n)
    pairs = ", ".join(f"{name} is {qubit}" for name, qubit in zip(names[:SHOWN_NAMES], named))
    more = ", ..." if len(names) > SHOWN_NAMES else ""
    note = f"the circuit has {len(names)} qubits, fewer than the code. They are taken from its comment: {pairs}{more}"
    return program.recorder.finish(None, [note])


def _require_fit(name: str, angle_count: int, qubit_count: int, angles: list[float], qubits: list[int]) -> None:
    if (len(angles), len(qubits)) != (angle_count, qubit_count):
        raise DiagateError(
            f"{brief(name)} takes {angle_count} angle(s) and {qubit_count} qubit(s), "
            f"not {len(angles)} and {len(qubits)}"
        )


def _broadcast(operands: list[Sequence[int]]) -> Iterator[list[int]]:
    count = max(map(len, operands), default=1)
    if any(len(operand) not in (1, count) for operand in operands):
        raise DiagateError("the registers differ in size")
    return ([operand[index % len(operand)] for operand in operands] for index in range(count))
