"""Checking a clausal proof that a formula has no solution (Goldberg and Novikov, 2003).

Each step must follow by unit propagation (RUP), so every clause that is added is implied by the formula. That is
why deletions, which only save time, cannot make a false proof pass. RAT steps are refused: CaDiCaL writes none.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from diagate.linalg import jit
from diagate.linalg.jit import Array, helper

GIVEN, DERIVED, DELETED = range(3)
# Steps for each call of the kernel, so that Ctrl-C gets through.
STEPS_AT_ONCE = 2000
# A guess, which decides only whether the loop is compiled.
WORK_PER_STEP = 200


@dataclass
class _Steps:
    """Literal v is stored as 2v, and its negation as 2v + 1. A step is (kind, clause, line of the proof)."""

    literals: list[int] = field(default_factory=list)
    starts: list[int] = field(default_factory=lambda: [0])
    steps: list[tuple[int, int, int]] = field(default_factory=list)
    _live: dict[tuple[int, ...], list[int]] = field(default_factory=dict)

    def add(self, kind: int, clause: Iterable[int], line: int) -> None:
        key = tuple(sorted({2 * abs(literal) + (literal < 0) for literal in clause}))
        if kind != DELETED:
            self._live.setdefault(key, []).append(len(self.starts) - 1)
            self.steps.append((kind, len(self.starts) - 1, line))
            self.literals += key
            self.starts.append(len(self.literals))
        elif copies := self._live.pop(key, None):
            self.steps.append((kind, copies.pop(), line))
            if copies:
                self._live[key] = copies


def fault_in_proof(formula: Sequence[Sequence[int]], proof: Iterable[str]) -> str:
    """Why the lines of a DRAT proof do not refute the formula, or "" if they do.

    >>> fault_in_proof([[1, 2], [1, -2], [-1, 2], [-1, -2]], ["1 0", "0"])
    ''
    >>> fault_in_proof([[1], [-1, 2]], ["d -1 2 0", "-2 0", "0"])
    'line 2 does not follow by unit propagation'
    """
    variables = max((abs(literal) for clause in formula for literal in clause), default=0)
    listed, ends = _Steps(), False
    for clause in formula:
        listed.add(GIVEN, clause, 0)
    for line, text in enumerate(proof, 1):
        words = text.split()
        if not words or words[0] == "c":
            continue
        kind = DELETED if words[0] == "d" else DERIVED
        try:
            *clause, end = map(int, words[kind == DELETED :])
        except ValueError:
            return f"line {line} is not a clause"
        if end or not all(0 < abs(literal) <= variables for literal in clause):
            return f"line {line} is not a clause on the formula's variables"
        listed.add(kind, clause, line)
        ends = ends or (kind == DERIVED and not clause)
    return _first_unproved(listed, variables) if ends else "it never derives the empty clause"


def _first_unproved(listed: _Steps, variables: int) -> str:
    steps, literals, starts = (np.array(part, np.int64) for part in (listed.steps, listed.literals, listed.starts))
    true = np.zeros(2 * variables + 2, np.int8)
    trail = np.zeros(variables + 2, np.int64)
    heads, following = np.full(len(true), -1, np.int64), np.full(2 * len(starts), -1, np.int64)
    deleted = np.zeros(len(starts), np.int8)
    run = jit.kernel(_replay, WORK_PER_STEP * len(steps))
    for first in range(0, len(steps), STEPS_AT_ONCE):
        line = run(steps[first : first + STEPS_AT_ONCE], literals, starts, true, trail, heads, following, deleted)
        if line >= 0:
            return f"line {line} does not follow by unit propagation" if line else ""
    return "it never derives the empty clause"


@helper
def _assume(literal: int, true: Array, trail: Array) -> None:
    """``trail[0]`` counts the true literals, which follow it."""
    true[literal] = 1
    trail[0] += 1
    trail[trail[0]] = literal


@helper
def _conflicts(
    done: int, literals: Array, starts: Array, true: Array, trail: Array, heads: Array, following: Array, deleted: Array
) -> bool:
    """Propagate the trail past its first ``done`` literals, and say whether a clause became false.

    Watch 2c + i is on literal i of clause c. A literal's watches are a list from ``heads`` through ``following``.
    """
    while done < trail[0]:
        done += 1
        false = trail[done] ^ 1
        before, watch = -1, heads[false]
        while watch >= 0:
            after, start = following[watch], starts[watch >> 1]
            own, other = start + (watch & 1), literals[start + 1 - (watch & 1)]
            leaves = deleted[watch >> 1] > 0
            if not leaves and not true[other]:
                for at in range(start + 2, starts[(watch >> 1) + 1]):
                    if not true[literals[at] ^ 1]:
                        literals[own], literals[at] = literals[at], false
                        following[watch], heads[literals[own]] = heads[literals[own]], watch
                        leaves = True
                        break
                if not leaves:
                    if true[other ^ 1]:
                        return True
                    _assume(other, true, trail)
            if not leaves:
                before = watch
            elif before < 0:
                heads[false] = after
            else:
                following[before] = after
            watch = after
    return False


def _replay(
    steps: Array,
    literals: Array,
    starts: Array,
    true: Array,
    trail: Array,
    heads: Array,
    following: Array,
    deleted: Array,
) -> int:
    """0 once the formula is refuted, the line of a step that does not follow, or -1 if neither happens."""
    for step in range(steps.shape[0]):
        kind, clause, known = steps[step, 0], steps[step, 1], trail[0]
        if kind == DELETED:
            deleted[clause] = 1
            continue
        start, end = starts[clause], starts[clause + 1]
        if kind == DERIVED:
            follows = False
            for at in range(start, end):
                if true[literals[at]]:
                    follows = True
                elif not true[literals[at] ^ 1]:
                    _assume(literals[at] ^ 1, true, trail)
            if not (follows or _conflicts(known, literals, starts, true, trail, heads, following, deleted)):
                return steps[step, 2]
            for at in range(known + 1, trail[0] + 1):
                true[trail[at]] = 0
            trail[0] = known
        open_end = start
        for at in range(start, end):
            if not true[literals[at] ^ 1]:
                literals[open_end], literals[at] = literals[at], literals[open_end]
                open_end += 1
        if open_end == start:
            return 0
        if open_end > start + 1:
            for side in range(2):
                following[2 * clause + side] = heads[literals[start + side]]
                heads[literals[start + side]] = 2 * clause + side
        elif not true[literals[start]]:
            _assume(literals[start], true, trail)
            if _conflicts(known, literals, starts, true, trail, heads, following, deleted):
                return 0
    return -1
