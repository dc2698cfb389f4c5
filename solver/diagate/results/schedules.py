"""The answer of a search for a round of syndrome extraction."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from diagate.codes.code import Code
from diagate.errors import DiagateError
from diagate.extras import simulation_library
from diagate.results.circuit_distances import CircuitDistance
from diagate.results.report import FORMAT, Ending, Report, Row, code_data, code_rows, numbered

if TYPE_CHECKING:
    import stim


@dataclass(frozen=True, repr=False, kw_only=True)
class Schedule(Report):
    """A round of syndrome extraction, with one ancilla for each check. It can be given as any ``schedule``.

    Attributes:
        status: ``found``, ``impossible`` or ``unknown``. With the last, the rest is of the closest round, if any.
        code: The code whose checks it measures.
        round: The round as stim's text, or None. Qubits 0 to n - 1 are the code's.
        steps: From one round's start to the next, with resets and measurements.
        least_steps: No round with one ancilla for each check has fewer.
        circuit_distance: Of its memory, or None if there was no time to bound it.
        rounds: How many that memory has.
        code_distance: An upper bound on the code's own distance.
        method, reason, warnings: The round's shape; why it is not ``found``; and what a user should know.
        seconds, interrupted: The whole time, and whether Ctrl-C ended it.
    """

    status: str
    code: Code
    round: str | None = None
    steps: int | None = None
    least_steps: int = 0
    circuit_distance: CircuitDistance | None = None
    rounds: int | None = None
    code_distance: int | None = None
    method: str = ""
    reason: str = ""
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0
    interrupted: bool = False

    @property
    def found(self) -> bool:
        return self.status == "found"

    @property
    def _ending(self) -> Ending:
        if self.interrupted:
            return Ending.INTERRUPTED
        return {"found": Ending.YES, "impossible": Ending.NO}.get(self.status, Ending.OPEN)

    def to_stim(self) -> stim.Circuit:
        """The round as a ``stim.Circuit``, with a TICK between steps."""
        if self.round is None:
            raise DiagateError(f"there is no round: the answer is {self.status}")
        return simulation_library("stim").Circuit(self.round)

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, **vars(self)} | {
            "code": code_data(self.code, "z"),
            "circuit_distance": self.circuit_distance and self.circuit_distance.to_dict(),
            "warnings": list(self.warnings),
            "seconds": round(self.seconds, 3),
        }

    def _headline(self) -> str:
        if not self.found:
            return self.status
        distance = self.circuit_distance.short() if self.circuit_distance else "unknown"
        return f"found, {self.steps} steps, circuit distance {distance}"

    def _rows(self) -> Iterable[Row]:
        yield "Answer", self.status
        yield "Reason", self.reason
        if self.round is not None:
            least = "the fewest possible" if self.steps == self.least_steps else f"and at least {self.least_steps}"
            yield "Steps", f"{self.steps}, {least} with one ancilla for each check"
            yield "Circuit distance", str(self.circuit_distance or "not bounded in time")
            yield "Round", self.method
        if self.circuit_distance:
            yield "Memory", f"{self.rounds} rounds"
            yield from numbered("Fault", list(map(str, self.circuit_distance.errors)))
        yield from code_rows(self.code)
        yield "Time", f"{self.seconds:.1f} s"
