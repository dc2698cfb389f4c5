"""Checking an LRAT proof, in text form. Every step must follow by unit propagation; deletions are skipped."""

from __future__ import annotations

import gzip
from itertools import chain
from pathlib import Path

import numpy as np

from diagate_verifier.algebra import Array, enlarged, require, step, within_limit
from diagate_verifier.cnf import Formula
from diagate_verifier.compiled import compiled

CHUNK = 2**22
# Literals and clause numbers that are kept.
MOST_KEPT = 2**27
GOING, REFUTED, WRONG, FULL = range(4)
# The counters: the last clause's number, the literals kept, and where in the text the line being read starts.
LAST, KEPT, LINE_START = range(3)


def check_refutation(formula: Formula, path: Path, write_formula: bool) -> None:
    clauses = formula.clauses()
    if write_formula:
        _write_dimacs(clauses, formula.variables, path.with_name(path.name.replace(".lrat.gz", ".cnf")))
    # Clause c starts at literals[starts[c]] and ends with a 0. Both arrays grow with the proof.
    literals = np.fromiter(chain([0], *((*clause, 0) for clause in clauses)), np.int32)
    starts = np.zeros(len(clauses) + 1, np.int32)
    starts[1:] = np.flatnonzero(literals == 0)[:-1] + 1
    counters, false_in = np.array([len(clauses), len(literals), 0]), np.zeros(2 * formula.variables + 1, np.int32)
    status = GOING
    with step(path.name), gzip.open(path) as stream:
        while status == GOING and (chunk := stream.read(CHUNK) + stream.readline(CHUNK)):
            text, most_numbers = np.frombuffer(chunk, np.uint8), len(chunk) // 2 + 1
            within_limit(counters[KEPT] < MOST_KEPT, "the proof is too long")
            if counters[KEPT] + most_numbers >= len(literals):
                literals = enlarged(literals, counters[KEPT] * 3 // 2 + most_numbers + 1)
            numbers, counters[LINE_START] = np.zeros(most_numbers, np.int64), 0
            while (status := _replay(text, numbers, literals, starts, false_in, counters)) == FULL:
                starts = enlarged(starts, min(MOST_KEPT, 2 * numbers[0]))
        require(status != WRONG, f"the step after clause {counters[LAST]} is malformed or does not follow")
        require(status == REFUTED, "it never derives the empty clause")


def _write_dimacs(clauses: list[list[int]], variables: int, path: Path) -> None:
    lines = (" ".join(map(str, clause)) + " 0\n" for clause in clauses)
    draft = path.with_name(f".{path.name}")
    draft.write_text(f"p cnf {variables} {len(clauses)}\n{''.join(lines)}")
    draft.replace(path)


@compiled
def _replay(text: Array, numbers: Array, literals: Array, starts: Array, false_in: Array, counters: Array) -> int:
    """After FULL, it can go on from the same line, whose clause number is in ``numbers[0]``."""
    count, value, sign, digits, is_deletion = 0, 0, 1, 0, False
    for at in range(counters[LINE_START], len(text)):
        character = text[at]
        if 48 <= character <= 57 and digits < 10:
            value, digits = 10 * value + character - 48, digits + 1
        elif character == 45:
            sign = -1
        elif character == 100:
            is_deletion = True
        elif character != 32 and character != 10:
            return WRONG
        else:
            numbers[count] = sign * value
            count, value, sign, digits = count + (digits > 0), 0, 1, 0
            if character == 10:
                status = GOING if is_deletion else _add(numbers[:count], literals, starts, false_in, counters)
                if status != GOING:
                    return status
                count, is_deletion, counters[LINE_START] = 0, False, at + 1
    return GOING


@compiled
def _add(line: Array, literals: Array, starts: Array, false_in: Array, counters: Array) -> int:
    """A line is a number, literals, 0, the clauses that turn unit or false in order, and 0.

    A literal is false while ``false_in`` has this line's number.
    """
    if line.size < 3 or not counters[LAST] < line[0] < MOST_KEPT:
        return WRONG
    if line[0] >= len(starts):
        return FULL
    own, size = line[0], 0
    while size + 2 < line.size and line[1 + size]:
        if abs(line[1 + size]) > false_in.size // 2:
            return WRONG
        false_in[line[1 + size]] = own
        literals[counters[KEPT] + size] = line[1 + size]
        size += 1
    for hint in line[size + 2 :]:
        if not 0 < hint < own or not starts[hint]:
            return WRONG
        at, unit = starts[hint], 0
        while literals[at]:
            if false_in[literals[at]] != own:
                if unit:
                    return WRONG
                unit = literals[at]
            at += 1
        if not unit:
            starts[own], counters[LAST] = counters[KEPT], own
            counters[KEPT] += size + 1
            return GOING if size else REFUTED
        false_in[-unit] = own
    return WRONG
