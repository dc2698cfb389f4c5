"""What a local search is after, and which of two circuits it prefers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum

from diagate.search.problem.found import Found

# Chosen by trial on the suite deep.
USUAL_PATIENCE = 4.0


class Aim(Enum):
    DEPTH = "fewer layers, down to the goal's depth"
    GATES = "fewer multi-qubit gates, within the goal's depth"
    FAULT_DISTANCE = "a larger fault distance, within the goal's depth"
    ERRORS = "a lower estimated error rate, within the goal's depth"


@dataclass(frozen=True)
class Goal:
    """``distance`` is the fault distance that a circuit must have or, when that is the aim, one that is enough.

    A local search ends after ``patience`` with no gain, or after ``most_work`` in all. Their unit is about a second.
    """

    depth: int
    aim: Aim = Aim.DEPTH
    patience: float = USUAL_PATIENCE
    start: Found | None = None
    distance: int = 1
    most_work: float = math.inf
    # The chance of each fault, when the aim is the error rate.
    p: float = 0.0

    @property
    def firm(self) -> int:
        """How many places of a rank come before those that only break ties."""
        return 4 if self.aim is Aim.GATES else 3

    def rank(self, found: Found) -> tuple[float, ...]:
        """Lower is better."""
        depth, gates = found.candidate.circuit.depth, found.candidate.multi_qubit_gates
        distance = -found.proved_distance, -found.faults.upper if found.faults else 0
        if self.aim is Aim.ERRORS:
            return (math.inf if found.errors is None else found.errors,)
        if self.aim is Aim.FAULT_DISTANCE:
            return max(depth, self.depth), distance[0], depth, distance[1], gates
        # A circuit with too small a fault distance is only the closest, and then one that fits is closer.
        shortfall = max(0, self.distance - found.proved_distance)
        shortfalls = (max(depth, self.depth), shortfall) if shortfall else (0, 0)
        if self.aim is Aim.GATES:
            return *shortfalls, max(depth, self.depth), gates, depth, *distance
        return *shortfalls, depth, *distance, gates
