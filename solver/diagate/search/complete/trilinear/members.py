"""Many light members of each X-logical's class, as rows of a matrix."""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from itertools import islice

import numpy as np

from diagate.codes.presolve import Light
from diagate.linalg.bits import from_matrix, pack, to_matrix
from diagate.linalg.jit import Array
from diagate.linalg.low_weight import random_echelon_forms

# Row operations for all the echelon forms, and the most forms.
SAMPLING_WORK, MOST_FORMS = 40_000_000, 1500
MOST_SEEDS, MOST_MEMBERS, DRAWS = 400, 3000, 128
# Chosen by trial on the suite certificates.
FORMS_PER_QUBIT, LIGHT_MEMBERS, MOST_SCATTERED = 12, 60, 1500


class Members:
    def __init__(self, light: Light) -> None:
        self._n, checks = light.n, list(map(pack, light.x_checks))
        self._checks = to_matrix(checks, light.n).astype(np.float32)
        self._found = [{pack(logical)} for logical in light.x_logicals]
        forms = min(
            MOST_FORMS, FORMS_PER_QUBIT * light.n, SAMPLING_WORK // (light.n * (light.n + len(light.x_logicals)))
        )
        for form in islice(random_echelon_forms(checks, light.n), forms):
            once = twice = 0
            for row in form:
                once, twice = once | row, twice | once & row
            # A column that only one row has is as good as its pivot.
            pivots = [(row & ~twice & -(row & ~twice), row) for row in form]
            for logical, found in zip(light.x_logicals, self._found):
                word = pack(logical)
                for pivot, row in pivots:
                    word ^= row if word & pivot else 0
                found.add(word)
        self.lightest = cache(self._lightest)
        self.of = cache(self._of)

    def _lightest(self, logical: int) -> Array:
        """Those that the forms gave, each lightened by single checks."""
        rows, weights = to_matrix(list(self._found[logical]), self._n).astype(np.float32), self._checks.sum(axis=1)
        while len(weights) and (gains := 2 * rows @ self._checks.T - weights).max() > 0:
            rows = np.abs(rows - self._checks[gains.argmax(axis=1)] * (gains.max(axis=1) > 0)[:, None])
        return self._sorted(rows, MOST_SEEDS)

    def _of(self, logical: int) -> Array:
        """The lightest, and their neighbours."""
        seeds = self.lightest(logical)
        seed, check = np.nonzero(seeds @ self._checks.T)
        return self._sorted(np.vstack([seeds, np.abs(seeds[seed] - self._checks[check])]), MOST_MEMBERS)

    def _sorted(self, rows: Array, most: int) -> Array:
        # Ties go by a hash, so that no end of the code is preferred.
        words = sorted(
            set(from_matrix(rows > 0)), key=lambda word: (word.bit_count(), word * 0x9E3779B97F4A7C15 % 1_000_003)
        )
        return to_matrix(words[:most], self._n).astype(np.float32)

    def spread(self, logical: int) -> tuple[Array, Fraction]:
        """Members that use the qubits evenly, and 9 times the sum of the cubes of each qubit's share of them.

        By Holder's inequality, if three such values multiply to less than 1, any cells miss some three members.
        """
        pool, counts, chosen = self.lightest(logical).astype(np.float64), np.zeros(self._n), []
        for _ in range(DRAWS):
            chosen.append(int((pool @ (counts**2 + counts + 1 / 3)).argmin()))
            counts += pool[chosen[-1]]
        return pool[chosen], Fraction(9 * int((counts**3).sum()), DRAWS**3)


def scattered_triples(pools: list[Array], light: int = LIGHT_MEMBERS, most: int = MOST_SCATTERED) -> Array:
    """Indices of light members that overlap little, all with the first member of the first pool."""
    first, seconds, thirds = pools[0][0], pools[1][:light], pools[2][:light]
    overlaps = seconds @ thirds.T + (seconds @ first)[:, None] + thirds @ first
    pairs = np.argwhere(overlaps <= overlaps.min() + 1)[:most]
    return np.column_stack([0 * pairs[:, 0], pairs])
