"""Reading the gate notation: ``S[0] CZ[1,2] T^3[4] Sdg[1][2] T[0-14] RS[0,1] Z^(1/8)[0]``."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from fractions import Fraction
from typing import NamedTuple

from diagate.errors import DiagateError, NotDiagonal, brief, located, whole_number
from diagate.limits import MAX_QUBITS
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Gate, Polynomial, checked_gate
from diagate.operators.xp import XP

_POWER = r"-?\d{1,9}(?:/\d{1,9})?"
_GATE = re.compile(
    r"(?:(?P<prefix>C*+|R++)(?P<letter>[ZST])|(?P<root>SQRT_?X)|(?P<controls>C*+)(?P<in_x>(?:XC)*+X))"
    r"(?P<inverse>_?DAG|DG|†)?"
    rf"(?:(?P<bare>\d{{1,9}})|\^(?P<power>{_POWER})|\^\((?P<wrapped>{_POWER})\))?"
    r"(?P<places>(?:\s*\[[^\[\]]*\])+)",
    re.IGNORECASE | re.ASCII,
)
# Cliffords that are diagonal in neither basis, and CNOT, under stim's names.
_OTHER_CLIFFORD = re.compile(
    r"(?P<name>H|Y|SQRT_Y(?:_DAG)?|(?P<wide>CY|CNOT|SWAP))(?P<places>(?:\s*\[[^\[\]]*\])+)", re.IGNORECASE | re.ASCII
)
_REAL_NAME = re.compile(r"X(?!P)", re.IGNORECASE)
_RANGE = re.compile(r"([0-9]{1,9})(?:-([0-9]{1,9}))?")
_XP = re.compile(r"XP_?([0-9]{1,5})\([0-9]{1,9}\|0+\|([0-9]+|[0-9]{1,9}(?:,[0-9]{1,9})+)\)", re.IGNORECASE)
_BETWEEN = re.compile(r"(?:[\s*,]|I\b)*", re.IGNORECASE)
_TURNS = {"Z": Fraction(1, 2), "S": Fraction(1, 4), "T": Fraction(1, 8)}


class Register(NamedTuple):
    """The qubits that gates are on: how many, if that is known, and which are in the X basis."""

    size: int | None = None
    in_x_basis: Collection[int] = ()


UNKNOWN_REGISTER = Register()


class RealGate(NamedTuple):
    """A gate that stim calls ``stim_name``; or else a Gate that is diagonal in the basis of the ``letters``."""

    qubits: tuple[int, ...]
    stim_name: str = ""
    letters: str = ""
    phase: Fraction = Fraction(0)
    rotation: bool = False
    starts_layer: bool = False


def parse(text: str, register: Register = UNKNOWN_REGISTER) -> Circuit:
    """Read gates. A line break or a semicolon starts a layer, and # a comment.

    >>> print(parse("s3[1] CZ[2,0]; T^3[0][1] S[2-3]"))
    Sdg[1] CZ[0,2]
    T^3[0] T^3[1] S[2] S[3]
    """
    lines = _lines(text)
    # CZ may stand for CX in the X basis, but not in a text that calls other gates by their real names.
    has_real_names = any(_REAL_NAME.search(line) for line in lines)
    layers = []
    for number, line in enumerate(lines, 1):
        place = f"line {number}, " if len(lines) > 1 else ""
        start = 0
        for part in line.split(";"):
            layers.append(list(_layer(line, start, start + len(part), place, register, has_real_names)))
            start += len(part) + 1
    return Circuit.of(layers)


def _lines(text: str) -> list[str]:
    lines = [line.partition("#")[0] for line in text.splitlines()]
    if not any(line.strip() for line in lines):
        raise DiagateError("there are no gates. Write I for the identity")
    return lines


def real_gates(text: str, size: int) -> Iterator[tuple[str, RealGate]]:
    """Gates of any basis in the order written, each with its place in the text.

    >>> [(gate.stim_name or gate.letters, gate.qubits) for _, gate in real_gates("H[1] CX[1,0]", 2)]
    [('H', (1,)), ('zx', (1, 0))]
    """
    lines = _lines(text)
    for number, line in enumerate(lines, 1):
        at, starts_layer = 0, True
        while (gap := _BETWEEN.match(line, at)) and (at := gap.end()) < len(line):
            if line[at] == ";":
                at, starts_layer = at + 1, True
                continue
            place = f"line {number}, column {at + 1}" if len(lines) > 1 else f"column {at + 1}"
            with located(place):
                if not (match := _GATE.match(line, at) or _OTHER_CLIFFORD.match(line, at)):
                    raise DiagateError(
                        f"cannot read {brief(line[at:].split()[0])} as a Clifford gate. "
                        "Gates look like H[0], X[0], Y[0], S[1], SQRT_X[0-3], CX[0,1], CZ[1,2] or SWAP[0,1]"
                    )
                gates = list(_real_gates(match, size))
                for gate in gates:
                    checked_gate(gate.qubits, gate.phase, gate.rotation)
            for gate in gates:
                yield place, gate._replace(starts_layer=starts_layer)
                starts_layer = False
            at = match.end()


def _real_gates(match: re.Match[str], size: int | None) -> Iterator[RealGate]:
    if match.re is _GATE:
        name, letters, phase = _meaning(match)
        gate = RealGate((), "", letters, phase * _power(match, name) % 1, name.startswith("R"))
    else:
        name, letters = match["name"].upper(), "??" if match["wide"] else "?"
        gate = RealGate((), name)
    for listed in re.findall(r"\[([^\]]*)\]", match["places"]):
        for qubits in _places(name, listed.strip(), len(letters), size):
            yield gate._replace(qubits=tuple(qubits))


def is_any_clifford(text: str) -> bool:
    """Whether it names a gate that ``real_gates`` reads and ``parse`` does not."""
    return any(not text[: match.start()][-1:].isalnum() for match in _OTHER_CLIFFORD.finditer(text))


def stated_size(text: str) -> int | None:
    """The number of qubits of the shortest XP operator, which has a power for each."""
    operators = _XP.finditer(re.sub(r"#.*", "", text))
    return min((len(_xp_powers(int(match[1]), match[2])) for match in operators), default=None)


def as_circuit(
    gates: str | Circuit | Polynomial, name: str = "the circuit", register: Register = UNKNOWN_REGISTER
) -> Circuit:
    if isinstance(gates, Circuit):
        return gates
    if isinstance(gates, Polynomial):
        return Circuit.of([gates])
    if not isinstance(gates, str):
        raise DiagateError(f"{name} must be gates such as 'S[0] CZ[1,2]', not {brief(gates)}")
    with located(name):
        return parse(gates, register)


def _layer(line: str, at: int, end: int, place: str, register: Register, has_real_names: bool) -> Iterator[Gate]:
    while (gap := _BETWEEN.match(line, at, end)) and (at := gap.end()) < end:
        match = _GATE.match(line, at, end) or _XP.match(line, at, end)
        with located(f"{place}column {at + 1}"):
            if match is None:
                refusal = NotDiagonal if _OTHER_CLIFFORD.match(line, at, end) else DiagateError
                raise refusal(
                    f"cannot read {brief(line[at:end].split()[0])} as a diagonal gate. "
                    "Gates look like S[0], CZ[1,2], T^3[4], Sdg[1], T[0-14], RS[0,1] or Z^(1/8)[0]"
                )
            if match.re is _GATE:
                yield from _gates(match, register, has_real_names)
            else:
                yield from _xp_gates(int(match[1]), match[2])
        at = match.end()


def _xp_powers(precision: int, powers: str) -> list[int]:
    """They are single digits unless the precision calls for commas."""
    words = powers.split(",") if "," in powers or precision > 10 else list(powers)
    return [int(power[:9]) for power in words]


def _xp_gates(precision: int, powers: str) -> Polynomial:
    z = _xp_powers(precision, powers)
    if max(z) >= precision:
        raise DiagateError(f"at precision {precision}, powers must be below {precision}, with commas past 8")
    return XP(precision, 0, [0] * len(z), z).diagonal


def _gates(match: re.Match[str], register: Register, has_real_names: bool) -> Iterator[Gate]:
    name = _meaning(match)[0]
    for gate in _real_gates(match, register.size):
        if has_real_names:
            _require_basis(name, gate.letters, gate.qubits, register)
        yield checked_gate(gate.qubits, gate.phase, gate.rotation)


def _power(match: re.Match[str], name: str) -> Fraction:
    try:
        power = Fraction(match["bare"] or match["power"] or match["wrapped"] or 1)
    except ZeroDivisionError:
        raise DiagateError(f"the power of {brief(name)} divides by zero") from None
    return -power if match["inverse"] else power


def _meaning(match: re.Match[str]) -> tuple[str, str, Fraction]:
    """A gate's name, the basis of each of its qubits, and its phase."""
    if match["root"]:
        return "SQRT_X", "x", _TURNS["S"]
    if match["in_x"]:
        letters = "z" * len(match["controls"]) + "x" * match["in_x"].upper().count("X")
        return (match["controls"] + match["in_x"]).upper(), letters, _TURNS["Z"]
    name = (match["prefix"] + match["letter"]).upper()
    return name, "z" * len(name), _TURNS[name[-1]]


def _places(name: str, listed: str, width: int, size: int | None) -> Iterator[list[int]]:
    """The qubits of each gate that one pair of brackets stands for."""
    words = re.sub(r"\s*[-\u2013]\s*", "-", listed).replace(",", " ").split()
    is_all = listed.lower() == "all"
    matches = [match for word in words if (match := _RANGE.fullmatch(word))]
    if not is_all and len(matches) < len(words):
        raise DiagateError(f"{brief(listed)} is not a list of qubits, which count from 0")
    if not is_all and not any(match[2] for match in matches):
        if len(words) != width:
            raise DiagateError(
                f"{brief(name)} acts on {width} qubit(s), but [{listed[:40]}] has {len(words)}. "
                "To repeat a gate, write S[0][1], S[0-3] or S[all]"
            )
        yield [int(word) for word in words]
        return
    if width > 1:
        raise DiagateError(f"a range of qubits is for a single-qubit gate, and {brief(name)} acts on {width}")
    if is_all and size is None:
        raise DiagateError("there is no code here to say how many qubits [all] is. Write a range such as [0-14]")
    ends = [(0, (size or 0) - 1)] if is_all else [(int(match[1]), int(match[2] or match[1])) for match in matches]
    for first, last in ends:
        if last < first and not is_all:
            raise DiagateError(f"the range {first}-{last} runs backwards")
        whole_number("a qubit", max(last, 0), 0, MAX_QUBITS)
        yield from ([qubit] for qubit in range(first, last + 1))


def _require_basis(name: str, letters: str, qubits: tuple[int, ...], register: Register) -> None:
    for letter, qubit in zip(letters, qubits):
        if (qubit in register.in_x_basis) != (letter == "x"):
            gate = f"{name}[{','.join(map(str, qubits))}]"
            raise NotDiagonal(
                f"{gate} is diagonal only with qubit {qubit} in the {letter.upper()} basis. "
                "--basis sets that for a whole block"
            )
