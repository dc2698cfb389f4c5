"""The Code class."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from diagate.codes.css import Css, Stacked, validated
from diagate.codes.foreign import arguments_of
from diagate.codes.rows import as_matrix
from diagate.codes.stabilizer import SignedCode, as_paulis, from_symplectic, reduce_to_css
from diagate.errors import DiagateError, located, whole_number
from diagate.limits import MAX_QUBITS
from diagate.linalg.bits import Support, pack
from diagate.operators.pauli import Pauli
from diagate.operators.polynomial import Polynomial

Coordinates = tuple[tuple[float, ...], ...]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Code:
    """A stabiliser code on qubits, with a logical basis.

    Give ``x_checks`` with ``z_checks`` or ``x_logicals`` or both: matrices of bits (lists, numpy or
    scipy) or, along with ``n``, lists of supports. Or give ``stabilizers``, and any logicals, as Pauli
    strings. The first argument may also be such a list of strings, or a code of qldpc, bposd,
    mqt.qecc or panqec.

    Given logicals are kept. Otherwise a light basis is chosen, the same one every time. For a code
    that is not CSS, the four matrices are those of ``reduction().css``.

    >>> Code([[1, 1, 1, 1]], [[1, 1, 1, 1]])
    <Code [[4,2]]>
    >>> Code(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]).k
    1
    """

    name: str
    coordinates: Coordinates | None
    _css: Css
    _signed: SignedCode | None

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
    ) -> None:
        given = {
            "x_checks": x_checks,
            "z_checks": z_checks,
            "x_logicals": x_logicals,
            "z_logicals": z_logicals,
            "stabilizers": stabilizers,
        }
        given = {key: value for key, value in given.items() if value is not None}
        given = {key: list(value) if isinstance(value, Iterator) else value for key, value in given.items()}
        n = None if n is None else whole_number("n", n, 1, MAX_QUBITS)
        if z_checks is None and (foreign := arguments_of(given.get("x_checks"))):
            css, signed = _build_foreign(foreign, {key: given[key] for key in given if key != "x_checks"}, n)
        else:
            css, signed = _build(given, n)
        _fill(self, css, signed, str(name), coordinates)

    @property
    def n(self) -> int:
        return self._css.n

    @property
    def k(self) -> int:
        return len(self.x_logicals)

    @property
    def is_css(self) -> bool:
        """Whether the code is CSS with all signs positive."""
        return self._signed is None

    @property
    def x_checks(self) -> tuple[Support, ...]:
        return self._css.x_checks

    @property
    def z_checks(self) -> tuple[Support, ...]:
        return self._css.z_checks

    @property
    def x_logicals(self) -> tuple[Support, ...]:
        return self._css.x_logicals

    @property
    def z_logicals(self) -> tuple[Support, ...]:
        return self._css.z_logicals

    @property
    def _flips(self) -> Support:
        return self._signed.flips if self._signed else ()

    def pauli_strings(self) -> dict[str, list[str]]:
        """The ``stabilizers``, ``x_logicals`` and ``z_logicals`` of the user's code, as Pauli strings."""
        if self._signed:
            groups = [self._signed.stabilizers, self._signed.x_logicals, self._signed.z_logicals]
        else:
            xs = [tuple(Pauli(pack(row), 0) for row in rows) for rows in (self.x_checks, self.x_logicals)]
            zs = [tuple(Pauli(0, pack(row)) for row in rows) for rows in (self.z_checks, self.z_logicals)]
            groups = [xs[0] + zs[0], xs[1], zs[1]]
        names = "stabilizers", "x_logicals", "z_logicals"
        return {name: [pauli.text(self.n) for pauli in group] for name, group in zip(names, groups)}

    def reduction(self) -> Reduction:
        """The code as D Q C', for a CSS code C'."""
        if self._signed is None:
            return Reduction(self, (), Polynomial())
        css = Css(self.n, [row for row in self.x_checks if row], self.z_checks, self.x_logicals)
        return Reduction(assemble(css), self._flips, self._signed.diagonal_clifford())

    def copies(self, count: int) -> Code:
        """Copy b holds the qubits from b n and the logical qubits from b k."""
        if whole_number("copies", count, 1, max(1, MAX_QUBITS // self.n)) == 1:
            return self
        points = None
        if self.coordinates:
            across = [point[0] for point in self.coordinates]
            step = 1.25 * (max(across) - min(across)) + 1
            points = [(x + copy * step, *rest) for copy in range(count) for x, *rest in self.coordinates]
        signed = self._signed.copies(count, self.n) if self._signed else None
        return assemble(Stacked([self._css] * count), signed, f"{count} x {self.name}" if self.name else "", points)

    def to_dict(self) -> dict[str, Any]:
        """The ``code`` of an instance file. For a very large code it leaves out what was not given."""
        data: dict[str, Any] = {"n": self.n}
        if self._signed:
            data |= self.pauli_strings()
        else:
            known = ["z_checks"] * self._css.has_z_checks + ["x_logicals"] * self._css.has_x_logicals
            data |= {name: [list(row) for row in getattr(self, name)] for name in ("x_checks", *known)}
        return data

    def __eq__(self, other: object) -> bool:
        """The same checks and logical basis, row for row; names do not count."""
        return isinstance(other, Code) and (
            self is other or (hash(self) == hash(other) and self._rows() == other._rows())
        )

    def _rows(self) -> object:
        return assemble(self._css.with_x_logicals(), self._signed).to_dict()

    def __hash__(self) -> int:
        return hash((self.n, self.x_checks))

    def __repr__(self) -> str:
        k = self.k if self._css.has_x_logicals else "?"
        return f"<Code [[{self.n},{k}]]{f' {self.name!r}' if self.name else ''}>"


@dataclass(frozen=True)
class Reduction:
    """A code space is D Q C': flip the qubits ``q`` of the CSS code ``css``, then apply ``d``."""

    css: Code
    q: Support
    d: Polynomial


def assemble(css: Css, signed: SignedCode | None = None, name: str = "", coordinates: Any = None) -> Code:
    """A Code from parts that are known to be consistent."""
    code = object.__new__(Code)
    _fill(code, css, signed, name, coordinates)
    return code


def _fill(code: Code, css: Css, signed: SignedCode | None, name: str, coordinates: Any) -> None:
    """The one place that sets the fields of a frozen Code."""
    for field, value in (
        ("name", name),
        ("coordinates", _points(coordinates, css.n)),
        ("_css", css),
        ("_signed", signed),
    ):
        object.__setattr__(code, field, value)


def _build_foreign(foreign: dict[str, Any], own: dict[str, Any], n: int | None) -> tuple[Css, SignedCode | None]:
    """The object's logicals are kept if they can be: libraries also choose Z-logicals that are not diagonal."""
    checks = {key: value for key, value in foreign.items() if "logicals" not in key}
    if not own and len(checks) < len(foreign):
        with suppress(DiagateError):
            return _build(foreign, n)
    return _build(checks | own, n)


def _build(given: dict[str, Any], n: int | None) -> tuple[Css, SignedCode | None]:
    kinds = {
        "stabilizers": "stabiliser",
        "x_checks": "X-check",
        "z_checks": "Z-check",
        "x_logicals": "X-logical",
        "z_logicals": "Z-logical",
    }
    if not given:
        raise DiagateError("a code needs x_checks or stabilizers")
    if "stabilizers" in given:
        if given.keys() & {"x_checks", "z_checks"}:
            raise DiagateError("give either stabilizers or x_checks and z_checks, not both")
        strings = {}
        for key in (key for key in kinds if key in given):
            is_matrix = getattr(getattr(given[key], "dtype", None), "kind", "O") in "biuf"
            strings[kinds[key]] = (
                from_symplectic(as_matrix(given[key])) if is_matrix else as_paulis(given[key], kinds[key])
            )
        return reduce_to_css(strings, n)
    matrices = {}
    for key, value in given.items():
        with located(key):
            matrices[kinds[key]] = matrix = as_matrix(value, n)
            if n is not None and matrix.rows and matrix.width != n:
                raise DiagateError(f"there are {matrix.width} columns, but n is {n}")
    return validated(matrices), None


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
