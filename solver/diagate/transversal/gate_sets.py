"""The gates that a user allows, as columns of the pullback."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from math import comb

from diagate.errors import TooLargeError
from diagate.limits import MAX_CELLS
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows
from diagate.operators.polynomial import Gate, subsets


def gates_on(cells: Rows, model: str, level: int) -> list[Gate]:
    """Generators of what the cells may hold: any diagonal gate, or the one ``cp`` or ``rp`` gate on all of it."""
    supports: Iterable[Support] = (cell for cell in cells if cell and (model == "rp" or len(cell) <= level))
    if model == "any":
        for cell in cells:
            if len(cell) > level and sum(comb(len(cell), size) for size in range(level + 1)) > MAX_CELLS:
                raise TooLargeError(
                    f"a cell of {len(cell)} qubits has over {MAX_CELLS:,} gates. A narrower one would fit"
                )
        supports = (subset for cell in cells for subset in subsets(cell, level))
    ordered = sorted(set(supports), key=lambda support: (len(support), support))
    phases = [Fraction(1, 2**order) for order in range(level, 0, -1)]
    if model == "rp":
        return [Gate(support, phases[0], len(support) > 1) for support in ordered]
    return [Gate(support, phases[len(support) - 1]) for support in ordered]


def single_qubits(n: int) -> list[Support]:
    return [(qubit,) for qubit in range(n)]
