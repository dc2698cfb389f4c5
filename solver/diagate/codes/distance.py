"""The distance of a code, in qubits or in cells of qubits."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain, combinations, count
from typing import Any

from diagate.codes.code import Code
from diagate.linalg.bits import Support, combine, dependencies, pack, unpack
from diagate.linalg.gf2 import Rows, columns_of, syndromes
from diagate.linalg.jit import Array
from diagate.linalg.least_weight import narrowing_bounds

# A cell stands for every non-zero sum of its columns, so only narrow cells can be expanded.
WIDEST_EXPANDED = 8
# For subsets of the cells, each one's leader under the symmetries of a CSS code and its cells. None if there are none.
Orbits = Callable[[Rows], Array | None]
TRIES_BETWEEN_REPORTS = 2000


@dataclass(frozen=True, repr=False)
class Distance:
    """The distance is between ``lower`` and ``upper``. The logical operator with X on ``witness_x`` and Z
    on ``witness_z`` attains ``upper``."""

    lower: int
    upper: int
    witness_x: Support = ()
    witness_z: Support = ()

    @property
    def exact(self) -> bool:
        """Whether the bounds meet."""
        return self.lower == self.upper

    def to_dict(self) -> dict[str, Any]:
        witness = {"x": list(self.witness_x), "z": list(self.witness_z)}
        return {"lower": self.lower, "upper": self.upper, "exact": self.exact, "witness": witness}

    def short(self) -> str:
        """One number, or the two bounds."""
        return str(self.upper) if self.exact else f"{self.lower} to {self.upper}"

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.short()}>"

    def __str__(self) -> str:
        return str(self.upper) if self.exact else f"at least {self.lower} and at most {self.upper} (bounds)"


@dataclass(frozen=True)
class _Side:
    """Operators as vectors: column c is X on qubit c, and column n + c is Z on it."""

    n: int
    offsets: tuple[int, ...]
    checks: Rows
    duals: Rows
    known: Rows

    @cached_property
    def _columns(self) -> tuple[list[list[int]], list[list[int]]]:
        return columns_of(self.checks, 2 * self.n), columns_of(self.duals, 2 * self.n)

    def operator_on(self, qubits: Iterable[int]) -> list[int]:
        """A logical operator within these qubits, or an empty list."""
        checks, duals = self._columns
        columns = [qubit + offset for qubit in qubits for offset in self.offsets]
        classes = [pack(duals[column]) for column in columns]
        choices = dependencies(pack(checks[column]) for column in columns)
        return [columns[index] for index in unpack(next((c for c in choices if combine(classes, c)), 0))]

    def distance(self, lower: int, vector: Sequence[int], cell_of: Sequence[int]) -> Distance:
        upper = len({cell_of[column % self.n] for column in vector})
        x, z = (tuple(sorted(c % self.n for c in vector if c // self.n == half)) for half in (0, 1))
        return Distance(min(lower, upper), upper, x, z)


def narrowing_distance(
    code: Code, kind: str = "", cells: Rows = (), orbits: Orbits | None = None
) -> Iterator[Distance]:
    """Ever tighter bounds on the fewest cells that hold a logical operator. The first costs almost nothing.

    Qubits outside ``cells`` are cells of their own. For a CSS code, ``kind`` may ask for X or Z alone.
    """
    cell_of = list(range(code.n))
    for cell in cells:
        for qubit in cell:
            cell_of[qubit] = cell[0]
    streams = [_narrowing(side, cell_of, orbits) for side in _sides(code, kind)]
    latest = [next(stream) for stream in streams]
    while True:
        yield (best := least_of(latest))
        if best.exact:
            return
        latest = [next(stream) if old.lower < best.upper else old for stream, old in zip(streams, latest)]


def settles(bounds: Distance, enough: float) -> bool:
    """Whether the bounds meet, or say whether the distance is at least ``enough``, if that is finite."""
    return bounds.exact or (math.isfinite(enough) and not bounds.lower < enough <= bounds.upper)


def least_of(distances: Sequence[Distance]) -> Distance:
    best = min(distances, key=lambda distance: distance.upper)
    return replace(best, lower=min(distance.lower for distance in distances))


def distance_within(code: Code, kind: str = "", cells: Rows = (), *, rounds: int, decide: int = 1) -> Distance:
    """The bounds after so many rounds, or after as many more as it takes to compare them with ``decide``."""
    for done, bounds in enumerate(narrowing_distance(code, kind, cells)):
        if done >= rounds and not bounds.lower < decide <= bounds.upper:
            break
    return bounds


def likely_distance(code: Code, cells: Rows) -> int:
    """An upper bound that is quick and mostly tight, for choosing among circuits."""
    return distance_within(code, cells=cells, rounds=1).upper


def operator_below(code: Code, distance: int, kind: str = "", cells: Rows = ()) -> Distance | None:
    """A logical operator in fewer than ``distance`` cells, or None if there is none."""
    if distance <= 1 or not code.k:
        return None
    bounds = distance_within(code, kind, cells, rounds=0, decide=distance)
    return bounds if bounds.upper < distance else None


def holds_logical(code: Code) -> Callable[[Support], bool]:
    """A quick test of whether some qubits hold a whole logical operator."""
    sides = _sides(code, "")
    return lambda qubits: any(side.operator_on(qubits) for side in sides)


def _sides(code: Code, kind: str) -> list[_Side]:
    n = code.n
    if signed := code._signed:
        logicals = signed.x_logicals + signed.z_logicals
        checks, duals = ([unpack(p.z | p.x << n) for p in rows] for rows in (signed.stabilizers, logicals))
        return [_Side(n, (0, n), checks, duals, [unpack(p.x | p.z << n) for p in logicals])]

    def shifted(rows: Rows) -> Rows:
        return [tuple(n + qubit for qubit in row) for row in rows]

    sides, is_lightened = [], code._css.is_quick_to_lighten
    if kind != "Z":
        z_checks = code._css.sparse_z_checks if is_lightened else code.z_checks
        sides.append(_Side(n, (0,), z_checks, code.z_logicals, code.x_logicals))
    if kind != "X":
        x_checks = code._css.sparse_x_checks if is_lightened else code.x_checks
        sides.append(_Side(n, (n,), shifted(x_checks), shifted(code.x_logicals), shifted(code.z_logicals)))
    return sides


def error_checks(code: Code) -> tuple[list[Support], list[Support], list[Support]]:
    """For errors with X in columns below n and Z above: their checks, what tells their class, and some logicals."""
    sides = _sides(code, "")
    return (
        [row for side in sides for row in side.checks],
        [row for side in sides for row in side.duals],
        [row for side in sides for row in side.known],
    )


def _narrowing(side: _Side, cell_of: Sequence[int], orbits: Orbits | None) -> Iterator[Distance]:
    best = min((side.distance(1, vector, cell_of) for vector in side.known), key=lambda bounds: bounds.upper)
    yield best
    groups = [group for group in columns_of(([cell] for cell in cell_of), side.n) if group]
    cells = [[qubit + offset for qubit in group for offset in side.offsets] for group in groups]
    if max(map(len, cells)) > WIDEST_EXPANDED:
        for size in count(1):
            for tried, chosen in enumerate(combinations(groups, size), 1):
                if operator := side.operator_on(chain(*chosen)):
                    yield side.distance(size, operator, cell_of)
                    return
                if tried % TRIES_BETWEEN_REPORTS == 0:
                    yield best
            yield (best := replace(best, lower=min(size + 1, best.upper)))
    # With one item for each operator inside a cell, the fewest cells are the fewest items.
    items = [tuple(cell[i] for i in unpack(choice)) for cell in cells for choice in range(1, 1 << len(cell))]
    index_of = {item: index for index, item in enumerate(items)}
    witness = {*best.witness_x, *(side.n + qubit for qubit in best.witness_z)}
    parts = (tuple(column for column in cell if column in witness) for cell in cells)
    known = tuple(index_of[part] for part in parts if part)
    item_checks, item_duals = (list(syndromes(items, rows, 2 * side.n)) for rows in (side.checks, side.duals))
    leaders = None
    if orbits and len(side.offsets) == 1:
        leaders = partial(orbits, [tuple(column % side.n for column in item) for item in items])
    for bounds in narrowing_bounds(item_checks, item_duals, len(items), known, leaders):
        vector: set[int] = set()
        for item in bounds.witness:
            vector.symmetric_difference_update(items[item])
        yield side.distance(bounds.lower, list(vector), cell_of)
