"""The compiled loop of annealing over logical identities.

A Z-check's parity is 0 on every code word. So a phase on that parity, controlled by any other qubits, is an identity.
A move multiplies the circuit by one that cancels an existing term: one of the check's qubits is in the term, and the
term's other qubits are the controls.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from diagate.linalg.jit import Array, helper
from diagate.linalg.machine_words import below, lowest_bit, next_random, popcount
from diagate.search.finders.local_search.terms import (
    COUNT,
    EXCESS,
    QUBITS,
    SIZE,
    STRAYS,
    TOTAL,
    UNIT,
    VALUE,
    Terms,
    add_term,
    is_stray,
    key_of,
    share_of,
    slot_of,
)

# A phase below a half turn puts terms on subsets of the check, so it is tried on light checks only.
HEAVIEST_EXPANDED = 10
MOST_TERMS_OF_A_MOVE = 1 << HEAVIEST_EXPANDED
# A move is taken if its cost is below one of so many thresholds, drawn at random.
THRESHOLDS = 1024


class Checks(NamedTuple):
    """The qubits of each Z-check, and the checks of each qubit, as compressed rows."""

    starts: Array
    qubits: Array
    qubit_starts: Array
    checks: Array


def add_terms(terms: Terms, supports: Array, sizes: Array, values: Array) -> None:
    for index in range(len(sizes)):
        add_term(terms, supports[index], sizes[index], values[index], False)


@helper
def _next_subset(subset: int, weight: int, most: int) -> int:
    """Subsets of at most ``most`` of a check's qubits, smallest first; 0 after the last."""
    raised = subset + (subset & -subset)
    following = raised | (subset ^ raised) >> 2 + lowest_bit(subset)
    if not following >> weight:
        return following
    size = popcount(subset) + 1
    return (1 << size) - 1 if size <= min(most, weight) else 0


@helper
def _expand(members: Array, start: int, subset: int, controls: int, qubits: Array) -> int:
    """Put the subset's qubits after the controls, unless they are among them. Returns the term's size."""
    size = controls
    while subset:
        qubits[size], fresh = members[start + lowest_bit(subset)], 1
        for control in range(controls):
            fresh &= qubits[control] != qubits[size]
        size, subset = size + fresh, subset & subset - 1
    return size


@helper
def _order(value: int, level: int) -> int:
    """1 for a half turn, 2 for a quarter, and so on."""
    return level - lowest_bit(value)


@helper
def _phase_on(subset: int, value: int) -> int:
    """A parity is the sum over its non-empty subsets of (-2)^(size - 1) times their product."""
    size = popcount(subset)
    return (value if size & 1 else -value) << size - 1


@helper
def _change_of_any(
    terms: Terms,
    checks: Checks,
    check: int,
    controls: int,
    value: int,
    qubits: Array,
    costs: Array,
    trial: Array,
    log: Array,
    penalty: float,
) -> float:
    """What a move would add to the cost. ``trial`` is all zero before and after."""
    weight, mask = checks.starts[check + 1] - checks.starts[check], (1 << terms.level) - 1
    change, subset, logged, most = 0.0, 1, 0, _order(value, terms.level)
    while subset:
        size = _expand(checks.qubits, checks.starts[check], subset, controls, qubits)
        if size > 1:
            key, fixing = key_of(terms.hashes, terms.elements, terms.sector, terms.to_root, qubits, size)
            before = 0
            if terms.sieve[key & terms.sieve.size - 1]:
                slot = slot_of(terms.keys, key)
                before = terms.records[terms.places[slot], VALUE] if terms.keys[slot] else 0
            sign = ((before + _phase_on(subset, value) * fixing & mask) > 0) - (before > 0)
            if sign:
                step = sign * max(1, share_of(terms.level, size) // fixing)
                change += sign * penalty * is_stray(terms.linked, qubits, size)
                for at in range(size):
                    orbit = log[logged] = terms.sector[qubits[at]]
                    degree = terms.degrees[orbit] + trial[orbit]
                    change += costs[max(degree + step, 0)] - costs[max(degree, 0)]
                    trial[orbit] += step
                    logged += 1
        subset = _next_subset(subset, weight, most)
    for at in range(logged):
        trial[log[at]] = 0
    return change


def anneal(
    terms: Terms,
    checks: Checks,
    costs: Array,
    thresholds: Array,
    penalty: float,
    wide: int,
    most: int,
    steps: int,
    state: int,
) -> int:
    """Try so many moves, and return how many are left if the circuit comes within its limits first.

    Those are no excess, no strays, and a total of at most ``most``. ``costs`` is by degree, and a move is taken if it
    adds less than a random one of the 1024 ``thresholds``. Of 64 moves, ``wide`` drop a control for a finer phase.
    """
    qubits, trial = np.zeros(terms.level + 1, np.int64), np.zeros(terms.degrees.size, np.int64)
    log = np.zeros(terms.level * MOST_TERMS_OF_A_MOVE, np.int64)
    return _anneal(terms, checks, costs, thresholds, penalty, wide, most, steps, state, qubits, trial, log)


@helper
def _anneal(
    terms: Terms,
    checks: Checks,
    costs: Array,
    thresholds: Array,
    penalty: float,
    wide: int,
    most: int,
    steps: int,
    state: int,
    qubits: Array,
    trial: Array,
    log: Array,
) -> int:
    """A helper, since counting references to so many arrays would take most of its time."""
    sieve, records, degrees, counters, hashes, level = (
        terms.sieve,
        terms.records,
        terms.degrees,
        terms.counters,
        terms.hashes,
        terms.level,
    )
    starts, members, qubit_starts, checks_of = checks
    plain = level <= 3 and terms.elements.shape[0] == 1 and not terms.linked.shape[0]
    for step in range(steps):
        state = next_random(state)
        row = below(state, 0, counters[COUNT]) if counters[COUNT] < 4096 else (state & 0xFFFFFFFF) % counters[COUNT]
        size, value = records[row, SIZE], -records[row, VALUE]
        chosen = ((state >> 32) & 0xFF) * size >> 8
        moved, controls = records[row, QUBITS + chosen], size - 1
        options = qubit_starts[moved + 1] - qubit_starts[moved]
        if not options or not counters[COUNT]:
            continue
        check = checks_of[qubit_starts[moved] + (((state >> 40) & 0xFF) * options >> 8)]
        weight, threshold = starts[check + 1] - starts[check], thresholds[(state >> 54) & THRESHOLDS - 1]
        for at in range(controls):
            qubits[at] = records[row, QUBITS + at + (at >= chosen)]
        if (state >> 48) & 63 < wide:
            state = next_random(state)
            controls -= 1
            qubits[below(state, 0, controls + 1)] = qubits[controls]
            value = (state >> 20 | 1) << controls
        value &= (1 << level) - 1
        if plain and controls == level - 1:
            # The commonest move toggles a term of full width for each qubit of the check.
            first, last = qubits[0], qubits[controls - 1]
            base, change, net = hashes[first] + hashes[last] * (controls - 1), 0.0, 0
            for at in range(starts[check], starts[check + 1]):
                qubit = members[at]
                present = sieve[base + hashes[qubit] & sieve.size - 1] > 0
                shift = UNIT - 2 * UNIT * present
                if qubit == first or qubit == last:
                    shift = 0
                change += costs[degrees[qubit] + shift] - costs[degrees[qubit]]
                net += shift
            change += costs[degrees[first] + net] - costs[degrees[first]]
            change += (costs[degrees[last] + net] - costs[degrees[last]]) * (controls - 1)
        elif weight <= HEAVIEST_EXPANDED or value == 1 << level - 1:
            change = _change_of_any(terms, checks, check, controls, value, qubits, costs, trial, log, penalty)
        else:
            continue
        if change > threshold or counters[COUNT] + MOST_TERMS_OF_A_MOVE > records.shape[0]:
            continue
        subset = 1
        while subset:
            add_term(
                terms, qubits, _expand(members, starts[check], subset, controls, qubits), _phase_on(subset, value), True
            )
            subset = _next_subset(subset, weight, _order(value, level))
        if not counters[EXCESS] and not counters[STRAYS] and counters[TOTAL] <= most:
            return steps - step - 1
    return -1
