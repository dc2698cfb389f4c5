"""Every logical operator on at most three qubits, found by matching syndromes."""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations

from diagate.codes.code import Code
from diagate.codes.distance import error_checks
from diagate.linalg.bits import Support, pack
from diagate.linalg.gf2 import columns_of

WIDEST = 3


def light_logical_supports(code: Code, width: int) -> set[Support]:
    """Each set of up to ``width`` qubits that holds a logical operator contains one of these, and no other set does.

    >>> from diagate import Code
    >>> len(light_logical_supports(Code(["1111"], ["1111"]), 2))
    6
    """
    assert width <= WIDEST
    n, (checks, duals, _) = code.n, error_checks(code)
    syndromes, classes = ([pack(column) for column in columns_of(rows, 2 * n)] for rows in (checks, duals))
    xs, zs = ([(qubit, syndromes[start + qubit], classes[start + qubit]) for qubit in range(n)] for start in (0, n))
    # In a CSS code, an operator's X part or its Z part is logical by itself.
    ys = [(qubit, x[1] ^ z[1], x[2] ^ z[2]) for qubit, (x, z) in enumerate(zip(xs, zs))]
    kinds = [xs, zs] if code.is_css else [xs + ys + zs]
    found: set[Support] = set()
    for errors in kinds:
        with_syndrome = defaultdict(list)
        for qubit, syndrome, logical in errors:
            with_syndrome[syndrome].append((qubit, logical))
        found.update((qubit,) for qubit, logical in with_syndrome[0] if logical)
        for alike in with_syndrome.values():
            if width >= 2:
                found.update(
                    tuple(sorted({a, b})) for (a, first), (b, second) in combinations(alike, 2) if first != second
                )
        if width == WIDEST:
            for (a, a_syndrome, a_class), (b, b_syndrome, b_class) in combinations(errors, 2):
                for c, c_class in with_syndrome.get(a_syndrome ^ b_syndrome, ()):
                    if a_class ^ b_class != c_class:
                        found.add(tuple(sorted({a, b, c})))
    return found
