"""The groups under which the local search ties gates together."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from diagate.search.finders.overlays import Overlay, Overlays
from diagate.search.problem.task import Task
from diagate.symmetry.quotient import Quotient

MOST_GROUPS, MOST_ABELIAN_GROUPS = 6, 24
# Without symmetry, a walk suits only so many qubits in a block, or a sparse connectivity.
MOST_UNTIED_QUBITS = 60
MOST_SHIFTED_QUBITS = 500
MOST_QUBITS = 6000


def tying_groups(task: Task, abelian: bool = False) -> Iterator[tuple[Overlay, Quotient, Quotient]]:
    """An overlay, its group, and that group or its product with a shift of equal blocks.

    With ``abelian``, the groups are the largest abelian ones. A product of codes has its translations among those.
    """
    question, lights = task.question, task.light.blocks
    if (n := max(light.n for light in lights)) > MOST_QUBITS:
        return
    edges = np.array(question.connectivity or [], np.int64).reshape(-1, 2)

    def keeps_edges(elements: np.ndarray) -> bool:
        listed = set(map(tuple, edges.tolist()))
        return all(listed == set(map(tuple, np.sort(element[edges]).tolist())) for element in elements if listed)

    choices = Overlays(task, keep_question=True)
    most = MOST_ABELIAN_GROUPS if abelian else MOST_GROUPS
    overlays = choices.tied(max(2, min(most, MOST_QUBITS // n)), abelian)
    has_enough = abelian and bool(overlays)
    if (n <= MOST_UNTIED_QUBITS or question.connectivity is not None) and not has_enough:
        overlays.append(choices.untied())
    shifts = len(lights) > 1 and all(block == task.code.blocks[0] for block in task.code.blocks)
    for overlay in overlays:
        if keeps_edges(overlay.elements):
            yield overlay, (base := Quotient.of(overlay.elements)), base
            if shifts and question.target is None and n <= MOST_SHIFTED_QUBITS:
                shifted = np.vstack([(base.elements + start) % task.code.n for start in range(0, task.code.n, n)])
                yield from [(overlay, base, Quotient.of(shifted))] if keeps_edges(shifted) else []
