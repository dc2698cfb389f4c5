"""Sound symmetry breaking, by orbital branching on the cells of the first layer.

Number the orbits of cells. Among the images of a solution, take one that uses the first cell of the earliest possible
orbit; it uses no cell of an earlier orbit. The argument repeats under that cell's stabiliser, and holds for any
subgroup, so sampled stabilisers will do. See Ostrowski et al., "Orbital branching" (2011).
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence

import numpy as np

from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows
from diagate.linalg.jit import Array
from diagate.symmetry.groups import moved, orbit_leaders, stabilizer
from diagate_encodings.model import FALSE, Model

# Cells looked at, over all branches.
BUDGET = 400_000
MOST_BRANCHES = 300
# Of a cell, when its stabiliser is sought. Past this, only a subgroup of that is found, which breaks less symmetry.
MOST_IMAGES = 5000


def break_symmetry(model: Model, cells: Rows, literals: Sequence[int], generators: Sequence[Array], n: int) -> None:
    if not cells or not generators:
        return
    # Wide cells come first: they say most. Padding is the fixed point n.
    order = sorted(range(len(cells)), key=lambda index: -len(cells[index]))
    width = len(cells[order[0]])
    table = np.array([(*cells[index], *[n] * (width - len(cells[index]))) for index in order])
    queue: deque[tuple[list[int], Array, Sequence[Array], Support]] = deque(
        [([], np.arange(len(order)), generators, ())]
    )
    spent = branches = 0
    while queue and spent < BUDGET and branches < MOST_BRANCHES:
        context, open_cells, group, fixed = queue.popleft()
        if fixed:
            open_cells = open_cells[~np.isin(table[open_cells], fixed).any(axis=1)]
            group = stabilizer(group, n, fixed, moved, MOST_IMAGES) if len(open_cells) > 1 else []
        branches += 1
        if not group or not len(open_cells):
            continue
        spent += len(open_cells)
        leaders = _orbit_leaders(table[open_cells], group, n)
        by_orbit = np.argsort(leaders, kind="stable")
        starts = np.flatnonzero(np.diff(leaders[by_orbit], prepend=-1))
        earlier = FALSE
        for start, orbit in zip(starts, np.split(open_cells[by_orbit], starts[1:])):
            first = literals[order[orbit[0]]]
            if len(queue) < MOST_BRANCHES:
                queue.append(([*context, earlier, -first], open_cells[by_orbit[start:]], group, cells[order[orbit[0]]]))
            earlier = model.or_of([earlier, first])
            for index in orbit[1:]:
                model.clause([*context, earlier, -literals[order[index]]])


def _orbit_leaders(table: Array, generators: Sequence[Array], n: int) -> Array:
    """For each row, the first row that the generators link it to."""
    index_of = {row.tobytes(): index for index, row in enumerate(table)}
    links = []
    for generator in generators:
        images = np.sort(np.append(generator, n)[table])
        links.append(np.array([index_of.get(row.tobytes(), index) for index, row in enumerate(images)]))
    return orbit_leaders(links)
