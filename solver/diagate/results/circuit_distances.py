"""The circuit distance of a whole experiment, and the faults that attain it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from diagate.codes.code import Code
from diagate.linalg.bits import Support
from diagate.results.report import FORMAT, Ending, Report, Row, code_data, code_rows, numbered


@dataclass(frozen=True)
class CircuitFault:
    """One fault of an experiment.

    Attributes:
        place: Where it is, in words.
        detectors, observables: Those that it flips, as stim numbers them.
        tick: How many TICKs come before it. This and the next three say nothing of an error model with no circuit.
        instruction: The number of its instruction in the flattened circuit, from 0.
        pauli: The error that it leaves, such as ``X3*Z17``, or an empty text.
        measurement: The number of the outcome that it flips, or None.
    """

    place: str
    detectors: Support
    observables: Support
    tick: int | None = None
    instruction: int | None = None
    pauli: str = ""
    measurement: int | None = None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"detectors": list(self.detectors), "observables": list(self.observables)}

    def __str__(self) -> str:
        flipped = [*(f"D{index}" for index in self.detectors), *(f"L{index}" for index in self.observables)]
        return f"{self.place}; flips {' '.join(flipped)}"

    def __repr__(self) -> str:
        return f"<CircuitFault {self.place}>"


@dataclass(frozen=True, repr=False)
class CircuitDistance:
    """The fewest faults, anywhere in an experiment, that flip an observable and no detector.

    Attributes:
        lower: It is proved that no fewer do.
        errors: Faults that do, and that have been replayed in stim. ``upper`` is their number.
        any_rounds: Whether ``lower`` is proved for any number of rounds, and not only for those of the experiment.
    """

    lower: int
    errors: tuple[CircuitFault, ...]
    any_rounds: bool = False

    @property
    def upper(self) -> int:
        return len(self.errors)

    @property
    def exact(self) -> bool:
        """Whether the bounds meet."""
        return self.lower == self.upper

    def to_dict(self) -> dict[str, Any]:
        bounds = {"lower": self.lower, "upper": self.upper, "exact": self.exact, "any_rounds": self.any_rounds}
        return bounds | {"errors": [error.to_dict() for error in self.errors]}

    def short(self) -> str:
        """One number, or the two bounds."""
        return str(self.upper) if self.exact else f"{self.lower} to {self.upper}"

    def __repr__(self) -> str:
        return f"<CircuitDistance {self.short()}>"

    def __str__(self) -> str:
        figure = str(self.upper) if self.exact else f"at least {self.lower} and at most {self.upper} (bounds)"
        rounds = "any number of rounds" if self.any_rounds else "these rounds only"
        return f"{figure}; the lower bound is proved for {rounds}"


@dataclass(frozen=True, repr=False, kw_only=True)
class ExperimentDistance(Report):
    """What ``circuit_distance`` finds. It has the ``lower``, ``upper``, ``exact`` and ``errors`` of its bounds too.

    Attributes:
        circuit_distance: The bounds, or None if there was no time for any.
        experiment: ``gate`` or ``memory``; or ``circuit`` or ``model`` for the user's own, which has no ``code``.
        code, action: The gate.
        rounds, round, steps, noise: How many rounds there are, which round, its steps, and the noise model.
        reason, warnings: Why the bounds do not meet, if they do not; and what a user should know.
        seconds, interrupted: The whole time, and whether Ctrl-C ended it.
    """

    circuit_distance: CircuitDistance | None
    experiment: str
    code: Code | None = None
    action: str | None = None
    rounds: int | None = None
    round: str | None = None
    steps: int | None = None
    noise: str | None = None
    reason: str = ""
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0
    interrupted: bool = False

    @property
    def status(self) -> str:
        """``done``, or ``unknown`` if there are no bounds."""
        return "done" if self.circuit_distance else "unknown"

    @property
    def lower(self) -> int:
        return self.circuit_distance.lower if self.circuit_distance else 1

    @property
    def upper(self) -> int | None:
        return self.circuit_distance.upper if self.circuit_distance else None

    @property
    def exact(self) -> bool:
        return self.lower == self.upper

    @property
    def errors(self) -> tuple[CircuitFault, ...]:
        return self.circuit_distance.errors if self.circuit_distance else ()

    @property
    def _ending(self) -> Ending:
        if self.interrupted:
            return Ending.INTERRUPTED
        return Ending.YES if self.circuit_distance else Ending.OPEN

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, "status": self.status, **vars(self)} | {
            "circuit_distance": self.circuit_distance and self.circuit_distance.to_dict(),
            "code": self.code and code_data(self.code, "z"),
            "warnings": list(self.warnings),
            "seconds": round(self.seconds, 3),
        }

    def _headline(self) -> str:
        return f"{self.experiment}, {self.circuit_distance.short() if self.circuit_distance else 'unknown'}"

    def _rows(self) -> Iterable[Row]:
        yield "Circuit distance", str(self.circuit_distance or "unknown")
        yield "Stopped", self.reason
        if self.experiment == "gate":
            yield "Action", self.action or ""
        if self.rounds is not None:
            yield "Rounds", rounds_text(self.rounds, self.steps, self.round or "", self.experiment == "memory")
        yield from numbered("Fault", list(map(str, self.errors)))
        yield from code_rows(self.code) if self.code else ()
        yield "Time", f"{self.seconds:.1f} s"


def rounds_text(rounds: int, steps: int | None, description: str, is_memory: bool) -> str:
    if not rounds:
        return "0: only the gate has faults"
    length = f", of {steps} steps" if steps else ""
    return f"{rounds} {'in all' if is_memory else 'on each side'}{length}: {description}"
