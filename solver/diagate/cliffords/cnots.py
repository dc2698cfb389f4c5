"""Stages of CNOTs between blocks, by Gaussian elimination on the blocks of a symplectic matrix.

With the target blocks in the X basis and the others in the Z basis, such a stage is diagonal, and its form has a CZ for
each CNOT.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from diagate.cliffords.factorisation import Factor, Plan
from diagate.cliffords.forms import symplectic
from diagate.linalg.bits import express, pack, transposed
from diagate.linalg.square import Matrix, added, inverse, times, transpose


def trailing_cnots(matrix: Matrix, blocks: Sequence[range]) -> tuple[Matrix, Plan]:
    """What is left, and the stages that follow it. Each is taken only if it leaves fewer pairs of blocks joined."""
    stages: list[Factor] = []
    while flows := _flows(matrix, blocks, x_only=True):
        receivers, givers = {target for _, target in flows}, {source for source, _ in flows}
        joined = len(_flows(matrix, blocks, x_only=False))
        for targets in filter(None, [receivers - givers, *({one} for one in sorted(receivers))]):
            if (form := _clearing(matrix, blocks, targets)) is None:
                continue
            letters = ["x" if number in targets else "z" for number in range(len(blocks))]
            rest = times(matrix, symplectic("".join(one * len(own) for one, own in zip(letters, blocks)), form))
            if len(_flows(rest, blocks, x_only=False)) < joined:
                matrix, stages = rest, [Factor("".join(letters), form), *stages]
                break
        else:
            break
    return matrix, tuple(stages)


def leading_cnots(matrix: Matrix, blocks: Sequence[range]) -> tuple[Matrix, Plan]:
    """The same, for stages that come first. Each is its own inverse."""
    rest, stages = trailing_cnots(inverse(matrix), blocks)
    return inverse(rest), stages[::-1]


def _flows(matrix: Matrix, blocks: Sequence[range], x_only: bool) -> set[tuple[int, int]]:
    """The pairs of blocks for which some image of the first has a letter on the second."""
    k, masks, flows = len(matrix) // 2, list(map(pack, blocks)), set()
    for source, block in enumerate(blocks):
        reached = 0
        for qubit in block:
            reached |= matrix[qubit] | matrix[k + qubit]
        if not x_only:
            reached |= reached >> k
        flows |= {(source, target) for target, mask in enumerate(masks) if target != source and reached & mask}
    return flows


def _clearing(matrix: Matrix, blocks: Sequence[range], targets: Collection[int]) -> Matrix | None:
    """The form of CNOTs after which no image of another block has an X on the target blocks."""
    k = len(matrix) // 2
    is_target = [number in targets for number, block in enumerate(blocks) for _ in block]
    rows = [matrix[half + qubit] for half in (0, k) for qubit in range(k) if not is_target[qubit]]
    columns = list(zip(transposed(rows, 2 * k), is_target))
    controls = express((0 if own else x for x, own in columns), (x if own else 0 for x, own in columns))
    if None in controls:
        return None
    onto = tuple(own or 0 for own in controls)
    return added(onto, transpose(onto))
