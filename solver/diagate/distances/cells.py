"""The cell distance, with the help of the symmetries that a code shares with its cells."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from diagate.codes.code import Code
from diagate.codes.distance import Distance, narrowing_distance
from diagate.codes.presolve import symmetric_checks
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows
from diagate.linalg.jit import Array
from diagate.results.findings import Generator
from diagate.symmetry import tanner
from diagate.symmetry.groups import support_leaders

# Each round takes about four times the last. So many take a fraction of a second.
USUAL_ROUNDS = 4
# A ruler gives the usual rounds for so many seconds, and then one round while it stays within a share of the time.
RULER_SECONDS, RULER_SHARE = 1.0, 0.1
# Bounds that may still meet get some more rounds. On published codes a round closes them by one or two.
SPARE_ROUNDS, GAIN_PER_ROUND = 3, 1.5


def narrowing_cell_distance(
    code: Code, kind: str, cells: Rows, rounds: float, spare_rounds: int = SPARE_ROUNDS
) -> Iterator[Distance]:
    """The bounds of ``narrowing_distance``, for so many rounds and perhaps the spare ones."""
    for done, bounds in enumerate(_with_symmetries(code, kind, cells)):
        yield bounds
        may_meet = bounds.upper - bounds.lower <= GAIN_PER_ROUND * (rounds + spare_rounds - done)
        # Whether it is 1 decides a warning, so that much is always settled.
        if done >= rounds and bounds.lower > 1 and not may_meet:
            return


class Ruler:
    """Cell distances of many layers, with less effort for each as their cost mounts. Each is known to be at least
    ``least``."""

    def __init__(self, code: Code, least: int, seconds: float = RULER_SECONDS) -> None:
        self._code, self._least, self._seconds = code, least, seconds
        self._spent, self._started = 0.0, time.perf_counter()
        self._known: dict[tuple[Support, ...], Distance] = {}

    def measured(self, layer: Generator) -> Generator:
        if layer.cell_distance is not None:
            return layer
        if layer.cells not in self._known:
            before = time.perf_counter()
            *_, bounds = narrowing_cell_distance(self._code, "", layer.cells, self._rounds(), spare_rounds=0)
            self._known[layer.cells] = replace(bounds, lower=max(bounds.lower, self._least))
            self._spent += time.perf_counter() - before
        return replace(layer, cell_distance=self._known[layer.cells])

    def _rounds(self) -> int:
        if self._spent < self._seconds:
            return USUAL_ROUNDS
        has_share = self._spent < self._seconds + RULER_SHARE * (time.perf_counter() - self._started)
        return 1 if has_share else 0


def _with_symmetries(code: Code, kind: str, cells: Rows) -> Iterator[Distance]:
    """They are looked for only once the search has become long."""

    @cache
    def generators() -> list[Array]:
        return tanner.automorphisms(code.n, [*symmetric_checks(code), cells])

    def orbits(supports: Rows) -> Array | None:
        return support_leaders(supports, generators()) if generators() else None

    return narrowing_distance(code, kind, cells, orbits if code.is_css else None)
