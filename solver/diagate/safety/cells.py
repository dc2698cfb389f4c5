"""The cell distance, with the help of the symmetries that a code shares with its cells."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from diagate.codes.code import Code
from diagate.codes.distance import Distance, narrowing_distance
from diagate.codes.presolve import presolve
from diagate.linalg.gf2 import Rows
from diagate.linalg.jit import Array
from diagate.symmetry import tanner
from diagate.symmetry.groups import support_leaders

# Bounds that may still meet get some more rounds. On published codes a round closes them by one or two.
SPARE_ROUNDS, GAIN_PER_ROUND = 3, 1.5


def narrowing_cell_distance(code: Code, kind: str, cells: Rows, rounds: float) -> Iterator[Distance]:
    """The bounds of ``narrowing_distance``, for so many rounds and perhaps the spare ones."""
    for done, bounds in enumerate(_with_symmetries(code, kind, cells)):
        yield bounds
        may_meet = bounds.upper - bounds.lower <= GAIN_PER_ROUND * (rounds + SPARE_ROUNDS - done)
        # Whether it is 1 decides a warning, so that much is always settled.
        if done >= rounds and bounds.lower > 1 and not may_meet:
            return


def _with_symmetries(code: Code, kind: str, cells: Rows) -> Iterator[Distance]:
    """They are looked for only once the search has become long."""

    @cache
    def generators() -> list[Array]:
        light = presolve(code).whole
        return tanner.automorphisms(code.n, [light.x_checks, light.z_checks, cells])

    def orbits(supports: Rows) -> Array | None:
        return support_leaders(supports, generators()) if generators() else None

    return narrowing_distance(code, kind, cells, orbits if code.is_css else None)
