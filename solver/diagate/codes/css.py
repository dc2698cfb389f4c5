"""The matrices of a CSS code: checked on entry, and completed on demand."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import islice

from diagate.codes.logicals import dual_logicals, find_x_logicals, lighten, orthogonal_complement
from diagate.codes.rows import Matrix
from diagate.errors import DiagateError, whole_number
from diagate.limits import MAX_QUBITS
from diagate.linalg import gf2
from diagate.linalg.bits import Basis, Support, pack, unpack
from diagate.linalg.gf2 import PACKED_COLUMNS, Rows
from diagate.linalg.low_weight import light_generators, random_echelon_forms

# Row operations that one search for light checks may spend.
LIGHT_CHECK_WORK = 20_000_000
GAUGE_ADVICE = (
    "If these are the gauge operators of a subsystem code, fix a gauge: give a set of them that commute, "
    "with the stabilisers"
)
# Checks are kept as they are up to this many times their rank.
MOST_REDUNDANCY = 1.25
# Checks are dense if a qubit is, on average, in more of them.
SPARSE_WEIGHT = 16
# So many dense checks are lightened in a fraction of a second, whatever comes of it.
MOST_QUICKLY_LIGHTENED = 150
# A glance is so many random echelon forms. A sparse code shows at least this share of light rows in them.
GLANCED_FORMS, LEAST_LIGHT_SHARE = 2, 0.01


class ShapesDiffer(DiagateError):
    """The matrices have different numbers of columns."""


class Css:
    """Trusts its arguments; ``validated`` does not. Needs ``z_checks`` or ``x_logicals``.

    What is derived depends on the given matrices alone, never on what was asked for earlier.
    """

    def __init__(
        self,
        n: int,
        x_checks: Rows,
        z_checks: Rows | None = None,
        x_logicals: Rows | None = None,
        z_logicals: Rows | None = None,
    ) -> None:
        self.n, self.x_checks = n, tuple(x_checks)
        self._z_checks, self._x_logicals, self._z_logicals = z_checks, x_logicals, z_logicals

    @property
    def has_z_checks(self) -> bool:
        """Whether they are given or quick to find."""
        return self._z_checks is not None or self.n <= PACKED_COLUMNS

    @property
    def has_x_logicals(self) -> bool:
        """Whether they are given or quick to find."""
        return self._x_logicals is not None or self.n <= PACKED_COLUMNS

    def with_x_logicals(self) -> Css:
        return (
            self
            if self.has_x_logicals
            else Css(self.n, self.x_checks, self._z_checks, self.x_logicals, self._z_logicals)
        )

    @cached_property
    def z_checks(self) -> tuple[Support, ...]:
        if self._z_checks is not None:
            return tuple(self._z_checks)
        return orthogonal_complement(self.x_checks + self.x_logicals, self.n)

    @cached_property
    def x_logicals(self) -> tuple[Support, ...]:
        if self._x_logicals is not None:
            return tuple(self._x_logicals)
        if self._z_logicals is not None:
            return lighten(dual_logicals(self.z_checks, self.z_logicals, self.n, "Z"), self.x_checks, self.n)
        return find_x_logicals(self.x_checks, self.z_checks, self.n)

    @cached_property
    def z_logicals(self) -> tuple[Support, ...]:
        if self._z_logicals is not None:
            return tuple(self._z_logicals)
        duals = dual_logicals(self.x_checks, self.x_logicals, self.n, "X")
        return lighten(duals, self.z_checks if self.has_z_checks else (), self.n)

    @cached_property
    def light_x_checks(self) -> tuple[Support, ...]:
        """The lightest generators found for the X-checks' span, however the checks were saved."""
        return _light(self.x_checks, self.n)

    @cached_property
    def light_z_checks(self) -> tuple[Support, ...]:
        return _light(self.z_checks, self.n)

    @cached_property
    def sparse_x_checks(self) -> tuple[Support, ...]:
        """The given checks, unless they are dense."""
        return thinned(self.light_x_checks) if self._is_dense(self.x_checks) else self.x_checks

    @cached_property
    def sparse_z_checks(self) -> tuple[Support, ...]:
        return thinned(self.light_z_checks) if self._is_dense(self.z_checks) else self.z_checks

    @cached_property
    def is_quick_to_lighten(self) -> bool:
        """Many dense checks take seconds to lighten. A glance shows whether there are light ones to be found."""
        given = [self.x_checks, self.z_checks] if self.has_z_checks else [self.x_checks]
        many = (checks for checks in given if self._is_dense(checks) and len(checks) > MOST_QUICKLY_LIGHTENED)
        return all(_shows_light_checks(checks, self.n) for checks in many)

    def _is_dense(self, checks: Rows) -> bool:
        return self.n <= PACKED_COLUMNS and sum(map(len, checks)) > SPARSE_WEIGHT * self.n


class Stacked(Css):
    """Codes side by side. Each matrix is made of theirs."""

    def __init__(self, parts: Sequence[Css]) -> None:
        self.parts = parts
        x_checks, x_logicals = self._joined(lambda part: part.x_checks), self._joined(lambda part: part.x_logicals)
        z_checks = self._joined(lambda part: part.z_checks) if all(part.has_z_checks for part in parts) else None
        super().__init__(sum(part.n for part in parts), x_checks, z_checks, x_logicals)

    @cached_property
    def z_logicals(self) -> tuple[Support, ...]:
        return self._joined(lambda part: part.z_logicals)

    @cached_property
    def light_x_checks(self) -> tuple[Support, ...]:
        return self._joined(lambda part: part.light_x_checks)

    @cached_property
    def light_z_checks(self) -> tuple[Support, ...]:
        return self._joined(lambda part: part.light_z_checks)

    def _joined(self, rows_of: Callable[[Css], Rows]) -> tuple[Support, ...]:
        return side_by_side((part.n, rows_of(part)) for part in self.parts)


def side_by_side(blocks: Iterable[tuple[int, Rows]]) -> tuple[Support, ...]:
    """The rows of a block-diagonal matrix, from each block's width and rows."""
    joined: list[Support] = []
    start = 0
    for width, rows in blocks:
        joined += (tuple(start + qubit for qubit in row) for row in rows)
        start += width
    return tuple(joined)


def thinned(checks: tuple[Support, ...]) -> tuple[Support, ...]:
    """A few redundant checks help a solver; many only multiply the rows."""
    basis = Basis()
    independent = tuple(check for check in checks if basis.add(pack(check)))
    return checks if len(checks) <= MOST_REDUNDANCY * len(independent) else independent


def validated(given: dict[str, Matrix]) -> Css:
    """A code from a user's matrices, under the keys X-check, Z-check, X-logical and Z-logical."""
    n = _common_width(given)
    if "Z-check" not in given and "X-logical" not in given:
        raise DiagateError("a CSS code needs its Z-checks (z_checks, --hz) or X-logicals (x_logicals, --lx) too")
    for first, second in ("X-check", "Z-check"), ("X-logical", "Z-check"), ("Z-logical", "X-check"):
        if first in given and second in given:
            _require_commuting(given, first, second, n)
    rows = {kind: matrix.rows for kind, matrix in given.items()}
    x_checks = rows.get("X-check", ())
    for kind in "XZ":
        if (logicals := rows.get(f"{kind}-logical")) is None:
            continue
        dual_logicals(rows.get(f"{kind}-check", ()), logicals, n, kind)
        if "Z-check" in rows and len(logicals) != (k := n - gf2.rank(x_checks, n) - gf2.rank(rows["Z-check"], n)):
            raise DiagateError(
                f"the checks leave {k} logical qubit(s), but {len(logicals)} {kind}-logical(s) are given"
            )
    if "X-logical" in rows and "Z-logical" in rows:
        pairing = list(gf2.syndromes(rows["X-logical"], rows["Z-logical"], n))
        if pairing != [(index,) for index in range(len(rows["X-logical"]))]:
            raise DiagateError("Z-logical i must anticommute with X-logical i alone. Give the X-logicals only")
    return Css(n, x_checks, rows.get("Z-check"), rows.get("X-logical"), rows.get("Z-logical"))


def _common_width(given: dict[str, Matrix]) -> int:
    widths = {kind: matrix.width for kind, matrix in given.items() if matrix.width or matrix.rows}
    if len(set(widths.values())) > 1:
        shapes = ", ".join(f"{kind}s {len(given[kind].rows)} x {width}" for kind, width in widths.items())
        raise ShapesDiffer(
            f"the matrices need one column for each qubit, but their shapes are: {shapes}. "
            "If they are transposed, pass --transpose"
        )
    return whole_number("the number of qubits", max(widths.values(), default=0), 1, MAX_QUBITS)


def _require_commuting(given: dict[str, Matrix], first: str, second: str, n: int) -> None:
    a, b = given[first], given[second]
    for index, odd in enumerate(gf2.syndromes(b.rows, a.rows, n)):
        if odd:
            shared = sorted(set(a.rows[index]) & set(b.rows[odd[0]]))
            overlap = f"one qubit, {shared[0]}" if len(shared) == 1 else f"{len(shared)} qubits"
            raise DiagateError(
                f"{a.place(first, index)} and {b.place(second, odd[0])} overlap on {overlap}, "
                "so they anticommute. Are the matrices transposed (--transpose)?"
                + (f" {GAUGE_ADVICE}" if first == "X-check" else "")
            )


def _shows_light_checks(checks: Rows, n: int) -> bool:
    forms = islice(random_echelon_forms([pack(check) for check in checks], n), GLANCED_FORMS)
    weights = [word.bit_count() for form in forms for word in form]
    return sum(weight <= SPARSE_WEIGHT for weight in weights) >= LEAST_LIGHT_SHARE * len(weights)


def _light(checks: Rows, n: int) -> tuple[Support, ...]:
    if n > PACKED_COLUMNS:
        return tuple(dict.fromkeys(filter(None, checks)))
    words = light_generators([pack(check) for check in checks], n, work=LIGHT_CHECK_WORK)
    return tuple(map(unpack, words))
