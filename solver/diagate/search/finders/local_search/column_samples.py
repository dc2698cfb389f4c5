"""Choosing the columns of a walk. It works while they are at most a few times the rank, and stalls far above that.

So it takes orbits of gates on nearby qubits, and of only some kinds: a gate's kind is the orbits that it joins.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, combinations_with_replacement, permutations, product

import numpy as np

from diagate.codes.parts import block_ranges
from diagate.linalg.bits import Support
from diagate.linalg.jit import Array
from diagate.search.finders.overlays import Overlay
from diagate.search.problem.cells import connected_sets, neighbours
from diagate.search.problem.task import Task
from diagate.symmetry.quotient import Quotient
from diagate.symmetry.tanner import tanner_graph

Kind = tuple[int, ...]
# With more orbits of qubits than this in a block, kinds go by the block alone.
MOST_SECTORS = 6
# Distances in the Tanner graph count as at most this. A gate with a qubit twice has this spread, and is dropped.
FAR, REPEATED = 60, 1000
# Candidates in one array, which bounds the memory.
MOST_GROWN = 400_000
# The rest were chosen by trial, on the tricycle and bicycle codes. First, the columns of the shapes that are tried
# first.
MIXED_COLUMNS, ALL_KINDS_COLUMNS, FEW_ORBITS_COLUMNS, MORE_MIXED_COLUMNS = 1200, 600, 2200, 3000
# A random shape's columns are between these, on a log scale that a power below 1 tilts upwards.
FEWEST_COLUMNS, MOST_COLUMNS, TILT = 150, 9000, 0.6
MOST_RANDOM_KINDS = 6
# A variation adds or drops a kind this often, and scales the columns by a power of 2 in this range.
KIND_CHANGE_SHARE, SIZE_CHANGE = 0.6, (-1, 1.2)
# Each kind offers three times its share of the columns and so many more, or up to so many if that is more.
SPARE_OFFERED, USUAL_OFFERED = 20, 600


@dataclass(frozen=True)
class Shape:
    """The ``size`` most compact gates of these ``kinds``."""

    kinds: frozenset[Kind]
    size: int


class Sampler:
    """Columns are orbits under ``tied``. Kinds and distances go by its subgroup ``group``, which keeps each block."""

    def __init__(self, task: Task, overlay: Overlay, group: Quotient, tied: Quotient) -> None:
        self._task, self.group, self.tied, self._site = task, group, tied, overlay.site
        ranges = block_ranges(task.code)
        self.block_of = np.repeat(np.arange(len(ranges)), list(map(len, ranges)))
        self._class_of = group.sector if len(group.roots) <= MOST_SECTORS * len(ranges) else self.block_of
        # Orbits on the same sites have the same place in their blocks' lists.
        self._by_block = [
            list(dict.fromkeys(self._class_of[qubits][np.argsort(self._site[qubits])].tolist())) for qubits in ranges
        ]
        self._place = {part: (block, at) for block, parts in enumerate(self._by_block) for at, part in enumerate(parts)}
        sites = int(self._site.max()) + 1
        graph, _ = tanner_graph(sites, [overlay.checks(task)])
        origins, self._origin_of = np.unique(self._site[group.roots], return_inverse=True)
        self._steps = np.minimum(np.array(graph.distances(origins.tolist(), range(sites))) / 2, FAR).astype(np.int16)

    def kinds(self) -> list[Kind]:
        level = self._task.question.level
        if self._task.is_across:
            return list(product(*self._by_block))
        return list(
            combinations_with_replacement(sorted(set().union(*self._by_block)), min(level, self._task.question.width))
        )

    def mixed_kinds(self) -> frozenset[Kind]:
        """Those that join orbits on different sites, as a cup product does."""
        return frozenset(kind for kind in self.kinds() if len({self._place[part][1] for part in kind}) == len(kind))

    def first_shapes(self) -> Iterator[Shape]:
        """The mixed kinds, then all. After that, each pair of orbits, and each one alone."""
        kinds, sectors = self.kinds(), max(map(len, self._by_block))
        local = {kind: {self._place[part][1] for part in kind} for kind in kinds}
        if mixed := self.mixed_kinds():
            yield Shape(mixed, MIXED_COLUMNS)
        yield Shape(frozenset(kinds), ALL_KINDS_COLUMNS)
        for count in range(min(sectors - 1, 2), 0, -1):
            for chosen in combinations(range(sectors), count):
                # Unlike blocks may differ in their number of orbits, so that these join none of some block.
                if among := frozenset(kind for kind in kinds if local[kind] <= set(chosen)):
                    yield Shape(among, FEW_ORBITS_COLUMNS)
        if mixed:
            yield Shape(mixed, MORE_MIXED_COLUMNS)

    def random_shape(self, chance: random.Random) -> Shape:
        kinds = self.kinds()
        if chance.random() < 0.5:
            allowed = {part for parts in self._by_block for part in chance.sample(parts, chance.randint(1, len(parts)))}
            chosen = [kind for kind in kinds if allowed.issuperset(kind)]
        else:
            chosen = chance.sample(kinds, chance.randint(1, min(len(kinds), MOST_RANDOM_KINDS)))
            if chance.random() < 0.5:
                chosen = [other for kind in chosen[:2] for other in self._rearranged(kind) if other in kinds]
        return Shape(
            frozenset(chosen), int(FEWEST_COLUMNS * (MOST_COLUMNS / FEWEST_COLUMNS) ** chance.random() ** TILT)
        )

    def varied(self, shape: Shape, chance: random.Random) -> Shape:
        kinds = shape.kinds ^ {chance.choice(self.kinds())} if chance.random() < KIND_CHANGE_SHARE else shape.kinds
        size = min(MOST_COLUMNS, max(FEWEST_COLUMNS, int(shape.size * 2 ** chance.uniform(*SIZE_CHANGE))))
        return replace(shape, kinds=kinds or shape.kinds, size=size)

    def kinds_of(self, supports: Sequence[Support]) -> frozenset[Kind]:
        return frozenset(tuple(sorted(self._class_of[list(support)].tolist())) for support in supports) & {
            *self.kinds()
        }

    def supports(self, shape: Shape, random: np.random.Generator) -> Array:
        """Rows of qubits, as ``Columns`` takes them, the most compact first."""
        question = self._task.question
        if question.connectivity is not None:
            widest = self._connected(shape)
        else:
            each = 3 * shape.size // len(shape.kinds) + SPARE_OFFERED
            widest = np.vstack(
                [self._compact(kind, max(each, min(shape.size, USUAL_OFFERED)), random) for kind in sorted(shape.kinds)]
            )
        widest = np.unique(self.tied.leaders(widest), axis=0)
        widest = widest[np.argsort(self._spread(widest) + random.random(len(widest)))[: shape.size]]
        if self._task.is_across:
            return widest
        # Gates within one block mostly need narrower ones beside them.
        width = widest.shape[1]
        narrower = [np.repeat(self.tied.roots[:, None], width, axis=1)]
        for size in range(2, width):
            parts = np.vstack([widest[:, list(places)] for places in combinations(range(width), size)])
            parts = np.unique(self.tied.leaders(parts), axis=0)
            narrower.append(np.pad(parts, ((0, 0), (0, width - size)), mode="edge"))
        return np.vstack([*narrower, widest])

    def _rearranged(self, kind: Kind) -> set[Kind]:
        blocks, places = zip(*map(self._place.__getitem__, kind))
        lists = [self._by_block[block] for block in blocks]
        return {tuple(sorted(own[at % len(own)] for own, at in zip(lists, order))) for order in permutations(places)}

    def _distance(self, first: Array, second: Array) -> Array:
        group = self.group
        return self._steps[
            self._origin_of[group.sector[first]], self._site[group.elements[group.to_root[first], second]]
        ]

    def _spread(self, supports: Array) -> Array:
        pairs = combinations(supports.T, 2)
        return sum((self._distance(first, second) for first, second in pairs), np.zeros(len(supports)))

    def _compact(self, kind: Kind, most: int, random: np.random.Generator) -> Array:
        """Grow from the roots a qubit at a time, and keep the most compact."""
        rows = self.group.roots[self._class_of[self.group.roots] == kind[0]][:, None]
        for part in kind[1:]:
            pool = np.flatnonzero(self._class_of == part)
            rows = rows[: max(1, MOST_GROWN // len(pool))]
            added = sum(
                self._distance(column[:, None], pool) + np.where(column[:, None] == pool, REPEATED, 0)
                for column in rows.T
            )
            spread = (self._spread(rows)[:, None] + added + random.random((len(rows), len(pool)))).ravel()
            count = min(len(spread), most * (1 if self._task.is_across else len(kind)))
            kept = np.argpartition(spread, count - 1)[:count] if count else np.zeros(0, np.int64)
            kept = kept[np.argsort(spread[kept])]
            kept = kept[spread[kept] < REPEATED]
            rows = np.column_stack([rows[kept // len(pool)], pool[kept % len(pool)]])
        return rows

    def _connected(self, shape: Shape) -> Array:
        edges, width = self._task.question.connectivity or (), len(next(iter(shape.kinds)))
        cells = connected_sets(self.group.roots.tolist(), neighbours(edges), width)
        kept = [cell for cell in cells if len(cell) == width and tuple(self._class_of[list(cell)]) in shape.kinds]
        return np.array(kept, np.int64).reshape(-1, width)
