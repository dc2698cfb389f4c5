"""Codes that are not CSS, against state vectors."""

from itertools import product

import numpy as np
import pytest
import stim

import diagate
from diagate import Code, DiagateError
from oracle import Oracle, mask, phase, random_stabilizer_code, random_target


def basis_states(code):
    strings = code.pauli_strings()

    def matrix(text):
        return stim.PauliString(text).to_unitary_matrix(endian="little").astype(complex)

    state = np.random.default_rng(0).normal(size=2**code.n).astype(complex)
    for text in strings["stabilizers"] + strings["z_logicals"]:
        state += matrix(text) @ state
    states = [state / np.linalg.norm(state)]
    for text in strings["x_logicals"]:
        states += [matrix(text) @ earlier for earlier in states]
    return np.array(states)


def unitary(gates, n):
    return np.exp(2j * np.pi * np.array([float(phase(gates, word)) for word in range(2**n)]))


def assert_acts_as(code, circuit, action):
    states = basis_states(code)
    effect = states.conj() @ (states * unitary(circuit.gates, code.n)).T
    assert np.allclose(effect / effect[0, 0], np.diag(unitary(action, code.k)))
    assert np.isclose(abs(effect[0, 0]), 1)


@pytest.mark.parametrize("seed", range(25))
def test_reduction_gives_the_code_states(seed):
    code = random_stabilizer_code(seed)
    parts = code.reduction()
    flipped = basis_states(parts.css)[:, np.arange(2**code.n) ^ mask(parts.q)]
    overlaps = basis_states(code).conj() @ (flipped * unitary(parts.d, code.n)).T
    assert np.allclose(overlaps, overlaps[0, 0] * np.eye(2**code.k))
    assert np.isclose(abs(overlaps[0, 0]), 1)


@pytest.mark.parametrize("seed", range(25))
def test_every_answer_is_for_the_users_code(seed):
    code, model = random_stabilizer_code(seed), ["any", "cp", "rp"][seed % 3]
    target = diagate.parse(random_target(seed, code.k, 3))
    for one in [*diagate.logical_gates(code, level=3), *diagate.logical_identities(code, level=3)]:
        assert_acts_as(code, one.circuit, one.action)
    assert_acts_as(code, diagate.canonical(code, target=target).circuit, target)
    for level, wanted in (2, None), (3, target):
        exists = next(Oracle(code, level, model).solutions(2, target=wanted), None) is not None
        for backend in "auto", "sat", "residue":
            result = diagate.solve(code, level=level, target=wanted, gates=model, width=2, backend=backend)
            assert result.status == ("found" if exists else "impossible")
            if exists:
                assert_acts_as(code, result.circuit, result.action)
                assert diagate.check(result)


@pytest.mark.parametrize("seed", range(8))
def test_distance_matches_enumeration(seed):
    code = random_stabilizer_code(seed) if seed else diagate.load("five-qubit")
    strings = {name: list(map(stim.PauliString, texts)) for name, texts in code.pauli_strings().items()}
    logicals = strings["x_logicals"] + strings["z_logicals"]
    weights = [
        operator.weight
        for operator in map(stim.PauliString, product(range(4), repeat=code.n))
        if all(map(operator.commutes, strings["stabilizers"])) and not all(map(operator.commutes, logicals))
    ]
    distance = diagate.info(code).distance
    assert (distance.lower, distance.upper) == (min(weights), min(weights))


def test_css_form_goes_by_the_group_and_its_signs():
    assert Code(["YYYY", "XXXX"]).to_dict()["z_checks"] == [[0, 1, 2, 3]]
    for signed in ["-YYYY", "XXXX"], ["-XXXX", "ZZZZ"]:
        assert Code(signed).to_dict()["stabilizers"] == [signed[0], f"+{signed[1]}"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"stabilizers": ["XX", "ZI"]}, "stabiliser 0 and stabiliser 1 anticommute"),
        ({"stabilizers": ["XXI", "ZZI", "YYI"]}, "-I"),
        ({"stabilizers": ["XX", "ZZZ"]}, "3 letters"),
        ({"stabilizers": ["iXX"]}, "imaginary"),
        ({"stabilizers": ["ZZ"], "x_logicals": ["ZI"], "z_logicals": ["XX"]}, "not diagonal"),
        ({"stabilizers": ["ZZ"], "x_logicals": ["ZI"]}, "must be independent"),
    ],
)
def test_bad_stabilizers(arguments, cause):
    with pytest.raises(DiagateError, match=cause):
        Code(**arguments)
