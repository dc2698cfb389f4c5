"""Orders of groups, against enumeration and against the formulas for classical groups."""

import random

import pytest
import stim

import diagate
from diagate.cliffords.forms import crossed, square, symplectic
from diagate.cliffords.order import chain
from diagate.cliffords.order.bounds import counts
from diagate.cliffords.order.series import Block
from diagate.cliffords.order.transvections import clifford_count, order_if_large
from diagate.linalg.square import identity, inverse, times
from oracle import random_code
from running import run_json


def enumerated(generators, size):
    seen = {identity(size)}
    waiting = list(seen)
    for element in waiting:
        fresh = {times(element, generator) for generator in generators} - seen
        seen |= fresh
        waiting += fresh
    return len(seen)


def counted(generators):
    *bounds, last = counts(generators, 0)
    assert all(bound.order <= last.order for bound in bounds)
    assert last.chance_short == 0
    return last.order


@pytest.mark.parametrize("seed", range(60))
def test_small_groups_agree_with_enumeration(seed):
    chance, k, generators = random.Random(seed), 2 + seed % 4, []
    for basis in "zxzx"[: chance.randint(2, 4 if k == 2 else 3)]:
        a, b = chance.getrandbits(k), chance.getrandbits(k)
        generators.append(symplectic(basis, crossed(a, b, k) if chance.random() < 0.5 else square(a, k)))
    assert counted(generators) == enumerated(generators, 2 * k)


@pytest.mark.parametrize("seed", range(25))
def test_the_groups_of_small_codes_agree_with_enumeration_by_stim(seed):
    code = next(code for tried in range(100) if (code := random_code(100 * seed + tried, most=8)).k <= 2)
    group = diagate.clifford(code, workers=1)
    layers = [layer.to_tableau() for basis in "zx" for layer in diagate.logical_gates(code, width=2, basis=basis)]
    seen, waiting = set(), [stim.Tableau(code.k)]
    for tableau in waiting:
        if (unsigned := b"".join(part.tobytes() for part in tableau.to_numpy()[:4])) not in seen:
            seen.add(unsigned)
            waiting += map(tableau.then, layers)
    assert (group.order, group.exact, group.full) == (len(seen), True, len(seen) == [6, 720][code.k - 1])


def transvection(pauli, k):
    swapped = pauli >> k | (pauli & 2**k - 1) << k
    return tuple(unit ^ pauli if unit & swapped else unit for unit in identity(2 * k))


def test_the_deterministic_check_can_say_no():
    """One generator and its orbit are far short of the group, and the check finds that by itself."""
    generators, own = [transvection(pauli, 2) for pauli in (1, 4, 2, 8, 3)], chain.Chain([Block(4)])
    for generator in generators:
        own.add(generator)
    assert own.order < 720
    while (missing := own.missing()) is not None:
        assert own.add(missing)
    assert own.order == 720


@pytest.mark.parametrize("kind", ["symplectic", "plus", "minus", "symmetric"])
def test_the_theorem_agrees_with_the_chain(kind, monkeypatch):
    k, chance = 5, random.Random(1)
    linear = {"minus": 1 | 1 << k}.get(kind, 0)
    paulis = [
        p for p in range(1, 4**k) if kind == "symplectic" or ((p & p >> k).bit_count() + (p & linear).bit_count()) % 2
    ]
    paulis = chance.sample(paulis, 30)
    if kind == "symmetric":
        paulis = [1 << k + q for q in range(k)] + [3 << q for q in range(k - 1)] + [1, 1 << k - 1]
    generators = [transvection(pauli, k) for pauli in paulis]
    by_theorem = order_if_large(generators, chance)
    monkeypatch.setattr("diagate.cliffords.order.bounds.order_if_large", lambda *_: None)
    known = {"symplectic": 24815256521932800, "plus": 46998591897600, "minus": 50030759116800, "symmetric": 479001600}
    assert counted(generators) == known[kind]
    assert by_theorem == (None if kind == "symmetric" else known[kind])


def test_a_group_over_a_large_field_needs_no_large_orbit(monkeypatch):
    """SL(2, 2^10) moves a million vectors, but only 1,025 lines."""
    monkeypatch.setattr(chain, "MOST_BYTES", 2**21)
    k, powers = 10, [1]
    for _ in range(40):
        powers.append(powers[-1] << 1 ^ (0b10000001001 if powers[-1] >> 9 else 0))
    forms = [tuple(sum((powers[a + b + shift] & 1) << b for b in range(k)) for a in range(k)) for shift in range(k)]
    generators = [*(symplectic("z", form) for form in forms), symplectic("x", inverse(forms[0]))]
    assert counted(generators) == 2**10 * (4**10 - 1)


def test_an_orbit_that_is_too_large_gives_a_bound(monkeypatch):
    monkeypatch.setattr(chain, "MOST_BYTES", 4000)
    *_, last = counts([transvection(pauli, 4) for pauli in range(1, 256, 7)], 0)
    assert last.chance_short == 1
    assert last.order < clifford_count(4)


@pytest.mark.parametrize(
    ("code", "order"), [("toric:4", 48), ("bicycle:108", 979_200), ("reed-muller:4,2", clifford_count(6))]
)
def test_known_orders(code, order):
    group = run_json("clifford", code, "--time-limit", 3600)
    assert (group["order"], group["complete"], group["exact"]) == (str(order), True, True)
    assert group["full"] == (code == "reed-muller:4,2")
    assert "CNOT" in group["left_out"]


def test_with_no_time_it_is_a_bound():
    group = run_json("clifford", "bicycle:288", "--time-limit", 1e-3, status=30)
    assert (group["exact"], group["complete"], group["full"]) == (False, False, False)
    assert 1 <= int(group["order"]) <= 2_764_800
