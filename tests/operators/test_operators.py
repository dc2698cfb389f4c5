from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from diagate import XP, Circuit, DiagateError, Gate, Polynomial, parse
from diagate.operators import notation
from oracle import mask, phase, phase_table

qubit_sets = st.sets(st.integers(0, 3), min_size=1).map(lambda qubits: tuple(sorted(qubits)))
gates = st.builds(
    lambda qubits, power, rotation: Gate(qubits, Fraction(power, 32), rotation and len(qubits) > 1),
    qubit_sets,
    st.integers(1, 31),
    st.booleans(),
)
circuits = st.lists(gates, max_size=4)
pairs = st.lists(st.integers(0, 7), min_size=2, max_size=2)
operators = st.builds(XP, st.just(8), st.integers(0, 15), pairs, pairs)


@given(circuits)
def test_both_gate_forms_apply_the_same_phases(circuit):
    polynomial = Polynomial.of(circuit)
    assert phase_table(polynomial, 4) == phase_table(polynomial.rotations(), 4) == phase_table(circuit, 4)


@given(circuits, qubit_sets)
def test_conjugation_by_an_x_string(circuit, flips):
    polynomial = Polynomial.of(circuit)
    for word in range(16):
        moved = phase(polynomial.conjugated(flips), word) + polynomial.phase(flips)
        assert moved % 1 == phase(circuit, word ^ mask(flips))


@given(st.lists(circuits, max_size=3))
def test_what_is_printed_can_be_read(layers):
    assert notation.parse(str(Circuit.of(layers))) == Circuit.of(layers)


@pytest.mark.parametrize("text", ["S3[1]", "Sdg[1]", "s_dag[1]", "S^-1[1]", "T^6[1]", "Z^(3/2)[1]", "S[1][1][1]"])
def test_spellings(text):
    assert parse(text).terms == (Gate((1,), Fraction(3, 4)),)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("S[0] H[1]", "column 6: cannot read"),
        ("CZ[1]", "acts on 2"),
        ("CZ[1,1]", "twice"),
        ("S[-1]", "count from 0"),
        ("Z^(1/3)[0]", "power of 2"),
        ("Z^1/0[0]", "divides by zero"),
        ("Z^(1/1048576)[0]", "level"),
        (" ", "no gates"),
    ],
)
def test_bad_notation(text, cause):
    with pytest.raises(DiagateError, match=cause):
        parse(text)


def matrix(operator):
    root = np.exp(1j * np.pi / operator.precision)
    total = np.array([[root**operator.phase]])
    for x, z in zip(operator.x, operator.z):
        total = np.kron(total, np.roll(np.eye(2), x, axis=0) @ np.diag([1, root ** (2 * z)]))
    return total


@given(operators, operators)
def test_xp_algebra_matches_matrices(a, b):
    first, second = matrix(a), matrix(b)
    assert np.allclose(matrix(a * b), first @ second)
    assert np.allclose(matrix(a.inverse()), first.conj().T)
    assert np.allclose(matrix(a.commutator(b)), first @ second @ first.conj().T @ second.conj().T)
