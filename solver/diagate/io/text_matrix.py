"""Matrices of bits as text: CSV, savetxt, bare digits, and the way numpy or MATLAB print them."""

from __future__ import annotations

import re
from collections.abc import Iterator

from diagate.codes.rows import Matrix
from diagate.errors import DiagateError, brief, located, whole_number
from diagate.io.source import content_lines
from diagate.limits import MAX_NONZEROS

# The names that people give the matrices of a CSS code, without case or punctuation.
ROLES = {
    f"{before}{letter}{after}": f"{letter}_{role}"
    for letter in "xz"
    for role, spellings in {
        "checks": [("h", ""), ("s", ""), ("", "checks"), ("", "stabilizers"), ("", "stabilisers"), ("matrix", "")],
        "logicals": [("l", ""), ("", "logicals"), ("logical", ""), ("logicals", "")],
    }.items()
    for before, after in spellings
}
_BITS = {"0": "0", "1": "1", "false": "0", "true": "1"}
_NUMBER = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[+-]?[0-9]+)?|true|false|nan", re.IGNORECASE)


def role_of(name: str) -> str | None:
    return ROLES.get(re.sub(r"[^a-z0-9]", "", name.lower()))


def read_matrices(text: str) -> dict[str, Matrix]:
    """Matrices by role if headings such as Hx and Hz name them; else one, under "" or, if a | halves it, "xz"."""
    blocks: dict[str, list[tuple[int, str]]] = {"": []}
    role = ""
    for number, line in _lines(text):
        heading = re.split(r"[=:\[]", line, maxsplit=1)[0]
        rest = line[len(heading) :].lstrip("=:")
        if len(heading) < 40 and (named := role_of(heading)):
            if named in blocks:
                raise DiagateError(f"line {number}: a second heading for the same matrix")
            blocks[role := named], line = [], rest
        elif re.fullmatch(r"[A-Za-z]\w* *", heading) and rest.lstrip().startswith(("[", "np.array", "array")):
            line = rest
        line = re.sub(r"(?:np\.|numpy\.)?array\(|,\s*dtype=[\w.]+|\)\s*$", "", line).strip()
        if line and (blocks[role] or not is_title(line)):
            blocks[role].append((number, line))
        elif _is_shuffled_header(line):
            raise DiagateError(f"line {number}: the columns are labelled out of order, but column i is qubit i")
    named_blocks = {role: lines for role, lines in blocks.items() if role and lines}
    if named_blocks and blocks[""]:
        raise DiagateError(f"line {blocks[''][0][0]}: rows stand before the first heading")
    if not named_blocks and not blocks[""]:
        raise DiagateError("there are no rows of bits, and it is in no other known format. Try --format")
    if named_blocks:
        return {role: _matrix(lines)[0] for role, lines in named_blocks.items()}
    matrix, halved = _matrix(blocks[""])
    return {"xz" if halved else "": matrix}


def _is_shuffled_header(line: str) -> bool:
    """Labels such as q2, q0, q1."""
    if not re.fullmatch(r"(?:\W*+[A-Za-z_]++[0-9]{1,9}+){3,}\W*", line):
        return False
    labels = list(map(int, re.findall("[0-9]+", line)))
    return labels != sorted(labels) == list(range(min(labels), min(labels) + len(labels))) and min(labels) <= 1


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """A comment that holds only a matrix's name is a heading."""
    return content_lines(re.sub(r"(?m)^[ \t]*[#%]+(.{1,20})$", lambda m: m[1] if role_of(m[1]) else m[0], text))


def is_title(line: str) -> bool:
    """Words, and not a row of bits with a slip in it."""
    if re.match(r"[\"']?\[\[ *\d+ *, *\d+ *(, *\d+ *)?\]\]", line) and re.search("[2-9]", line):
        return True
    words = re.findall(r"[^\s,;|\[\]\"']+", line)
    # Column labels such as q10 are mostly bits too, but all start with a letter.
    if all(map(_NUMBER.fullmatch, words)) or (len(words) > 1 and all(word[0].isalpha() for word in words)):
        return not all(map(_NUMBER.fullmatch, words))
    bits = sum(
        3 * len(re.findall("[01]", word)) >= 2 * len(word) or (bool(_NUMBER.fullmatch(word)) and "." in word)
        for word in words
    )
    return 2 * bits < len(words)


def _rows(lines: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    if sum(line.count("]") for _, line in lines) > 1:  # each row is bracketed, and may be wrapped
        row, start = "", 0
        for number, line in lines:
            *closed, rest = line.replace("[", " ").split("]")
            for part in closed:
                yield start if row else number, f"{row} {part}".strip(" ,;")
                row = ""
            row, start = f"{row} {rest}".strip(" ,;"), start if row else number
        if row:
            raise DiagateError(f"line {start}: the row's bracket is never closed")
        return
    for number, line in lines:
        line = re.sub(r"\][ ;,]*$", "", line).lstrip("[ ")
        if re.search(r"[;\t]", line) and all(
            re.fullmatch(r"[01],0+([eE]\+?0+)?", c) for c in re.findall(r"[^;\t \"]+", line)
        ):
            line = line.replace(",", ".")
        # With other separators inside them, semicolons part rows as in MATLAB.
        parts = line.split(";") if re.search(r"[0-9][ ,\t]+[0-9]|^[01]{2,}; *[01]{2}", line) else [line]
        yield from ((number, part.strip()) for part in parts)


def _matrix(lines: list[tuple[int, str]]) -> tuple[Matrix, bool]:
    rows = [(number, row) for number, row in _rows(lines) if row.strip(" ,;")]
    header = _cells(rows[0][1]) if rows else []
    header = header[header[:1] == [""] :]
    indexed = len(rows) > 1 and len(_cells(rows[1][1])) > len(header)
    # pandas writes column numbers above, and row numbers in front.
    if len(header) > 2 and header == [str(index) for index in range(len(header))]:
        rows = [
            (number, re.sub(rf"^\"?{index}\"?[,;\t]", "", row) if indexed else row)
            for index, (number, row) in enumerate(rows[1:])
        ]
    supports, bars = [], set()
    width = total = 0
    for number, row in rows:
        with located(f"line {number}"):
            halves = [_bits(half) for half in row.strip("|").split("|")]
            bits = "".join(halves)
            if width and len(bits) != width:
                raise DiagateError(f"it has {len(bits)} bits, but the rows before it have {width}")
            whole_number("the number of non-zeros", total := total + bits.count("1"), 0, MAX_NONZEROS)
        width = len(bits)
        bars.add(len(halves) == 2 and len(halves[0]) == len(halves[1]) and width > 2)
        supports.append(tuple(match.start() for match in re.finditer("1", bits)))
    return Matrix(width, tuple(supports), tuple(number for number, _ in rows)), bars == {True}


def _cells(row: str) -> list[str]:
    return re.split(r" *[,;\t] *| +", re.sub("[\"']", "", row).strip(" ").rstrip(",;\t "))


def _bits(row: str) -> str:
    cells = _cells(row.strip(" ,;\t") if row.startswith((" ", "\t")) else row)
    # Bare digits may come in even groups; "1 10 11" is more likely a list of qubits.
    size = len(cells[0])
    grouped = len(cells) == 1 or (size > 2 and size >= len(cells[-1]) and all(len(c) == size for c in cells[:-1]))
    if grouped and re.fullmatch("[01]+", bare := "".join(cells)):
        return bare
    return "".join(_BITS.get(cell) or _bit(cell, column) for column, cell in enumerate(cells))


def _bit(cell: str, column: int) -> str:
    if cell.lower() in _BITS:
        return _BITS[cell.lower()]
    if _NUMBER.fullmatch(cell) and not re.match("0[0-9]", cell) and float(cell) in (0, 1):
        return str(int(float(cell)))
    hint = ". Reduce a qubit code mod 2 first; qudit codes are not supported" if cell.isdigit() else ""
    raise DiagateError(f"entry {column} is {brief(cell) if cell else 'empty'}, not 0 or 1{hint}")
