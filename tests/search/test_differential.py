"""Where a wrong "no" would most likely come from: much symmetry with probing forced on, and larger codes."""

import random
from fractions import Fraction
from itertools import combinations

import pytest

from diagate import Code, Gate, Polynomial
from diagate.search.complete.solver import probe_then_solve
from diagate.search.steps import run_decider
from diagate.search.strategy import BACKENDS
from oracle import mask, random_target, shuffled, support
from searching import SYMMETRIC, assert_steps_agree, task_of


@pytest.mark.parametrize("name", SYMMETRIC)
def test_symmetric_codes_with_every_option_crossed(name):
    for seed in range(16):
        chance = random.Random(f"{name} {seed}")
        code = shuffled(SYMMETRIC[name], seed)
        copies = 2 if code.n <= 4 and seed & 8 else 1
        options = {"level": 2, "copies": copies, "min_cell_distance": 2 if seed & 1 else 1}
        if seed & 2:
            options["target"] = random_target(seed + code.n, code.k * copies, 2)
        if seed & 4:  # a graph that keeps some of the symmetry, or a random one
            pairs = list(combinations(range(code.n * copies), 2))
            check = set(chance.choice([*code.x_checks, *code.z_checks, ()]))
            crossing = [pair for pair in pairs if len(check.intersection(pair)) == 1]
            options["connectivity"] = chance.choice([crossing, chance.sample(pairs, len(pairs) // 2)])
        assert_steps_agree(code, ["sat"], **options)


def planted(seed):
    """A code of light checks, built so that S gates and a random matching of CZs are logical; and those gates."""
    chance = random.Random(seed)
    n = chance.randint(20, 44)
    order, pairs = chance.sample(range(n), n), chance.randint(n // 3, n // 2)
    matching = [tuple(sorted(order[2 * index : 2 * index + 2])) for index in range(pairs)]
    phased = mask(qubit for qubit in range(n) if chance.random() < 0.3)

    def image(word):
        return word & phased ^ mask(b for pair in matching for a, b in (pair, pair[::-1]) if word >> a & 1)

    checks = []
    for _ in range(20_000):
        word = mask(chance.sample(range(n), chance.randint(3, 5)))
        if len(checks) < n // 2 - 1 and not any((image(word) & other).bit_count() % 2 for other in (word, *checks)):
            checks.append(word)
    code = Code(list(map(support, checks)), [support(image(check)) for check in checks], n=n)
    gates = [Gate(pair, Fraction(1, 2)) for pair in matching] + [Gate((q,), Fraction(1, 4)) for q in support(phased)]
    return code, Polynomial.of(gates), matching


@pytest.mark.parametrize("seed", range(16))
def test_a_planted_circuit_is_never_ruled_out(seed):
    code, gates, matching = planted(seed)
    # The action's top level is the circuit's own form on the logicals, whatever Z gates it needs.
    top = gates.substituted([[i for i, row in enumerate(code.x_logicals) if q in row] for q in range(code.n)])
    options = {"level": 2, "target": top if seed % 2 or top.level < 2 else None}
    if seed % 4 > 1:
        options["connectivity"] = matching + random.Random(seed).sample(list(combinations(range(code.n), 2)), 60)
    for search in probe_then_solve, BACKENDS["sat"]:
        assert run_decider(search, task_of(code, options)).status == "found"
