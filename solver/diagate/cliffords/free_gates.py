"""Gates that need no search: automorphisms of a CSS code, and its ZX-dualities with a layer of Hadamards (Breuckmann
and Burton, arXiv:2202.06647; Sayginel et al., arXiv:2409.18175).

Each is a permutation of 2n points, the X and the Z of each qubit, which keeps the two of a qubit together and takes
light checks to light checks. A qubit whose X goes to a Z has a Hadamard.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import islice

import numpy as np

from diagate.codes.code import Code
from diagate.linalg.bits import Support, combine, pack, parity, unpack
from diagate.linalg.cluster_listing import ClusterListing
from diagate.linalg.gf2 import Rows, columns_of
from diagate.linalg.jit import Array
from diagate.linalg.low_weight import lightest_generators
from diagate.linalg.square import Matrix, identity
from diagate.operators.clifford import Clifford
from diagate.operators.pauli import Pauli
from diagate.results.gadget import CliffordStage, free_stage
from diagate.symmetry import tanner
from diagate.symmetry.groups import moved, random_elements, stabilizer, transversal

FREE_KINDS = "permutations", "hadamards"
# A gate is missed if it takes some logical operator further than this many images.
LONGEST_ORBIT = 20_000
# Random elements that are drawn, for each that is wanted.
DRAWS_PER_GATE = 4
# Listing all light stabilisers has this much work, which is about two seconds', and may find so many.
LISTING_WORK, MOST_LISTED = 6e8, 50_000
LISTING_TURN = 30_000_000


class FreeGates:
    """Those of some ``kinds`` that keep these ``checks``, X and then Z, and any ``edges``."""

    def __init__(self, code: Code, checks: Sequence[Rows], kinds: Collection[str], edges: Rows | None) -> None:
        self._code, self._kinds, n = code, kinds, code.n

        def as_z(rows: Rows) -> list[Support]:
            return [tuple(n + qubit for qubit in row) for row in rows]

        xs, zs = [row for row in checks[0] if row], [row for row in as_z(checks[1]) if row]
        pairs = [(qubit, n + qubit) for qubit in range(n)]
        links = [(a, b, n + a, n + b) for a, b in edges or ()]
        # With no Hadamards, no X may go to a Z.
        all_xs = [] if "hadamards" in kinds else [tuple(range(n))]
        self._families: list[Rows] = [[*xs, *zs], pairs, links, all_xs]
        self.elements = tanner.automorphisms(2 * n, self._families)
        self._logicals = list(map(pack, [*code.x_logicals, *as_z(code.z_logicals)]))
        # An operator has a factor of a logical just if it anticommutes with that one's partner.
        self._factors = list(map(pack, columns_of([*code.z_logicals, *as_z(code.x_logicals)], 2 * n)))

    def generators(self) -> list[CliffordStage]:
        """With Hadamards allowed, there may be permutations among them, since two such gates make one."""
        return self._distinct(self.elements)

    def sample(self, count: int, seed: int) -> list[CliffordStage]:
        """Up to so many with different actions."""
        drawn = islice(random_elements(self.elements, 2 * self._code.n, seed), DRAWS_PER_GATE * count)
        return [gate for gate in self._distinct(drawn) if gate.kind in self._kinds][:count]

    def with_action(self, matrix: Matrix) -> CliffordStage | None:
        """By sifting: each logical in turn is taken to its image, by elements that fix those before it."""
        points, generators = 2 * self._code.n, self.elements
        element = np.arange(points)
        for logical, image in zip(identity(len(matrix)), matrix):
            ways = transversal(generators, points, logical, self._image, LONGEST_ORBIT)
            if (way := ways.get(self._image(image, np.argsort(element)))) is None:
                return None
            element = element[way]
            generators = stabilizer(generators, points, logical, self._image, LONGEST_ORBIT)
        gate = self._stage(self._in_place(element))
        return gate if gate.kind in self._kinds else None

    def _in_place(self, element: Array) -> Array:
        """The same Hadamards with no permutation, if those do as well."""
        n = self._code.n
        turned = np.arange(2 * n) + np.concatenate([element[:n] // n, element[n:] // n - 1]) * n
        keeps_checks = all({moved(row, turned) for row in rows} == set(rows) for rows in self._families)
        return turned if keeps_checks and self._matrix(turned) == self._matrix(element) else element

    def _image(self, logical: int, element: Array) -> int:
        image = 0
        for point in element[list(unpack(combine(self._logicals, logical)))].tolist():
            image ^= self._factors[point]
        return image

    def _matrix(self, element: Array) -> Matrix:
        return tuple(self._image(logical, element) for logical in identity(2 * self._code.k))

    def _distinct(self, elements: Iterable[Array]) -> list[CliffordStage]:
        by_action = {self._matrix(one): one for one in {one.tobytes(): one for one in elements}.values()}
        by_action.pop(identity(2 * self._code.k), None)
        return list(map(self._stage, by_action.values()))

    def _stage(self, element: Array) -> CliffordStage:
        """Each image has Xs on some qubits and Zs on others, so it is X-logicals times Z-logicals with no phase."""
        code = self._code
        action = Clifford(tuple(Pauli(row % 2**code.k, row >> code.k) for row in self._matrix(element)))
        images = element[: code.n]
        return free_stage(code, np.flatnonzero(images >= code.n).tolist(), (images % code.n).tolist(), action)


def has_form_of_free_gate(matrix: Matrix) -> bool:
    """A quick test: the X part of each image commutes with its Z part."""
    k = len(matrix) // 2
    return matrix != identity(2 * k) and not any(parity(row & row >> k) for row in matrix)


def all_light_stabilizers(code: Code, checks: Sequence[Rows]) -> list[Rows] | None:
    """Of each type, every stabiliser that is no product of lighter ones. Any automorphism of the code keeps those.

    The ``checks`` bound their weights. None if they take too long to list.
    """
    listed: list[Rows] = []
    opposites = (checks[1], code.z_logicals), (checks[0], code.x_logicals)
    for own, (other_checks, other_logicals) in zip(checks, opposites):
        columns = [tuple(column) for column in columns_of([*other_checks, *other_logicals], code.n)]
        # Each qubit is a class of its own, so that every set with no syndrome is listed.
        (share,) = ClusterListing(columns, identity(code.n)).shares(max(map(len, own), default=1) or 1, 1)
        words, work = set[int](), 0
        while not share.is_done:
            sets, spent = share.advance(LISTING_TURN)
            words.update(pack(qubit for qubit in row if qubit >= 0) for row in sets.tolist())
            if (work := work + spent) > LISTING_WORK or len(words) > MOST_LISTED:
                return None
        listed.append(list(map(unpack, lightest_generators(words)[0])))
    return listed
