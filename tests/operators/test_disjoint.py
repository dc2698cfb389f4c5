"""Disjoint gates against trying every basis."""

import random
from fractions import Fraction
from itertools import combinations

import pytest

from diagate import Gate, Polynomial, parse
from diagate.checker.rules import disjoint_in_basis
from diagate.operators.disjoint import disjoint_gates, top_form
from oracle import most_disjoint, phase_table


def random_action(chance, k, level, blocks):
    supports = [qubits for size in range(1, level + 1) for qubits in combinations(range(k), size)]
    least = chance.choice([1, 2, level])
    across = tuple(block[0] for block in blocks)
    chosen = {*(one for one in supports if len(one) >= least and chance.random() < 0.4)}
    chosen |= {across} if len(blocks) > 1 or not chosen else set()
    return Polynomial.of(Gate(qubits, Fraction(1, 2 ** (level + 1 - len(qubits)))) for qubits in chosen)


@pytest.mark.parametrize(
    ("level", "copies", "each"),
    [(2, 1, 4), (2, 2, 2), (2, 2, 3), (3, 1, 3), (3, 1, 4), (3, 2, 2), (3, 3, 2), (4, 1, 3)],
)
def test_the_count_agrees_with_trying_every_basis(level, copies, each):
    chance, k = random.Random(level), copies * each
    blocks = [range(start, start + each) for start in range(0, k, each)]
    for _ in range(12 if k < 6 or copies > 2 else 3):
        action = random_action(chance, k, level, blocks)
        found = disjoint_gates(top_form(action, level), level, blocks)
        assert found.exact or level > 2
        assert found.count == disjoint_in_basis(action, found.x_logicals, blocks)
        assert found.count == most_disjoint(phase_table(action, k), level, copies) <= found.most, action


@pytest.mark.parametrize(
    ("action", "said"),
    [
        ("CZ[0,1] CZ[1,2] CZ[2,3] Z[4]", "2 CZ gates on disjoint logical qubits"),
        ("S[0] CZ[1,2]", "3 S gates on disjoint logical qubits"),
        ("CCZ[0,1,2][3,4,5][6,7,8][9,10,11]", "4 CCZ gates on disjoint logical qubits"),
    ],
)
def test_what_it_says(action, said):
    level = parse(action).level
    assert str(disjoint_gates(top_form(parse(action), level), level, [range(12)])) == said
