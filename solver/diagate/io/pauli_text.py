"""Stabilisers as text: Pauli strings, and the pages of codetables.de."""

from __future__ import annotations

import re
from dataclasses import replace

from diagate.codes.code import Code
from diagate.codes.foreign import subsystem_refusal
from diagate.codes.stabilizer import Paulis, as_paulis, from_symplectic
from diagate.errors import DiagateError
from diagate.io.matrix_market import refuse_other_fields
from diagate.io.source import content_lines
from diagate.io.text_matrix import read_matrices, role_of
from diagate.operators.pauli import Pauli

CODETABLES = re.compile(r"stabili[sz]er\s+matrix\s*:", re.IGNORECASE)
_LABEL = re.compile(r"^(?:[gsm]_?)?[0-9]+ *[:=] *", re.IGNORECASE)


def looks_like_paulis(line: str) -> bool:
    """Mostly Pauli letters, so that a string with a slip in it is not taken for a title."""
    letters = re.sub(r"[\W\d]", "", _LABEL.sub("", line)).upper()
    return (
        bool(letters.strip("_")) and not role_of(line) and 3 * len(re.findall("[IXYZ_]", letters)) >= 2 * len(letters)
    )


def read_paulis(text: str, right_to_left: bool) -> dict[str, Paulis]:
    """One string a line. Headings may start the X-logicals and the Z-logicals."""
    sections: dict[str, list[tuple[int, str]]] = {"stabilizers": []}
    section = "stabilizers"
    lines = list(content_lines(text))
    for number, line in lines:
        if re.match(r"\W*gauge", line, re.IGNORECASE):
            raise subsystem_refusal()
        if role := role_of(line):
            section = role if role.endswith("logicals") else "stabilizers"
        elif looks_like_paulis(line) or (sections["stabilizers"] and line.strip("[](),")):
            sections.setdefault(section, []).extend((number, string) for string in _strings(line, len(lines) == 1))
    if not sections["stabilizers"]:
        raise DiagateError("there are no Pauli strings")
    written = " ".join(string for strings in sections.values() for _, string in strings)
    indices = [int(digits) for digits in re.findall(r"[IXYZ]_?([0-9]{1,9})", written.upper())]
    if indices and min(indices) > 0:
        raise DiagateError("no string names qubit 0, but qubits count from 0. If it is really idle, write I0 in one")
    read = {}
    for name, strings in sections.items():
        paulis = as_paulis([string for _, string in strings], name, [number for number, _ in strings])
        if right_to_left and paulis.width:
            if indices:
                raise DiagateError(
                    "--qubit-order right-to-left is for dense strings, and some of these name their qubits"
                )
            paulis = replace(paulis, rows=tuple(_reversed(pauli, paulis.width) for pauli in paulis.rows))
        read[name] = paulis
    if not any(paulis.width for paulis in read.values()):
        read["stabilizers"] = replace(read["stabilizers"], width=max(indices) + 1)
    return read


def _strings(line: str, alone: bool) -> list[str]:
    body = re.sub(r"[\[\](){}\"']", " ", _LABEL.sub("", line)).strip(" ,;\t")
    # Commas may part whole strings, or the letters of one.
    for separator in (r"\s*[,;]\s*", r"\s+") if alone else (r"\s*[,;]\s*",):
        parts = re.split(separator, body)
        if all(re.fullmatch(r"[+-]?[IXYZ_]{2,}", part, re.IGNORECASE) for part in parts):
            return parts
    return [body]


def _reversed(pauli: Pauli, n: int) -> Pauli:
    x, z = (int(f"{word:0{n}b}"[::-1], 2) for word in (pauli.x, pauli.z))
    return Pauli(x, z, pauli.phase)


def read_codetables(text: str) -> Code:
    marker = CODETABLES.search(text)
    if marker is None:
        raise DiagateError('there is no line "stabilizer matrix:"')
    head = text[: marker.start()]
    refuse_other_fields(head, r"\]\] *(?:quantum code )?over GF\(([0-9^ ]+)\)", ("2", "2^2", "4"))
    refuse_other_fields(head, r"\]\]_([0-9]+)", ("2",))
    rows = re.match(r"(?:\s*+(?:#.*|\[[^\]]*+\]))*+", text[marker.end() :])
    end = marker.end() + (rows.end() if rows else 0)
    if re.search(r"\| *[0-9]", text[end:]):
        raise DiagateError(
            f"line {text.count(chr(10), 0, end) + 2}: the matrix is interrupted, or a bracket is missing"
        )
    matrices = read_matrices("\n" * text.count("\n", 0, marker.end()) + text[marker.end() : end])
    if "xz" not in matrices:
        raise DiagateError("each row must be [x bits|z bits], with halves of one length")
    code = Code(stabilizers=from_symplectic(matrices["xz"]))
    if (stated := re.search(r"\[\[ *([0-9]{1,9}) *, *([0-9]{1,9})", head)) and (code.n, code.k) != tuple(
        map(int, stated.groups())
    ):
        raise DiagateError(f"the page says [[{stated[1]},{stated[2]}]], but its matrix gives [[{code.n},{code.k}]]")
    return code
