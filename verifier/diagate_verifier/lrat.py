"""Checking an LRAT proof, in text form. Every step must follow by unit propagation; deletions are skipped."""

from __future__ import annotations

import gzip
from itertools import chain
from pathlib import Path

import numpy as np

from diagate_verifier.algebra import Array, require, step
from diagate_verifier.cnf import Formula
from diagate_verifier.compiled import compiled

CHUNK = 2**22
# Literals and clause numbers that are kept.
MOST_KEPT = 2**27
GOING, REFUTED, WRONG = range(3)


def check_refutation(formula: Formula, path: Path, write_formula: bool) -> None:
    clauses = formula.clauses()
    if write_formula:
        lines = (" ".join(map(str, clause)) + " 0\n" for clause in clauses)
        text = f"p cnf {formula.variables} {len(clauses)}\n{''.join(lines)}"
        path.with_name(path.name.replace(".lrat.gz", ".cnf")).write_text(text)
    # Pages of these are used only when written to. Clause c starts at starts[c] and ends with a 0.
    literals, starts = np.zeros(MOST_KEPT, np.int32), np.zeros(MOST_KEPT, np.int32)
    given = np.fromiter(chain([0], *((*clause, 0) for clause in clauses)), np.int32)
    literals[: len(given)], starts[1 : len(clauses) + 1] = given, np.flatnonzero(given == 0)[:-1] + 1
    counters, false_in = np.array([len(clauses), len(given)]), np.zeros(2 * formula.variables + 1, np.int32)
    numbers, status = np.zeros(2 * CHUNK, np.int64), GOING
    with step(path.name), gzip.open(path) as stream:
        while status == GOING and (chunk := stream.read(CHUNK) + stream.readline(CHUNK)):
            status = _replay(np.frombuffer(chunk, np.uint8), numbers, literals, starts, false_in, counters)
        require(status != WRONG, f"the step after clause {counters[0]} is malformed or does not follow")
        require(status == REFUTED, "it never derives the empty clause")


@compiled
def _replay(text: Array, numbers: Array, literals: Array, starts: Array, false_in: Array, counters: Array) -> int:
    count, value, sign, digits, is_deletion = 0, 0, 1, 0, False
    for character in text:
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
                count, is_deletion = 0, False
    return GOING


@compiled
def _add(line: Array, literals: Array, starts: Array, false_in: Array, counters: Array) -> int:
    """A line is a number, literals, 0, the clauses that turn unit or false in order, and 0.

    ``counters`` has the last number and the literals kept. A literal is false while ``false_in`` has this number.
    """
    if line.size < 3 or not counters[0] < line[0] < MOST_KEPT or counters[1] + line.size >= MOST_KEPT:
        return WRONG
    own, size = line[0], 0
    while size + 2 < line.size and line[1 + size]:
        if abs(line[1 + size]) > false_in.size // 2:
            return WRONG
        false_in[line[1 + size]] = own
        literals[counters[1] + size] = line[1 + size]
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
            starts[own], counters[0] = counters[1], own
            counters[1] += size + 1
            return GOING if size else REFUTED
        false_in[-unit] = own
    return WRONG
