"""What any search may give back: a circuit, which the checker has yet to see."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar

from diagate.checker.rules import Cells
from diagate.operators.circuit import Circuit
from diagate.results.answers import Status
from diagate.results.faults import FaultDistance
from diagate.search.problem.task import Task


@dataclass(frozen=True)
class Candidate:
    """A circuit, and each layer's cells of two or more qubits."""

    circuit: Circuit
    cells: Cells

    @property
    def multi_qubit_gates(self) -> int:
        """The cells of two or more qubits that hold a gate on several of them."""
        total = 0
        for layer, cells in zip(self.circuit.layers, self.cells):
            joined = {gate.qubits[0] for gate in layer if len(gate.qubits) > 1}
            total += sum(not joined.isdisjoint(cell) for cell in cells)
        return total


@dataclass(frozen=True)
class Account:
    """How a search came to its end."""

    status: ClassVar[Status]
    backend: str
    method: str
    reason: str = field(default="", kw_only=True)
    interrupted: bool = field(default=False, kw_only=True)
    statistics: dict[str, float] = field(default_factory=dict, kw_only=True)

    @property
    def summary(self) -> str:
        """For the log."""
        if self.status == "unknown":
            return f"settled nothing: {self.reason}" if self.reason else "settled nothing"
        return f"{self.status}, by {self.method}"


@dataclass(frozen=True)
class Found(Account):
    """``faults`` has bounds on the fault distance, where the search has looked for faults. ``errors`` is the estimate
    of its error rate, where that is the aim."""

    status = "found"
    candidate: Candidate
    faults: FaultDistance | None = field(default=None, kw_only=True)
    errors: float | None = field(default=None, kw_only=True)

    @property
    def proved_distance(self) -> int:
        return self.faults.lower if self.faults else 1


# Steps run in child processes, so they must pickle. None says only that nothing was found.
Finder = Callable[[Task], Found | None]
