"""Gates under the names that they have once the qubits in the X basis are taken into account.

A term is a controlled phase. Conjugated by Hadamards it has a C for each qubit in the Z basis, an XC for each but the
last in the X basis, and then X. The qubits are listed in that order.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from fractions import Fraction

from diagate.operators.polynomial import Gate, Polynomial, gate_name

_ROOTS = {Fraction(1, 2): "SQRT_X", Fraction(3, 2): "SQRT_X_DAG"}


def real_gates(gates: Iterable[Gate], in_x_basis: Collection[int]) -> Iterator[Gate]:
    """A rotation has no name of its own in the X basis, so there it becomes its terms."""
    for gate in gates:
        if gate.rotation and any(qubit in in_x_basis for qubit in gate.qubits):
            yield from Polynomial.of([gate])
        else:
            yield gate


def real_name(gate: Gate, in_x_basis: Collection[int]) -> str:
    in_x = sum(qubit in in_x_basis for qubit in gate.qubits)
    if not in_x:
        return gate_name(gate)
    name, power = "C" * (len(gate.qubits) - in_x) + "XC" * (in_x - 1) + "X", 2 * gate.phase
    if power == 1:
        return name
    return _ROOTS[power] if name == "X" and power in _ROOTS else f"{name}^({power})"


def real_words(gates: Iterable[Gate], in_x_basis: Collection[int]) -> Iterator[str]:
    """
    >>> half, quarter = Fraction(1, 2), Fraction(1, 4)
    >>> list(real_words([Gate((0, 1), half), Gate((0,), quarter), Gate((0, 2), quarter)], in_x_basis={0, 2}))
    ['CX[1,0]', 'SQRT_X[0]', 'XCX^(1/2)[0,2]']
    """
    for gate in real_gates(gates, in_x_basis):
        qubits = sorted(gate.qubits, key=in_x_basis.__contains__)
        yield f"{real_name(gate, in_x_basis)}[{','.join(map(str, qubits))}]"
