"""A code's Tanner graph, and the ways to tie its edges together by symmetry."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from diagate.codes.code import Code
from diagate.experiments.rounds.round import checks_of
from diagate.experiments.rounds.timetable import edges_of
from diagate.linalg.gf2 import columns_of
from diagate.linalg.jit import Array
from diagate.operators.stim_paulis import letter_at
from diagate.symmetry.groups import abelian_free_subgroups, free_subgroups
from diagate.symmetry.tanner import automorphisms

# A reset and a measurement.
ANCILLA_STEPS = 2
# So many groups are tried of each kind, abelian or not.
MOST_GROUPS = 2
# A smaller graph is searched whole, which is quicker than finding its symmetries.
FEWEST_TIED_EDGES = 100


class Tie(NamedTuple):
    """The number of each edge's orbit, and of each qubit's, under a group of this order."""

    edges: Sequence[int]
    qubits: Sequence[int]
    order: int


class TannerGraph:
    """Edges are known by their places in ``edges``. A check that is given twice is measured once."""

    def __init__(self, code: Code) -> None:
        self.n, self.checks = code.n, tuple(dict.fromkeys(checks_of(code)))
        self.is_css = all(not (check.x and check.z) for check in self.checks)
        self.edges = edges_of(self.checks)
        self.letters = [letter_at(self.checks[check], qubit) for check, qubit in self.edges]
        self.of_check = columns_of(([check] for check, _ in self.edges), len(self.checks))
        self.of_qubit = columns_of(([qubit] for _, qubit in self.edges), self.n)
        self.untied = Tie(range(len(self.edges)), range(self.n), 1)

    @property
    def least_steps(self) -> int:
        """An ancilla takes a step for each qubit of its check, and two more. A qubit takes one for each check."""
        return max([0, *(len(edges) + ANCILLA_STEPS for edges in self.of_check), *map(len, self.of_qubit)])

    @cached_property
    def crossings(self) -> list[list[tuple[int, int]]]:
        """For two checks, their edges at each qubit on which their letters differ."""
        pairs = defaultdict(list)
        for edges in self.of_qubit:
            for first, second in combinations(edges, 2):
                if self.letters[first] != self.letters[second]:
                    pairs[self.edges[first][0], self.edges[second][0]].append((first, second))
        return list(pairs.values())

    @cached_property
    def ties(self) -> list[Tie]:
        """By groups of automorphisms that fix no qubit and no check, the largest first."""
        if len(self.edges) < FEWEST_TIED_EDGES:
            return []
        generators, points = list(self._automorphisms()), self.n + len(self.checks)
        groups = [
            *islice(abelian_free_subgroups(generators, points, seed=0), MOST_GROUPS),
            *islice(free_subgroups(generators, points, seed=0), MOST_GROUPS),
        ]
        ties = {tuple(tie.edges): tie for tie in map(self._tie_of, groups) if tie.order > 1}
        return sorted(ties.values(), key=lambda tie: -tie.order)

    def _automorphisms(self) -> Iterator[Array]:
        """On the qubits and then the checks. Each qubit is three points of the graph, one for each letter."""
        n, offset = self.n, {"X": 0, "Y": self.n, "Z": 2 * self.n}
        rows = [tuple(sorted(offset[self.letters[e]] + self.edges[e][1] for e in edges)) for edges in self.of_check]
        number_of = {row: n + number for number, row in enumerate(rows)}
        triples = [(qubit, n + qubit, 2 * n + qubit) for qubit in range(n)]
        letters = ([(start + qubit,) for qubit in range(n)] for start in (0, n))
        for moved in automorphisms(3 * n, [rows, triples, *letters]):
            yield np.array([*moved[:n], *(number_of[tuple(sorted(moved[list(row)].tolist()))] for row in rows)])

    def _tie_of(self, elements: Array) -> Tie:
        checks, qubits = np.array(self.edges).T
        least_images = (elements[:, self.n + checks].astype(np.int64) * self.n + elements[:, qubits]).min(axis=0)
        edges, qubits = (np.unique(one, return_inverse=True)[1] for one in (least_images, elements[:, : self.n].min(0)))
        return Tie(edges.tolist(), qubits.tolist(), len(elements))
