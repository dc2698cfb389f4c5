"""The logical Cliffords that the suites ask for, in the gate notation."""

from __future__ import annotations

import random

from diagate.codes.code import Code
from diagate.linalg.bits import pack, parity


def random_clifford(k: int) -> str:
    """So many random gates make a Clifford that is as good as uniform."""
    chance = random.Random(0)
    names = chance.choices(["H", "S", "CX"], k=10 * k * k)
    return " ".join(f"{name}{chance.sample(range(k), len(name))}" for name in names)


def blockwise_cnot(code: Code) -> str:
    """From each logical qubit of the first of two blocks, to the same one of the second."""
    half = code.k // 2
    return " ".join(f"CX[{qubit},{half + qubit}]" for qubit in range(half))


def shift_action(code: Code, axis: int) -> str:
    """What one step along an axis does to a code whose coordinates are on a torus."""
    points = code.coordinates or ()
    side, qubit_at = int(max(point[axis] for point in points)) + 1, {point: at for at, point in enumerate(points)}
    shifted = [qubit_at[*point[:axis], (point[axis] + 1) % side, *point[axis + 1 :]] for point in points]
    images = [pack(shifted[qubit] for qubit in logical) for logical in code.x_logicals]
    # Row j says which images have X-logical j as a factor.
    rows = [pack(at for at, image in enumerate(images) if parity(image & pack(z))) for z in code.z_logicals]
    return " ".join(f"CX[{control},{target}]" for control, target in reversed(_eliminating(rows)))


def _eliminating(rows: list[int]) -> list[tuple[int, int]]:
    """Additions of one row to another that take an invertible matrix to the identity."""
    additions = []

    def add(source: int, target: int) -> None:
        rows[target] ^= rows[source]
        additions.append((source, target))

    for column in range(len(rows)):
        if not rows[column] >> column & 1:
            add(next(row for row in range(column, len(rows)) if rows[row] >> column & 1), column)
        for row in range(len(rows)):
            if row != column and rows[row] >> column & 1:
                add(column, row)
    return additions
