"""The gate that an experiment tries."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from diagate.codes.code import Code
from diagate.codes.frames import turned_qubits
from diagate.linalg.bits import Support
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Polynomial


class Layer(NamedTuple):
    """One time step. One fault may strike a whole cell. On the ``turned`` qubits, gates are in the X basis."""

    terms: Polynomial
    cells: tuple[Support, ...] = ()
    turned: frozenset[int] = frozenset()


IDLE = Layer(Polynomial())
# Layers that are logical together, so that the checks can be measured before and after them.
Stage = tuple[Layer, ...]


def stage_of(code: Code, circuit: Circuit, cells: tuple[tuple[Support, ...], ...], basis: str) -> Stage:
    """An empty circuit takes one step, as it does in the fault distance."""
    turned = turned_qubits(code, basis)
    return tuple(Layer(Polynomial.of(gates), own, turned) for gates, own in zip(circuit.layers, cells)) or (IDLE,)


@dataclass(frozen=True)
class LogicalGate:
    """The ``action`` is for people to read."""

    code: Code
    stages: tuple[Stage, ...]
    action: str

    @property
    def layers(self) -> list[Layer]:
        return [layer for stage in self.stages for layer in stage]

    @property
    def level(self) -> int:
        """Of the physical gates."""
        return max(layer.terms.level for layer in self.layers)

    def idling(self) -> LogicalGate:
        """Nothing, for as many steps."""
        return LogicalGate(self.code, tuple((IDLE,) * len(stage) for stage in self.stages), "I")
