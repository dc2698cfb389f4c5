"""Matrices of bits as text: CSV, savetxt, bare digits, and the way that programs and papers print them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from diagate.codes.rows import Matrix
from diagate.errors import DiagateError, brief, located, whole_number
from diagate.io.codes import labels
from diagate.io.pasted import DOT_AS_ENTRY, Piece, pieces
from diagate.limits import MAX_NONZEROS

_BITS = {"0": "0", "1": "1", "false": "0", "true": "1"}
_NUMBER = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[+-]?[0-9]+)?|true|false|nan", re.IGNORECASE)
# A row of ones and dots, which fills a line or follows its label.
_ONES_AND_DOTS = re.compile(r"(?m)(?:^|(?<=[:=]))[1. \t,;|&\[\]\\]++$")
_ONES_AND_RAISED_DOTS = re.compile(r"(?m)^[01·⋅ \t,;|\[\]]++$")
# A comment that holds only a matrix's name is a heading. Octave writes "# name: Hx".
_SHORT_COMMENT = re.compile(r"(?m)^[ \t]*[#%]+(?: name:)?(.{1,20})$")
# A label with more numbers than this after it starts a row.
LONGEST_NOTE = 3
# The sizes of the groups in which people write a long row of bare digits.
USUAL_GROUPS = 3, 4, 5, 8, 10
Lines = list[tuple[int, str]]


def read_matrices(text: str) -> dict[str, Matrix]:
    """Matrices by role if headings such as Hx and Hz name them; else one, under "" or, if a | halves it, "xz"."""
    blocks, skipped = _blocks(_with_zeros_for_dots(text))
    if not (filled := {role: block for role, block in blocks.items() if any(piece.body for piece in block)}):
        labels.refuse_hidden_rows(skipped, 4, paulis=False)
        raise DiagateError("there are no rows of bits, and it is in no other known format. Try --format")
    if len(filled) > 1 and "" in filled and not _has_checks_then_logicals(filled, skipped):
        if _sizes([(piece.number, piece.body) for piece in filled[""]]) is None or len(filled[""]) > 1:
            raise DiagateError(f"line {filled[''][0].number}: rows stand before the first heading")
        header = filled.pop("")
        filled = {role: header + block for role, block in filled.items()}
    matrices = {}
    for role, block in filled.items():
        matrix, halved = _matrix([(piece.number, piece.body) for piece in block if piece.body])
        _require_one_matrix(block, matrix)
        matrices[role or ("xz" if halved else "")] = matrix
    for number, label in skipped:
        # A chain such as Hx = Hz = ... gives one matrix several roles.
        roles = list(filter(None, (labels.role_of(name.rpartition(".")[2]) for name in label.split(":"))))
        given = {matrices[role] for role in roles if role in matrices}
        if len(given) > 1:
            raise DiagateError(f"line {number}: a second heading for the same matrix")
        for matrix in given:
            matrices |= dict.fromkeys(roles, matrix)
    labels.refuse_hidden_rows(skipped, max(matrix.width for matrix in matrices.values()), paulis=False)
    return matrices


def _with_zeros_for_dots(text: str) -> str:
    """GAP and many papers print a dot for 0. A float such as 1. is no sign of that, nor are numpy's three dots."""
    text = DOT_AS_ENTRY.sub(" 0", text)
    text = _ONES_AND_RAISED_DOTS.sub(lambda row: re.sub("[·⋅]", "0", row[0]), text)
    words = (word for row in _ONES_AND_DOTS.findall(text) for word in re.findall("[1.]+", row))
    if not any("." in word and word not in ("1.", "...") for word in words):
        return text
    return _ONES_AND_DOTS.sub(lambda row: row[0].replace(".", "0"), text)


def _has_checks_then_logicals(blocks: dict[str, list[Piece]], skipped: Lines) -> bool:
    """Whether the rows with no role are named as all the checks, and only logicals follow."""
    first_row = next(piece.number for piece in blocks[""] if piece.body)
    names = [text for number, text in skipped if number <= first_row and text]
    is_named = bool(names) and labels.role_of_name(names[-1]) == ""
    return is_named and all(role.endswith("logicals") for role in blocks if role)


def _blocks(text: str) -> tuple[dict[str, list[Piece]], Lines]:
    """The pieces under each role, and all text that is not read as rows."""
    blocks: dict[str, list[Piece]] = {"": []}
    skipped: Lines = []
    role, started = "", False
    parts = list(pieces(_SHORT_COMMENT.sub(lambda line: line[1] if labels.role_of(line[1]) else line[0], text)))
    for piece, following in zip(parts, [*parts[1:], None]):
        if not piece.label and (name := re.match(r"[^\[]{1,40}(?=\[|$)", piece.body)) and labels.role_of(name[0]):
            piece = Piece(piece.number, name[0], piece.body[name.end() :])
        if labels.role_of(piece.label) and labels.role_of(piece.body):
            piece = Piece(piece.number, f"{piece.label}:{piece.body}", "")
        skipped.append((piece.number, piece.label))
        if named := piece.label and labels.role_of_label(piece):
            if named in blocks and not piece.is_indexed:
                raise DiagateError(f"line {piece.number}: a second heading for the same matrix")
            role, started = named, bool(blocks.setdefault(named, []))
        if piece.body and not started and (is_title(piece.body) or (not named and _is_note(piece, following))):
            if _is_shuffled_header(piece.body):
                raise DiagateError(
                    f"line {piece.number}: the columns are labelled out of order, but column i is qubit i"
                )
            skipped.append((piece.number, piece.body))
        elif piece.body or started:
            if not named:
                labels.require_checks(piece)
            blocks[role].append(piece)
            started = True
    return blocks, skipped


def _is_note(piece: Piece, following: Piece | None) -> bool:
    """Such as k = 1, or shape: (3, 7). A few bits after a label are a note too, if they are too few for a row."""
    if not piece.label or piece.is_indexed or (length := labels.longest_row(piece.body)) > LONGEST_NOTE:
        return False
    all_bits = not re.search("[2-9]", piece.body) and len(re.findall(r"\w+", piece.body)) != 1
    is_closed = piece.body.count("[") == piece.body.count("]")
    is_too_short = following is not None and 0 < length < labels.longest_row(following.body)
    return not all_bits or (is_closed and is_too_short)


def _require_one_matrix(block: list[Piece], matrix: Matrix) -> None:
    """After the first row, a label must be one in a series of labels of single rows, or it starts something else."""
    labelled = [piece for piece in block if piece.label]
    if any(piece.label for piece in block[1:]) and not (len(labelled) == 1 and matrix.stated):
        odd = [piece for piece in labelled if piece.stem != labelled[0].stem]
        if odd or len(labelled) != len(matrix.rows):
            raise labels.unclear((odd or labelled[1:] or labelled)[0])


def _is_shuffled_header(line: str) -> bool:
    """Labels such as q2, q0, q1."""
    if not re.fullmatch(r"(?:\W*+[A-Za-z_]++[0-9]{1,9}+){3,}\W*", line):
        return False
    labels = list(map(int, re.findall("[0-9]+", line)))
    return labels != sorted(labels) == list(range(min(labels), min(labels) + len(labels))) and min(labels) <= 1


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


def _bracketed(line: str) -> str:
    """With square brackets alone, around each row that tuples, braces or quotes mark."""
    if not re.search(r"[(){}\"']", line):
        return line
    quoted = re.findall(r"[\"']([^\"']*)[\"']", line)
    if quoted and all(re.fullmatch("[01|]{2,}", row) and len(row) == len(quoted[0]) for row in quoted):
        line = re.sub(r"[\"']([01|]+)[\"']", r"[\1]", line)
    line = re.sub(r"\(([^()\[\]{}]+)\)", r"[\1]", line)
    return line.translate(str.maketrans("{}", "[]", "()")).strip()


def _rows(lines: Lines) -> Iterator[tuple[int, str]]:
    lines = [(number, _bracketed(line)) for number, line in lines]
    closing = sum(line.count("]") for _, line in lines)
    # With one pair of brackets around bare digits, or one line of them, commas part whole rows.
    listed = closing == 1 or (len(lines) == 1 and lines[0][1].count(",") > 1)
    rows = _unwrapped(lines) if closing > 1 else lines
    for number, line in rows:
        line = re.sub(r"\][ ;,]*$", "", line).lstrip("[ ")
        if re.search(r"[;\t]", line) and all(
            re.fullmatch(r"[01],0+([eE]\+?0+)?", c) for c in re.findall(r"[^;\t \"]+", line)
        ):
            line = line.replace(",", ".")
        if listed and re.fullmatch(r"(?:[01]{3,}+ *+,? *+)++", line):
            line = line.replace(",", ";")
        # With other separators inside them, semicolons part rows as in MATLAB.
        parts = line.split(";") if re.search(r"[0-9][ ,\t]+[0-9]|^[01]{2,}; *[01]{2}", line) else [line]
        yield from ((number, part.strip()) for part in parts)


def _unwrapped(lines: Lines) -> Iterator[tuple[int, str]]:
    """Each row is bracketed, and may go on over several lines."""
    row, start = "", 0
    for number, line in lines:
        *closed, rest = line.replace("[", " ").split("]")
        for part in closed:
            yield start if row else number, f"{row} {part}".strip(" ,;")
            row = ""
        row, start = f"{row} {rest}".strip(" ,"), start if row else number
        row = row.lstrip("; ,")
    if row:
        raise DiagateError(f"line {start}: the row's bracket is never closed")


def _sizes(lines: Lines) -> list[int] | None:
    """The two or three numbers of a first line such as n, k, d."""
    if not lines or not re.fullmatch(r"[1-9][0-9]{0,8}(?:[\s,;]++[0-9]{1,9}+){1,2}[\s,;]*+", lines[0][1]):
        return None
    sizes = list(map(int, re.findall("[0-9]+", lines[0][1])))
    return sizes if max(sizes) > 1 else None


def _matrix(lines: Lines) -> tuple[Matrix, bool]:
    """The matrix, and whether a bar halves each row."""
    if len(lines) < 2 or (sizes := _sizes(lines)) is None or labels.longest_row(lines[1][1]) == len(sizes):
        return _matrix_of_rows(lines)
    matrix, halved = _matrix_of_rows(lines[1:])
    if sorted(sizes) == sorted([matrix.width, len(matrix.rows)]):
        return matrix, halved
    if matrix.width not in (sizes[0], 2 * sizes[0]) or max(sizes) > sizes[0]:
        raise DiagateError(
            f"line {lines[0][0]}: it is not a row of bits, nor the n, k and d of these rows of {matrix.width} bits"
        )
    return replace(matrix, stated=(sizes[0], sizes[1])), halved


def _matrix_of_rows(lines: Lines) -> tuple[Matrix, bool]:
    rows = [(number, row) for number, row in _rows(lines) if row.strip(" ,;")]
    groups = len(rows) == 1 and re.fullmatch(r"([01]{6,}+)(?:[ \t,]++[01]++)++", rows[0][1])
    if groups and len(groups[1]) not in USUAL_GROUPS:
        raise DiagateError(f"line {rows[0][0]}: it may be one row in groups, or several. Give each row a line")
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
    _require_first_like_the_rest(rows)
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


def _require_first_like_the_rest(rows: Lines) -> None:
    """If the second and third rows agree, it is the first that is at fault. It may be a title."""
    lengths = [labels.longest_row(row) for _, row in rows[:3]]
    if len(lengths) == 3 and lengths[0] != lengths[1] == lengths[2]:
        with located(f"line {rows[0][0]}"):
            count = sum(len(_bits(half)) for half in rows[0][1].strip("|").split("|"))
            if count != lengths[1] and count == lengths[0]:
                raise DiagateError(
                    f"it has {count} bits, but the rows after it have {lengths[1]}. If it is a title, start it with #"
                )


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
    hint = (
        ". Reduce a qubit code mod 2 first; qudit codes are not supported" if re.fullmatch("[1-9][0-9]?", cell) else ""
    )
    raise DiagateError(f"entry {column} is {brief(cell) if cell else 'empty'}, not 0 or 1{hint}")
