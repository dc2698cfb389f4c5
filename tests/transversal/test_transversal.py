"""Algorithms 1 to 5 and 7 against brute force over code words."""

import random
from fractions import Fraction
from itertools import combinations
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

import diagate
from diagate import Circuit, Gate
from diagate.linalg import gf2
from diagate.transversal import generators
from oracle import (
    Oracle,
    Span,
    code_words,
    logical_phases,
    mask,
    phase,
    phase_table,
    random_code,
    random_target,
    shuffled,
)

seeds = st.integers(0, 10**6)
levels = st.integers(1, 7)
models = st.sampled_from(["any", "cp", "rp"])


def some_supports(code, seed):
    chance = random.Random(seed)
    return [sorted(chance.sample(range(code.n), chance.randint(2, 3))) for _ in range(seed % 5)]


def oracle_span(code, level, model, supports):
    oracle = Oracle(code, level, model)
    return oracle, oracle.span([*([qubit] for qubit in range(code.n)), *supports])


@given(seeds, levels, models)
def test_generators_are_logical_and_generate_every_action(seed, level, model):
    code = random_code(seed, 4, 8)
    supports = some_supports(code, seed)
    oracle, span = oracle_span(code, level, model, supports)
    # Large systems choose their generators in another way.
    with mock.patch.object(generators, "MOST_LIGHTENED_COLUMNS", 200 * (seed % 2)):
        group = diagate.logical_gates(code, level=level, supports=supports, gates=model)
    tables = [logical_phases(code, one.circuit.gates) for one in group]
    assert tables == [phase_table(one.action, code.k) for one in group]
    vectors = list(map(Span(level, 0).of_phases, tables))
    assert group.log2_order == len(oracle.actions(span)) == len(oracle.empty.extended(vectors).rows)
    assert all(not span.reduce(vector) for vector in vectors)
    order = [(one.circuit.polynomial.level, len(one.circuit.gates)) for one in group]
    assert order == sorted(order)


@given(seeds, levels, models)
def test_identities_are_all_that_act_trivially(seed, level, model):
    code = random_code(seed, 4, 8)
    supports = some_supports(code, seed)
    group = diagate.logical_identities(code, level=level, supports=supports, gates=model)
    assert all(logical_phases(code, one.circuit.gates) == (0,) * 2**code.k for one in group)
    bare = diagate.Code([], [], n=code.n)
    operators, effects = (len(oracle_span(which, level, model, supports)[1].rows) for which in (bare, code))
    assert group.log2_order == operators - effects
    assert all(one.circuit.polynomial for one in group)
    tables = (phase_table(one.circuit.gates, code.n) for one in group)
    vectors = list(map(Span(level, 0).of_phases, tables))
    assert len(Span(level, 2**code.n).extended(vectors).rows) == group.log2_order


@given(seeds, st.integers(2, 3), models)
def test_a_target_is_found_exactly_when_it_exists(seed, level, model):
    code = random_code(seed, 4, 8)
    supports, target = some_supports(code, seed), diagate.parse(random_target(seed, code.k, level))
    oracle, span = oracle_span(code, level, model, supports)
    result = diagate.logical_gates(code, level=level, target=target, supports=supports, gates=model)
    assert (result.status == "found") == oracle.meets(span, target)
    if result.circuit:
        assert logical_phases(code, result.circuit.gates) == phase_table(target, code.k)
        assert diagate.check(result)


@given(seeds, st.sampled_from(["cp", "rp"]))
def test_canonical_circuits(seed, form):
    code = random_code(seed, 4, 8)
    target = diagate.parse(random_target(seed, code.k, 3))
    result = diagate.canonical(code, target=target, gates=form)
    assert logical_phases(code, result.circuit.gates) == phase_table(target, code.k)
    assert all(len(gate.qubits) <= target.level for gate in result.circuit.gates)
    assert diagate.check(result)


@given(seeds)
def test_the_checker_names_a_check_that_really_fails(seed):
    code, chance = random_code(seed, 4, 7), random.Random(seed)
    supports = [qubits for size in (1, 2, 3) for qubits in combinations(range(code.n), size)]
    gates = [Gate(qubits, Fraction(chance.randrange(1, 8), 8)) for qubits in chance.sample(supports, 1 + seed % 3)]
    verdict = diagate.check(code, Circuit.of([gates]))
    if verdict:
        assert logical_phases(code, gates) == phase_table(verdict.action, code.k)
    else:
        flip = mask(code.x_checks[verdict.failed_check])
        assert any(phase(gates, word) != phase(gates, word ^ flip) for words in code_words(code) for word in words)


def test_the_failing_check_is_the_users_even_if_lighter_ones_were_used():
    code = shuffled(diagate.load("bicycle:72"), mix=True)
    assert 5 in code.x_checks[diagate.check(code, "Z[5]").failed_check]


@pytest.mark.parametrize(("name", "level", "order"), [("toric:40", 2, 2), ("colour-3d:6", 3, 19)])
def test_the_sparse_path_finds_logicals_and_gates(name, level, order):
    code = shuffled(diagate.load(name))
    assert code.n > gf2.PACKED_COLUMNS
    assert not any(gf2.syndromes(code.z_checks, code.x_logicals, code.n))
    assert list(gf2.syndromes(code.x_logicals, code.z_logicals, code.n)) == [(i,) for i in range(code.k)]
    assert max(map(len, code.x_logicals)) < code.n / 5
    assert diagate.logical_gates(code, level=level).log2_order == order


def test_a_refusal_says_what_would_fit():
    with pytest.raises(diagate.DiagateError, match=r"Level \d, or fewer gates, would fit"):
        diagate.logical_gates("reed-muller:8,2", level=9)
