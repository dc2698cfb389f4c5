"""Any Clifford as stages, and the group that the layers of both bases generate."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from diagate.codes.code import Code
from diagate.codes.distance import Distance, least_of
from diagate.operators.clifford import Clifford
from diagate.results.advice import MORE_EFFORT
from diagate.results.answers import Result
from diagate.results.faults import CORRECTS_ONE_FAULT
from diagate.results.gadget import AnyStage, CliffordStage, Gadget
from diagate.results.layers import LayerGroup
from diagate.results.report import (
    FORMAT,
    Ending,
    Report,
    Row,
    code_data,
    code_rows,
    coordinates_data,
    logical_rows,
    numbered,
)

# A longer order is shown as a power of 2. The JSON has it whole.
MOST_SHOWN_BITS = 200
RELABELLED = ". The permutation counts as a relabelling of the qubits, with no depth and no faults"
KIND_NAMES = {
    "permutations": "permutations of the qubits",
    "hadamards": "layers of Hadamards",
    "cnots": "layers of CNOTs between blocks",
}
ALWAYS_LEFT_OUT = "layers of CNOTs within a block"


@dataclass(frozen=True, repr=False, kw_only=True)
class Compilation(Result):
    """The ``target``, or ``target_text`` in words, as ``stages`` in time order. They have the circuits, so ``circuit``
    and ``action`` are None.

    ``fault_distance`` is that of the weakest stage, and holds if error correction runs between them.

    Attributes:
        allow: The kinds of stage that were allowed besides diagonal ones.
        hint: It says so if a stage of another kind would have been the whole target.
        round_steps: The steps of the shortest round of syndrome extraction found, if the stages need one between them.
    """

    target: Clifford
    target_text: str
    stages: tuple[AnyStage, ...] = ()
    allow: tuple[str, ...] = ()
    hint: str = ""
    round_steps: int | None = None

    @property
    def rounds(self) -> int:
        """Of syndrome extraction: one between each two stages. A relabelling needs none."""
        return max(0, sum(stage.depth > 0 for stage in self.stages) - 1)

    @property
    def steps(self) -> int | None:
        """The whole cost: the depth, and the steps of those rounds. None if it is not known."""
        if self.depth is None or (self.rounds and self.round_steps is None):
            return None
        return self.depth + self.rounds * (self.round_steps or 0)

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.fault_distance is None or self.fault_distance.upper >= CORRECTS_ONE_FAULT:
            return ()
        weak = f"a stage has a fault distance of {self.fault_distance}, so one fault cannot be corrected"
        return (f"{weak}. Ask for --min-fault-distance {self.fault_distance.upper + 1}",)

    @property
    def _gadget(self) -> Gadget | None:
        return Gadget(self.code, self.stages, self.target_text) if self.found else None

    def _advice(self) -> str:
        steps = [] if self.needs_no_time else [MORE_EFFORT]
        if self.search.min_fault_distance > 1:
            steps.append("a lower --min-fault-distance")
        if self.search.connectivity is not None:
            steps.append("more edges in the --connectivity")
        return "; or ".join(steps)

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict()
        for name in "circuit", "action", "backend", "method":
            del data[name]
        asked = {name: value for name, value in data["search"].items() if name not in ("target", "depth")}
        return data | {
            "code": code_data(self.code, "x"),
            **coordinates_data(self.code),
            "search": asked | ({"allow": list(self.allow)} if self.allow else {}),
            "target": {"text": self.target_text, **self.target.to_dict()},
            "depth": self.depth,
            "steps": self.steps,
            "round_steps": self.round_steps,
            **({"hint": self.hint} if self.hint else {}),
            "stages": [stage.to_dict() for stage in self.stages],
        }

    def _steps_text(self) -> str:
        if not self.rounds:
            return f"{self.steps}, as no round of syndrome extraction falls between stages"
        if self.steps is None:
            return f"the depth and {self.rounds} round(s) of syndrome extraction. There was no time to find a round"
        return f"{self.steps}, with {self.rounds} round(s) of syndrome extraction of {self.round_steps} steps each"

    def _rows(self) -> Iterable[Row]:
        yield "Answer", self.status
        yield "Reason", self.reason
        yield "Try", self.advice
        yield "Target", self.target_text
        if self.status == "found":
            is_relabelled = any(isinstance(stage, CliffordStage) and stage.circuit.permutation for stage in self.stages)
            yield "Depth", f"{self.depth}, in {len(self.stages)} stage(s){RELABELLED if is_relabelled else ''}"
            yield "Steps", self._steps_text()
        yield "Hint", self.hint
        if self.fault_distance:
            between = ", with error correction between the stages" if len(self.stages) > 1 else ""
            yield "Fault distance", f"{self.fault_distance}{between}"
        yield "Minimised", str(self.minimize or "")
        yield from numbered("Stage", list(map(str, self.stages)))
        yield from (("Warning", warning) for warning in self.warnings)
        yield from code_rows(self.code)
        yield "Time", f"{self.seconds:.1f} s"
        yield from logical_rows(self.code, "x")


@dataclass(frozen=True, repr=False, kw_only=True)
class CliffordGroup(Report):
    """The logical Cliffords of the ``code`` that the groups ``z_layers`` and ``x_layers`` generate, with any others
    that are allowed.

    Attributes:
        allow: The further kinds of stage.
        free_gates, has_all_free_gates: Generators of the permutations and layers of Hadamards, and whether it is proved
            that none is missing.
        cnot_layers: For each block, the group of layers with that block in the X basis and the others in the Z basis.
        order: A lower bound on their number, Paulis left out.
        complete, exact, full: No layer is missing; the order is proved; it is proved to be every Clifford.
        chance_short: The chance that these layers alone generate more.
        method, reason, warnings, seconds, interrupted: As for a Result.
    """

    code: Code
    order: int
    complete: bool
    exact: bool
    full: bool
    chance_short: float
    z_layers: LayerGroup
    x_layers: LayerGroup
    method: str = ""
    reason: str = ""
    seconds: float = 0.0
    interrupted: bool = False
    allow: tuple[str, ...] = ()
    free_gates: tuple[CliffordStage, ...] = ()
    has_all_free_gates: bool = True
    cnot_layers: tuple[LayerGroup, ...] = ()

    @property
    def _left_out(self) -> str:
        missing = [kind for kind in KIND_NAMES if kind not in self.allow]
        if not missing:
            return ALWAYS_LEFT_OUT
        names = ", ".join(KIND_NAMES[kind] for kind in missing)
        return f"{names}, which --allow adds; and {ALWAYS_LEFT_OUT}"

    @property
    def warnings(self) -> tuple[str, ...]:
        groups = {"Z": self.z_layers, "X": self.x_layers}
        weak = [name for name, group in groups.items() if (least := _least_distance(group)) and least.upper == 1]
        advice = "so it is not fault-tolerant. Ask for --min-fault-distance 2"
        return tuple(f"a layer in the {name} basis has fault distance 1, {advice}" for name in weak)

    @property
    def _ending(self) -> Ending:
        if self.interrupted:
            return Ending.INTERRUPTED
        return Ending.YES if self.exact else Ending.OPEN

    def to_dict(self) -> dict[str, Any]:
        names = "complete", "exact", "full", "chance_short", "method", "reason"
        layers = {"z": self.z_layers.to_dict(), "x": self.x_layers.to_dict()}
        layers |= {group.basis: group.to_dict() for group in self.cnot_layers}
        free = {
            "free_gates": [gate.to_dict() for gate in self.free_gates],
            "has_all_free_gates": self.has_all_free_gates,
        }
        return {
            "format": FORMAT,
            "status": "done" if self.exact else "unknown",
            "name": self.code.name,
            "code": code_data(self.code, "x"),
            **coordinates_data(self.code),
            # Python would refuse to print a very long whole number.
            "order": str(Decimal(self.order)),
            "log2_order": round(math.log2(self.order), 3),
            **{name: getattr(self, name) for name in names},
            "left_out": self._left_out,
            **({"allow": list(self.allow), **free} if self.allow else {}),
            "groups": layers,
            "warnings": list(self.warnings),
            "seconds": round(self.seconds, 4),
        }

    def _rows(self) -> Iterable[Row]:
        bits = self.order.bit_length()
        figure = f"{self.order:,}" if bits <= MOST_SHOWN_BITS else f"2^{math.floor(10 * math.log2(self.order)) / 10}"
        yield "Order", f"{'' if self.exact else 'at least '}{figure}, Paulis left out"
        yield "Exact", "yes" if self.exact else f"no: {self._gaps()}"
        yield "Complete", "yes: no layer is missing, of any kind that is allowed" if self.complete else "no"
        if self.full:
            yield "Every Clifford", "yes"
        else:
            yield "Every Clifford", "no" if self.exact else "not shown"
        yield "Reason", self.reason
        yield "Try", "" if self.exact else "a longer --time-limit, or more --workers"
        for name, group in ("Z", self.z_layers), ("X", self.x_layers):
            beyond = sum(layer.action.level > 1 for layer in group)
            distance = f", of fault distance at least {least.lower}" if (least := _least_distance(group)) else ""
            yield f"{name} basis", f"{beyond} generator(s) beyond the Paulis{distance}"
        if self.cnot_layers:
            beyond = sum(layer.action.level > 1 for group in self.cnot_layers for layer in group)
            yield "CNOTs", f"{beyond} generator(s) beyond the Paulis, with one block in the X basis"
        if self.allow and self.allow != ("cnots",):
            counts = Counter(gate.kind for gate in self.free_gates)
            kinds = f"{counts['permutations']} permutation(s) and {counts['hadamards']} layer(s) of Hadamards"
            yield "Free gates", f"{kinds} generate them. A permutation counts as a relabelling of the qubits"
        yield "Left out", self._left_out
        yield from (("Warning", warning) for warning in self.warnings)
        yield from code_rows(self.code)
        yield "Asked", f"every product of logical layers, in both bases; {self.z_layers.search.layer_text()}"
        yield "How", f"{self.method}, {self.seconds:.2f} s"

    def _gaps(self) -> str:
        gaps = [] if self.complete else ["there may be more layers"]
        if self.chance_short == 1:
            gaps.append("the count was not finished, so it is likely to be far too low")
        elif self.chance_short:
            gaps.append(f"for the layers found, the chance that it is short is about {self.chance_short:.0e}")
        return "; ".join(gaps)


def _least_distance(group: LayerGroup) -> Distance | None:
    distances = [layer.cell_distance for layer in group if layer.cell_distance and layer.action.level > 1]
    return least_of(distances) if distances else None
