import random

import numpy as np
import pytest
import qldpc
import scipy.linalg
import scipy.sparse

import diagate
from diagate import Code, DiagateError
from diagate.codes.distance import distance_within
from diagate.codes.presolve import presolve
from diagate.linalg.bits import pack
from diagate.linalg.brouwer_zimmermann import Enumeration
from diagate.search.complete.matching.domains import DomainLister
from diagate.symmetry import tanner
from diagate.symmetry.groups import moved
from oracle import cell_distance, logical_operators, mask, random_code, shuffled, xor_span

HAMMING = np.array([[1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]])


@pytest.mark.parametrize(
    ("name", "n", "k", "d"),
    [
        ("toric:4", 32, 2, 4),
        ("toric:3,3", 81, 3, 3),
        ("surface:4", 25, 1, 4),
        ("rotated-surface:5", 25, 1, 5),
        ("bring", 30, 8, 3),
        ("bicycle:72", 72, 12, 6),
        ("tricycle:45", 45, 3, 4),
        ("hypergraph-product:3", 58, 16, 3),
        ("symmetric-hgp:3", 98, 32, 3),
        ("reed-muller:4", 15, 1, 3),
        ("reed-muller:4,2", 16, 6, 4),
        ("hypercube:4", 16, 4, 2),
        ("morphed:5", 5, 1, 2),
        ("morphed:10", 10, 1, 2),
    ],
)
def test_families_have_their_published_parameters(name, n, k, d):
    built = diagate.load(name)
    code = Code(built.x_checks, built.z_checks, x_logicals=built.x_logicals, n=built.n)
    assert (code.n, code.k) == (n, k)
    assert str(distance_within(code, rounds=9)) == str(d)


@pytest.mark.parametrize("seed", range(30))
def test_distances_match_enumeration(seed):
    code, chance = random_code(seed, 10, 13), random.Random(seed)
    order, width = chance.sample(range(code.n), code.n), chance.choice([2, 3, 9])
    cells = [tuple(order[:width]), tuple(order[width : width + 2])][: 1 + (code.n > width + 1)]
    bounds = distance_within(code, cells=cells, rounds=9)
    assert bounds.lower == bounds.upper == cell_distance(code, cells)
    for kind in "XZ":
        bounds = distance_within(code, kind, rounds=9)
        assert bounds.lower == bounds.upper == cell_distance(code, [], kind)
        assert mask(bounds.witness_x + bounds.witness_z) in logical_operators(code, kind)


@pytest.mark.parametrize("seed", range(20))
def test_both_ways_to_make_a_table_list_every_image(seed):
    code = random_code(seed, 16, 24) if seed % 2 else shuffled(diagate.load("rotated-surface:5"), seed)
    chance = random.Random(seed)
    check, outside = code.x_checks[0], chance.randint(1, 5)
    reach = mask(qubit for qubit in range(code.n) if qubit not in check and chance.random() < 0.9)
    stabilizers = xor_span(map(mask, code.z_checks))
    expected = {word for word in stabilizers if (word & reach).bit_count() <= outside}
    assert Enumeration([pack(row) for row in code.z_checks], code.n, reach, outside).words(10**5) == expected
    within = sorted(word for word in expected if not word & ~reach & ~mask(check))
    tabulator = DomainLister(code.x_checks, code.x_logicals, code.n)
    assert tabulator.images(check, reach, outside, work=1e9, most=10**5).images == within
    assert tabulator.images(check, reach, outside, work=1e9, most=len(within) - 1) is None


@pytest.mark.parametrize("seed", range(20))
def test_matching_halves_lists_every_light_word(seed, monkeypatch):
    monkeypatch.setattr(
        "diagate.linalg.brouwer_zimmermann.matching_work", lambda rows, size, *_: 0 if size > 1 else 1e9
    )
    chance = random.Random(seed)
    n, weight = chance.choice([22, 30, 70, 140]), chance.randint(4, 12)
    rows = [mask(chance.sample(range(n), chance.randint(2, 6))) for _ in range(12)]
    columns = mask(chance.sample(range(n), n - 3))
    expected = {word for word in xor_span(rows) if (word & columns).bit_count() <= weight}
    plan = Enumeration(rows, n, columns, weight, by_halves=True)
    assert plan.words(10**4) == expected
    assert plan.words(len(expected) - 1) is None


@pytest.mark.parametrize("family", ["toric:3", "toric:4", "reed-muller:4"])
def test_a_table_is_the_same_with_symmetries(family):
    code = diagate.load(family)
    symmetries = tanner.automorphisms(code.n, [code.x_checks, code.z_checks])
    check, stabilizers = code.x_checks[0], xor_span(map(mask, code.z_checks))
    reach = 2**code.n - 1 - mask(check)
    table = DomainLister(code.x_checks, code.x_logicals, code.n, symmetries).images(
        check, reach, 8, work=1e6, most=10**5
    )
    assert symmetries and not table.by_sums
    assert table.images == sorted(word for word in stabilizers if (word & reach).bit_count() <= 8)


def test_light_checks_keep_the_symmetry_of_the_given_ones():
    """A cyclic code with heavy checks has too many light ones to keep them all."""
    size, factor = 21, [0, 1, 3, 6, 7, 10, 13, 15]

    def circulant(seed):
        row = np.convolve(np.isin(range(size), factor), np.random.default_rng(seed).integers(2, size=size))
        return scipy.linalg.circulant(np.bincount(np.arange(len(row)) % size, row).astype(int) % 2)

    a, b = circulant(0), circulant(1)
    code = Code(np.hstack([a, b]), np.hstack([b.T, a.T]))
    light, shift = presolve(code).whole, np.concatenate([np.roll(range(size), 1), size + np.roll(range(size), 1)])
    for own, given in (light.x_checks, code.x_checks), (light.z_checks, code.z_checks):
        assert {moved(check, shift) for check in own} == set(own)
        assert xor_span(map(mask, own)) == xor_span(map(mask, given))


def test_the_chosen_basis_is_light_and_the_same_every_time():
    first, second = (shuffled(diagate.load("toric:7")) for _ in range(2))
    assert first == second != shuffled(first, 1)
    assert list(map(len, first.x_logicals)) == [7, 7]


@pytest.mark.parametrize(
    "form", [np.array, np.ndarray.tolist, scipy.sparse.csr_matrix, scipy.sparse.coo_array, np.float64, np.bool_]
)
def test_matrices_of_any_type(form):
    assert Code(form(HAMMING), form(HAMMING)).x_checks == diagate.load("steane").x_checks


def test_other_libraries_codes():
    theirs = qldpc.codes.ToricCode(4)
    code = Code(theirs)
    assert (code.n, code.k) == (len(theirs), theirs.dimension)
    assert code.x_logicals[0] == tuple(np.flatnonzero(theirs.get_logical_ops()[0]))
    assert diagate.info(qldpc.codes.FiveQubitCode()).distance.upper == 3
    sparse = scipy.sparse.csr_matrix(HAMMING)
    bposd = type("css_code", (), {"hx": sparse, "hz": sparse, "lx": np.ones((1, 7)), "lz": np.zeros((1, 7))})
    assert Code(bposd()).x_logicals == (tuple(range(7)),)
    with pytest.raises(DiagateError, match="qudit"):
        Code(qldpc.codes.ToricCode(2, field=3))
    with pytest.raises(DiagateError, match="subsystem"):
        Code(qldpc.codes.BaconShorCode(3))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"z_checks": [[0, 1], [3]]}, "X-check 0 and Z-check 1 overlap on one qubit, 3"),
        ({"z_checks": [[0, 4]]}, "z_checks: row 0 names qubit 4"),
        ({"z_checks": [[0, 0]]}, "twice"),
        ({"x_logicals": [[0, 1], [2, 3]]}, "X-logical 1 is a product"),
        ({"z_checks": [[0, 1, 2, 3]], "x_logicals": [[0, 1]]}, "leave 2 logical"),
        ({"z_checks": [[0, 1, 2, 3]], "x_logicals": [[0], [1, 2]]}, "X-logical 0 and Z-check 0"),
        ({"z_checks": np.array([[2, 0, 0, 0]])}, "not 0 or 1"),
        ({}, "needs its Z-checks"),
    ],
)
def test_bad_codes(arguments, cause):
    with pytest.raises(DiagateError, match=cause):
        Code([[0, 1, 2, 3]], n=4, **arguments)


def test_a_large_code_answers_alike_whatever_was_asked_before():
    fresh, used = (diagate.load("surface:37") for _ in range(2))
    assert used.z_logicals
    assert (fresh.to_dict(), repr(fresh)) == (used.to_dict(), repr(used))
    assert diagate.check(fresh, "I").code == used
