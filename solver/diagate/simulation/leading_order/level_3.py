"""The leading term for a gate of level 3 between perfect rounds, with postselection.

X errors change the phases that later gates give. What is left once the gate is undone is a diagonal Clifford, and so
the X-checks and X-logicals come out uniformly at random within an affine space. A fault with an X error has every Z
error on its cell alike, which widens that space, and one with Z errors alone shifts it. So the chance that a set of
faults is accepted and wrong is exact. See docs/theory/error-rates.md.
"""

from __future__ import annotations

import math
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from diagate.distances.circuit.symptoms import Symptoms
from diagate.errors import DiagateError
from diagate.experiments.circuits.noise import places_after
from diagate.experiments.circuits.setup import Setup
from diagate.linalg.bits import Basis, Support, combine, dependencies, pack, unpack
from diagate.linalg.gf2 import columns_of
from diagate.operators.polynomial import Gate
from diagate.results.leading_orders import LeadingOrder
from diagate.simulation.leading_order.lightest_sets import chance_of, light_sets

# A bound is reported after so many seconds.
REPORT_SECONDS = 0.2
# A diagonal Clifford: for each set of one or two qubits, as a word, its phase in quarter turns.
Phases = dict[int, int]


class _XFault(NamedTuple):
    """X on the qubits ``flipped`` of a ``cell``, after a ``layer``, with any Z error there. It fires some Z-checks."""

    layer: int
    cell: Support
    flipped: int
    fired: int
    weight: float


def level_3_terms(setup: Setup, least_order: int) -> Iterator[LeadingOrder]:
    """Ever better lower bounds, and at last the exact term. No set of fewer faults than ``least_order`` fails."""
    faults, reported = _Faults(setup), time.monotonic()
    for order in range(least_order, setup.gadget.code.n + 1):
        total = 0.0
        for share in faults.failing(order):
            total += share
            if time.monotonic() > reported + REPORT_SECONDS:
                reported = time.monotonic()
                yield LeadingOrder(order, total, False)
        if total:
            yield LeadingOrder(order, total, True)
            return
    raise DiagateError("no set of faults makes the gate fail under this noise")


class _Faults:
    """The symptom of a Z error is a word: its lowest k bits are the X-logicals, and the X-checks follow."""

    def __init__(self, setup: Setup) -> None:
        reduction, layers = setup.gadget.code.reduction(), setup.gadget.steps
        css, self._k, self._base_word = reduction.css, reduction.css.k, pack(reduction.q)
        self._z = list(map(pack, columns_of([*css.x_logicals, *css.x_checks], css.n)))
        self._check_count = len(css.x_checks)
        fired = list(map(pack, columns_of(css.z_checks, css.n)))
        # The diagonal Clifford of a code that is not CSS comes before the first fault, and is undone with the gate.
        self._gates_on: list[list[tuple[int, int, int]]] = [[] for _ in range(css.n)]
        for number, terms in enumerate([reduction.d, *(layer.terms for layer in layers)], -1):
            for term in terms:
                for qubit in term.qubits:
                    self._gates_on[qubit].append((number, pack(term.qubits), _eighths(term)))
        self._x_faults: list[_XFault] = []
        self._z_faults: defaultdict[Support, float] = defaultdict(float)
        for number, layer in enumerate(layers):
            for cell, multiple in places_after(layer, range(css.n), setup.noise):
                each = multiple / (4 ** len(cell) - 1)
                for subset in (own for size in range(len(cell)) for own in combinations(cell, size + 1) if each):
                    own_fired = combine(fired, pack(subset))
                    self._x_faults.append(_XFault(number, cell, pack(subset), own_fired, each * 2 ** len(cell)))
                    self._z_faults[subset] += each
        self._firing: defaultdict[int, list[int]] = defaultdict(list)
        for number, fault in enumerate(self._x_faults):
            self._firing[fault.fired].append(number)

    def failing(self, order: int) -> Iterator[float]:
        """The parts of the coefficient, by the faults that have an X error. Those with the fewest come first."""
        for x_count in range(order + 1):
            for numbers in self._unseen_sets(x_count):
                chosen = [self._x_faults[number] for number in numbers]
                if len({(fault.layer, fault.cell) for fault in chosen}) == x_count:
                    yield math.prod(fault.weight for fault in chosen) * self._failing_with(chosen, order - x_count)

    def _unseen_sets(self, count: int, chosen: Support = (), fired: int = 0) -> Iterator[Support]:
        """Each set of so many more X faults that leaves no Z-check fired, in rising order."""
        if not count:
            if not fired:
                yield chosen
            return
        if count == 1:
            candidates: Sequence[int] = self._firing.get(fired, [])
        else:
            candidates = range(len(self._x_faults))
        for number in candidates:
            if not chosen or number > chosen[-1]:
                yield from self._unseen_sets(count - 1, (*chosen, number), fired ^ self._x_faults[number].fired)

    def _failing_with(self, chosen: Sequence[_XFault], z_count: int) -> float:
        """The sum, over each set of so many Z faults, of its weight and its chance to be accepted and wrong."""
        if not chosen:
            return self._of_z_faults_alone(z_count)
        offset, directions = self._outcomes(self._phases_left(chosen))
        space = Basis([*directions, *(self._z[qubit] for fault in chosen for qubit in fault.cell)]).reduced_rows()
        pivots, unseen = pack(space), sum(pivot < self._k for pivot in space)

        def reduced(word: int) -> int:
            for pivot in unpack(word & pivots):
                word ^= space[pivot]
            return word

        # For each syndrome of the X-checks, modulo the space: the weight of each flip of the logicals.
        shifts: defaultdict[int, defaultdict[int, float]] = defaultdict(lambda: defaultdict(float))
        if z_count:
            of_qubit = list(map(reduced, self._z))
            for qubits, weight in self._z_faults.items():
                word = 0
                for qubit in qubits:
                    word ^= of_qubit[qubit]
                shifts[word >> self._k][word] += weight
        accepted, unshifted = _completions(shifts, reduced(offset), z_count, self._k)
        # Of the outcomes that fire no check, one is right if the offset is 0, and none otherwise.
        return (accepted * 2**unseen - unshifted) / 2 ** len(space)

    def _of_z_faults_alone(self, count: int) -> float:
        weights: defaultdict[int, float] = defaultdict(float)
        for qubits, weight in self._z_faults.items():
            weights[combine(self._z, pack(qubits))] += weight
        symptoms = Symptoms((), self._check_count, self._k).with_words(weights)
        if not symptoms.words:
            return 0.0
        listed = np.array([weights[word] for word in symptoms.words])
        return sum(float(chance_of(sets, listed).sum()) for sets in light_sets(symptoms, count))

    def _phases_left(self, chosen: Sequence[_XFault]) -> Phases:
        """Each gate acts with the X errors so far, and is undone with all of them."""
        final, eighths = self._base_word, defaultdict[int, int](int)
        for fault in chosen:
            final ^= fault.flipped
        touched = {qubit for fault in chosen for qubit in unpack(fault.flipped)}
        for layer, qubits, phase in {gate for qubit in touched for gate in self._gates_on[qubit]}:
            so_far = self._base_word
            for fault in chosen:
                so_far ^= fault.flipped if fault.layer < layer else 0
            if (so_far ^ final) & qubits:
                _add_flipped(eighths, qubits, so_far & qubits, phase)
                _add_flipped(eighths, qubits, final & qubits, -phase)
        return {qubits: phase % 8 // 2 for qubits, phase in eighths.items() if qubits and phase % 8}

    def _outcomes(self, phases: Phases) -> tuple[int, list[int]]:
        """The affine space of the outcomes on logical plus states: one of its points, and its directions."""
        qubits = sorted({qubit for word in phases for qubit in unpack(word)})
        columns = [self._z[qubit] for qubit in qubits]
        rows = Basis(columns).reduced_rows()
        # For each pivot, the qubits that are 1 in the code word of that one generator.
        words = [pack(qubit for qubit, column in zip(qubits, columns) if column >> pivot & 1) for pivot in rows]
        # A Z error's pattern is a derivative of the phases, along a code word.
        partners: defaultdict[int, int] = defaultdict(int)
        for word, phase in phases.items():
            first, last = unpack(word)[0], unpack(word)[-1]
            if first != last:
                partners[first] ^= self._z[last]
                partners[last] ^= self._z[first]
            elif phase % 2:
                partners[first] ^= self._z[first]
        directions = [0] * len(words)
        for index, word in enumerate(words):
            for qubit in unpack(word):
                directions[index] ^= partners[qubit]
        # Along a code word with no derivative, the phase is a fixed sign, which an outcome must match.
        offset, flat = 0, Basis(dependencies(directions)).reduced_rows()
        for leader, choice in flat.items():
            word = combine(words, choice)
            if sum(phase for own, phase in phases.items() if own & word == own) % 4:
                offset ^= list(rows.values())[leader]
        return offset, directions


def _eighths(term: Gate) -> int:
    return int(term.phase / Fraction(1, 8)) % 8


def _add_flipped(eighths: defaultdict[int, int], qubits: int, flipped: int, phase: int) -> None:
    """The phase times the product of the qubits' bits, with 1 - b in place of b for those that are flipped."""
    subset = flipped
    while True:
        eighths[qubits ^ flipped | subset] += -phase if subset.bit_count() % 2 else phase
        if not subset:
            return
        subset = subset - 1 & flipped


def _completions(shifts: dict[int, defaultdict[int, float]], offset: int, count: int, k: int) -> tuple[float, float]:
    """The weight of the sets of so many shifts that take the offset to no fired check; and of those that take it to 0.

    They are counted in every order. A set with one shift twice has a smaller one that does the same, which would fail
    at a lower order. So such sets add nothing to the chance of a failure.
    """
    if not count:
        return float(not offset >> k), float(not offset)
    if count == 1:
        matching: dict[int, float] = shifts.get(offset >> k) or {}
        return sum(matching.values()), matching.get(offset, 0.0)
    accepted = unshifted = 0.0
    for alike in shifts.values():
        for word, weight in alike.items():
            more_accepted, more_unshifted = _completions(shifts, offset ^ word, count - 1, k)
            accepted, unshifted = accepted + weight * more_accepted, unshifted + weight * more_unshifted
    return accepted / count, unshifted / count
