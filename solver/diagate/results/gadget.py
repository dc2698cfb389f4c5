"""A gadget: the circuit of one logical gate on a code. Checks, fault distances, exports, pictures and experiments all
take one, whether it comes from a search, from a file or from the user."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from diagate.checker.rules import Cells
from diagate.codes.basis_change import BasisChange, basis_change, x_basis_qubits
from diagate.codes.code import Code
from diagate.errors import DiagateError
from diagate.linalg.bits import Support
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Polynomial
from diagate.results.exportable import Exportable
from diagate.results.faults import FaultDistance
from diagate.results.report import Speller, circuit_data, terms_data

# Of an action: in a file's header, and in the line of one stage among several.
MOST_NAMED_GATES, MOST_GATES_OF_A_STAGE = 40, 5


class Layer(NamedTuple):
    """One time step. One fault may strike a whole cell. On the ``in_x_basis`` qubits, gates are in the X basis."""

    terms: Polynomial
    cells: tuple[Support, ...] = ()
    in_x_basis: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Stage(Exportable):
    """A circuit that is diagonal in one basis and logical by itself, so that the checks can be measured after it.

    Attributes:
        basis: ``z``, ``x``, or a letter for each block.
        circuit: Its gates, under their names in the Z basis.
        action: What it does to the logical qubits, or None if that is not known.
        cells: For each layer, the groups of two or more qubits that one fault may strike.
        fault_distance: Its bounds, or None if they have not been measured.
        code: The code that it acts on.
    """

    basis: str
    circuit: Circuit
    action: Polynomial | None
    cells: Cells
    fault_distance: FaultDistance | None
    code: Code = field(compare=False, repr=False)

    @property
    def depth(self) -> int:
        """The number of layers."""
        return self.circuit.depth

    @property
    def _gadget(self) -> Gadget:
        return Gadget(self.code, (self,))

    def to_dict(self) -> dict[str, Any]:
        """As a result file has it."""
        return {
            "basis": self.basis,
            "depth": self.depth,
            **circuit_data(self.circuit),
            "action": None if self.action is None else terms_data(self.action),
            "cells": [[list(cell) for cell in layer] for layer in self.cells],
            "fault_distance": self.fault_distance and self.fault_distance.to_dict(),
        }

    def __str__(self) -> str:
        figures = f"depth {self.depth}, fault distance {self.fault_distance or 'not measured'}"
        counts = Speller(self.code, self.basis).counts(self.circuit.gates)
        return f"{self.basis.upper()} basis, {figures}: {self._gadget.action_text(MOST_GATES_OF_A_STAGE)}  by  {counts}"

    def __repr__(self) -> str:
        return f"<Stage in the basis {self.basis}, of depth {self.depth}>"


@dataclass(frozen=True)
class Gadget:
    """``stages`` in time order, with error correction between them. ``name`` stands for the action of several.

    If it ``is_merged``, its layers are not those that its author wrote, and their number is not that circuit's depth.
    One that ``is_memory`` has no stage, and stands for rounds of syndrome extraction alone.
    """

    code: Code
    stages: tuple[Stage, ...]
    name: str = ""
    warnings: tuple[str, ...] = ()
    is_merged: bool = False
    is_memory: bool = False

    @property
    def depth(self) -> int:
        return sum(stage.depth for stage in self.stages)

    @property
    def basis(self) -> str:
        """In which its action is written."""
        return self.stages[0].basis if len(self.stages) == 1 else "z"

    @property
    def fault_distance(self) -> FaultDistance | None:
        return weakest(stage.fault_distance for stage in self.stages)

    @cached_property
    def changes(self) -> tuple[BasisChange, ...]:
        """For each stage, the code in the basis in which it is diagonal."""
        known = {stage.basis: basis_change(self.code, basis=stage.basis, keep_logicals=True) for stage in self.stages}
        return tuple(known[stage.basis] for stage in self.stages)

    @cached_property
    def layers(self) -> tuple[tuple[Layer, ...], ...]:
        """Of each stage."""
        layers = []
        for stage in self.stages:
            in_x_basis = x_basis_qubits(self.code, stage.basis)
            own = stage.cells if len(stage.cells) >= stage.depth else stage.circuit.cells()
            pairs = zip(stage.circuit.layers, own)
            layers.append(tuple(Layer(Polynomial.of(gates), cells, in_x_basis) for gates, cells in pairs))
        return tuple(layers)

    @property
    def steps(self) -> list[Layer]:
        """The layers of all stages."""
        return [layer for stage in self.layers for layer in stage]

    @property
    def level(self) -> int:
        """Of the physical gates."""
        return max((layer.terms.level for layer in self.steps), default=0)

    def action_text(self, most: int = MOST_NAMED_GATES) -> str:
        """With the gates' real names."""
        if self.name:
            return self.name
        (stage,) = self.stages
        return (
            "too long to list" if stage.action is None else Speller(self.code, stage.basis).action(stage.action, most)
        )

    def with_stages(self, stages: Iterable[Stage]) -> Gadget:
        return replace(self, stages=tuple(stages))

    def in_z_basis(self) -> Gadget:
        """The same single stage, on the code that Hadamards make."""
        (stage,), (change,) = self.stages, self.changes
        return Gadget(change.code, (replace(stage, basis="z", code=change.code),), self.action_text())

    def taking_time(self) -> Gadget:
        """Doing nothing takes one step, as it does in the fault distance."""
        if not self.stages and not self.is_memory:
            return self.with_stages([_idle_stage(self.code, 1)])
        return self.with_stages(
            stage if stage.depth else replace(stage, circuit=Circuit(((),)), cells=((),)) for stage in self.stages
        )

    def idling(self) -> Gadget:
        """Nothing, for as many steps."""
        return Gadget(self.code, tuple(_idle_stage(self.code, stage.depth) for stage in self.stages), "I")


def memory_of(code: Code) -> Gadget:
    return Gadget(code, (), "memory", is_memory=True)


def _idle_stage(code: Code, depth: int) -> Stage:
    return Stage("z", Circuit(((),) * depth), Polynomial(), ((),) * depth, None, code)


def gadget_of(given: Any) -> Gadget:
    """Of a found result, a generator of a group, or a stage."""
    if (gadget := getattr(given, "_gadget", None)) is None:
        raise DiagateError("there is no single circuit here: that takes a found result, or one generator of a group")
    return gadget


def weakest(distances: Iterable[FaultDistance | None]) -> FaultDistance | None:
    """The fault distance of stages with error correction between them. Its faults' layers count within their stage."""
    listed = list(distances)
    known = [distance for distance in listed if distance]
    if not known or len(known) < len(listed):
        return None
    least = min(known, key=lambda distance: distance.upper)
    return replace(least, lower=min(distance.lower for distance in known))
