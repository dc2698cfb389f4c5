"""MatrixMarket files, as scipy and QDistRnd write them. scipy's reader would hide the field and the lines."""

from __future__ import annotations

import re

import numpy as np

from diagate.codes.rows import Matrix
from diagate.errors import DiagateError, located, one_of, whole_number
from diagate.limits import MAX_NONZEROS, MAX_QUBITS
from diagate.source import content_lines, whole_numbers

BANNER = re.compile(r"^[ \t]*%%? ?MatrixMarket\b(.*)", re.IGNORECASE | re.MULTILINE)


def refuse_other_fields(text: str, pattern: str, binary: tuple[str, ...]) -> None:
    for field in re.findall(pattern, text, re.IGNORECASE):
        if (order := re.sub(r"\s", "", field)) not in binary:
            raise DiagateError(f"this is a qudit code over GF({order[:20]}); only qubit codes are supported")


def read_matrix_market(text: str) -> dict[str, Matrix]:
    """One matrix; a complex one holds X parts and Z parts, and comes back as "xz"."""
    banner = BANNER.search(text)
    words = re.findall(r"[\w-]+", banner[1].lower()) if banner else []
    if not banner or len(words) != 4:
        raise DiagateError("it needs a first line such as %%MatrixMarket matrix coordinate integer general")
    refuse_other_fields(text, r"Field:?\s*GF\(([0-9^ ]+)\)", ("2", "2^1"))
    listed = one_of("the layout", words[1], ("coordinate", "array")) == "coordinate"
    kinds = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}
    parts = kinds[one_of("the entry type", words[2], kinds)]
    symmetry = one_of("the symmetry", words[3], ("general", "symmetric", "skew-symmetric", "hermitian"))
    lines = content_lines("\n" * text.count("\n", 0, banner.start()) + text[banner.start() :])
    number, line = next(lines, (1, ""))
    with located(f"line {number}"):
        height, width, count = _sizes(whole_numbers(line), listed, symmetry)
    entries = []
    for number, line in lines:
        with located(f"line {number}"):
            entries.append(entry := whole_numbers(line))
            if len(entry) != 2 * listed + parts:
                raise DiagateError(f"expected {2 * listed + parts} numbers, not {len(entry)}")
            if listed and not (1 <= entry[0] <= height and 1 <= entry[1] <= width):
                raise DiagateError(f"it is outside the {height} x {width} matrix, whose indices count from 1")
    if len(entries) != count:
        raise DiagateError(f"the header promises {count:,} entries, but there are {len(entries):,}")
    table = np.array(entries, np.int64).reshape(count, 2 * listed + parts)
    if listed:
        rows, columns = table[:, 0] - 1, table[:, 1] - 1
    elif symmetry == "general":
        columns, rows = np.divmod(np.arange(count), max(height, 1))
    else:
        columns, rows = np.triu_indices(height, symmetry == "skew-symmetric")
    values = table[:, 2 * listed :] % 2 if parts else np.ones((count, 1), int)
    if symmetry != "general":
        off = rows != columns
        rows, columns = np.append(rows, columns[off]), np.append(columns, rows[off])
        values = np.vstack([values, values[off]])
    halves = values.shape[1]
    columns = np.concatenate([columns + half * width for half in range(halves)])
    matrix = Matrix.from_entries((height, halves * width), np.tile(rows, halves), columns, values.T.ravel())
    return {"xz" if halves == 2 else "": matrix}


def _sizes(numbers: list[int], listed: bool, symmetry: str) -> tuple[int, int, int]:
    if len(numbers) != 2 + listed:
        raise DiagateError(f"expected the numbers of rows and columns{' and entries' if listed else ''}")
    height, width = (whole_number("the size of the matrix", size, 0, 4 * MAX_QUBITS) for size in numbers[:2])
    if symmetry != "general" and height != width:
        raise DiagateError(f"a {symmetry} matrix must be square")
    triangle = height * (height + (-1 if symmetry == "skew-symmetric" else 1)) // 2
    dense_count = height * width if symmetry == "general" else triangle
    count = numbers[2] if listed else dense_count
    return height, width, whole_number("the number of entries", count, 0, MAX_NONZEROS)
