"""Stabilisers and logicals as Pauli strings."""

from __future__ import annotations

import re
from dataclasses import replace

from diagate.codes.code import Code
from diagate.codes.foreign import subsystem_refusal
from diagate.codes.stabilizer import Paulis, as_paulis
from diagate.errors import DiagateError
from diagate.io.codes import labels
from diagate.io.codes.instances import code_of
from diagate.io.codes.pauli_readings import Line, Read, Sections, all_strings, likeliest_code
from diagate.io.pasted import Piece, pieces
from diagate.operators.pauli import Pauli

_STABILIZERS = re.compile(r"(?:[xz](?:type)?)?(?:stab(?:ili[sz]er)?s?)?(?:gen(?:erator)?s?|checks?|group)?|[gsm][xz]?")
_FACTOR = r"[+-]?\s*+[IXYZ_.](?:_?[0-9]++)?"
Lines = list[tuple[int, str]]


def looks_like_paulis(line: str) -> bool:
    """Mostly Pauli letters, so that a string with a slip in it is not taken for a title."""
    letters = re.sub(r"[\W\d]", "", line).upper()
    mostly = 3 * len(re.findall("[IXYZ_]", letters)) >= 2 * len(letters)
    return bool(letters.strip("_")) and not labels.role_of(line) and mostly


def holds_paulis(piece: Piece) -> bool:
    return looks_like_paulis(_with_heading(piece).body)


def read_paulis(text: str, order: str | None, keep_logicals: bool) -> Read:
    """Headings or labels may start the X-logicals and the Z-logicals."""
    if order is None and re.search(r"(?m)^[^#\n]*\bPauli(List)?\(", text):
        raise DiagateError("these look like Qiskit's Paulis. Pass --qubit-order right-to-left, or else left-to-right")
    lines, skipped = _sections(re.sub("(?<=[IXYZ])(?=[₀-₉])", "_", text))
    if not (checks := lines["stabilizers"]):
        labels.refuse_hidden_rows(skipped, 3, paulis=True)
        raise DiagateError("there are no Pauli strings")
    if all(re.match(r"-\s", line) for _, line in checks):
        raise DiagateError(
            f"line {checks[0][0]}: the dashes may be signs or bullets. Write -XZ for a sign, and remove a bullet"
        )

    def build(sections: Sections) -> Code:
        read = _paulis(sections, right_to_left=order == "right-to-left")
        labels.refuse_hidden_rows(skipped, max(paulis.width or 0 for paulis in read.values()), paulis=True)
        return code_of(read, keep_logicals)

    sections = {name: [Line(number, _strings(number, line)) for number, line in own] for name, own in lines.items()}
    return likeliest_code(sections, build)


def _paulis(sections: Sections, right_to_left: bool) -> dict[str, Paulis]:
    written = " ".join(all_strings(sections))
    indices = [int(digits) for digits in re.findall(r"[IXYZ]_?([0-9]{1,9})", written.upper())]
    read = {}
    for name, lines in sections.items():
        numbers = [line.number for line in lines for _ in line.strings]
        paulis = as_paulis([string for line in lines for string in line.strings], name, numbers)
        if right_to_left and paulis.width:
            if indices:
                raise DiagateError(
                    "--qubit-order right-to-left is for dense strings, and some of these name their qubits"
                )
            paulis = replace(paulis, rows=tuple(_reversed(pauli, paulis.width) for pauli in paulis.rows))
        read[name] = paulis
    if not any(paulis.width for paulis in read.values()):
        read["stabilizers"] = replace(read["stabilizers"], width=max(indices, default=0) + 1)
    return read


def _sections(text: str) -> tuple[dict[str, Lines], Lines]:
    """The lines of strings under each heading, and all text that is not read as strings."""
    sections: dict[str, Lines] = {"stabilizers": []}
    skipped: Lines = []
    section, started, heading = "stabilizers", False, Piece(0, "", "")
    for piece in pieces(text):
        piece = _with_heading(piece)
        skipped.append((piece.number, piece.label))
        is_name = piece.stem in ("name", "title", "code")
        if not started and piece.body.strip("[({\"' ") and (is_name or not looks_like_paulis(piece.body)):
            skipped.append((piece.number, piece.body))
            continue
        if piece.label:
            if role := labels.role_of_label(piece):
                section = role if role.endswith("logicals") else "stabilizers"
            elif piece.stem and _STABILIZERS.fullmatch(piece.stem) and piece.stem not in "xz":
                section = "stabilizers"
            elif started and piece.stem and not _same_series(heading, piece, section):
                raise labels.unclear(piece)
            heading = piece if piece.stem else heading
        if piece.body.strip("[](){},;\"' "):
            if section == "stabilizers":
                labels.require_checks(heading)
            sections.setdefault(section, []).append((piece.number, piece.body))
            started = True
    return sections, skipped


def _with_heading(piece: Piece) -> Piece:
    """Also where no colon parts the heading, or a row's number, from what follows."""
    if piece.label:
        return piece
    if re.match(r"\W*gauge", piece.body, re.IGNORECASE):
        raise subsystem_refusal()
    if labels.role_of(piece.body):
        return Piece(piece.number, piece.body, "")
    first_cell, comma, rest = piece.body.partition(",")
    if comma and labels.role_of(re.sub("[0-9]", "", first_cell)):
        return Piece(piece.number, first_cell.strip(), rest.strip())
    start = re.match(r"\(?[0-9]+[.)]\s|(?:stabili[sz]er|generator)s?(?:\s+generators)?\b", piece.body, re.IGNORECASE)
    return Piece(piece.number, start[0], piece.body[start.end() :].strip()) if start else piece


def _same_series(before: Piece, piece: Piece, section: str) -> bool:
    """After checks of any other name, X and Z would more likely be logicals."""
    by_type = (re.fullmatch("[xz]s?", one.stem) for one in (before, piece))
    return piece.stem == before.stem or all(by_type) or f"{piece.stem}_logicals" == section


def _strings(number: int, line: str) -> list[str]:
    """Commas may part whole strings, or the letters of one."""
    strings: list[str] = []
    for group in re.split(r"[\])}]", line):
        quoted = bool(re.search("[\"']", group))
        parts = re.split(r"\s*+[,;]\s*+", re.sub(r"[\[({\"']", "", re.sub("[\"']\\s+[\"']", ",", group)).strip(" ,;\t"))
        if len(parts) > 1:
            parts[-1] = parts[-1].removesuffix(".") if len(parts[-1]) > len(parts[0]) else parts[-1]
        letters = all(re.fullmatch(f"{_FACTOR}|[+-]?", part, re.IGNORECASE) for part in parts)
        if letters and not (quoted and "[" in line and re.search("[0-9]", group)):
            if len(parts) > 1 and not all(parts):
                raise DiagateError(f"line {number}: a letter is missing between the separators. Write I there")
            parts = [" ".join(parts)]
        strings += filter(None, parts)
    return strings


def _reversed(pauli: Pauli, n: int) -> Pauli:
    x, z = (int(f"{word:0{n}b}"[::-1], 2) for word in (pauli.x, pauli.z))
    return Pauli(x, z, pauli.phase)
