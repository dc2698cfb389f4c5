"""Listing every vector that is orthogonal to some rows, within some qubits, and light outside a given set."""

from __future__ import annotations

from collections.abc import Sequence
from math import comb
from typing import NamedTuple

import numpy as np

from diagate_verifier.algebra import Array, Span, holders, packed, require, support, unpacked
from diagate_verifier.compiled import compiled, ones

FOUND, WORK = range(2)


def padded(rows: Sequence[Sequence[int]]) -> Array:
    """Each row has its length first."""
    width = max(map(len, rows), default=0)
    return np.array([[len(row), *row, *[0] * (width - len(row))] for row in rows], np.int64).reshape(-1, width + 1)


class _Growth(NamedTuple):
    members: Array
    checks_of: Array
    inside: Array
    everyone: Array
    blocked: Array  # 1 for a qubit that is never added; 2 + size for one that was added at that size
    chosen: Array
    odd: Array  # for each check
    seen: Array  # when each check was last counted
    mends: Array  # each qubit's odd checks
    found: Array
    counters: Array


class Lister:
    def __init__(self, checks: list[int], n: int) -> None:
        self._n, self._checks = n, checks
        self._members, self._checks_of = padded([support(check) for check in checks]), padded(holders(checks, n))

    def vectors(
        self, others: list[int], inside: int, reach: int, most: int, *, by_sums: bool, size: int, work: int
    ) -> list[int]:
        """Those orthogonal to the checks and the ``others``, within ``inside`` and at most ``most`` qubits of
        ``reach``. They must be ``size`` in number. Both methods list the same."""
        counters = np.array([0, work])
        found = np.zeros((20 * size + 100_000, self._n // 64 + 1), np.int64)
        if by_sums:
            self._list_sums([*self._checks, *others], inside, reach, most, found, counters)
        else:
            blocked = np.array([1 - (reach >> qubit & 1) for qubit in range(self._n)])
            qubits = (np.array(support(word), np.int64) for word in (inside, reach))
            zeros = (np.zeros(len(self._checks) + self._n, np.int64) for _ in range(4))
            growth = _Growth(self._members, self._checks_of, *qubits, blocked, *zeros, found, counters)  # type: ignore[call-arg]
            _grow(growth, 0, 0, most, 0, self._checks_of[:, 0].max())
        require(counters[WORK] >= 0 and counters[FOUND] < len(found), "listing it takes more than is stated")
        words = found[: counters[FOUND]]
        for row in packed(others, self._n):
            words = words[np.bitwise_count(np.bitwise_xor.reduce(words & row, axis=1).view(np.uint64)) % 2 == 0]
        listed = sorted(set(unpacked(words)))
        require(len(listed) == size, f"it has {len(listed)} entries, not {size}")
        return listed

    def _list_sums(self, rows: list[int], inside: int, reach: int, most: int, found: Array, counters: Array) -> None:
        """With disjoint sets of pivots in ``reach``, a light vector has few ones on one of them. In the basis that
        is reduced on that set, it is then a sum of so few pivot rows, and of any of the others."""
        span, basis, columns = Span(), [], holders(rows, self._n)
        for qubit in support(inside | reach):
            rest, tag = span.reduce(sum(1 << row for row in columns[qubit]), 1 << qubit)
            basis += [] if span.add(rest, tag) else [tag]
        forms, unused = list[tuple[list[int], list[int]]](), reach
        while True:
            pivots, free = dict[int, int](), []
            for word in basis:
                for pivot, row in pivots.items():
                    word ^= row if word & pivot else 0
                if pivot := 1 << (word & unused).bit_length() >> 1:
                    pivots = {key: row ^ word if row & pivot else row for key, row in pivots.items()} | {pivot: word}
                else:
                    free.append(word)
            if len(pivots) <= len(free):
                break
            forms.append((free, list(pivots.values())))
            unused ^= sum(pivots)
        forms = forms or [(basis, [])]
        shares = [0] * len(forms)
        for _ in range(most + 1):
            costs = [(2000 + comb(len(own), share)) << len(free) for (free, own), share in zip(forms, shares)]
            shares[costs.index(min(costs))] += 1
        for (free, own), share in zip(forms, shares):
            if share:
                sums, counted = packed([0] * (len(basis) + 1), self._n), packed([reach], self._n)[0]
                _sum(packed(free + own, self._n), len(free), counted, most, sums, 0, 0, share - 1, found, counters)


@compiled
def _sum(
    rows: Array,
    free: int,
    counted: Array,
    most: int,
    sums: Array,
    depth: int,
    first: int,
    left: int,
    found: Array,
    counters: Array,
) -> None:
    """Add later rows to ``sums[depth]``: any of the first ``free``, and ``left`` of the others."""
    counters[FOUND] += depth == 0 and counters[FOUND] < len(found)
    last = len(rows) if left else free
    counters[WORK] -= 5 + max(0, last - first)
    for row in range(first, last if counters[WORK] >= 0 else 0):
        weight = 0
        for word in range(counted.size):
            weight += ones((sums[depth, word] ^ rows[row, word]) & counted[word])
        if weight <= most and counters[FOUND] < len(found):
            for word in range(counted.size):
                found[counters[FOUND], word] = sums[depth, word] ^ rows[row, word]
            counters[FOUND] += 1
        if row < free or left > 1:
            for word in range(counted.size):
                sums[depth + 1, word] = sums[depth, word] ^ rows[row, word]
            _sum(rows, free, counted, most, sums, depth + 1, row + 1, left - (row >= free), found, counters)


@compiled
def _toggle(g: _Growth, qubit: int) -> int:
    """The change in the number of odd checks."""
    change = g.checks_of[qubit, 0] - 2 * g.mends[qubit]
    for at in range(1, g.checks_of[qubit, 0] + 1):
        check = g.checks_of[qubit, at]
        g.odd[check] ^= 1
        for place in range(1, g.members[check, 0] + 1):
            g.mends[g.members[check, place]] += 2 * g.odd[check] - 1
    return change


@compiled
def _grow(g: _Growth, size: int, decided: int, left: int, odd: int, heaviest: int) -> None:
    """Every vector that has ``chosen[:size]``, any of the undecided qubits inside, and ``left`` unblocked others.

    While a check is odd, one of its qubits must be added.
    """
    g.counters[WORK] -= 100
    if g.counters[WORK] < 0:
        return
    if decided < g.inside.size:
        _grow(g, size, decided + 1, left, odd, heaviest)
        g.chosen[size] = g.inside[decided]
        _grow(g, size + 1, decided + 1, left, odd + _toggle(g, g.inside[decided]), heaviest)
        _toggle(g, g.inside[decided])
        return
    if not odd and g.counters[FOUND] < len(g.found):
        for qubit in g.chosen[:size]:
            g.found[g.counters[FOUND], qubit >> 6] |= 1 << (qubit & 63)
        g.counters[FOUND] += 1
    options, fewest, needed = g.everyone, 1 << 60, 0.0
    for qubit in g.chosen[: size if left else 0]:
        for at in range(1, g.checks_of[qubit, 0] + 1):
            check = g.checks_of[qubit, at]
            if g.odd[check] and g.seen[check] != g.counters[WORK]:
                g.seen[check], count, best = g.counters[WORK], 0, 0
                for place in range(1, g.members[check, 0] + 1):
                    if not g.blocked[g.members[check, place]]:
                        count, best = count + 1, max(best, g.mends[g.members[check, place]])
                # A qubit that mends m odd checks pays at most 1/m towards each.
                needed += 1 / best if best else left + 1
                if needed > left + 1e-6:
                    return
                if count + 2 * best < fewest:
                    options, fewest = g.members[check, 1 : g.members[check, 0] + 1], count + 2 * best
    for qubit in options[: options.size if left else 0]:
        if not g.blocked[qubit]:
            g.blocked[qubit], g.chosen[size] = 2 + size, qubit
            if odd + g.checks_of[qubit, 0] - 2 * g.mends[qubit] <= (left - 1) * heaviest:
                _grow(g, size + 1, decided, left - 1, odd + _toggle(g, qubit), heaviest)
                _toggle(g, qubit)
    for qubit in options[: options.size if left else 0]:
        if g.blocked[qubit] == 2 + size:
            g.blocked[qubit] = 0
