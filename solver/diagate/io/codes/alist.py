"""The alist format: sizes, largest weights, weights, then the lists of both sides, counted from 1."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import dropwhile, islice

from diagate.codes.rows import Matrix
from diagate.errors import DiagateError, located
from diagate.io.codes.text_matrix import is_title
from diagate.source import content_lines, whole_numbers


def _numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    return dropwhile(lambda line: is_title(line[1]), content_lines(text))


def looks_like_alist(text: str) -> bool:
    try:
        head = [whole_numbers(line) for _, line in islice(_numbered_lines(text), 3)]
    except DiagateError:
        return False
    return (
        len(head) == 3
        and len(head[0]) in (2, 3)
        and len(head[1]) == 2
        and max(head[0]) > 1
        and len(head[2]) == head[0][0]
        and min(head[0]) > 0
    )


def _not_binary(field: str) -> DiagateError:
    return DiagateError(
        f"this is an alist over {field}, with a value for each entry, and only binary alists are read. "
        "If it is a qubit code, write its rows as Pauli strings"
    )


def _refuse_values(entries: list[int], weights: list[tuple[int, int]]) -> None:
    """Values follow the lists, for one side or both, or else each index."""
    count = sum(weight for weight, _ in weights)
    if count and len(entries) in (3 * count, 4 * count):
        small = min(max(entries[2 * count :]), max(entries[1::2])) < 4
        raise _not_binary("GF(4)" if small else "a field larger than GF(4)")


def read_alist(text: str) -> dict[str, Matrix]:
    """Read with columns first, as MacKay does. Other writers mean the transpose; the loader decides."""
    numbers: list[tuple[int, int]] = []
    for number, line in _numbered_lines(text):
        with located(f"line {number}"):
            numbers += ((value, number) for value in whole_numbers(line))
    first_line = [value for value, number in numbers[:4] if number == numbers[0][1]]
    if len(first_line) == 3 and numbers.pop(2)[0] != 2:
        raise _not_binary(f"GF({first_line[2]})")
    width, height = (value for value, _ in [*numbers[:2], (-1, 0), (-1, 0)][:2])
    if min(width, height) < 0 or len(numbers) < 4 + width + height:
        raise DiagateError("an alist starts with its two sizes, its largest weights, and all its weights")
    # Padding and blank lines vary by writer, so the weights say where each list ends.
    indices = (entry for entry in numbers[4 + width + height :] if entry[0])
    _refuse_values([value for value, _ in numbers[4 + width + height :] if value], numbers[4 : 4 + width])
    lists = []
    for place, (weight, line_number) in enumerate(numbers[4 : 4 + width + height]):
        listed = list(islice(indices, min(max(weight, 0), len(numbers))))
        if len(listed) != weight:
            raise DiagateError(f"line {line_number}: the weights call for more entries than the lists have")
        bound = height if place < width else width
        for value, number in listed:
            if not 1 <= value <= bound:
                raise DiagateError(f"line {number}: {value} is outside 1 to {bound}")
        lists.append(tuple(sorted({value - 1 for value, _ in listed})))
        if len(lists[-1]) < weight:
            raise DiagateError(f"line {listed[0][1]}: an index is listed twice")
    if extra := next(indices, None):
        raise DiagateError(f"line {extra[1]}: the lists have more entries than the weights call for")
    matrix = Matrix(width, tuple(lists[width:]))
    if matrix.transposed().rows != tuple(lists[:width]):
        raise DiagateError("its lists of columns and of rows describe different matrices")
    return {"": matrix}
