"""Files that list groups of qubits: partitions, hardware graphs and gate supports."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import Any

from diagate.codes import families
from diagate.errors import DiagateError, located
from diagate.io.documents import mapping, parse_json
from diagate.io.pasted import pieces, skipped_row
from diagate.source import decode, opened, whole_numbers

KEYS = "partition", "cells", "connectivity", "edges", "supports"


def qubit_lists(given: Any, folder: str = "") -> Any:
    """Read a path, relative to ``folder``, or a family's partition. Anything else is returned as it is."""
    if not isinstance(given, str | os.PathLike):
        return given
    path = os.path.join(folder, given)
    if not os.path.exists(path) and families.is_family(os.fspath(given)):
        return families.partition(os.fspath(given))
    with opened(path) as data:
        return parse_qubit_lists(decode(data))


def _is_heading(line: str) -> bool:
    """Mostly words, and not a group with a slip in it."""
    words = re.findall(r"[\w./!?]+", line)
    return 2 * sum(word[0].isdigit() for word in words) < len(words)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines of groups, without their labels. No title or label may hide a group."""
    started = False
    for piece in pieces(text):
        note = bool(piece.label) and not piece.is_indexed and piece.body.isdigit()
        is_title = not started and (note or _is_heading(piece.body))
        title = piece.body if is_title else ""
        skipped = re.sub(r"\[\[\d+, ?\d+(, ?\d+)?\]\](?= *\w)", "", f"{piece.label}: {title}")
        # A number for a label may be a qubit, as in a list of neighbours.
        if (piece.label and not piece.stem) or re.search(r"(?<![\w.-])[0-9]+[ \t,;]+[0-9]+(?![\w.-])", skipped):
            raise skipped_row(piece.number)
        if piece.body and not is_title:
            started = True
            yield piece.number, piece.body


def parse_qubit_lists(text: str) -> Any:
    """JSON, groups in brackets as in cycle notation, or one group a line.

    >>> parse_qubit_lists("(0,3)(1 2)\\n4, 5")
    [[0, 3], [1, 2], [4, 5]]
    """
    if re.match(r'\s*\{\s*"', text):
        fields = mapping(parse_json(text), "the file")
        if len(present := [key for key in KEYS if key in fields]) != 1:
            raise DiagateError(f"it needs just one of the fields {', '.join(KEYS)}")
        return fields[present[0]]
    groups: list[list[int]] = []
    depth = 0
    for number, line in _lines(text):
        with located(f"line {number}"):
            if re.match(r"[,;]|.*[,;] *[,;][ ,;]*[0-9]", line):
                raise DiagateError("a qubit is missing between the separators")
            for index, piece in enumerate(re.split(r"([\[\](){}])", line)):
                if index % 2:
                    depth += 1 if piece in "[({" else -1
                if index % 2 or (not depth and not index):
                    groups.append([])
                if not index % 2:
                    groups[-1] += whole_numbers(piece)
    if depth:
        raise DiagateError("its brackets do not match")
    if not any(groups) and not re.search(r"\[\s*\]", text):
        raise DiagateError("it lists no qubits")
    return [group for group in groups if group]
