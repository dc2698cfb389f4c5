"""A symplectic matrix as at most five diagonal stages, which alternate between the bases.

Write a matrix in blocks [[A, B], [C, D]], a stage in the Z basis as U(s) = [[1, s], [0, 1]], and one in the X basis as
L(s) = [[1, 0], [s, 1]]. Then M = U(a) L(b) U(c) just if b = C and ab = A + 1, and those equations are linear in a. So
is the condition on d for L(d) M to have a symmetric C, which gives a fourth stage. Where that has no good solution, a
fifth stage U(f) comes first, and almost any f will do.

The choices are sampled, with single layers and forms of low rank first, and the cheapest results are kept.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Mapping
from heapq import nsmallest
from itertools import chain, combinations, groupby, islice, zip_longest
from typing import NamedTuple

from diagate.cliffords.depth_estimates import DepthEstimates
from diagate.cliffords.forms import OTHER_BASIS, crossed, form_through, square
from diagate.errors import whole_number
from diagate.limits import MAX_FACTORED_QUBITS
from diagate.linalg.bits import Basis, combine, dependencies, express, pack, unpack
from diagate.linalg.square import Matrix, added, flattened, identity, times, transpose, unflattened

MOST_STAGES = 5
# Solutions of one system that are tried, and the cheap stages that are tried around a matrix.
SAMPLED_SOLUTIONS, MOST_OUTER_STAGES = 8, 2048
# So many of the cheapest are returned.
MOST_KEPT = 200


class Factor(NamedTuple):
    basis: str
    form: Matrix


Plan = tuple[Factor, ...]


class Blocks(NamedTuple):
    a: Matrix
    b: Matrix
    c: Matrix
    d: Matrix

    @classmethod
    def of(cls, matrix: Matrix) -> Blocks:
        k = len(matrix) // 2
        low, high = tuple(row & (1 << k) - 1 for row in matrix), tuple(row >> k for row in matrix)
        return cls(low[:k], high[:k], low[k:], high[k:])

    def hadamard_conjugate(self) -> Blocks:
        """With X and Z exchanged."""
        return Blocks(self.d, self.c, self.b, self.a)

    def inverse(self) -> Blocks:
        return Blocks(*map(transpose, (self.d, self.b, self.c, self.a)))

    def after_z(self, form: Matrix) -> Blocks:
        """U(form) M."""
        return self._replace(a=added(self.a, times(form, self.c)), b=added(self.b, times(form, self.d)))

    def after_x(self, form: Matrix) -> Blocks:
        """L(form) M."""
        return self.hadamard_conjugate().after_z(form).hadamard_conjugate()

    def before_x(self, form: Matrix) -> Blocks:
        """M L(form)."""
        return self._replace(a=added(self.a, times(self.b, form)), c=added(self.c, times(self.d, form)))

    def before_z(self, form: Matrix) -> Blocks:
        """M U(form)."""
        return self.hadamard_conjugate().before_x(form).hadamard_conjugate()

    def support(self) -> tuple[int, ...]:
        """The qubits on which it is not the identity."""
        unit = identity(len(self.a))
        moved = [*added(self.a, unit), *self.b, *self.c, *added(self.d, unit)]
        return unpack(pack({qubit for row in moved for qubit in unpack(row)}))


def estimate_of(plan: Plan, estimates: Mapping[str, DepthEstimates]) -> float:
    return sum(estimates[basis].of(form) for basis, form in plan)


def factorisations(matrix: Matrix, estimates: Mapping[str, DepthEstimates], tries: int, seed: int) -> list[Plan]:
    """The cheapest first, after so many tries. If any form is allowed there is always one, and it goes on until
    then."""
    is_sure = all(own.allowed is None for own in map(estimates.__getitem__, "zx"))
    chance, blocks = random.Random(seed), Blocks.of(matrix)
    searches = [
        _seen_as(blocks, basis, is_reversed, estimates, chance) for basis in "zx" for is_reversed in (False, True)
    ]
    found: set[Plan] = set()
    for number, plans in enumerate(chain.from_iterable(zip(*searches))):
        found.update(plan for plan in plans if len(plan) <= MOST_STAGES and math.isfinite(estimate_of(plan, estimates)))
        if (found or not is_sure) and number >= max(tries, len(searches)) - 1:
            break
    return nsmallest(
        MOST_KEPT, found, key=lambda plan: (estimate_of(plan, estimates), len(plan), _gate_count(plan), plan)
    )


def short_factorisations(matrix: Matrix, estimates: Mapping[str, DepthEstimates], seed: int) -> list[Plan]:
    """Of at most three stages. Most matrices have none, which is quick to tell."""
    chance, blocks = random.Random(seed), Blocks.of(matrix)
    plans = (plan for basis in "zx" for plan in next(_seen_as(blocks, basis, False, estimates, chance)))
    return [plan for plan in plans if math.isfinite(estimate_of(plan, estimates))]


def _gate_count(plan: Plan) -> int:
    return sum(row.bit_count() for _, form in plan for row in form)


def _seen_as(
    blocks: Blocks, basis: str, is_reversed: bool, estimates: Mapping[str, DepthEstimates], chance: random.Random
) -> Iterator[list[Plan]]:
    """The search favours one basis and one end. So it is run with the bases exchanged, and on the inverse, too."""
    names = {"z": basis, "x": OTHER_BASIS[basis]}
    seen = blocks if basis == "z" else blocks.hadamard_conjugate()
    search = _Search(estimates[names["z"]], estimates[names["x"]], chance)
    if is_reversed:
        seen = seen.inverse()
    for plans in search.attempts(seen):
        renamed = ([Factor(names[own], form) for own, form in plan] for plan in plans)
        yield [merged(plan[::-1] if is_reversed else plan) for plan in renamed]


def merged(factors: list[Factor]) -> Plan:
    """Without empty stages, and with neighbours in one basis joined."""
    plan: list[Factor] = []
    for basis, form in factors:
        if plan and plan[-1].basis == basis:
            form = added(plan.pop().form, form)
        if any(form):
            plan.append(Factor(basis, form))
    return tuple(plan)


class _Search:
    def __init__(self, z_estimates: DepthEstimates, x_estimates: DepthEstimates, chance: random.Random) -> None:
        self._z, self._x, self._chance, self._k = z_estimates, x_estimates, chance, z_estimates.k

    def attempts(self, matrix: Blocks) -> Iterator[list[list[Factor]]]:
        """What each attempt gives, without end."""
        yield list(self._in_three(matrix))
        outer_stages = islice(self._cheap_forms(self._x), MOST_OUTER_STAGES)
        for first, outer in zip_longest(self._first_stages(matrix.support()), outer_stages):
            plans = [[Factor("z", first), *rest] for rest in self._in_four(matrix.after_z(first))]
            plans += self._conjugates(matrix, first)
            if outer is not None:
                # A cheap stage on each side can turn a gate that takes several searched stages into a diagonal one.
                around, inner = Factor("x", outer), matrix.after_x(outer)
                plans += ([around, *rest] for rest in self._in_three(inner))
                plans += ([around, *rest, around] for rest in self._in_three(inner.before_x(outer)))
            yield plans

    def _conjugates(self, matrix: Blocks, first: Matrix) -> Iterator[list[Factor]]:
        """As U(first) L(t) U(s) L(t) U(first), where only s needs a search.

        That holds if L(t) takes every row of M + 1 to a product of Zs, once U(first) has moved it. The equations are
        linear in t. So H on one qubit can be an S gate on another logical operator, between a few single layers.
        """
        inner, unit = matrix.after_z(first).before_z(first), identity(self._k)
        x_parts, z_parts = (*added(inner.a, unit), *inner.c), (*inner.b, *added(inner.d, unit))
        spanned = Basis()
        rows = [(x, z) for x, z in zip(x_parts, z_parts) if spanned.add(x | z << self._k)]
        if len(rows) > self._k or self._x.allowed is not None:
            return
        xs, zs = (tuple(row[part] for row in rows) + (0,) * (self._k - len(rows)) for part in (0, 1))
        for t in self._solutions(self._x.generators, [times(zs, form) for form in self._x.generators], xs):
            middle = inner.after_x(t).before_x(t)
            if middle.a == unit:
                around = [Factor("z", first), Factor("x", t)]
                yield [*around, Factor("z", middle.b), *around[::-1]]

    def _in_three(self, matrix: Blocks) -> Iterator[list[Factor]]:
        """As U(a) L(b) U(c)."""
        b = matrix.c
        if b != transpose(b):
            return
        images = transpose(added(matrix.a, identity(self._k)))
        if (lowest := form_through(list(zip(b, images)), self._k)) is None:
            return
        cheap = self._solutions(self._z.generators, [times(b, form) for form in self._z.generators], images)
        if self._z.allowed is not None:
            cheap += self._solutions(self._z.allowed, [times(b, form) for form in self._z.allowed], images)
        for a in lowest, *cheap:
            yield [Factor("z", a), Factor("x", b), Factor("z", matrix.after_z(a).b)]

    def _in_four(self, matrix: Blocks) -> Iterator[list[Factor]]:
        """As L(d) and three more."""
        forms = self._forms_on(matrix.support()) if self._x.allowed is None else self._x.allowed
        changes = [_asymmetry(times(form, matrix.a)) for form in forms]
        for d in self._solutions(forms, changes, _asymmetry(matrix.c)):
            yield from ([Factor("x", d), *rest] for rest in self._in_three(matrix.after_x(d)))

    def _forms_on(self, qubits: tuple[int, ...]) -> list[Matrix]:
        name = "the number of logical qubits that a target of over three stages moves"
        whole_number(name, len(qubits), 0, MAX_FACTORED_QUBITS)
        pairs = (crossed(1 << a, 1 << b, self._k) for a, b in combinations(qubits, 2))
        return [*(square(1 << qubit, self._k) for qubit in qubits), *pairs]

    def _solutions(self, forms: list[Matrix], effects: list[Matrix], goal: Matrix) -> list[Matrix]:
        """Some sums of the forms whose effects sum to the goal."""
        words = list(map(flattened, effects))
        (choice,) = express(words, [flattened(goal)])
        if choice is None:
            return []
        kernel, flat = dependencies(words), list(map(flattened, forms))
        if 2 ** len(kernel) <= SAMPLED_SOLUTIONS:
            picks = list(range(2 ** len(kernel)))
        else:
            picks = [0, *(self._chance.getrandbits(len(kernel)) for _ in range(SAMPLED_SOLUTIONS - 1))]
        return [unflattened(combine(flat, choice ^ combine(kernel, pick)), self._k) for pick in picks]

    def _cheap_forms(self, estimates: DepthEstimates) -> Iterator[Matrix]:
        """Single layers, and then ever longer products."""
        for _, alike in groupby(estimates.products.items(), lambda entry: len(entry[1])):
            words = [word for word, _ in alike]
            self._chance.shuffle(words)
            yield from (unflattened(word, self._k) for word in words)

    def _first_stages(self, support: tuple[int, ...]) -> Iterator[Matrix]:
        """Nothing, and then cheap forms in turn with random ones on the support, whose rank is mostly low."""
        yield (0,) * self._k
        cheap = self._cheap_forms(self._z)
        while True:
            form = (0,) * self._k
            for _ in range(int(self._chance.paretovariate(1)) % (2 * len(support) + 2)):
                vector = pack(qubit for qubit in support if self._chance.getrandbits(1))
                form = added(form, square(vector, self._k))
            if self._z.allowed is not None:
                words = [flattened(one) for one in self._z.allowed]
                form = unflattened(combine(words, self._chance.getrandbits(len(words))), self._k)
            yield form
            yield from islice(cheap, 1)


def _asymmetry(matrix: Matrix) -> Matrix:
    return added(matrix, transpose(matrix))
