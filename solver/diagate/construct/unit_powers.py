"""Circuits in which every qubit gets the phase gate or its inverse."""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import and_

from diagate.linalg.bits import Basis, combine, dependencies, express, pack, transposed
from diagate.operators.polynomial import subsets

# Up to this many free bits, every choice is tried.
MOST_FREE_BITS = 10
MOST_QUBITS = 200


def inverted_qubits(rows: Sequence[int], n: int, k: int, level: int, phases: Mapping[int, int]) -> int | None:
    """The packed qubits that get the inverse, if some are found that give these ``phases`` of the first k rows.

    On each product of rows the powers must have a given sum. Its second bit is linear in the choice.
    """
    if n > MOST_QUBITS:
        return None
    conditions = []
    for chosen in subsets(tuple(range(len(rows))), level):
        overlap, spare = reduce(and_, (rows[index] for index in chosen)), len(chosen) - 1
        modulus, total = 2 ** (level - spare), (phases.get(pack(chosen), 0) >> spare) * (-1) ** spare
        if (excess := (overlap.bit_count() - total) % modulus) % 2:
            return None
        if modulus > 2:
            conditions.append((overlap, excess // 2, modulus // 2))
    columns = transposed([overlap for overlap, _, _ in conditions], n)
    (first,) = express(columns, [pack(at for at, (_, count, _) in enumerate(conditions) if count % 2)])
    if first is None:
        return None
    # Inverting a whole check changes nothing.
    checks, chance = Basis(rows[k:]), random.Random(0)
    free = [word for word in dependencies(columns) if checks.add(word)]
    for choice in range(2 ** min(len(free), MOST_FREE_BITS)):
        inverted = first ^ combine(free, choice if len(free) <= MOST_FREE_BITS else chance.getrandbits(len(free)))
        if all((inverted & overlap).bit_count() % modulus == count for overlap, count, modulus in conditions):
            return inverted
    return None
