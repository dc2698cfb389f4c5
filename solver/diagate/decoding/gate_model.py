"""The error model of a diagonal Clifford circuit between perfect rounds, with no need of stim."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from diagate.checker.rules import Cells
from diagate.codes.code import Code
from diagate.codes.parts import paulis_of
from diagate.distances.circuit.symptoms import Symptoms
from diagate.linalg.bits import Support, pack, unpack
from diagate.linalg.gf2 import columns_of
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Polynomial

# Real rounds leave errors that they have not yet seen. That is like idling for so many steps before the gate and after.
STEPS_BEFORE, STEPS_AFTER = 4, 8


class GateModel:
    """``weights`` has the chance of each symptom as a multiple of p."""

    def __init__(self, code: Code, circuit: Circuit, cells: Cells) -> None:
        checks, x_logicals, z_logicals = paulis_of(code)
        operators = [*x_logicals, *z_logicals, *checks]
        # The symptom of an X and of a Z on each qubit, from the end of the circuit backwards.
        self._x = list(map(pack, columns_of((unpack(operator.z) for operator in operators), code.n)))
        self._z = list(map(pack, columns_of((unpack(operator.x) for operator in operators), code.n)))
        self.weights: defaultdict[int, float] = defaultdict(float)
        self._add_layer((), STEPS_AFTER)
        for gates, own_cells in reversed(list(zip(circuit.layers, cells or circuit.cells()))):
            self._add_layer(own_cells, 1)
            for term in Polynomial.of(gates):
                if term.level == 2:
                    first, last = term.qubits[0], term.qubits[-1]
                    self._x[first] ^= self._z[last]
                    if first != last:
                        self._x[last] ^= self._z[first]
        self._add_layer((), STEPS_BEFORE)
        self.symptoms = Symptoms((), len(checks), 2 * code.k).with_words(self.weights)

    def _add_layer(self, cells: Sequence[Support], steps: int) -> None:
        idle = set(range(len(self._x))).difference(*cells)
        for cell in [*cells, *((qubit,) for qubit in idle)]:
            words = [0]
            for generator in (errors[qubit] for qubit in cell for errors in (self._x, self._z)):
                words += [word ^ generator for word in words]
            for word in words[1:]:
                self.weights[word] += steps / (len(words) - 1)
