"""Bounds on the fault distance of one circuit, which more work tightens."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from diagate.checker.rules import Cells
from diagate.codes.distance import settles
from diagate.distances.errors import Errors
from diagate.distances.exhaustive_search import WHOLE, Exhaustion, Share
from diagate.distances.locations import is_clifford, lightest_direct, locations
from diagate.distances.random_faults import Sampling
from diagate.distances.wide_cells import narrowing_by_sat
from diagate.distances.work import Work
from diagate.errors import Undecided
from diagate.linalg.gf2 import Rows
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Polynomial
from diagate.results.faults import Fault, FaultDistance
from diagate.symmetry import tanner

# The search lists every subset of a cell. A circuit with wider cells goes to a SAT solver.
WIDEST_SEARCHED_CELL = 6
# The most words in a table with a row for each subset of each cell, and a bit for each qubit.
MOST_TABLE_WORDS = 20_000_000
# Symmetries are worth finding for so many faults and more, in a circuit with so many locations.
SYMMETRIC_FAULTS, SYMMETRIC_LOCATIONS = 3, 100
# One more fault multiplies the work by 5 on surface codes, and by 40 on bicycle codes.
LEAST_GROWTH, MOST_GROWTH = 4.0, 60.0
# A search that should take this many times the work that is left gets only a glance, since a set often turns up early.
HOPELESS, GLANCE_SECONDS = 3.0, 0.2
# Sampling gets this share of the work that the search has had, within these bounds in seconds.
SAMPLING_SHARE, LEAST_SAMPLING, MOST_SAMPLING = 0.1, 0.05, 20.0
# The SAT solver's first round takes about this long, and each later one three times more.
FIRST_SAT_SECONDS = 0.05


class FaultBounds:
    """``known`` has any bounds that are proved already. With a ``share``, the lower bound is proved only together with
    those of the other shares."""

    def __init__(
        self, errors: Errors, circuit: Circuit, cells: Cells, known: FaultDistance | None = None, share: Share = WHOLE
    ) -> None:
        self._errors, self._circuit, self._cells, self._share = errors, circuit, cells, share
        self._places, self._clifford = locations(circuit, cells, errors.n), is_clifford(circuit)
        self.bounds = known or FaultDistance.of(
            1, lightest_direct(self._places, errors.logicals, errors.n, self._clifford)
        )
        # The last sets that the search found.
        self.failures: list[list[Fault]] = []
        self._seconds_by_count: list[float] = []
        self._has_symmetries = False
        self._counted_from, self._most_failures = math.inf, 1

    def count_failures_from(self, count: int, most: int) -> None:
        """Where so many faults or more defeat the circuit, list up to ``most`` such sets, and not only the first."""
        self._counted_from, self._most_failures = count, most

    def narrowing(self, work: Work, enough: float = math.inf) -> Iterator[FaultDistance]:
        """Until the bounds meet or are compared with ``enough``, or the work is used up."""
        if max(len(place.cell) for place in self._places) > WIDEST_SEARCHED_CELL:
            yield from self._by_sat(work, enough)
            return
        words = sum(2 ** len(place.cell) for place in self._places) * (1 + self._errors.n // 64)
        while words <= MOST_TABLE_WORDS and self._goes_on(enough):
            is_hopeless = self.next_seconds > HOPELESS * work.seconds_left
            try:
                self._search(work.at_most(GLANCE_SECONDS) if is_hopeless else work)
            except Undecided:
                return
            yield self.bounds
            if self.failures:
                return

    @property
    def next_seconds(self) -> float:
        """A guess at the work of ruling out one more fault."""
        *_, before, last = 0.0, 0.0, *self._seconds_by_count
        return last * min(max(last / max(before, 1e-9), LEAST_GROWTH), MOST_GROWTH)

    def sample(self, seconds: float, seed: int = 0) -> None:
        """Look for fewer faults by chance."""
        if not self.bounds.exact and Sampling.fits(self._errors, self._places):
            self._take(self._sampling.lightest(min(max(seconds, LEAST_SAMPLING), MOST_SAMPLING), seed))

    def _goes_on(self, enough: float) -> bool:
        """Failures are counted only by the search, so for that it does not stop at a known upper bound."""
        if math.isfinite(self._counted_from):
            return self.bounds.lower < enough
        return not settles(self.bounds, enough)

    @cached_property
    def _exhaustion(self) -> Exhaustion:
        return Exhaustion(self._errors, self._places, self._clifford)

    @cached_property
    def _sampling(self) -> Sampling:
        return Sampling(self._errors, self._places, self._clifford)

    def _search(self, work: Work) -> None:
        """Try every set of as many faults as the lower bound."""
        count, before = self.bounds.lower, work.seconds
        if count >= SYMMETRIC_FAULTS and len(self._places) >= SYMMETRIC_LOCATIONS and not self._has_symmetries:
            self._use_symmetries()
        most = self._most_failures if count >= self._counted_from else 1
        for chosen in self._exhaustion.failing_sets(count, most, work, self._share):
            self.failures.append(self._exhaustion.faults(chosen))
            self._take(self.failures[-1])
        self._seconds_by_count.append(work.seconds - before)
        if not self.failures:
            if count >= self.bounds.upper and self._share == WHOLE:
                raise RuntimeError("the search missed a set of faults that is known, which is a fault in diagate")
            self.bounds = replace(self.bounds, lower=count + 1)

    def _take(self, faults: list[Fault] | None) -> None:
        if faults and len(faults) < self.bounds.upper:
            self.bounds = FaultDistance.of(self.bounds.lower, faults)

    def _use_symmetries(self) -> None:
        """Those that keep the checks, and each layer's cells and gates."""
        self._has_symmetries = True
        if not self._errors.is_css:
            return
        families: list[Rows] = [*self._errors.symmetric_checks, *self._cells]
        if self._clifford:
            for layer in self._circuit.layers:
                families.append([term.qubits for term in Polynomial.of(layer) if term.level == 2])
        if generators := tanner.automorphisms(self._errors.n, families):
            self._exhaustion.use_symmetries(generators)

    def _by_sat(self, work: Work, enough: float) -> Iterator[FaultDistance]:
        seconds = FIRST_SAT_SECONDS
        for bounds in narrowing_by_sat(self._errors, self._places, self._clifford, self.bounds):
            self.bounds = bounds
            yield bounds
            if settles(bounds, enough) or seconds > work.seconds_left:
                return
            work.spend_seconds(seconds)
            seconds *= 3
