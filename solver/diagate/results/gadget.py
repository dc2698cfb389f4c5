"""A gadget: the circuit of one logical gate on a code. Checks, fault distances, exports, pictures and experiments all
take one, whether it comes from a search, from a file or from the user."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from diagate.checker.rules import Cells
from diagate.codes.basis_change import BasisChange, basis_change, logical_letters, x_basis_qubits
from diagate.codes.code import Code
from diagate.errors import DiagateError
from diagate.linalg.bits import Support
from diagate.operators.circuit import Circuit
from diagate.operators.clifford import Clifford
from diagate.operators.clifford_circuit import CliffordCircuit, CliffordGate, moving
from diagate.operators.clifford_words import tableau_text
from diagate.operators.polynomial import Polynomial
from diagate.operators.stim_names import named_gates
from diagate.results.exportable import Exportable
from diagate.results.faults import FaultDistance
from diagate.results.report import Speller, circuit_data, terms_data

# Of an action: in a file's header, and in the line of one stage among several.
MOST_NAMED_GATES, MOST_GATES_OF_A_STAGE = 40, 5
# The same, for the rows of a tableau that no few gates make.
MOST_NAMED_IMAGES = 4


class Layer(NamedTuple):
    """One time step. One fault may strike a whole cell.

    Its gates are diagonal ``terms``, which are in the X basis on the ``in_x_basis`` qubits; or else any Clifford
    ``gates``. After its faults, qubits are relabelled by the ``permutation``.
    """

    terms: Polynomial
    cells: tuple[Support, ...] = ()
    in_x_basis: frozenset[int] = frozenset()
    gates: tuple[CliffordGate, ...] = ()
    permutation: tuple[int, ...] = ()

    @property
    def gated_qubits(self) -> set[int]:
        return {qubit for gates in (self.terms, self.gates) for gate in gates for qubit in gate.qubits}

    def clifford_gates(self) -> tuple[CliffordGate, ...]:
        return (*named_gates(self.terms, self.in_x_basis), *self.gates)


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
    def kind(self) -> str:
        """``diagonal``; or ``cnots`` if the blocks are in different bases, so that a CZ between them is a CNOT."""
        return "diagonal" if len(self.basis) == 1 else "cnots"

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
            "kind": self.kind,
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
        name = f"{self.basis.upper()} basis" if self.kind == "diagonal" else f"CNOTs, in the basis {self.basis}"
        return f"{name}, {figures}: {self._gadget.action_text(MOST_GATES_OF_A_STAGE)}  by  {counts}"

    def __repr__(self) -> str:
        return f"<Stage in the basis {self.basis}, of depth {self.depth}>"


@dataclass(frozen=True)
class CliffordStage(Exportable):
    """A Clifford circuit that is logical by itself, and whose gates need not be diagonal.

    Attributes:
        kind: ``permutations`` for a relabelling alone, ``hadamards`` for one layer of H and a relabelling, or
            ``clifford`` for a user's own circuit.
        circuit: Its gates, and its permutation.
        tableau: What it does to the logical qubits, or None if that is not known.
        fault_distance: Its bounds, or None if they have not been measured.
        code: The code that it acts on.
        diagonal: The same operator as a diagonal Stage, if a user's gates add up to one. Otherwise None.
    """

    kind: str
    circuit: CliffordCircuit
    tableau: Clifford | None
    fault_distance: FaultDistance | None
    code: Code = field(compare=False, repr=False)
    diagonal: Stage | None = field(default=None, compare=False, repr=False)

    @property
    def depth(self) -> int:
        """The number of layers. A relabelling takes none."""
        return self.circuit.depth

    @property
    def cells(self) -> Cells:
        """For each layer, the pairs of qubits that one fault may strike."""
        return self.circuit.cells()

    @property
    def _gadget(self) -> Gadget:
        return Gadget(self.code, (self,))

    def to_dict(self) -> dict[str, Any]:
        """As a result file has a permutation, or a layer of Hadamards."""
        return {
            "kind": self.kind,
            "depth": self.depth,
            "hadamards": [qubit for gate in self.circuit.gates for qubit in gate.qubits],
            "permutation": list(self.circuit.permutation or range(self.code.n)),
            "tableau": self.tableau and self.tableau.to_dict(),
            "fault_distance": self.fault_distance and self.fault_distance.to_dict(),
        }

    def __str__(self) -> str:
        parts = [f"{count} {name}" for name, count in Counter(gate.name for gate in self.circuit.gates).items()]
        if moved := sum(qubit != image for qubit, image in enumerate(self.circuit.permutation)):
            parts.append(f"a relabelling of {moved} qubits")
        figures = f"depth {self.depth}, fault distance {self.fault_distance or 'not measured'}"
        action = self._gadget.action_text(MOST_GATES_OF_A_STAGE)
        return f"{self.kind.capitalize()}, {figures}: {' and '.join(parts)}  gives  {action}"

    def __repr__(self) -> str:
        return f"<CliffordStage of the kind {self.kind}, of depth {self.depth}>"


AnyStage = Stage | CliffordStage


def free_stage(code: Code, hadamards: Iterable[int], permutation: Iterable[int], action: Clifford) -> CliffordStage:
    layer = tuple(CliffordGate("H", (qubit,)) for qubit in hadamards)
    circuit = CliffordCircuit((layer,) if layer else (), moving(permutation))
    return CliffordStage("hadamards" if layer else "permutations", circuit, action, None, code)


def as_clifford_stage(stage: AnyStage) -> CliffordStage:
    """The stage must be of level 2 at most."""
    if isinstance(stage, CliffordStage):
        return stage
    circuit = CliffordCircuit(tuple(layer.clifford_gates() for layer in _layers_of(stage)))
    return CliffordStage("clifford", circuit, None, stage.fault_distance, stage.code, stage)


def _layers_of(stage: AnyStage) -> tuple[Layer, ...]:
    if isinstance(stage, CliffordStage):
        layers = [Layer(Polynomial(), cells, gates=gates) for gates, cells in zip(stage.circuit.layers, stage.cells)]
        return (*layers[:-1], *(last._replace(permutation=stage.circuit.permutation) for last in layers[-1:]))
    in_x_basis = x_basis_qubits(stage.code, stage.basis)
    own = stage.cells if len(stage.cells) >= stage.depth else stage.circuit.cells()
    return tuple(Layer(Polynomial.of(gates), cells, in_x_basis) for gates, cells in zip(stage.circuit.layers, own))


@dataclass(frozen=True)
class Gadget:
    """``stages`` in time order, with error correction between them. ``name`` stands for the action of several.

    If it ``is_merged``, its layers are not those that its author wrote, and their number is not that circuit's depth.
    One that ``is_memory`` has no stage, and stands for rounds of syndrome extraction alone.
    """

    code: Code
    stages: tuple[AnyStage, ...]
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
        return self.diagonal[0].basis if self.is_one_diagonal_stage else "z"

    @property
    def is_one_diagonal_stage(self) -> bool:
        return len(self.stages) == 1 and isinstance(self.stages[0], Stage)

    @property
    def fault_distance(self) -> FaultDistance | None:
        return weakest(stage.fault_distance for stage in self.stages)

    @cached_property
    def diagonal(self) -> tuple[Stage, BasisChange]:
        """Its one diagonal stage, and the code in the basis of that."""
        (stage,) = self.stages
        assert isinstance(stage, Stage)
        return stage, basis_change(self.code, basis=stage.basis, keep_logicals=True)

    @cached_property
    def layers(self) -> tuple[tuple[Layer, ...], ...]:
        """Of each stage."""
        return tuple(map(_layers_of, self.stages))

    @property
    def steps(self) -> list[Layer]:
        """The layers of all stages."""
        return [layer for stage in self.layers for layer in stage]

    @property
    def level(self) -> int:
        """Of the physical gates."""
        return max((2 if layer.gates else layer.terms.level for layer in self.steps), default=0)

    def action_text(self, most: int = MOST_NAMED_GATES) -> str:
        """With the gates' real names."""
        if self.name:
            return self.name
        (stage,) = self.stages
        if isinstance(stage, CliffordStage) and stage.tableau is not None:
            return tableau_text(stage.tableau, min(most, MOST_NAMED_IMAGES))
        diagonal = stage if isinstance(stage, Stage) else stage.diagonal
        if diagonal is None or diagonal.action is None:
            return "too long to list"
        return Speller(self.code, diagonal.basis).action(diagonal.action, most)

    def with_stages(self, stages: Iterable[AnyStage]) -> Gadget:
        return replace(self, stages=tuple(stages))

    def in_z_basis(self) -> Gadget:
        """The same single stage, on the code that Hadamards make."""
        stage, change = self.diagonal
        return Gadget(change.code, (replace(stage, basis="z", code=change.code),), self.action_text())

    def taking_time(self) -> Gadget:
        """Doing nothing takes one step, as it does in the fault distance. A relabelling joins the stage before it."""
        if not self.stages and not self.is_memory:
            return self.with_stages([_idle_stage(self.code, 1)])
        stages: list[AnyStage] = []
        for stage in self.stages:
            if stage.depth:
                stages.append(stage)
            elif isinstance(stage, Stage):
                stages.append(replace(stage, circuit=Circuit(((),)), cells=((),)))
            elif stages:
                stages.append(_relabelled(as_clifford_stage(stages.pop()), stage.circuit.permutation))
            else:
                stages.append(replace(stage, circuit=replace(stage.circuit, layers=((),))))
        return self.with_stages(stages)

    def idling(self) -> Gadget:
        """Nothing, for as many steps."""
        return Gadget(self.code, tuple(_idle_stage(self.code, stage.depth) for stage in self.stages), "I")


def _relabelled(stage: CliffordStage, permutation: tuple[int, ...]) -> CliffordStage:
    earlier = stage.circuit.permutation
    both = tuple(permutation[qubit] for qubit in earlier) if earlier and permutation else earlier or permutation
    return CliffordStage("clifford", replace(stage.circuit, permutation=both), None, stage.fault_distance, stage.code)


def memory_of(code: Code) -> Gadget:
    return Gadget(code, (), "memory", is_memory=True)


def _idle_stage(code: Code, depth: int) -> Stage:
    return Stage("z", Circuit(((),) * depth), Polynomial(), ((),) * depth, None, code)


def gadget_of(given: Any) -> Gadget:
    """Of a found result, a verdict, a generator of a group, or a stage."""
    if (gadget := getattr(given, "_gadget", None)) is None:
        raise DiagateError(
            "there is no single circuit here: that takes a found result, a check's yes, or one generator of a group"
        )
    return gadget


def actions_of(stages: Iterable[AnyStage]) -> list[tuple[str, Polynomial] | Clifford]:
    """As the checker of their product takes them. Each must be known."""
    actions: list[tuple[str, Polynomial] | Clifford] = []
    for stage in stages:
        if isinstance(stage, Stage):
            actions.append((logical_letters(stage.code, stage.basis), stage.action or Polynomial()))
        else:
            assert stage.tableau is not None
            actions.append(stage.tableau)
    return actions


def weakest(distances: Iterable[FaultDistance | None]) -> FaultDistance | None:
    """The fault distance of stages with error correction between them. Its faults' layers count within their stage."""
    listed = list(distances)
    known = [distance for distance in listed if distance]
    if not known or len(known) < len(listed):
        return None
    least = min(known, key=lambda distance: distance.upper)
    return replace(least, lower=min(distance.lower for distance in known))
