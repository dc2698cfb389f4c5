"""Diagonal circuits in OpenQASM 2 and 3. Gate definitions are expanded, never trusted by name."""

from __future__ import annotations

import ast
import math
import operator
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from diagate.errors import DiagateError, TooLargeError, brief, located, whole_number
from diagate.io.circuit_export import NAMED
from diagate.limits import MAX_LEVEL, MAX_NESTING, MAX_QUBITS, MAX_TERMS
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Gate, Polynomial, checked_gate

_STATEMENT = re.compile(r"\s*+([^;{}]*+)(?:\{([^{}]*+)\}|;)")
_CALL = re.compile(r"((?:(?:ctrl(?:\([0-9]{1,2}\))?|inv) ?@ ?)*+)(\w++) ?(?:\((.*)\))? ?([^()]*+)")
_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_PHASES = {name: 2 * math.pi * phase for phase, name in NAMED.items()}


@dataclass(frozen=True)
class _Definition:
    parameters: list[str]
    wires: list[str]
    body: list[str]


@dataclass
class _Program:
    """CNOTs are followed as parities, and an X gate between Hadamards on its target is a Z gate."""

    registers: dict[str, range] = field(default_factory=dict)
    definitions: dict[str, _Definition] = field(default_factory=dict)
    layers: list[list[Gate]] = field(default_factory=lambda: [[]])
    parities: dict[int, frozenset[int]] = field(default_factory=dict)
    rotated: set[int] = field(default_factory=set)
    steps: int = 0

    def statement(self, text: str, body: str | None) -> None:
        declared = re.fullmatch(r"qreg (\w+) ?\[ ?(\d{1,9}) ?\]|qubit ?(?:\[ ?(\d{1,9}) ?\])? ?(\w+)", text)
        if body is not None:
            if not (head := re.fullmatch(r"gate (\w++) ?(?:\(([^()]*)\))? ?([\w ,]+)", text)):
                raise DiagateError(f"{brief(text)} starts a block, and only gate definitions are read")
            parameters, wires = (re.findall(r"\w+", part or "") for part in head.groups()[1:])
            self.definitions[head[1]] = _Definition(
                parameters, wires, [" ".join(s.split()) for s in body.split(";") if s.strip()]
            )
        elif declared:
            start = sum(map(len, self.registers.values()))
            end = whole_number("the number of qubits", start + int(declared[2] or declared[3] or 1), 1, MAX_QUBITS)
            self.registers[declared[1] or declared[4]] = range(start, end)
        elif text and not re.match(r"(openqasm|include|creg|bit)\b", text):
            self.call(text, self.registers, {"pi": math.pi, "π": math.pi, "tau": math.tau}, 0)

    def call(self, text: str, wires: dict[str, range], values: dict[str, float], depth: int) -> None:
        if not (match := _CALL.fullmatch(text)):
            raise DiagateError(f"cannot read {brief(text)}")
        modifiers, name, listed, operands = match.groups()
        if name == "barrier":
            self.layers += [[]] * (not depth)
            return
        angles = [_angle(part, values) for part in listed.split(",")] if listed else []
        for qubits in _broadcast([_operand(word.strip(), wires) for word in operands.split(",") if word.strip()]):
            self.steps += 1
            if depth > MAX_NESTING or self.steps > MAX_TERMS:
                raise TooLargeError(f"it expands to over {MAX_TERMS:,} gates, or nests over {MAX_NESTING} deep")
            if (definition := self.definitions.get(name)) is None:
                self.apply(modifiers, name, angles, qubits)
                continue
            if modifiers or (len(angles), len(qubits)) != (len(definition.parameters), len(definition.wires)):
                raise DiagateError(f"{brief(text)} does not match the definition of {brief(name)}")
            own = {wire: range(qubit, qubit + 1) for wire, qubit in zip(definition.wires, qubits)}
            for inner in definition.body:
                self.call(inner, own, values | dict(zip(definition.parameters, angles)), depth + 1)

    def apply(self, modifiers: str, name: str, angles: list[float], qubits: list[int]) -> None:
        base = "x" if name == "cnot" else name.lstrip("c")
        controls = (1 if name == "cnot" else len(name) - len(base)) + sum(
            int(count or 1) for count in re.findall(r"ctrl(?:\((\d+)\))?", modifiers)
        )
        # A controlled rz is not a controlled phase, so rz is read only without controls.
        angled = base in ("u1", "p", "phase") or (base in ("rz", "rzz") and not controls)
        if name in ("id", "i", "gphase") and not controls:
            return
        if not (angled or base in _PHASES or base == "x" or (base == "h" and not controls)):
            raise DiagateError(f"{brief(name)} is not a diagonal gate that diagate reads")
        if (len(angles), len(set(qubits)), len(qubits)) != (angled, *[controls + 1 + (base == "rzz")] * 2):
            raise DiagateError(f"{brief(name)} has the wrong number of angles or of distinct qubits")
        if base == "h":
            self.rotated ^= {qubits[0]}
            return
        rotated = self.rotated.intersection(qubits)
        sets = [self.parities.get(qubit, frozenset([qubit])) for qubit in qubits]
        if base == "x" and controls == 1 and not rotated:
            self.parities[qubits[1]] = sets[0] ^ sets[1]
            return
        if rotated != ({qubits[-1]} if base == "x" else set()):
            raise DiagateError(f"{brief(name)} is not diagonal here")
        angle = (angles[0] if angled else _PHASES.get(base, math.pi)) * (-1) ** modifiers.count("inv")
        gate = checked_gate(range(len(qubits)), _turns(angle), base == "rzz")
        if all(len(parity) == 1 for parity in sets):
            self.layers[-1].append(gate._replace(qubits=tuple(sorted(min(parity) for parity in sets))))
        else:
            self.layers[-1] += Polynomial.of([gate]).substituted(sets)


def read_qasm(text: str) -> Circuit:
    text = re.sub(r"//[^\n]*|/\*.*?(?:\*/|\Z)", lambda comment: "\n" * comment[0].count("\n"), text, flags=re.DOTALL)
    program = _Program()
    at, line = 0, 1
    while match := _STATEMENT.match(text, at):
        line += text.count("\n", at, match.start(1))
        with located(f"line {line}"):
            program.statement(" ".join(match[1].lower().split()), match[2] and match[2].lower())
        line += text.count("\n", match.start(1), at := match.end())
    if text[at:].strip():
        raise DiagateError(f"after line {line}: a statement is not finished")
    if program.rotated or any(parity != {qubit} for qubit, parity in program.parities.items()):
        raise DiagateError("the circuit is not diagonal: its H or CX gates do not cancel")
    return Circuit.of(Polynomial.of(layer) for layer in program.layers)


def _operand(word: str, wires: dict[str, range]) -> range:
    match = re.fullmatch(r"(\w+) ?(?:\[ ?(\d{1,9}) ?\])?", word)
    qubits = wires.get(match[1], range(0)) if match else range(0)
    if match and match[2]:
        qubits = qubits[int(match[2]) : int(match[2]) + 1]
    if not qubits:
        raise DiagateError(f"{brief(word)} is not a declared qubit")
    return qubits


def _broadcast(operands: list[range]) -> Iterator[list[int]]:
    count = max(map(len, operands), default=1)
    if any(len(operand) not in (1, count) for operand in operands):
        raise DiagateError("the registers differ in size")
    return ([operand[index % len(operand)] for operand in operands] for index in range(count))


def _angle(text: str, values: dict[str, float]) -> float:
    """Arithmetic on numbers and known names. The text is parsed, never run."""

    def value(node: ast.expr) -> float:
        if isinstance(node, ast.BinOp):
            return _OPERATORS[type(node.op)](value(node.left), value(node.right))
        if isinstance(node, ast.UnaryOp):
            return _OPERATORS[type(node.op)](value(node.operand))
        if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
            return float(node.value)
        return values[getattr(node, "id", "").removesuffix("_")]

    # The suffix keeps a parameter called lambda from being a Python keyword.
    source = re.sub(r"(?<![\w.])([^\W\d]\w*)", r"\1_", text.strip()).replace("^", "**")
    try:
        with warnings.catch_warnings(action="ignore"):
            return value(ast.parse(source if len(source) < 200 else "", mode="eval").body)
    except (SyntaxError, KeyError, ValueError, ArithmeticError):
        raise DiagateError(f"cannot read {brief(text)} as an angle") from None


def _turns(angle: float) -> Fraction:
    steps = angle / math.tau * 2**MAX_LEVEL
    if not abs(steps) < 2**40 or abs(steps - round(steps)) > 1e-4:
        raise DiagateError(f"the angle {angle:g} is not a multiple of pi/2^{MAX_LEVEL - 1}")
    return Fraction(round(steps), 2**MAX_LEVEL)
