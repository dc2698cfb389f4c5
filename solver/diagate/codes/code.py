"""The Code class."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from diagate.codes.assembly import Parts, Stated, build, build_foreign, joined
from diagate.codes.css import Css
from diagate.codes.foreign import arguments_of
from diagate.codes.stabilizer import SignedCode
from diagate.errors import DiagateError, whole_number
from diagate.limits import MAX_DENSE_ENTRIES, MAX_QUBITS
from diagate.linalg.bits import Support, pack, to_matrix
from diagate.linalg.jit import Array
from diagate.operators.polynomial import Polynomial

Coordinates = tuple[tuple[float, ...], ...]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Code:
    """A stabiliser code on qubits, with a logical basis.

    Give the X-checks with the Z-checks or the X-logicals or both; or give ``stabilizers``. Given logicals are kept.
    Otherwise a light basis is chosen, the same one every time. For a code that is not CSS, the four matrices are those
    of ``reduction().css``.

    Args:
        x_checks: A matrix of bits (lists, strings, numpy or scipy) or, along with ``n``, lists of supports. It may also
            be a list of Pauli strings, or a code of qldpc, bposd, mqt.qecc or panqec.
        z_checks: The same for the Z-checks. Default: all that commute with the X-checks and the X-logicals.
        x_logicals: The same, or Pauli strings beside ``stabilizers``. Default: a light basis.
        z_logicals: The same. Default: those that pair with the X-logicals.
        stabilizers: Pauli strings with their signs, or a matrix of X and Z parts.
        n: The number of qubits. Default: the width of the matrices.
        name: For people to read. Default: none.
        coordinates: A point for each qubit, for pictures. Default: none.
        hx: Another name for ``x_checks``.
        hz: Another name for ``z_checks``.
        lx: Another name for ``x_logicals``.
        lz: Another name for ``z_logicals``.

    >>> Code([[1, 1, 1, 1]], [[1, 1, 1, 1]])
    <Code [[4,2]]>
    >>> Code(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]).k
    1
    """

    name: str
    coordinates: Coordinates | None
    _css: Css
    _signed: SignedCode | None
    _stated: Stated | None
    _blocks: tuple[Code, ...]

    def __init__(
        self,
        x_checks: Any = None,
        z_checks: Any = None,
        *,
        x_logicals: Any = None,
        z_logicals: Any = None,
        stabilizers: Any = None,
        n: int | None = None,
        name: str = "",
        coordinates: Any = None,
        hx: Any = None,
        hz: Any = None,
        lx: Any = None,
        lz: Any = None,
    ) -> None:
        given = {
            "x_checks": x_checks,
            "z_checks": z_checks,
            "x_logicals": x_logicals,
            "z_logicals": z_logicals,
            "stabilizers": stabilizers,
        }
        for key, (short, matrix) in zip(given, {"hx": hx, "hz": hz, "lx": lx, "lz": lz}.items()):
            if matrix is not None and given[key] is not None:
                raise DiagateError(f"{short} is another name for {key}. Give only one of them")
            given[key] = given[key] if matrix is None else matrix
        given = {key: value for key, value in given.items() if value is not None}
        given = {key: list(value) if isinstance(value, Iterator) else value for key, value in given.items()}
        n = None if n is None else whole_number("n", n, 1, MAX_QUBITS)
        if "z_checks" not in given and (foreign := arguments_of(given.get("x_checks"))):
            parts = build_foreign(foreign, {key: given[key] for key in given if key != "x_checks"}, n)
        else:
            parts = build(given, n)
        _fill(self, parts, str(name), coordinates)

    @property
    def n(self) -> int:
        """The number of qubits."""
        return self._css.n

    @property
    def k(self) -> int:
        """The number of logical qubits."""
        return len(self.x_logicals)

    @property
    def is_css(self) -> bool:
        """Whether the code is CSS with all signs positive."""
        return self._signed is None

    @property
    def x_checks(self) -> tuple[Support, ...]:
        """The qubits of each X-check."""
        return self._css.x_checks

    @property
    def z_checks(self) -> tuple[Support, ...]:
        """The qubits of each Z-check."""
        return self._css.z_checks

    @property
    def x_logicals(self) -> tuple[Support, ...]:
        """The qubits of each X-logical."""
        return self._css.x_logicals

    @property
    def z_logicals(self) -> tuple[Support, ...]:
        """The qubits of each Z-logical."""
        return self._css.z_logicals

    @property
    def hx(self) -> Array:
        """The X-checks as a new array of bits, with a row for each."""
        return self._as_array(self.x_checks)

    @property
    def hz(self) -> Array:
        """The Z-checks as a new array of bits, with a row for each."""
        return self._as_array(self.z_checks)

    @property
    def lx(self) -> Array:
        """The X-logicals as a new array of bits, with a row for each."""
        return self._as_array(self.x_logicals)

    @property
    def lz(self) -> Array:
        """The Z-logicals as a new array of bits, with a row for each."""
        return self._as_array(self.z_logicals)

    def _as_array(self, rows: Sequence[Support]) -> Array:
        whole_number("the number of entries of the array", len(rows) * self.n, 0, MAX_DENSE_ENTRIES)
        return to_matrix(list(map(pack, rows)), self.n)

    @property
    def blocks(self) -> tuple[Code, ...]:
        """The codes that ``stack`` put side by side, or else this code alone."""
        return self._blocks or (self,)

    @property
    def _parts(self) -> Parts:
        return Parts(self._css, self._signed, self._stated)

    @property
    def _flips(self) -> Support:
        return self._signed.flips if self._signed else ()

    def pauli_strings(self) -> dict[str, list[str]]:
        """The ``stabilizers``, ``x_logicals`` and ``z_logicals`` of the user's code, as Pauli strings."""
        names = "stabilizers", "x_logicals", "z_logicals"
        return {name: [pauli.text(self.n) for pauli in group] for name, group in zip(names, self._parts.paulis())}

    def reduction(self) -> Reduction:
        """The code as D Q C', for a CSS code C'."""
        if self._signed is None:
            return Reduction(self, (), Polynomial())
        css = Css(self.n, [row for row in self.x_checks if row], self.z_checks, self.x_logicals)
        return Reduction(assemble(css), self._flips, self._signed.diagonal_clifford())

    def copies(self, count: int) -> Code:
        """``count`` copies. Copy b holds the qubits from b n and the logical qubits from b k. A single block's copies
        are one block."""
        if whole_number("copies", count, 1, max(1, MAX_QUBITS // self.n)) == 1:
            return self
        whole = stacked([self] * count)
        return whole if self._blocks else assemble(*whole._parts, name=whole.name, coordinates=whole.coordinates)

    def to_dict(self) -> dict[str, Any]:
        """The ``code`` of an instance file. For a very large code it leaves out what was not given."""
        data: dict[str, Any] = {"n": self.n}
        if self._signed:
            data |= self.pauli_strings()
        else:
            is_known = {"x_checks": True, "z_checks": self._css.has_z_checks, "x_logicals": self._css.has_x_logicals}
            data |= {name: [list(row) for row in getattr(self, name)] for name in is_known if is_known[name]}
        if self._blocks:
            data["blocks"] = [{"n": block.n, "name": block.name} for block in self._blocks]
        return data

    def __eq__(self, other: object) -> bool:
        """The same checks and logical basis, row for row; names and blocks do not count."""
        return isinstance(other, Code) and (
            self is other or (hash(self) == hash(other) and self._rows() == other._rows())
        )

    def _rows(self) -> object:
        return assemble(self._css.with_x_logicals(), self._signed, self._stated).to_dict()

    def __hash__(self) -> int:
        return hash((self.n, self.x_checks))

    def __repr__(self) -> str:
        k = self.k if self._css.has_x_logicals else "?"
        return f"<Code [[{self.n},{k}]]{f' {self.name!r}' if self.name else ''}>"


@dataclass(frozen=True)
class Reduction:
    """A code space is D Q C': flip the qubits ``q`` of the CSS code ``css``, then apply the diagonal Clifford ``d``."""

    css: Code
    q: Support
    d: Polynomial = field(repr=False)


def assemble(
    css: Css,
    signed: SignedCode | None = None,
    stated: Stated | None = None,
    *,
    name: str = "",
    coordinates: Any = None,
    blocks: Sequence[Code] = (),
) -> Code:
    """A Code from parts that are known to be consistent."""
    code = object.__new__(Code)
    _fill(code, Parts(css, signed, stated), name, coordinates, tuple(blocks))
    return code


def stacked(codes: Sequence[Code]) -> Code:
    """The codes side by side, as one that remembers its blocks. Equal blocks share what is derived from them."""
    whole_number("the number of qubits in all blocks", sum(code.n for code in codes), 1, MAX_QUBITS)
    if len(codes) == 1:
        return codes[0]
    shared: dict[tuple[Code, Stated | None], Parts] = {}
    blocks = []
    for block in (block for code in codes for block in code.blocks):
        parts = shared.setdefault((block, block._stated), block._parts._replace(css=block._css.with_x_logicals()))
        blocks.append(assemble(*parts, name=block.name, coordinates=block.coordinates))
    names = [code.name for code in codes]
    name = f"{len(names)} x {names[0]}" if len(set(names)) == 1 else " + ".join(names)
    parts = joined([block._parts for block in blocks])
    return assemble(*parts, name=name if all(names) else "", coordinates=_in_a_row(blocks), blocks=blocks)


def _in_a_row(blocks: Sequence[Code]) -> list[list[float]] | None:
    if not all(block.coordinates for block in blocks):
        return None
    shapes = [np.array(block.coordinates) for block in blocks]
    start, dimensions = shapes[0][:, 0].min(), max(points.shape[1] for points in shapes)
    for points in shapes:
        points[:, 0] += start - points[:, 0].min()
        start += 1.25 * np.ptp(points[:, 0]) + 1
    return np.vstack([np.pad(points, ((0, 0), (0, dimensions - points.shape[1]))) for points in shapes]).tolist()


def _fill(code: Code, parts: Parts, name: str, coordinates: Any, blocks: tuple[Code, ...] = ()) -> None:
    """The one place that sets the fields of a frozen Code."""
    fields = {"name": name, "coordinates": _points(coordinates, parts.css.n), "_blocks": blocks}
    for own, value in (fields | {f"_{name}": part for name, part in parts._asdict().items()}).items():
        object.__setattr__(code, own, value)


def _points(coordinates: Any, n: int) -> Coordinates | None:
    if coordinates is None:
        return None
    try:
        points = np.asarray(coordinates, float)
    except (ValueError, TypeError, OverflowError):
        points = np.zeros(0)
    if points.ndim != 2 or len(points) != n or not points.shape[1] or not np.isfinite(points).all():
        raise DiagateError(f"coordinates must be {n} lists of numbers, all of one length")
    return tuple(map(tuple, points.tolist()))
