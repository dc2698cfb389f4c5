"""Binary matrices as users hand them over, turned into supports."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from numbers import Integral
from typing import Any

import numpy as np

from diagate.codes.pauli_objects import is_bit_string
from diagate.errors import DiagateError, brief, whole_number
from diagate.limits import MAX_NONZEROS, MAX_QUBITS
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import columns_of
from diagate.linalg.jit import Array


@dataclass(frozen=True)
class Matrix:
    """A binary matrix. ``lines`` says where each row stood in its file, and ``stated`` is the file's n and k."""

    width: int
    rows: tuple[Support, ...]
    lines: tuple[int, ...] = ()
    stated: tuple[int, int] | None = field(default=None, compare=False)

    def place(self, kind: str, index: int) -> str:
        return f"{kind} {index}" + (f" (line {self.lines[index]})" if self.lines else "")

    @classmethod
    def from_entries(cls, shape: Sequence[int], rows: Array, columns: Array, values: Array) -> Matrix:
        height = whole_number("the number of rows", shape[0], 0, 4 * MAX_QUBITS)
        width = whole_number("the number of columns", shape[1], 0, 4 * MAX_QUBITS)
        whole_number("the number of non-zeros", len(values), 0, MAX_NONZEROS)
        bad = np.flatnonzero((values != 0) & (values != 1))
        if len(bad):
            at = bad[0]
            raise DiagateError(
                f"row {rows[at]}, column {columns[at]} is {brief(values[at].item())}, not 0 or 1. "
                "Reduce a qubit code mod 2 first; qudit codes are not supported"
            )
        rows, columns = rows[values != 0].astype(np.int64), columns[values != 0]
        places = np.sort(rows * width + columns)
        if len(twice := places[1:][np.diff(places) == 0]):
            raise DiagateError(f"row {twice[0] // width}, column {twice[0] % width} is listed twice")
        listed = (places % max(width, 1)).tolist()
        starts = np.searchsorted(places, np.arange(height + 1) * width).tolist()
        return cls(width, tuple(tuple(listed[start:end]) for start, end in pairwise(starts)))

    def transposed(self) -> Matrix:
        return Matrix(len(self.rows), tuple(map(tuple, columns_of(self.rows, self.width))), stated=self.stated)


def as_matrix(given: Any, n: int | None = None) -> Matrix:
    """Arrays and scipy matrices hold bits. So do plain lists, unless n is given: then they hold supports."""
    refuse_qudits(type(given))
    if isinstance(given, Matrix):
        return given
    if _lists_strings(given):
        return _from_bit_strings(given)
    if hasattr(given, "tocoo"):
        entries = given.tocoo(copy=True)
        entries.sum_duplicates()
        if entries.ndim == 2:
            return Matrix.from_entries(entries.shape, entries.row, entries.col, entries.data)
        given = entries.toarray()
    if n is not None and not hasattr(given, "__array__"):
        rows = listed(given, "a list of rows")
        if n <= 2 or not rows or not all(_is_bit_row(row, n) for row in rows):
            return Matrix(n, supports(rows, n))
        given = rows
    return _from_dense(given)


def supports(rows: Any, n: int, kind: str = "row") -> tuple[Support, ...]:
    """Lists of distinct qubits below n, sorted."""
    checked = []
    for index, row in enumerate(listed(rows, "a list of lists of qubits")):
        qubits = listed(row, f"a list of qubits as {kind} {index}")
        if not all(type(qubit) is int for qubit in qubits):
            qubits = [_qubit(qubit, f"{kind} {index}") for qubit in qubits]
        support = tuple(sorted(qubits))
        if support and not 0 <= support[0] <= support[-1] < n:
            stray = support[0] if support[0] < 0 else support[-1]
            raise DiagateError(f"{kind} {index} names qubit {brief(stray)}, but qubits run from 0 to {n - 1}")
        if len(set(support)) < len(support):
            twice = next(a for a, b in pairwise(support) if a == b)
            raise DiagateError(f"{kind} {index} names qubit {twice} twice. It should list qubits, not bits")
        checked.append(support)
    return tuple(checked)


def listed(given: Any, expected: str) -> list[Any]:
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        raise DiagateError(f"expected {expected}, not {brief(given)}")
    return list(given)


def refuse_qudits(scalars: object) -> None:
    order = getattr(scalars, "order", 2)
    if isinstance(order, Integral) and order != 2:
        raise DiagateError(f"this is a qudit code over GF({order}); only qubit codes are supported")


def _qubit(value: object, place: str) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, float) and value.is_integer():
        return int(value)
    raise DiagateError(f"{place} holds {brief(value)}, which is not a qubit number")


def _is_bit_row(row: Any, n: int) -> bool:
    return isinstance(row, list | tuple | np.ndarray) and len(row) == n and all(bit in (0, 1) for bit in row)


def _lists_strings(given: Any) -> bool:
    if isinstance(given, np.ndarray):
        return given.ndim == 1 and given.dtype.kind == "U"
    return isinstance(given, list | tuple) and bool(given) and isinstance(given[0], str)


def _from_bit_strings(given: Sequence[Any]) -> Matrix:
    rows, width = [], 0
    for index, text in enumerate(given):
        if not is_bit_string(text):
            raise DiagateError(f"expected a matrix of bits, but row {index} is {brief(text)}")
        bits = text.replace(" ", "").replace(",", "")
        if width and len(bits) != width:
            raise DiagateError(f"row {index} has {len(bits)} bits, but the rows before it have {width}")
        width = len(bits)
        rows.append(tuple(column for column, bit in enumerate(bits) if bit == "1"))
    return Matrix(width, tuple(rows))


def _from_dense(given: Any) -> Matrix:
    try:
        array = np.asarray(given)
    except TypeError:
        array = np.zeros(())
    except ValueError:
        raise DiagateError("the rows differ in length. If they list qubits, give n too") from None
    if array.dtype.kind not in "biuf" or array.ndim not in (1, 2):
        raise DiagateError(f"expected a matrix of bits, not {brief(given)}")
    array = array.reshape(min(len(array), 1), len(array)) if array.ndim == 1 else array
    whole_number("the number of non-zeros", np.count_nonzero(array), 0, MAX_NONZEROS)
    rows, columns = np.nonzero(array)
    return Matrix.from_entries(array.shape, rows, columns, array[rows, columns])
