"""What an experiment is made of."""

from __future__ import annotations

from dataclasses import dataclass, replace

from diagate.experiments.circuits.noise import UNIFORM, Noise
from diagate.experiments.rounds.round import Round
from diagate.results.gadget import Gadget


@dataclass(frozen=True)
class Setup:
    """So many noisy ``rounds`` stand before and after each stage of the gate. A memory has that many in all."""

    gadget: Gadget
    round: Round
    rounds: int
    noise: Noise = UNIFORM

    @property
    def step_count(self) -> int:
        """Of the noisy part."""
        return len(self.gadget.steps) + (len(self.gadget.stages) + 1) * self.round.step_count(self.rounds)

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.gadget.warnings + self.round.notes

    def idling(self) -> Setup:
        return replace(self, gadget=self.gadget.idling())
