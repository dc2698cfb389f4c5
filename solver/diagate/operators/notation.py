"""Reading the gate notation: ``S[0] CZ[1,2] T^3[4] Sdg[1][2] RS[0,1] Z^(1/8)[0]``."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction

from diagate.errors import DiagateError, brief, located
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Gate, Polynomial, checked_gate
from diagate.operators.xp import XP

_POWER = r"-?\d{1,9}(?:/\d{1,9})?"
_GATE = re.compile(
    rf"(?P<prefix>C*+|R++)(?P<letter>[ZST])(?P<inverse>_?DAG|DG|†)?"
    rf"(?:(?P<bare>\d{{1,9}})|\^(?P<power>{_POWER})|\^\((?P<wrapped>{_POWER})\))?"
    r"(?P<places>(?:\s*\[[^\[\]]*\])+)",
    re.IGNORECASE | re.ASCII,
)
_XP = re.compile(r"XP_?([0-9]{1,5})\([0-9]{1,9}\|0+\|([0-9]+|[0-9]{1,9}(?:,[0-9]{1,9})+)\)", re.IGNORECASE)
_BETWEEN = re.compile(r"(?:[\s*,]|I\b)*", re.IGNORECASE)
_TURNS = {"Z": Fraction(1, 2), "S": Fraction(1, 4), "T": Fraction(1, 8)}


def parse(text: str) -> Circuit:
    """Read gates. A line break or a semicolon starts a layer, and # a comment.

    >>> print(parse("s3[1] CZ[2,0]; T^3[0][1]"))
    Sdg[1] CZ[0,2]
    T^3[0] T^3[1]
    """
    lines = [line.partition("#")[0] for line in text.splitlines()]
    if not any(line.strip() for line in lines):
        raise DiagateError("there are no gates. Write I for the identity")
    layers = []
    for number, line in enumerate(lines, 1):
        place = f"line {number}, " if len(lines) > 1 else ""
        start = 0
        for part in line.split(";"):
            layers.append(list(_layer(line, start, start + len(part), place)))
            start += len(part) + 1
    return Circuit.of(layers)


def as_circuit(gates: str | Circuit | Polynomial, name: str = "the circuit") -> Circuit:
    if isinstance(gates, Circuit):
        return gates
    if isinstance(gates, Polynomial):
        return Circuit.of([gates])
    if not isinstance(gates, str):
        raise DiagateError(f"{name} must be gates such as 'S[0] CZ[1,2]', not {brief(gates)}")
    with located(name):
        return parse(gates)


def as_target(gates: str | Circuit | Polynomial) -> Polynomial:
    return as_circuit(gates, "the target").polynomial


def _layer(line: str, at: int, end: int, place: str) -> Iterator[Gate]:
    while (gap := _BETWEEN.match(line, at, end)) and (at := gap.end()) < end:
        match = _GATE.match(line, at, end) or _XP.match(line, at, end)
        with located(f"{place}column {at + 1}"):
            if match is None:
                raise DiagateError(
                    f"cannot read {brief(line[at:end].split()[0])} as a diagonal gate. "
                    "Gates look like S[0], CZ[1,2], T^3[4], Sdg[1], RS[0,1] or Z^(1/8)[0]"
                )
            yield from _gates(match) if match.re is _GATE else _xp_gates(int(match[1]), match[2])
        at = match.end()


def _xp_gates(precision: int, powers: str) -> Polynomial:
    """A diagonal XP operator. Its powers are single digits unless the precision calls for commas."""
    z = [int(power[:9]) for power in (powers.split(",") if "," in powers or precision > 10 else powers)]
    if max(z) >= precision:
        raise DiagateError(f"at precision {precision}, powers must be below {precision}, with commas past 8")
    return XP(precision, 0, [0] * len(z), z).diagonal


def _gates(match: re.Match[str]) -> Iterator[Gate]:
    prefix = match["prefix"].upper()
    name = brief(prefix + match["letter"])
    try:
        power = Fraction(match["bare"] or match["power"] or match["wrapped"] or 1)
    except ZeroDivisionError:
        raise DiagateError(f"the power of {name} divides by zero") from None
    phase = _TURNS[match["letter"].upper()] * (-power if match["inverse"] else power)
    for listed in re.findall(r"\[([^\]]*)\]", match["places"]):
        words = listed.replace(",", " ").split()
        if not all(re.fullmatch(r"[0-9]{1,9}", word) for word in words):
            raise DiagateError(f"{brief(listed)} is not a list of qubits, which count from 0")
        if len(words) != len(prefix) + 1:
            raise DiagateError(
                f"{name} acts on {len(prefix) + 1} qubit(s), but [{listed[:40].strip()}] has {len(words)}. "
                "To repeat a gate, write S[0][1]"
            )
        yield checked_gate(map(int, words), phase, prefix.startswith("R"))
