"""Codes with a gate that is known, and hidden."""

import random

import diagate
from oracle import mask, support


def encoded_in_parities(outer, seed, spare, mixing=True, sizes=(1, 2, 3)):
    """Each qubit becomes the parity of a few, so its T gate becomes a rotation on those.

    With ``mixing``, the other X-checks are random sums over all the cells and some ``spare`` qubits, and no symmetry is
    left. Without it they are pairs within each cell.
    """
    chance, cells, n = random.Random(seed), [], 0
    for _ in range(outer.n):
        cells.append(range(n, n := n + chance.choice(sizes)))
    unseen = [mask([cell[0], qubit]) for cell in cells for qubit in cell[1:]] + [1 << n + at for at in range(spare)]

    def blurred(word):
        for other in unseen:
            word ^= other if mixing and chance.random() < 0.5 else 0
        return support(word)

    def lifted(rows):
        return [blurred(mask(cells[qubit][0] for qubit in row)) for row in rows]

    inner = [blurred(0) for _ in range(len(unseen) * 2 // 3)] if mixing else list(map(support, unseen))
    return diagate.Code(
        [*lifted(outer.x_checks), *filter(None, inner)], x_logicals=lifted(outer.x_logicals), n=n + spare
    )


def reed_muller_subcode(seed):
    """X-checks of degree 2 in 6 variables, and one X-logical of degree 3, in a random order of the qubits."""
    order = random.Random(seed).sample(range(64), 64)

    def monomial(variables):
        return [order[point] for point in range(64) if point & variables == variables]

    checks = [monomial(variables) for variables in range(64) if variables.bit_count() <= 2]
    return diagate.Code(checks, x_logicals=[monomial(0b111)], n=64)
