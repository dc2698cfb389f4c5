"""The fault distance of a circuit, and the faults that attain it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from diagate.codes.distance import Distance
from diagate.linalg.bits import Support
from diagate.operators.pauli import LETTERS

# From this fault distance on, one fault can be corrected.
CORRECTS_ONE_FAULT = 3
CAUTIOUS_ONLY = "these faults are known to defeat it only in the cautious model, so the real circuit may withstand more"


@dataclass(frozen=True)
class Fault:
    """X on ``x`` and Z on ``z``, within one ``cell`` or idle qubit, just after a ``layer``. Later layers add more
    Z errors, on ``spread``."""

    layer: int
    cell: Support
    x: Support = ()
    z: Support = ()
    spread: Support = ()

    def to_dict(self) -> dict[str, Any]:
        return {"layer": self.layer} | {name: list(getattr(self, name)) for name in ("cell", "x", "z", "spread")}

    def __str__(self) -> str:
        letters = ((qubit, LETTERS[qubit in self.x, qubit in self.z]) for qubit in sorted({*self.x, *self.z}))
        text = f"after layer {self.layer}: {' '.join(f'{letter}{qubit}' for qubit, letter in letters)}"
        return f"{text}, which later gates spread to {' '.join(map(str, self.spread))}" if self.spread else text


@dataclass(frozen=True, repr=False)
class FaultDistance(Distance):
    """The witness is the logical error that the ``faults`` end as.

    If they are ``cautious_only``, they are known to defeat the circuit only in the cautious model, which allows a fault
    to do more than it really can. The lower bound holds for the real circuit all the same.
    """

    faults: tuple[Fault, ...] = ()
    cautious_only: bool = False

    @classmethod
    def of(cls, lower: int, faults: list[Fault]) -> FaultDistance:
        x: set[int] = set()
        z: set[int] = set()
        for fault in faults:
            x ^= set(fault.x)
            z ^= set(fault.z) ^ set(fault.spread)
        return cls(min(lower, len(faults)), len(faults), tuple(sorted(x)), tuple(sorted(z)), tuple(faults))

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict()
        data["witness"]["faults"] = [fault.to_dict() for fault in self.faults]
        if self.cautious_only:
            data["witness"]["cautious_only"] = True
        return data
