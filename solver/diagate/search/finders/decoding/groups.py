"""The groups under which decoding ties gates together."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from diagate.codes.parts import flips_of
from diagate.search.problem.task import Task
from diagate.symmetry import tanner
from diagate.symmetry.groups import free_subgroups
from diagate.symmetry.quotient import Quotient

MOST_GROUPS = 6
# Without symmetry, a walk suits only so many qubits in a copy, or a sparse connectivity.
MOST_UNTIED_QUBITS = 60
MOST_SHIFTED_QUBITS = 500
MOST_QUBITS = 6000


def tying_groups(task: Task) -> Iterator[tuple[Quotient, Quotient]]:
    """Pairs: a free group of one copy, acting on all alike; and it or its product with a shift of the copies."""
    question, n, light = task.question, task.block.n, task.light.blocks[0]
    if n > MOST_QUBITS:
        return
    starts = range(0, task.code.n, n)
    edges = np.array(question.connectivity or [], np.int64).reshape(-1, 2)
    within = sorted({tuple(sorted({a % n, b % n})) for a, b in edges.tolist()})
    generators = tanner.automorphisms(n, [light.x_checks, light.z_checks, [flips_of(task.block)], within])
    keeping = task.keeping_target([np.concatenate([start + one for start in starts]) for one in generators])

    def keeps_edges(elements: np.ndarray) -> bool:
        listed = set(map(tuple, edges.tolist()))
        return all(listed == set(map(tuple, np.sort(element[edges]).tolist())) for element in elements if listed)

    groups = free_subgroups([one[:n] for one in keeping], n, task.seed)[: max(2, min(MOST_GROUPS, MOST_QUBITS // n))]
    if n <= MOST_UNTIED_QUBITS or question.connectivity is not None:
        groups.append(np.arange(n)[None])
    for group in groups:
        alike = np.hstack([start + group for start in starts]).astype(np.int32)
        if keeps_edges(alike):
            yield (base := Quotient.of(alike)), base
            if question.copies > 1 and question.target is None and n <= MOST_SHIFTED_QUBITS:
                shifted = np.vstack([(alike + start) % task.code.n for start in starts])
                yield from [(base, Quotient.of(shifted))] if keeps_edges(shifted) else []
