"""OpenQASM's standard gates and modifiers, as steps. Global phases are kept, since a control makes them matter."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from math import pi
from typing import NamedTuple

from diagate.errors import DiagateError, TooLargeError
from diagate.io.circuits import steps
from diagate.io.circuits.steps import Flip, Hadamard, Phase, Step
from diagate.limits import MAX_TERMS
from diagate.linalg.bits import Support

DISPUTED = Phase(math.nan)
# An angle of pi may be written a rounding error too high. Within the margin of pi, a fractional power is ambiguous.
ROUNDING, MARGIN = 1e-12, 1e-9


class Standard(NamedTuple):
    """``build`` takes the qubits, then the angles."""

    qubits: int
    angles: int
    build: Callable[..., list[Step]]


def _fixed(letter: str, angle: float) -> Standard:
    return Standard(1, 0, lambda qubit: steps.phased_if_all([(letter, qubit)], angle))


def _rotation(letters: str) -> Standard:
    return Standard(len(letters), 1, lambda *given: steps.rotation(list(zip(letters, given)), given[-1]))


def _echoed_cross_resonance(a: int, b: int) -> list[Step]:
    return [*steps.rotation([("z", a), ("x", b)], pi / 2), Flip(a)]


def _built_in_u(qubit: int, theta: float, phi: float, lam: float) -> list[Step]:
    """Tools agree on its global phase only where theta is 0."""
    gate = steps.euler(qubit, theta, phi, lam)
    return [*gate, DISPUTED] if theta else gate


# These may also follow any number of the letter c.
_CONTROLLABLE = {
    **{letter: _fixed(letter, pi) for letter in "xyz"},
    **{
        name + "dg": _fixed(letter, -pi / part) for name, letter, part in [("s", "z", 2), ("t", "z", 4), ("sx", "x", 2)]
    },
    **{name: _fixed(letter, pi / part) for name, letter, part in [("s", "z", 2), ("t", "z", 4), ("sx", "x", 2)]},
    **dict.fromkeys(["p", "u1", "phase"], Standard(1, 1, lambda qubit, angle: [Phase(angle, (qubit,))])),
    **{"r" + letters: _rotation(letters) for letters in ("x", "y", "z", "xx", "yy", "zz", "zx")},
    "swap": Standard(2, 0, steps.swap),
}
STANDARD = {
    **_CONTROLLABLE,
    **dict.fromkeys(["id", "i"], Standard(1, 0, lambda qubit: [])),
    **dict.fromkeys(["CX", "cnot"], Standard(2, 0, lambda control, target: [Flip(target, (control,))])),
    **dict.fromkeys(["U", "u"], Standard(1, 3, _built_in_u)),
    "u3": Standard(1, 3, lambda *given: [*steps.euler(*given), DISPUTED]),
    "u2": Standard(1, 2, lambda qubit, *angles: [*steps.euler(qubit, pi / 2, *angles), DISPUTED]),
    "cu3": Standard(2, 3, lambda control, *given: controlled(steps.euler(*given), (control,))),
    "cu": Standard(2, 4, lambda control, *given: controlled([*steps.euler(*given[:4]), Phase(given[4])], (control,))),
    "h": Standard(1, 0, lambda qubit: [Hadamard(qubit, paired=False)]),
    "ecr": Standard(2, 0, _echoed_cross_resonance),
    "gphase": Standard(0, 1, lambda angle: [Phase(angle)]),
}


def _pauli_rotations(a: int, b: int, *angles: float) -> list[Step]:
    turns = zip("xyz", angles)
    return [step for letter, angle in turns for step in steps.rotation([(letter, a), (letter, b)], angle)]


# What Quantinuum's hqslib1.inc adds.
QUANTINUUM = {
    "Rz": _rotation("z"),
    "RZZ": _rotation("zz"),
    "ZZ": Standard(2, 0, lambda a, b: steps.rotation([("z", a), ("z", b)], pi / 2)),
    "U1q": Standard(1, 2, lambda qubit, theta, phi: steps.euler(qubit, theta, phi - pi / 2, pi / 2 - phi)),
    "Rxxyyzz": Standard(2, 3, _pauli_rotations),
}


def standard_gate(name: str) -> Standard | None:
    if name in STANDARD:
        return STANDARD[name]
    match = re.fullmatch(r"(?:c([0-9])|(c+))(\w+)", name)
    if not match or (base := _CONTROLLABLE.get(match[3])) is None:
        return None
    count = int(match[1] or len(match[2]))
    return Standard(
        count + base.qubits, base.angles, lambda *given: controlled(base.build(*given[count:]), given[:count])
    )


def controlled(gate: Sequence[Step], controls: Support) -> list[Step]:
    if any(isinstance(step, Phase) and math.isnan(step.angle) for step in gate):
        raise DiagateError("tools disagree on the global phase of u2, u3 and U, which a control shows. Use p or cu")
    if any(isinstance(step, Hadamard) and not step.paired for step in gate):
        raise DiagateError("a controlled gate that holds an h is not read. Put the control on its diagonal part")
    return [_controlled_step(step, controls) for step in gate]


def _controlled_step(step: Step, controls: Support) -> Step:
    if isinstance(step, Hadamard) or (isinstance(step, Phase) and step.paired):
        return step
    return step._replace(controls=controls + step.controls)


def power(gate: Sequence[Step], exponent: float) -> list[Step]:
    """A fractional power scales eigenphases that lie in (-pi, pi]."""
    phases = [step for step in gate if isinstance(step, Phase)]
    diagonal = len(phases) == len(gate)
    if exponent.is_integer() and not diagonal:
        if abs(exponent) * len(gate) > MAX_TERMS:
            raise TooLargeError(f"it expands to over {MAX_TERMS:,} gates")
        return list(gate if exponent > 0 else steps.inverse(gate)) * int(abs(exponent))
    if diagonal and len(phases) == 1:
        phases = [phases[0]._replace(angle=pi - (pi - phases[0].angle + ROUNDING) % math.tau + ROUNDING)]
    elif not exponent.is_integer() and not (diagonal and _within_half_a_turn(phases)):
        raise DiagateError("a fractional power is read only of a phase gate, or of a diagonal gate with small angles")
    return [step._replace(angle=step.angle * exponent) for step in phases]


def _within_half_a_turn(phases: Sequence[Phase]) -> bool:
    always = sum(step.angle for step in phases if not (step.controls or step.parity))
    sometimes = [step.angle for step in phases if step.controls or step.parity]
    return all(abs(always + sum(bound(angle, 0) for angle in sometimes)) < pi - MARGIN for bound in (min, max))
