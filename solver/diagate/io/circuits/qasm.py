"""Circuits in OpenQASM 2 and 3. Letter case matters, and gate definitions are expanded, never trusted by name."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from diagate.errors import DiagateError, brief, located, whole_number
from diagate.io.circuits import qasm_gates
from diagate.io.circuits.path_sum import PathSum
from diagate.io.circuits.qasm_arithmetic import evaluate
from diagate.io.circuits.steps import Flip, Step, inverse
from diagate.limits import MAX_NESTING, MAX_QUBITS
from diagate.operators.circuit import Circuit

_STATEMENT = re.compile(r"\s*+([^;{}]*+)(?:\{([^{}]*+)\}|;)")
_REGISTER = re.compile(r"qreg (\w+) ?\[ ?([0-9]{1,9}) ?\]|qubit\b ?(?:\[ ?([0-9]{1,9}) ?\])? ?(\w+)")
_MODIFIER = re.compile(r"(ctrl|negctrl|inv|pow) ?(?:\(([^@]*)\))? ?@ ?")
_CALL = re.compile(r"(\w++) ?(?:\((.*)\))? ?([^()]*+)")
_LIBRARIES = "qelib1.inc", "stdgates.inc"


@dataclass(frozen=True)
class _Definition:
    """Its body can call only the definitions before it, whose ``number`` is lower."""

    number: int
    parameters: list[str]
    wires: list[str]
    body: list[str]


@dataclass(frozen=True)
class _Scope:
    wires: Mapping[str, range]
    parameters: Mapping[str, float]
    definitions: int
    depth: int = 0


@dataclass
class _Program:
    version: int
    paths: PathSum = field(default_factory=PathSum)
    registers: dict[str, range] = field(default_factory=dict)
    definitions: dict[str, _Definition] = field(default_factory=dict)
    includes: list[str] = field(default_factory=list)
    physical: bool = False

    def statement(self, text: str, body: str | None) -> None:
        if body is not None:
            self._define(text, body)
        elif declared := _REGISTER.fullmatch(text):
            if (name := declared[1] or declared[4]) in self.registers:
                raise DiagateError(f"the register {brief(name)} is declared twice")
            start = sum(map(len, self.registers.values()))
            end = whole_number("the number of qubits", start + int(declared[2] or declared[3] or 1), 0, MAX_QUBITS)
            self.registers[name] = range(start, end)
        elif included := re.fullmatch(r"include ?[\"'](?:.*/)?(.*)[\"']", text):
            self.includes.append(included[1])
        elif re.match(r"barrier\b", text):
            self.paths.end_layer()
        elif re.match(r"(reset|let|const|input|if)\b|.*\bmeasure\b", text):
            raise DiagateError(f"{brief(text)} is not a gate. Measurements, resets and variables are not read")
        elif text and not re.fullmatch(r"(?i:OPENQASM) [23](\.[0-9])?|(creg|bit)\b[\w\[\] ]*", text):
            self.paths.apply(self._call(text, _Scope(self.registers, {}, len(self.definitions))))
        if self.physical and self.registers:
            raise DiagateError("it has both registers and physical qubits such as $0, so their order is open")

    def _define(self, text: str, body: str) -> None:
        if not (head := re.fullmatch(r"gate (\w++) ?(?:\(([^()]*)\))? ?([\w ,]+)", text)):
            raise DiagateError(f"{brief(text)} starts a block, and only gate definitions are read")
        parameters, wires = (re.findall(r"\w+", part or "") for part in head.groups()[1:])
        if head[1] in self.definitions or len({*parameters, *wires}) < len(parameters + wires):
            raise DiagateError(f"the gate {brief(head[1])}, or one of its arguments, is defined twice")
        calls = [" ".join(call.split()) for call in body.split(";") if not re.match(r"\s*($|barrier\b)", call)]
        self.definitions[head[1]] = _Definition(len(self.definitions), parameters, wires, calls)

    def _call(self, text: str, scope: _Scope) -> list[Step]:
        modifiers, at = [], 0
        while modifier := _MODIFIER.match(text, at):
            modifiers.append((modifier[1], self._argument(modifier[1], modifier[2], scope)))
            at = modifier.end()
        if not (match := _CALL.fullmatch(text, at)):
            raise DiagateError(f"cannot read {brief(text)}")
        name, listed, operands = match.groups()
        angles = evaluate(listed, scope.parameters, self.version) if listed and listed.strip() else []
        steps: list[Step] = []
        for qubits in _broadcast([self._operand(word.strip(), scope) for word in operands.split(",") if word.strip()]):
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
                self.paths.spend(len(gate))
            self.paths.spend(5 + len(gate) // 8)
            steps += gate
        return steps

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
            return [step for call in definition.body for step in self._call(call, inner)]
        if self.includes and not any(library in self.includes for library in _LIBRARIES) and name not in ("U", "CX"):
            raise DiagateError(f"{brief(name)} would come from {brief(self.includes[0])}, which is not read")
        if (standard := qasm_gates.standard_gate(name)) is None:
            near = any(known != name and known.lower() == name.lower() for known in self.definitions)
            hint = ". Letter case matters" if near or qasm_gates.standard_gate(name.lower()) else ""
            raise DiagateError(f"the gate {brief(name)} is not defined, nor one that diagate knows{hint}")
        _require_fit(name, standard.angles, standard.qubits, angles, qubits)
        return standard.build(*qubits, *angles)

    def _operand(self, word: str, scope: _Scope) -> range:
        if re.fullmatch(r"\$[0-9]{1,9}", word) and not scope.depth:
            self.physical, qubit = True, whole_number("a qubit", int(word[1:]), 0, MAX_QUBITS)
            return range(qubit, qubit + 1)
        match = re.fullmatch(r"(\w+) ?(?:\[ ?(-?[0-9]{1,9}) ?\])?", word)
        qubits = scope.wires.get(match[1], range(0)) if match else range(0)
        if match and match[2]:
            index = int(match[2])
            qubits = qubits[index:][:1] if -len(qubits) * (self.version == 3) <= index else range(0)
        if not qubits:
            raise DiagateError(f"{brief(word)} is not a declared qubit")
        return qubits


def looks_like_qasm(text: str) -> bool:
    return bool(re.search(r"(?mi)^[ \t]*(OPENQASM|qreg|qubit|include)\b|^[^#\n]*\$[0-9]+ *;", text))


def read_qasm(text: str, turned: frozenset[int] = frozenset()) -> Circuit:
    text = re.sub(r"//[^\n]*|/\*.*?(?:\*/|\Z)", lambda c: "\n" * c[0].count("\n") or " ", text, flags=re.DOTALL)
    # Version 2 must say so, and version 3 need not. Still, qreg with no version is taken for 2.
    stated = re.search(r"(?i)\bOPENQASM\s+([23])", text)
    program = _Program(int(stated[1]) if stated else 2 if re.search(r"\bqreg\b", text) else 3, paths=PathSum(turned))
    at, line = 0, 1
    while match := _STATEMENT.match(text, at):
        line += text.count("\n", at, match.start(1))
        with located(f"line {line}"):
            program.statement(" ".join(match[1].split()), match[2])
        line += text.count("\n", match.start(1), at := match.end())
    if text[at:].strip():
        raise DiagateError(f"after line {line}: a statement is not finished")
    return program.paths.circuit()


def _require_fit(name: str, angle_count: int, qubit_count: int, angles: list[float], qubits: list[int]) -> None:
    if (len(angles), len(qubits)) != (angle_count, qubit_count):
        raise DiagateError(
            f"{brief(name)} takes {angle_count} angle(s) and {qubit_count} qubit(s), "
            f"not {len(angles)} and {len(qubits)}"
        )


def _broadcast(operands: list[range]) -> Iterator[list[int]]:
    count = max(map(len, operands), default=1)
    if any(len(operand) not in (1, count) for operand in operands):
        raise DiagateError("the registers differ in size")
    return ([operand[index % len(operand)] for operand in operands] for index in range(count))
