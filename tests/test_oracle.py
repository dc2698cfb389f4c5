"""The oracle itself, against listing every member of a span."""

import random
from itertools import product

import pytest

from oracle import Span


@pytest.mark.parametrize("level", [1, 4, 5, 6, 9])
def test_a_span_has_just_the_sums_of_its_rows(level):
    chance, modulus = random.Random(level), 2**level
    rows = [[chance.randrange(modulus) << shift for _ in range(3)] for shift in (0, max(0, level - 3))]
    members = {tuple((a * x + b * y) % modulus for x, y in zip(*rows)) for a, b in product(range(modulus), range(8))}
    empty = Span(level, 3)
    span = empty.extended(map(empty.vector, rows))
    assert 2 ** len(span.rows) == len(members)
    for entries in [*members, *(tuple(chance.randrange(modulus) for _ in range(3)) for _ in range(200))]:
        assert (not span.reduce(span.vector(entries))) == (entries in members)
