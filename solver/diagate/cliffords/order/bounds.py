"""Ever better bounds on the order, and at last a proof."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from diagate.cliffords.order.chain import Chain
from diagate.cliffords.order.elements import random_elements
from diagate.cliffords.order.series import triangular_basis
from diagate.cliffords.order.transvections import clifford_count, order_if_large
from diagate.errors import Undecided
from diagate.linalg.square import Matrix, inverse, times

# A chain that lacks anything lacks at least half of the group. So each random element that it holds halves the chance
# of a short count.
CONFIRMATIONS = 40


class Count(NamedTuple):
    """The group has at least this ``order``. ``chance_short`` is the chance that it has more, and is 0 only with a
    proof."""

    order: int
    chance_short: float
    method: str


def counts(generators: Sequence[Matrix], seed: int) -> Iterator[Count]:
    """For symplectic matrices."""
    if not generators:
        yield Count(1, 0.0, "there is no layer but the Paulis")
        return
    size, chance = len(generators[0]), random.Random(seed)
    basis, blocks = triangular_basis(generators, size, chance)
    if len(blocks) == 1 and (order := order_if_large(generators, chance)):
        yield Count(order, 0.0, "McLaughlin's theorem on groups with transvections")
        return
    undo = inverse(basis)
    generators = [times(times(basis, generator), undo) for generator in generators]
    chain = Chain(blocks)
    try:
        yield from _filling(chain, generators, chance, clifford_count(size // 2))
    except Undecided as error:
        yield Count(chain.order, 1.0, f"part of a stabiliser chain, as {error}")


def _filling(chain: Chain, generators: Sequence[Matrix], chance: random.Random, most: int) -> Iterator[Count]:
    held = 0
    for element in random_elements(generators, chance):
        held = 0 if chain.add(element) else held + 1
        if chain.order == most:
            yield Count(most, 0.0, "a stabiliser chain that holds every Clifford")
            return
        yield Count(chain.order, 0.5**held, "a stabiliser chain, from random elements")
        if held == CONFIRMATIONS:
            break
    while True:
        missing = next(filter(chain.add, generators), None) or chain.missing()
        if missing is None:
            yield Count(chain.order, 0.0, "a stabiliser chain, checked with every Schreier generator")
            return
        chain.add(missing)
        yield Count(chain.order, 1.0, "part of a stabiliser chain")
