"""The matrices of a CSS code: checked on entry, and completed on demand."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from diagate.codes.logicals import dual_logicals, find_x_logicals, lighten, orthogonal_complement
from diagate.codes.rows import Matrix
from diagate.errors import DiagateError, whole_number
from diagate.limits import MAX_QUBITS
from diagate.linalg import gf2
from diagate.linalg.bits import Basis, Support, pack, unpack
from diagate.linalg.gf2 import PACKED_COLUMNS, Rows
from diagate.linalg.light import light_generators

# Row operations that one search for light checks may spend.
LIGHT_CHECK_WORK = 20_000_000


class Css:
    """Trusts its arguments; ``validated`` does not. Needs ``z_checks`` or ``x_logicals``."""

    def __init__(
        self,
        n: int,
        x_checks: Rows,
        z_checks: Rows | None = None,
        x_logicals: Rows | None = None,
        z_logicals: Rows | None = None,
    ) -> None:
        self.n, self.x_checks = n, tuple(x_checks)
        for name, rows in ("z_checks", z_checks), ("x_logicals", x_logicals), ("z_logicals", z_logicals):
            if rows is not None:
                vars(self)[name] = tuple(rows)

    def knows(self, name: str) -> bool:
        """Whether this matrix is at hand or quick to find."""
        return name in vars(self) or self.n <= PACKED_COLUMNS

    @cached_property
    def z_checks(self) -> tuple[Support, ...]:
        return orthogonal_complement(self.x_checks + self.x_logicals, self.n)

    @cached_property
    def x_logicals(self) -> tuple[Support, ...]:
        if "z_logicals" in vars(self):
            return lighten(dual_logicals(self.z_checks, self.z_logicals, self.n, "Z"), self.x_checks, self.n)
        return find_x_logicals(self.x_checks, self.z_checks, self.n)

    @cached_property
    def z_logicals(self) -> tuple[Support, ...]:
        duals = dual_logicals(self.x_checks, self.x_logicals, self.n, "X")
        return lighten(duals, self.z_checks if self.knows("z_checks") else (), self.n)

    @cached_property
    def light_x_checks(self) -> tuple[Support, ...]:
        """The lightest generators found for the X-checks' span, however the checks were saved."""
        return _light(self.x_checks, self.n)

    @cached_property
    def light_z_checks(self) -> tuple[Support, ...]:
        return _light(self.z_checks, self.n)

    @cached_property
    def light_x_logicals(self) -> tuple[Support, ...]:
        """The same logical basis, with checks added to make it light."""
        return lighten(self.x_logicals, self.light_x_checks, self.n)

    @property
    def sparse_x_logicals(self) -> tuple[Support, ...]:
        return vars(self).get("light_x_logicals", self.x_logicals)

    @property
    def generators(self) -> tuple[Support, ...]:
        """The rows whose sums are the code words: logicals, then checks."""
        return self.sparse_x_logicals + self.sparse_x_checks

    @property
    def sparse_x_checks(self) -> tuple[Support, ...]:
        return self._sparse("x_checks")

    @property
    def sparse_z_checks(self) -> tuple[Support, ...]:
        return self._sparse("z_checks")

    def _sparse(self, name: str) -> tuple[Support, ...]:
        """The light checks if they are known or the given ones are dense, else the given ones."""
        given = getattr(self, name)
        if self.n > PACKED_COLUMNS or (sum(map(len, given)) <= 16 * self.n and f"light_{name}" not in vars(self)):
            return given
        light = getattr(self, f"light_{name}")
        basis = Basis()
        independent = tuple(check for check in light if basis.add(pack(check)))
        # A few redundant checks help a solver; many only multiply the rows.
        return light if len(light) <= 1.25 * len(independent) else independent

    def copies(self, count: int) -> Css:
        def repeated(rows: Rows) -> Iterator[Support]:
            return (tuple(copy * self.n + q for q in row) for copy in range(count) for row in rows)

        joined = Css(self.n * count, (), x_logicals=tuple(repeated(self.x_logicals)))
        vars(joined).update((name, tuple(repeated(rows))) for name, rows in vars(self).items() if name != "n")
        return joined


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
        raise DiagateError(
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
            )


def _light(checks: Rows, n: int) -> tuple[Support, ...]:
    if n > PACKED_COLUMNS:
        return tuple(dict.fromkeys(filter(None, checks)))
    words = light_generators([pack(check) for check in checks], n, work=LIGHT_CHECK_WORK)
    return tuple(map(unpack, words))
