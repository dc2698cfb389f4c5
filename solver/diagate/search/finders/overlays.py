"""Laying the blocks over each other: a group that acts freely on all of them, and which of their qubits are near."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from diagate.codes.parts import block_ranges, flips_of
from diagate.codes.presolve import Light
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows
from diagate.linalg.jit import Array
from diagate.search.problem.task import Task
from diagate.symmetry import tanner
from diagate.symmetry.groups import abelian_free_subgroups, free_closure, free_subgroups, moved
from diagate.symmetry.shared import shared_generators

# Qubits whose movement tells how long an element is.
SAMPLED_QUBITS = 4


class Overlay(NamedTuple):
    """``elements`` has a permutation of all qubits a row. Qubits of different blocks may have the same ``site``."""

    elements: Array
    site: Array

    def checks(self, task: Task) -> list[Support]:
        """The X-checks of all blocks, on the sites. Distances are in steps through them."""
        return list(dict.fromkeys(moved(check, self.site) for check in task.light.whole.x_checks))


class Overlays:
    """With ``keep_question``, groups fix the target and the signs, and not only the checks."""

    def __init__(self, task: Task, keep_question: bool) -> None:
        self._task, self._keep, self._ranges = task, keep_question, block_ranges(task.code)
        self._lights = lights = task.light.blocks
        found = {light: _counterparts(light, lights[0]) for light in dict.fromkeys(lights)}
        self._are_alike = all(places is not None for places in found.values())
        self._places = [np.arange(light.n) if (own := found[light]) is None else own for light in lights]

    def untied(self) -> Overlay:
        return Overlay(np.arange(self._task.code.n)[None], np.concatenate(self._places))

    def tied(self, most: int, abelian: bool = False) -> list[Overlay]:
        """The most promising first."""
        same_size = len({light.n for light in self._lights}) == 1
        common = list(islice(self._common(abelian), most)) if same_size else []
        matched = [] if self._are_alike else list(self._matched(most))
        return common if self._are_alike else sorted(common + matched, key=lambda one: -len(one.elements))[:most]

    def _families(self, block: int) -> list[Rows]:
        light = self._lights[block]
        families: list[Rows] = [light.x_checks, light.z_checks]
        if self._keep:
            families.append([flips_of(self._task.code.blocks[block])])
        return families

    def _common(self, abelian: bool) -> Iterator[Overlay]:
        """Permutations of the sites that are automorphisms of every block."""
        task, n, site = self._task, self._lights[0].n, self.untied().site
        families = [
            tuple(moved(row, places) for row in rows)
            for block, places in enumerate(self._places)
            for rows in self._families(block)
        ]
        if self._keep:
            families.append(
                tuple(sorted({tuple(sorted(set(moved(edge, site)))) for edge in task.question.connectivity or ()}))
            )

        def lifted(elements: Array) -> Array:
            blocks = zip(self._ranges, self._places)
            return np.hstack([qubits.start + np.argsort(places)[elements[:, places]] for qubits, places in blocks])

        generators = tanner.automorphisms(n, list({frozenset(rows): rows for rows in families}.values()))
        if self._keep and generators:
            generators = [one[:n] for one in task.keeping_target(list(lifted(np.array(generators))))]
        groups = (abelian_free_subgroups if abelian else free_subgroups)(generators, n, task.seed)
        return (Overlay(lifted(group).astype(np.int32), site) for group in groups)

    def _matched(self, tries: int) -> Iterator[Overlay]:
        """Each block has symmetries of its own, and one orbit of each is laid on the same sites."""
        task, groups, lengths, seen = self._task, [], [], set()
        for block, light in enumerate(self._lights):
            found = free_subgroups(tanner.automorphisms(light.n, self._families(block)), light.n, task.seed)
            if not found:
                return
            sample = np.unique(np.linspace(0, light.n - 1, SAMPLED_QUBITS).astype(int))
            graph, _ = tanner.tanner_graph(light.n, [light.x_checks, light.z_checks])
            steps = np.minimum(np.array(graph.distances(sample.tolist(), range(light.n))), light.n)
            groups.append(found[0])
            lengths.append(steps[np.arange(len(sample)), found[0][:, sample]].sum(axis=1))
        chance = random.Random(task.seed)
        for _ in range(3 * tries):
            generators = [self._whole(parts) for parts in shared_generators(groups, lengths, chance)]
            generators = task.keeping_target(generators) if self._keep else generators
            elements = free_closure(generators, np.arange(task.code.n)) if generators else None
            if elements is not None and (key := elements[np.argsort(elements[:, 0])].tobytes()) not in seen:
                seen.add(key)
                site = np.arange(task.code.n)
                for qubits in self._ranges[1:]:
                    site[elements[:, qubits.start]] = elements[:, 0]
                yield Overlay(elements, site)

    def _whole(self, parts: Sequence[Array]) -> Array:
        return np.concatenate([qubits.start + part for qubits, part in zip(self._ranges, parts)])


def _counterparts(light: Light, first: Light) -> Array | None:
    """Each qubit's place in the first block, if the two are the same code, in either basis."""
    own, images = (light.x_checks, light.z_checks), (first.x_checks, first.z_checks)
    if light.n != first.n:
        return None
    if set(map(frozenset, own)) == set(map(frozenset, images)):
        return np.arange(light.n)
    same = tanner.isomorphism(light.n, own, images)
    return tanner.isomorphism(light.n, own, images[::-1]) if same is None else same
