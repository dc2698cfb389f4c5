"""A basis in which all the matrices of a group are block triangular, with small blocks, after Parker's Meataxe.

A block that could have been split makes the later work slower, and never wrong.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from diagate.linalg.bits import Basis, combine, dependencies, null_vectors
from diagate.linalg.square import Matrix, added, identity, inverse, times, transpose

# Chosen by trial: the elements of the algebra that are tried on one block, and the largest field of eigenvalues, as a
# power of 2.
TRIES, HIGHEST_DEGREE = 12, 24


class Block(NamedTuple):
    """If the group acts on it over a field of 2^head elements, its first ``head`` vectors span one line over that."""

    size: int
    head: int = 1


def triangular_basis(generators: Sequence[Matrix], size: int, chance: random.Random) -> tuple[Matrix, list[Block]]:
    """The basis, and its blocks. The vectors of the first few blocks always span an invariant subspace."""
    basis: list[int] = []
    blocks: list[Block] = []
    # Each is some vectors, and the group's action on them modulo those that come before.
    waiting = [(identity(size), list(generators))]
    while waiting:
        vectors, actions = waiting.pop()
        unit = identity(len(vectors))
        actions = [action for action in dict.fromkeys(actions) if action != unit]
        if not actions:
            basis += vectors
            blocks += [Block(1)] * len(vectors)
            continue
        inner, is_invariant = _small_subspace(actions, len(vectors), chance)
        spanned, cut = Basis(inner), len(inner)
        change = (*inner, *(vector for vector in unit if spanned.add(vector)))
        if not is_invariant:
            basis += times(change, vectors)
            blocks.append(Block(len(vectors), cut if cut < len(vectors) else 1))
            continue
        changed, undo = times(change, vectors), inverse(change)
        actions = [times(times(change, action), undo) for action in actions]
        waiting.append((changed[cut:], [tuple(row >> cut for row in action[cut:]) for action in actions]))
        waiting.append((changed[:cut], [action[:cut] for action in actions]))
    return tuple(basis), blocks


def _small_subspace(actions: Sequence[Matrix], size: int, chance: random.Random) -> tuple[list[int], bool]:
    """An invariant one that is neither everything nor nothing, and True. Or else the smallest null space seen."""
    moves = [added(action, identity(size)) for action in actions]
    if fixed := dependencies(sum(move[row] << index * size for index, move in enumerate(moves)) for row in range(size)):
        return fixed, True
    transposes, smallest = list(map(transpose, actions)), list(identity(size))
    for singular in islice(_singular_elements(actions, size, chance), TRIES):
        if len(inner := _spun(_null_vector(singular, chance), actions, size)) < size:
            return inner, True
        if len(dual := _spun(_null_vector(transpose(singular), chance), transposes, size)) < size:
            return list(null_vectors(dual, size).values()), True
        smallest = min(smallest, dependencies(singular), key=len)
    return smallest, False


def _singular_elements(actions: Sequence[Matrix], size: int, chance: random.Random) -> Iterator[Matrix]:
    """Of the algebra that the matrices generate. Their null vectors are the likeliest to lie in a small subspace."""
    pool = list(actions)
    while True:
        for _ in range(3):
            a, b, c, d = chance.choices(pool, k=4)
            pool.append(added(times(a, b), times(c, added(d, pool[-1]))))
        element = squared = trace = pool[-1]
        # Adding the element to its power 2^j gives one that is singular if it has an eigenvalue in that field. The
        # field's trace, or that plus 1, tells some such eigenvalues from others.
        for _ in range(HIGHEST_DEGREE):
            if dependencies(added(squared := times(squared, squared), element)):
                break
            trace = added(trace, squared)
        halves = [trace, added(trace, identity(size)), (0,) * size]
        yield min(halves, key=lambda one: len(dependencies(one)) or size + 1)


def _null_vector(matrix: Matrix, chance: random.Random) -> int:
    kernel = dependencies(matrix)
    return combine(kernel, chance.randrange(1, 2 ** len(kernel)))


def _spun(vector: int, actions: Sequence[Matrix], size: int) -> list[int]:
    """A basis of the smallest invariant subspace that holds the vector."""
    spanned, found = Basis([vector]), [vector]
    for known in found:
        for action in actions:
            if spanned.add(image := combine(action, known)):
                found.append(image)
            if len(found) == size:
                return found
    return found
