"""Checking text LRAT (Cruz-Filipe et al., arXiv:1612.02353) by unit propagation alone. Deletions are skipped."""

from __future__ import annotations

import gzip
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from diagate_verifier.algebra import Array, enlarged, require, step, within_limit
from diagate_verifier.cnf import Formula
from diagate_verifier.compiled import compiled

# The proof is read about so many bytes at a time.
CHUNK = 2**22
# Literals and clause numbers that are kept, and the digits of a number.
MOST_KEPT, MOST_DIGITS = 2**27, 10
# How a piece of the proof ends. After NEEDS_ROOM, it can go on from the same line.
GOING, REFUTED, WRONG, NEEDS_ROOM = range(4)
# The counters: the last clause's number, the literals kept, and where in the text the line being read starts.
LAST_CLAUSE, KEPT, LINE_START = range(3)
ZERO, NINE, MINUS, DELETION, SPACE, NEWLINE = b"09-d \n"
# What a clause comes to, if it is not one literal.
ALL_FALSE, SEVERAL_OPEN = 0, 2**40


class _Clauses(NamedTuple):
    """Clause c starts at literals[starts[c]] and ends with a 0. If there is no clause c, starts[c] is 0."""

    literals: Array
    starts: Array
    # A literal is false while this has the number of the clause that is being derived. Negative ones count from the
    # end.
    false_for: Array
    counters: Array


def check_refutation(formula: Formula, path: Path, write_formula: bool) -> None:
    given = formula.clauses()
    if write_formula:
        _write_dimacs(given, formula.variables, path.with_name(path.name.replace(".lrat.gz", ".cnf")))
    clauses, status = _stored(given, formula.variables), GOING
    with step(path.name), gzip.open(path) as stream:
        while status == GOING and (lines := stream.read(CHUNK) + stream.readline(CHUNK)):
            clauses, status = _after(lines, clauses)
        require(
            status != WRONG, f"the step after clause {clauses.counters[LAST_CLAUSE]} is malformed or does not follow"
        )
        require(status == REFUTED, "it never derives the empty clause")


def _stored(given: list[list[int]], variables: int) -> _Clauses:
    literals = np.fromiter(chain([0], *((*clause, 0) for clause in given)), np.int32)
    starts = np.zeros(len(given) + 1, np.int32)
    starts[1:] = np.flatnonzero(literals == 0)[:-1] + 1
    counters = np.array([len(given), len(literals), 0], np.int64)
    return _Clauses(literals, starts, np.zeros(2 * variables + 1, np.int32), counters)


def _after(lines: bytes, clauses: _Clauses) -> tuple[_Clauses, int]:
    """Replay some whole lines. The arrays grow with the proof."""
    kept, most_numbers = clauses.counters[KEPT], len(lines) // 2 + 1
    within_limit(kept < MOST_KEPT, "the proof is too long")
    if kept + most_numbers >= len(clauses.literals):
        clauses = clauses._replace(literals=enlarged(clauses.literals, kept * 3 // 2 + most_numbers + 1))
    text, numbers = np.frombuffer(lines, np.uint8), np.zeros(most_numbers, np.int64)
    clauses.counters[LINE_START] = 0
    while (status := _replay(text, numbers, clauses)) == NEEDS_ROOM:
        clauses = clauses._replace(starts=enlarged(clauses.starts, min(MOST_KEPT, 2 * numbers[0])))
    return clauses, status


def _write_dimacs(clauses: list[list[int]], variables: int, path: Path) -> None:
    lines = (" ".join(map(str, clause)) + " 0\n" for clause in clauses)
    draft = path.with_name(f".{path.name}")
    draft.write_text(f"p cnf {variables} {len(clauses)}\n{''.join(lines)}")
    draft.replace(path)


@compiled
def _replay(text: Array, numbers: Array, clauses: _Clauses) -> int:
    """Read each line into ``numbers``, and add its clause. Keeping a clause that is deleted is sound."""
    count, value, sign, digits, is_deletion = 0, 0, 1, 0, False
    for at in range(clauses.counters[LINE_START], len(text)):
        character: Any = np.int64(text[at])
        if ZERO <= character <= NINE and digits < MOST_DIGITS:
            value, digits = 10 * value + character - ZERO, digits + 1
        elif character == MINUS:
            sign = -1
        elif character == DELETION:
            is_deletion = True
        elif character in (SPACE, NEWLINE):
            if digits:
                numbers[count] = sign * value
                count += 1
            value, sign, digits = 0, 1, 0
        else:
            return WRONG
        if character == NEWLINE:
            status = GOING if is_deletion else _add(numbers[:count], clauses)
            if status != GOING:
                return status
            count, is_deletion = 0, False
            clauses.counters[LINE_START] = at + 1
    return GOING


@compiled
def _add(line: Array, clauses: _Clauses) -> int:
    """A line is the new clause's number, its literals, 0, its *hints*, and 0. Numbers must rise."""
    if line.size < 3 or not clauses.counters[LAST_CLAUSE] < line[0] < MOST_KEPT:
        return WRONG
    if line[0] >= len(clauses.starts):
        return NEEDS_ROOM
    own, start, size = line[0], clauses.counters[KEPT], 0
    while size + 2 < line.size and line[1 + size] != 0:
        literal = line[1 + size]
        if abs(literal) > clauses.false_for.size // 2:
            return WRONG
        clauses.false_for[literal] = own
        clauses.literals[start + size] = literal
        size += 1
    if not _leads_to_conflict(line[size + 2 :], own, clauses):
        return WRONG
    clauses.starts[own] = start
    clauses.counters[LAST_CLAUSE] = own
    clauses.counters[KEPT] += size + 1
    return GOING if size else REFUTED


@compiled
def _leads_to_conflict(hints: Array, own: int, clauses: _Clauses) -> bool:
    """Lemma. Take the new clause's literals as false. If each hint in turn is an earlier clause with one literal that
    is not false, which is then true, until one has none, then the new clause follows from the earlier ones."""
    for hint in hints:
        if not 0 < hint < own or clauses.starts[hint] == 0:
            return False
        literal = _open_literal(hint, own, clauses)
        if literal == ALL_FALSE:
            return True
        if literal == SEVERAL_OPEN:
            return False
        clauses.false_for[-literal] = own
    return False


@compiled
def _open_literal(clause: int, own: int, clauses: _Clauses) -> int:
    at, found = clauses.starts[clause], ALL_FALSE
    while clauses.literals[at] != 0:
        if clauses.false_for[clauses.literals[at]] != own:
            if found != ALL_FALSE:
                return SEVERAL_OPEN
            found = clauses.literals[at]
        at += 1
    return found
