"""Circuits in stim's language, and in tsim's extension of it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from diagate.errors import DiagateError, brief, located, whole_number
from diagate.io.circuits import steps
from diagate.io.circuits.path_sum import require_few_gates
from diagate.io.circuits.steps import Hadamard, Step
from diagate.io.circuits.written import Recorder, Written
from diagate.limits import MAX_NESTING, MAX_QUBITS
from diagate.linalg.bits import unpack
from diagate.operators.pauli import Pauli

_INSTRUCTION = re.compile(r"(\w++)(?:\[([^\]]*+)\])?(?:\(([^()]*+)\))?([^#{]*+)")
_LOOKS_LIKE = re.compile(
    r"(?mi)^[ \t]*+(?:TICK\b|[a-z]\w*+(?:\[[^\]\n]*+\])?(?:\([^()\n]*+\))?"
    r"[ \t]++(?:\d|!?[XYZ]\d++(?!\s*+\[)|rec|sweep))"
)
_NO_EFFECT = "I", "II", "I_ERROR", "II_ERROR", "QUBIT_COORDS", "SHIFT_COORDS"
_ALIASES = {
    **{"CNOT": "ZCX", "CX": "ZCX", "CY": "ZCY", "CZ": "ZCZ", "CCX": "ZCZCX", "CCZ": "ZCZCZ"},
    **{"S": "SQRT_Z", "H_XZ": "H", "SWAPCZ": "CZSWAP"},
}
# The other Cliffords, as gates in time order.
_RECIPES = {
    "H_XY": "S Y",
    "H_YZ": "Y SQRT_X",
    "H_NXY": "S X",
    "H_NXZ": "H Y",
    "H_NYZ": "Z SQRT_X",
    "C_XYZ": "S_DAG H",
    "C_ZYX": "H S",
    "C_NXYZ": "SQRT_X S_DAG",
    "C_XNYZ": "H SQRT_X",
    "C_XYNZ": "H Y SQRT_X",
    "C_NZYX": "S_DAG SQRT_X",
    "C_ZNYX": "H S_DAG",
    "C_ZYNX": "H S Y",
    "ISWAP": "SQRT_ZZ SWAP",
    "CXSWAP": "CX SWAP",
    "SWAPCX": "SWAP CX",
    "CZSWAP": "CZ SWAP",
}


@dataclass
class _Block:
    """Its body holds blocks, the gates of a line with that line's number, and None for each TICK."""

    repeats: int = 1
    body: list[_Block | tuple[int, list[list[Step]]] | None] = field(default_factory=list)
    qubit_count: int = 0

    @property
    def size(self) -> int:
        """Its gates and TICKs, once it is unrolled. An empty pass counts as one."""
        sizes = (item.size if isinstance(item, _Block) else len(item[1]) for item in self.body if item is not None)
        return self.repeats * max(1, self.body.count(None) + sum(sizes))

    def run(self, recorder: Recorder) -> None:
        for _ in range(self.repeats):
            for item in self.body:
                if item is None:
                    recorder.end_layer()
                elif isinstance(item, _Block):
                    item.run(recorder)
                else:
                    with located(f"line {item[0]}"):
                        for gate in item[1]:
                            recorder.add(gate)


def looks_like_stim(text: str) -> bool:
    return bool(_LOOKS_LIKE.search(text))


def read_stim(text: str, recorder: Recorder | None = None) -> Written:
    """
    >>> print(read_stim("H 1\\nCX[a tag] 0 1\\nH 1\\nREPEAT 3 {\\nT 0\\n}").circuit)
    T^3[0] CZ[0,1]
    """
    blocks = [_Block()]
    for number, line in enumerate(text.split("\n"), 1):
        with located(f"line {number}"):
            _read_line(line.strip(), number, blocks)
    if len(blocks) > 1:
        raise DiagateError("a REPEAT block is never closed")
    require_few_gates(blocks[0].size)
    blocks[0].run(recorder := recorder or Recorder())
    return recorder.finish(blocks[0].qubit_count)


def _read_line(line: str, number: int, blocks: list[_Block]) -> None:
    while line.startswith("}") and len(blocks) > 1:
        blocks.pop()
        line = line[1:].lstrip()
    if not line or line.startswith("#"):
        return
    if not (match := _INSTRUCTION.match(line)):
        raise DiagateError(f"cannot read {brief(line)} as an instruction")
    name, tag, targets, rest = match[1].upper(), match[2] or "", match[4].strip().upper(), line[match.end() :]
    if (name == "REPEAT") != rest.startswith("{") or (name == "REPEAT" and not re.fullmatch("[0-9]{1,19}", targets)):
        raise DiagateError("a block starts as REPEAT 3 {")
    if (re.match(r"T(:|$)", tag) and re.fullmatch("S(PP)?(_DAG)?", name)) or re.match(r"(R_\w+|U3)\(", tag):
        raise DiagateError(
            f"stim ignores the tag {brief(tag)}, while to tsim it makes another gate. "
            "Remove the tag, or write the gate as tsim prints it, such as T 0"
        )
    if name == "REPEAT":
        whole_number("the depth of REPEAT blocks", len(blocks), 1, MAX_NESTING)
        blocks[-1].body.append(block := _Block(whole_number("the number of repeats", int(targets))))
        blocks.append(block)
        if rest[1:].strip().upper().startswith("REPEAT"):
            raise DiagateError("each REPEAT needs a line of its own")
        _read_line(rest[1:].strip(), number, blocks)
    elif name == "TICK" and not targets:
        blocks[-1].body.append(None)
    elif name in _NO_EFFECT:
        _qubits(targets)
    else:
        blocks[-1].body.append((number, list(_gates(name, _angles(match[3]), targets))))
    if name != "REPEAT":
        counts = (int(qubit) + 1 for qubit in re.findall("[0-9]+", targets))
        blocks[0].qubit_count = max([blocks[0].qubit_count, *counts])


def _angles(arguments: str | None) -> list[float]:
    """tsim counts in half turns."""
    try:
        return [math.pi * float(word) for word in arguments.split(",")] if arguments else []
    except ValueError:
        raise DiagateError(f"cannot read {brief(arguments)} as numbers") from None


def _qubits(targets: str) -> list[int]:
    words = targets.replace(",", " ").split()
    for word in words:
        if not re.fullmatch(r"[0-9]{1,9}", word):
            raise DiagateError(f"{brief(word)} is not a qubit")
    return [whole_number("a qubit", int(word), 0, MAX_QUBITS) for word in words]


def _gates(name: str, angles: list[float], targets: str) -> Iterator[list[Step]]:
    size, angle_count = _shape(name)
    if len(angles) != angle_count:
        raise DiagateError(f"{name} takes {angle_count} number(s) in brackets")
    if not size:
        for product in re.sub(r"\s*\*\s*", "*", targets).split():
            yield _product_rotation(name, angles, product)
        return
    if len(qubits := _qubits(targets)) % size:
        raise DiagateError(f"{name} takes qubits in {'pairs' if size == 2 else 'threes'}")
    for at in range(0, len(qubits), size):
        if len(set(group := qubits[at : at + size])) < size:
            raise DiagateError(f"{name} names one qubit twice")
        yield stim_gate(name, angles, group)


def _plain(name: str) -> str:
    name = name.removesuffix("_DAG")
    return _ALIASES.get(name, name)


def _shape(name: str) -> tuple[int, int]:
    """The numbers of qubits, which is 0 for gates on Pauli products, and of angles."""
    plain = _plain(name)
    if plain in ("SPP", "TPP", "R_PAULI"):
        return 0, 1 if plain == "R_PAULI" else 0
    if match := re.fullmatch(r"(SQRT|R)_(([XYZ])\3?)", plain):
        return len(match[2]), 1 if match[1] == "R" else 0
    if re.fullmatch("[XYZ](C[XYZ]){0,2}", plain):
        return len(plain[::2]), 0
    if plain in ("H", "T", "U3", "SWAP", *_RECIPES):
        return 2 if "SWAP" in plain else 1, 3 if plain == "U3" else 0
    raise DiagateError(
        f"{brief(name)} is not a unitary gate of stim or tsim, nor gates such as S[0] CZ[1,2]. "
        "Leave out noise, resets and measurements"
    )


def stim_gate(name: str, angles: list[float], qubits: list[int]) -> list[Step]:
    plain = _plain(name)
    gate: list[Step]
    if plain in _RECIPES:
        gate = [step for part in _RECIPES[plain].split() for step in stim_gate(part, [], qubits)]
    elif plain == "H":
        gate = [Hadamard(qubits[0])]
    elif plain == "SWAP":
        gate = steps.swap(*qubits)
    elif plain == "U3":
        gate = steps.euler(qubits[0], *angles)
    elif plain == "T":
        gate = steps.phased([("z", qubits[0])], math.pi / 4)
    elif "_" in plain:
        gate = steps.phased([(plain[-1].lower(), qubit) for qubit in qubits], angles[0] if angles else math.pi / 2)
    else:
        gate = steps.phased_if_all(list(zip(plain[::2].lower(), qubits)))
    return steps.inverse(gate) if name.endswith("_DAG") else gate


def _product_rotation(name: str, angles: list[float], product: str) -> list[Step]:
    if not all(re.fullmatch(r"!?[XYZ][0-9]{1,9}", factor) for factor in product.split("*")):
        raise DiagateError(f"{brief(product)} is not a Pauli product such as Z0*Z1")
    whole = Pauli(0, 0)
    for letter, digits in re.findall(r"([XYZ])([0-9]+)", product):
        bit = 1 << _qubits(digits)[0]
        whole = whole.times(Pauli.hermitian(0 if letter == "Z" else bit, 0 if letter == "X" else bit))
    quarter_turns = (whole.phase - Pauli.hermitian(whole.x, whole.z).phase) % 4
    if quarter_turns % 2:
        raise DiagateError(f"the product {brief(product)} is not Hermitian")
    factors = [
        ("ixzy"[(whole.x >> qubit & 1) + 2 * (whole.z >> qubit & 1)], qubit) for qubit in unpack(whole.x | whole.z)
    ]
    named_angle = math.pi / 2 if name.startswith("S") else math.pi / 4
    angle = angles[0] if angles else named_angle
    sign = (-1) ** (product.count("!") + name.endswith("_DAG") + quarter_turns // 2)
    return steps.phased(factors, sign * angle)
