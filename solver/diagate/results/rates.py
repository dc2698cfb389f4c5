"""Logical error rates, with their uncertainty."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from diagate.codes.code import Code
from diagate.results.circuit_distances import CircuitDistance, rounds_text
from diagate.results.faults import FaultDistance
from diagate.results.leading_orders import LeadingOrder
from diagate.results.report import FORMAT, Ending, Report, Row, code_data, code_rows

# The chance that the true rate lies above the upper bound, and also below the lower one.
TAIL = 0.025


@dataclass(frozen=True)
class Point:
    """One ``experiment``, ``gate``, ``idle`` or ``memory``, at one ``p``.

    Of the ``shots``, postselection threw out ``discards``, which leaves ``kept``, a share of ``acceptance``. Of those,
    ``errors`` failed. The ``rate`` is their share, and lies between ``low`` and ``high`` with 95% confidence (Clopper
    and Pearson, 1934).

    A memory has so many ``rounds``. Its ``rate_per_round`` is the r with 1 - (1 - r)^rounds = rate, for the whole
    block, and has the bounds ``low_per_round`` and ``high_per_round``. For any other experiment these are None.

    >>> point = Point("gate", 0.001, shots=1000, discards=0, errors=0)
    >>> point.rate, round(point.high, 5)
    (0.0, 0.00368)
    """

    experiment: Literal["gate", "idle", "memory"]
    p: float
    shots: int = 0
    discards: int = 0
    errors: int = 0
    rounds: int | None = None

    @property
    def kept(self) -> int:
        return self.shots - self.discards

    @property
    def rate(self) -> float | None:
        """None if no shot was kept."""
        return self.errors / self.kept if self.kept else None

    @property
    def acceptance(self) -> float | None:
        return self.kept / self.shots if self.shots else None

    @property
    def low(self) -> float:
        return self._bounds[0]

    @property
    def high(self) -> float:
        return self._bounds[1]

    @property
    def rate_per_round(self) -> float | None:
        return self._per_round(self.rate)

    @property
    def low_per_round(self) -> float | None:
        return self._per_round(self.low)

    @property
    def high_per_round(self) -> float | None:
        return self._per_round(self.high)

    def _per_round(self, rate: float | None) -> float | None:
        if rate is None or not self.rounds:
            return None
        return abs(math.expm1(math.log1p(-rate) / self.rounds)) if rate < 1 else 1.0

    @cached_property
    def _bounds(self) -> tuple[float, float]:
        return confidence_bounds(self.errors, self.kept)

    def to_dict(self) -> dict[str, Any]:
        names = ["experiment", "p", "shots", "discards", "errors", "rate", "low", "high", "acceptance"]
        if self.rounds:
            names += ["rounds", "rate_per_round", "low_per_round", "high_per_round"]
        return {name: getattr(self, name) for name in names}

    def __str__(self) -> str:
        if not self.shots:
            return "no shots"
        shots = f"{self.shots:,} shots"
        if self.discards:
            shots = f"{self.kept:,} accepted of {shots} ({100 * self.kept / self.shots:.3g}%)"
        if not self.kept:
            return f"not known: {shots}"
        if self.rounds:
            rate, low, high, unit = self.rate_per_round, self.low_per_round, self.high_per_round, " a round"
        else:
            rate, low, high, unit = self.rate, self.low, self.high, ""
        if not self.errors:
            return f"below {high:.1e}{unit}: no error in {shots}"
        return f"{rate:.2e} ({low:.1e} to {high:.1e}){unit}: {self.errors:,} error(s) in {shots}"


def confidence_bounds(hits: int, trials: int) -> tuple[float, float]:
    from scipy.special import betaincinv

    low = betaincinv(hits, trials - hits + 1, TAIL) if hits else 0
    high = betaincinv(hits + 1, trials - hits, 1 - TAIL) if hits < trials else 1
    return float(low), float(high)


@dataclass(frozen=True, repr=False, kw_only=True)
class Simulation(Report):
    """The error rates of a gate, and of idling for as many steps; or those of a memory.

    Attributes:
        points: Each has the chance that any logical qubit fails in the whole experiment.
        code, basis, action, depth, fault_distance, non_clifford: The gate.
        circuit_distance: Of the whole experiment, as far as a few seconds bound it. None at level 3.
        rounds, round, steps: How many rounds are on each side of it, or in a memory; which round; and its steps.
        leading_order: If that was asked for. There are then no points.
        noise, seed: The noise model, and the seed if one was given.
        decoder, postselect: The decoder's name. With postselection, nothing is decoded.
        reason, warnings: What ended the run, if not its number of shots or errors; and what a user should know.
        seconds, sampling_seconds: The whole time, and what all workers spent within sinter or merlin.
        interrupted, failed: Whether Ctrl-C ended it, and whether a worker failed.
    """

    code: Code
    basis: str
    action: str
    depth: int
    fault_distance: FaultDistance | None
    rounds: int
    round: str
    decoder: str
    postselect: bool
    points: tuple[Point, ...]
    non_clifford: bool = False
    circuit_distance: CircuitDistance | None = None
    steps: int | None = None
    noise: str = "uniform"
    seed: int | None = None
    leading_order: LeadingOrder | None = None
    reason: str = ""
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0
    sampling_seconds: float = 0.0
    interrupted: bool = False
    failed: bool = False

    @property
    def status(self) -> str:
        """``done``, or ``unknown`` if a worker failed or some point has no shots."""
        if self.leading_order:
            return "done"
        has_all_shots = bool(self.points) and all(point.shots for point in self.points)
        return "done" if has_all_shots and not self.failed else "unknown"

    @property
    def _ending(self) -> Ending:
        if self.interrupted:
            return Ending.INTERRUPTED
        return Ending.YES if self.status == "done" else Ending.OPEN

    def to_dict(self) -> dict[str, Any]:
        data = {"format": FORMAT, "status": self.status, **vars(self), "code": code_data(self.code, self.basis)}
        del data["failed"]
        return data | {
            "fault_distance": self.fault_distance and self.fault_distance.to_dict(),
            "circuit_distance": self.circuit_distance and self.circuit_distance.to_dict(),
            "leading_order": self.leading_order and self.leading_order.to_dict(),
            "points": [point.to_dict() for point in self.points],
            "warnings": list(self.warnings),
            "seconds": round(self.seconds, 3),
            "sampling_seconds": round(self.sampling_seconds, 3),
        }

    def _headline(self) -> str:
        if self.leading_order:
            return str(self.leading_order)
        return f"{self.status}, {len(self.points)} point(s), {sum(point.shots for point in self.points):,} shots"

    def _rows(self) -> Iterable[Row]:
        if not self.points and not self.leading_order:
            yield "Stopped", self.reason
            yield from code_rows(self.code, self.basis)
            return
        for point in self.points:
            yield f"{point.experiment.capitalize()}, p = {point.p:g}", str(point)
        is_memory = self.action == "memory"
        if self.non_clifford:
            counted = "the chance that logical plus states, once accepted, give the wrong state"
        elif is_memory and self.points:
            counted = "the chance of any logical error in the block, for each round"
        else:
            counted = "the chance of any logical error in the whole experiment"
        if self.leading_order:
            yield "Leading order", str(self.leading_order)
        yield "Rates", f"{counted}, {'as p falls' if self.leading_order else 'with 95% bounds'}"
        yield "Stopped", self.reason
        if not is_memory:
            yield "Action", self.action
            yield "Depth", str(self.depth)
            alone = f"{self.fault_distance}, for the gate alone" if self.fault_distance else "not measured"
            yield "Fault distance", alone
        if not self.non_clifford and not self.leading_order:
            yield "Circuit distance", str(self.circuit_distance or "not bounded in time")
        yield "Rounds", rounds_text(self.rounds, self.steps, self.round, is_memory)
        yield "Noise", self.noise
        yield "Decoder", "none: a shot is discarded if any check fires" if self.postselect else self.decoder
        yield from (("Warning", warning) for warning in self.warnings)
        yield from code_rows(self.code, self.basis)
        yield "Time", f"{self.seconds:.1f} s"
