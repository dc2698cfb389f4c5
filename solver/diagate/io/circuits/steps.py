"""The three steps that every gate of a foreign circuit is written in, and the common gates in those steps."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from diagate.linalg.bits import Support, unpack


class Phase(NamedTuple):
    """Multiply by exp(i angle) if all ``controls`` are 1 and, if ``parity`` lists qubits, an odd number of those.

    A global phase on which libraries disagree is NaN, which matters only if it gains a control.
    One that is ``paired`` is undone within its gate, as a Hadamard may be.
    """

    angle: float
    controls: Support = ()
    parity: Support = ()
    paired: bool = False


class Flip(NamedTuple):
    """An X gate, if all ``controls`` are 1."""

    target: int
    controls: Support = ()


class Hadamard(NamedTuple):
    """One that is ``paired`` is undone within its gate, so a control on that gate can pass it by."""

    target: int
    paired: bool = True


Step = Phase | Flip | Hadamard
# A product of Paulis, as (letter, qubit).
Product = Sequence[tuple[str, int]]


def inverse(steps: Sequence[Step]) -> list[Step]:
    return [step._replace(angle=-step.angle) if isinstance(step, Phase) else step for step in reversed(steps)]


def _in_basis(product: Product, diagonal: Sequence[Step]) -> list[Step]:
    """The same steps with these Paulis in place of Zs."""
    turning: list[Step] = [Phase(-math.pi / 2, (qubit,), paired=True) for letter, qubit in product if letter == "y"]
    turning += (Hadamard(qubit) for letter, qubit in product if letter != "z")
    return [*turning, *diagonal, *inverse(turning)]


def phased(product: Product, angle: float) -> list[Step]:
    """exp(i angle) on the -1 eigenspace of a product."""
    return _in_basis(product, [Phase(angle, (), tuple(qubit for _, qubit in product))])


def rotation(product: Product, angle: float) -> list[Step]:
    """exp(-i angle P / 2)."""
    return [Phase(-angle / 2), *phased(product, angle)]


def phased_if_all(product: Product, angle: float = math.pi) -> list[Step]:
    """exp(i angle) where every factor is -1: a Pauli gate, or one controlled by others."""
    qubits = tuple(qubit for _, qubit in product)
    letters = "".join(letter for letter, _ in product)
    if angle == math.pi and letters.lstrip("z") == "x":
        return [Flip(qubits[-1], qubits[:-1])]
    return _in_basis(product, [Phase(angle, qubits)])


def euler(qubit: int, theta: float, phi: float, lam: float) -> list[Step]:
    """P(phi) RY(theta) P(lam)."""
    if not theta:
        return [Phase(phi + lam, (qubit,))]
    return [Phase(lam, (qubit,)), *rotation([("y", qubit)], theta), Phase(phi, (qubit,))]


def swap(a: int, b: int) -> list[Step]:
    return [Flip(a, (b,)), Flip(b, (a,)), Flip(a, (b,))]


def swaps_fetching(sources: Sequence[int]) -> list[tuple[int, int]]:
    """Swaps after which place i holds what was at ``sources[i]``."""
    holding, swaps = list(range(len(sources))), []
    for place, source in enumerate(sources):
        if holding[place] != source:
            other = holding.index(source, place)
            holding[place], holding[other] = source, holding[place]
            swaps.append((place, other))
    return swaps


def diagonal(angles: Sequence[float], qubits: Sequence[int]) -> list[Step]:
    """The gate with these phases on its diagonal. The first qubit is the lowest bit of an index."""
    terms = list(angles)
    for bit in range(len(qubits)):
        for index in range(len(terms)):
            if index >> bit & 1:
                terms[index] -= terms[index ^ 1 << bit]
    return [Phase(angle, tuple(qubits[bit] for bit in unpack(index))) for index, angle in enumerate(terms)]


def qubits_of(gate: Sequence[Step]) -> Support:
    qubits: set[int] = set()
    for step in gate:
        qubits.update(step.parity if isinstance(step, Phase) else [step.target])
        if not isinstance(step, Hadamard):
            qubits.update(step.controls)
    return tuple(sorted(qubits))
