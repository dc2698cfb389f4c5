"""Whether faults that defeat a circuit in the cautious model defeat the real one.

In a circuit that is not Clifford, the cautious model lets an X error leave any Z errors on the qubits that later share
a cell with it. In truth the faults end as X^x D, where D is diagonal: the phases of the layers with their inputs
flipped by the X errors so far, less their right phases. At level 3, D is a Clifford.

Expand D in products of Zs. On the code words its phase is a quadratic form, and so the terms that do not cancel are the
Z^z for which z.v = 2 (D(f + v) - D(f)) at each v in the radical of that form, where f is any code word. Measuring the
checks leaves each such term with some chance. So the faults defeat the circuit just if one of those terms, with X^x and
any Zs in the faulty cells, is a logical error with no syndrome. That is linear algebra.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, product

from diagate.checker.rules import Cells
from diagate.codes.code import Code
from diagate.codes.parts import flips_of
from diagate.distances.errors import errors_of
from diagate.distances.exhaustive_search import Exhaustion
from diagate.distances.locations import locations
from diagate.distances.work import Work
from diagate.errors import Undecided
from diagate.linalg import gf2
from diagate.linalg.bits import Basis, Support, combine, dependencies, null_vectors, pack, parity, unpack
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial
from diagate.results.faults import Fault

# Above it, D is seldom a Clifford.
HIGHEST_CONFIRMED_LEVEL = 3
# The faults are also tried at other times, in at most so many ways.
MOST_TIMINGS = 100
# The search for other sets ends after so many, or after so much work.
MOST_OTHER_SETS, OTHER_SETS_SECONDS = 400, 1.0
# A fault's layer, its cell, and its X errors.
Place = tuple[int, Support, Support]


def among_other_sets(code: Code, circuit: Circuit, cells: Cells, count: int) -> list[Fault] | None:
    """So many faults that defeat the real circuit, if the search soon meets some. No fewer may do so in the model."""
    exhaustion = Exhaustion(errors_of(code), locations(circuit, cells, code.n), clifford=False)
    real = RealCircuit(code, circuit, cells)
    with suppress(Undecided):
        for chosen in exhaustion.failing_sets(count, MOST_OTHER_SETS, Work(OTHER_SETS_SECONDS)):
            if (faults := real.defeating(exhaustion.faults(chosen))) and len(faults) == count:
                return faults
    return None


class RealCircuit:
    def __init__(self, code: Code, circuit: Circuit, cells: Cells) -> None:
        self._code, self._cells = code, cells
        self._generators_on = gf2.columns_of([*code.x_checks, *code.x_logicals], code.n)
        # For each qubit, the terms that act on it, with their layers.
        self._terms_on: defaultdict[int, list[tuple[int, Gate]]] = defaultdict(list)
        for number, layer in enumerate(circuit.layers):
            for term in Polynomial.of(layer):
                for qubit in term.qubits:
                    self._terms_on[qubit].append((number, term))

    def defeating(self, faults: Sequence[Fault]) -> list[Fault] | None:
        """The same X errors, at the same or at other times, with Z errors that make them defeat the circuit."""
        timings = product(*map(self._places_for, faults))
        for places in islice(timings, MOST_TIMINGS):
            are_apart = len({(layer, cell) for layer, cell, _ in places}) == len(places)
            if are_apart and (found := self._completed(sorted(places))):
                return found
        return None

    def _places_for(self, fault: Fault) -> list[Place]:
        """Its own place, then the last, and then the others. Two X errors that cancel do most when far apart."""
        places = [
            (number, cell, fault.x)
            for number, layer in enumerate(self._cells)
            for cell in layer
            if fault.x and set(fault.x).issubset(cell)
        ]
        return list(dict.fromkeys([(fault.layer, fault.cell, fault.x), *places[-1:], *places]))

    def _completed(self, places: Sequence[Place]) -> list[Fault] | None:
        left_over = self._left_over(places)
        if left_over.level > 2:
            return None
        first, directions = self._expansion(left_over)
        errors, n = errors_of(self._code), self._code.n
        in_cells = sorted({qubit for _, cell, _ in places for qubit in cell})
        fixed = [*(qubit for _, _, x in places for qubit in x), *(n + qubit for qubit in first)]
        free = [*((qubit,) for qubit in in_cells), *directions]
        if (chosen := errors.completion(fixed, free)) is None:
            return None
        own, spread = set[int](), set(first)
        for index in chosen:
            (own if index < len(in_cells) else spread).symmetric_difference_update(free[index])
        faults = []
        for layer, cell, x in places:
            z, reached = own.intersection(cell), spread & self._reach(layer, x)
            own -= z
            spread -= reached
            if x or z:
                faults.append(Fault(layer, cell, x, tuple(sorted(z)), tuple(sorted(reached))))
        return faults

    def _reach(self, layer: int, flipped: Support) -> set[int]:
        later = (term for qubit in flipped for number, term in self._terms_on[qubit] if number > layer)
        return {qubit for term in later for qubit in term.qubits}

    def _left_over(self, places: Sequence[Place]) -> Polynomial:
        """D, such that the faulty circuit is the right one, then D, and then all the X errors."""
        touched = {entry for _, _, x in places for qubit in x for entry in self._terms_on[qubit]}
        gates: list[Gate] = []
        for number, term in touched:
            flipped = pack(qubit for layer, _, x in places if layer < number for qubit in x if qubit in term.qubits)
            if flipped:
                gates += Polynomial((term,)).conjugated(unpack(flipped))
                gates.append(Gate(term.qubits, -term.phase % 1))
        return Polynomial.of(gates)

    def _expansion(self, clifford: Polynomial) -> tuple[Support, list[Support]]:
        """On the code space it is a sum of products of Zs: the first, times any product of the others."""
        qubits = sorted({qubit for term in clifford for qubit in term.qubits})
        index_of = {qubit: index for index, qubit in enumerate(qubits)}
        # The bilinear form, in which an S is a 1 on the diagonal.
        form = [0] * len(qubits)
        for term in clifford:
            if term.level == 2:
                for qubit, other in zip(term.qubits, term.qubits[::-1]):
                    form[index_of[qubit]] ^= 1 << index_of[other]
        words = list(self._words_on(qubits))
        images = [combine(form, word) for word in words]
        products = [pack(i for i, word in enumerate(words) if parity(word & image)) for image in images]
        radical = [combine(words, choice) for choice in dependencies(products)]
        start = set(flips_of(self._code)).intersection(qubits)

        def is_negative(word: int) -> bool:
            moved = start.symmetric_difference(qubits[index] for index in unpack(word))
            return (clifford.phase(moved) - clifford.phase(start)) % 1 == HALF_TURN

        signs = tuple(index for index, word in enumerate(radical) if is_negative(word))
        (first,) = gf2.solve(list(map(unpack, radical)), len(qubits), [signs])
        others = null_vectors(radical, len(qubits)).values() if qubits else ()
        return tuple(qubits[i] for i in first or ()), [tuple(qubits[i] for i in unpack(word)) for word in others]

    def _words_on(self, qubits: Sequence[int]) -> Iterator[int]:
        """A basis of the differences of code words, as far as these qubits show them."""
        rows: defaultdict[int, int] = defaultdict(int)
        for index, qubit in enumerate(qubits):
            for generator in self._generators_on[qubit]:
                rows[generator] |= 1 << index
        basis = Basis()
        return (word for word in rows.values() if basis.add(word))
