"""Bounds on the least weight of e with He = 0 and Le != 0, by information-set decoding and connected clusters."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from math import comb

from diagate.linalg import jit
from diagate.linalg.bits import Support, combine, null_vectors, pack, to_machine_words, transposed, unpack
from diagate.linalg.brouwer_zimmermann import Form, disjoint_forms, lightest_sum
from diagate.linalg.clusters import Clusters
from diagate.linalg.gf2 import PACKED_COLUMNS, Rows, columns_of
from diagate.linalg.information_set_decoding import Tableau
from diagate.linalg.jit import Array
from diagate.linalg.low_weight import random_echelon_forms

FIRST_WORK = 100_000
# Finding symmetries takes about as long as this much work.
SYMMETRIC_WORK = 20_000_000
# On fewer columns, the other methods finish before the walk's kernel has loaded.
FEWEST_WALKED = 90
# Rough costs, in the units of a round's work.
ELIMINATION_STEPS_PER_WORK, FORM_WORK_PER_ENTRY, FORM_WORK_PER_COLUMN, DISJOINT_FORMS_WORK = 300, 30, 300, 100
# The walk gains mostly at first. So it gets four times a round's work up to about this, and a quarter of it after.
EARLY_WALKING = 2e7


@dataclass(frozen=True)
class Bounds:
    """The least weight is at least ``lower``, and ``witness`` shows that it is at most ``upper``."""

    lower: int
    witness: Support

    @property
    def upper(self) -> int:
        return len(self.witness)

    def improved(self, lower: int = 0, witness: Support | None = None) -> Bounds:
        best = self if witness is None or len(witness) >= self.upper else replace(self, witness=witness)
        return replace(best, lower=min(max(lower, self.lower), best.upper))


def narrowing_bounds(
    checks: Rows, logicals: Rows, n: int, known: Support, orbits: Callable[[], Array | None] | None = None
) -> Iterator[Bounds]:
    """Ever tighter bounds, with four times the work each, until they meet. ``known`` is any such vector.

    Cluster growth suits sparse checks and low weights; Brouwer-Zimmermann suits few dimensions.

    Once the work is large, ``orbits`` is asked for each column's leader under the problem's symmetries.
    """
    pair = _at_most_two(checks, logicals, n)
    bounds = Bounds(1, known).improved(len(pair) or 3, pair or None)
    clusters = Clusters(checks, logicals, n)
    dense = _Enumeration(checks, logicals, n) if n <= PACKED_COLUMNS else None
    work, walker, leaders = FIRST_WORK, None, None
    while bounds.lower < bounds.upper:
        elimination_steps = n * len(checks) * (1 + len(checks) // 64)
        if n >= FEWEST_WALKED and (walker or elimination_steps < ELIMINATION_STEPS_PER_WORK * work):
            walker = walker or tableau_of(checks, logicals, n)
            bounds = bounds.improved(witness=lightest_walked(walker, min(4 * work, EARLY_WALKING + work / 4), work))
        if dense:
            # At this size the walk does the same for the upper bound, and far quicker.
            bounds = dense.narrow(bounds, work, samples=walker is None or work < SYMMETRIC_WORK)
        if orbits and work >= SYMMETRIC_WORK:
            leaders, orbits = orbits(), None
        left = work
        while left >= 0 and bounds.lower < bounds.upper:
            found, left = clusters.first_logical(bounds.lower, leaders, work=left)
            if len(found):
                bounds = bounds.improved(witness=tuple(sorted(found[0][found[0] >= 0].tolist())))
            elif left >= 0:
                bounds = bounds.improved(lower=bounds.lower + 1)
        yield bounds
        work *= 4
    if work == FIRST_WORK:
        yield bounds


def _at_most_two(checks: Rows, logicals: Rows, n: int) -> Support:
    """The lightest vector if it has one or two columns, which are then alike in their checks. Else none."""
    first_with: dict[Support, tuple[int, list[int]]] = {}
    pair: Support = ()
    for column, (syndrome, kind) in enumerate(zip(columns_of(checks, n), columns_of(logicals, n))):
        if kind and not syndrome:
            return (column,)
        other, other_kind = first_with.setdefault(tuple(syndrome), (column, kind))
        pair = pair or ((other, column) if other_kind != kind else ())
    return pair


def tableau_of(checks: Rows, logicals: Rows, n: int) -> Tableau:
    """Past 64 logicals a class is hashed, which at worst hides a vector."""
    words = [1 << index for index in range(len(logicals))] if len(logicals) <= 64 else None
    chance = random.Random(0)
    words = words or [chance.getrandbits(64) for _ in logicals]
    classes = [combine(words, pack(column)) for column in columns_of(logicals, n)]
    columns = to_machine_words([pack(column) for column in columns_of(checks, n)], len(checks))
    return Tableau.of(columns, to_machine_words(classes, 64)[:, 0])


def lightest_walked(tableau: Tableau, work: float, seed: int) -> Support | None:
    return next((tuple(sorted(found.tolist())) for found in tableau.walk(work, seed)), None)


class _Enumeration:
    """Random information sets for the upper bound, and disjoint ones for the lower."""

    def __init__(self, checks: Rows, logicals: Rows, n: int) -> None:
        self.n = n
        self.generators = list(null_vectors(map(pack, checks), n).values())
        self.classes = transposed([pack(row) for row in logicals], n)
        self.random_forms = random_echelon_forms(self.generators, n)
        self.forms: list[Form] = []
        self.summands = 0

    def narrow(self, bounds: Bounds, work: int, samples: bool) -> Bounds:
        dimension = len(self.generators)
        form_count = work // (FORM_WORK_PER_ENTRY * dimension**2 + FORM_WORK_PER_COLUMN * self.n) if samples else 0
        for form in islice(self.random_forms, form_count):
            light = (word for word in sorted(form, key=int.bit_count) if word.bit_count() < bounds.upper)
            word = next((word for word in light if combine(self.classes, word)), None)
            bounds = bounds.improved(witness=unpack(word) if word else None)
        if work < DISJOINT_FORMS_WORK * dimension * self.n or work < jit.INTERPRETED_WORK:
            return bounds
        self.forms = self.forms or list(disjoint_forms(self.generators, self.n, (1 << self.n) - 1))
        while bounds.lower < bounds.upper:
            size = self.summands + 1
            if comb(dimension, size) * len(self.forms) * (1 + self.n // 128) > work:
                break
            for fresh, rest, _ in self.forms:
                classes = [combine(self.classes, word) for word in fresh + rest]
                best = lightest_sum(fresh + rest, classes, self.n, size, bounds.upper)
                bounds = bounds.improved(witness=unpack(best) or None)
            self.summands = size
            # A word not yet seen has more than `size` pivots in every form.
            unseen = sum(max(0, size + 1 - len(form.rest)) for form in self.forms)
            bounds = bounds.improved(lower=self.n if size >= dimension else unseen)
        return bounds
