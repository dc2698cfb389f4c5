"""The linear conditions for a product of allowed gates to be logical, with a wanted action."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from diagate.codes.parts import Words
from diagate.linalg.bits import Support
from diagate.linalg.elimination import Kernel
from diagate.linalg.howell import ENTRY
from diagate.linalg.jit import Array
from diagate.linalg.sparse import SparseMatrix
from diagate.operators.polynomial import Gate, Polynomial, turn
from diagate.transversal.pullback import pull_back
from diagate.transversal.signs import mended


class System:
    """Powers z of the columns give a logical gate when ``checks @ z = 0``; its action is ``actions @ z``.

    With ``free_signs``, every qubit may also take a Z gate. Those can give the linear terms any signs,
    so the linear rows are doubled, which forgets the signs, and ``gates`` mends them afterwards.
    """

    def __init__(
        self,
        words: Words,
        columns: Sequence[Sequence[Gate]],
        *,
        level: int,
        target: Polynomial | None = None,
        blocks: Sequence[range] = (),
        free_signs: bool = False,
    ) -> None:
        self.words, self.columns, self.level, self.target, self.blocks = words, columns, level, target, blocks
        self.free_signs = free_signs and level > 1
        self.pullback = pull_back(words, columns, level=level, also=[term.qubits for term in target or ()])
        scales = np.where(self.free_signs & (self.pullback.degrees == 1), 2, 1)
        matrix = self.pullback.matrix.scaled(scales, bits=level)
        self._logical_rows = np.flatnonzero(self.pullback.is_logical)
        self.checks = matrix.take(np.flatnonzero(~self.pullback.is_logical & (matrix.lengths > 0)))
        self.actions = matrix.take(self._logical_rows)
        self.action_monomials = self.pullback.supports(self._logical_rows)
        self.action_scales = scales[self._logical_rows]

    @cached_property
    def kernel(self) -> Kernel:
        return Kernel(self.checks, bits=self.level)

    @cached_property
    def units(self) -> Array:
        """Each column's phase, in units of 1/2^level of a turn."""
        return np.array([2**self.level // column[0].phase.denominator for column in self.columns], ENTRY)

    def action_vector(self, phases: Mapping[Support, int], level: int) -> Array:
        """What ``actions @ z`` is for an action with these terms, in units of 1/2^level of a turn."""
        vector = np.array([phases.get(monomial, 0) for monomial in self.action_monomials], np.int64)
        return (vector >> level - self.level) * self.action_scales % 2**self.level

    def target_vector(self) -> Array:
        phases = {term.qubits: int(term.phase * 2**self.level) for term in self.target or ()}
        return self.action_vector(phases, self.level)

    @cached_property
    def _across(self) -> list[int]:
        if len(self.blocks) < 2:
            return list(range(len(self.action_monomials)))
        block_of = [index for index, block in enumerate(self.blocks) for _ in block]
        touched = (len({block_of[bit] for bit in bits}) for bits in self.action_monomials)
        return [at for at, count in enumerate(touched) if count == len(self.blocks)]

    @property
    def top_level_terms(self) -> list[Support]:
        """The supports that ``top_level_forms`` are about."""
        return [self.action_monomials[at] for at in self._across]

    def top_level_forms(self) -> SparseMatrix:
        """Forms that are non-zero just when the action has a term of the full level on every block."""
        rows = self._logical_rows[self._across]
        factors = 2 ** (self.level - self.pullback.degrees[rows])
        return self.pullback.matrix.take(rows).scaled(factors, bits=self.level)

    def solve(self) -> Array | None:
        """Powers with the target action or, with no target, any action of the full level."""
        if self.target is not None:
            return self.kernel.solve(self.actions, self.target_vector()[None])[0]
        parameters, image = self.kernel.image(self.top_level_forms())
        if not len(parameters):
            return None
        simplest = np.argmin(np.count_nonzero(image, axis=0))
        return self.kernel.generators(parameters[[simplest]])[0]

    def gates(self, powers: Array) -> Iterable[Gate]:
        """The gates of a solution, signs mended."""
        gates = self.powers_of_columns(powers)
        return mended(self.words, gates, self.target) if self.free_signs else gates

    def powers_of_columns(self, powers: Array) -> list[Gate]:
        used = np.flatnonzero(powers)
        return [
            Gate(qubits, turn(units, self.level), rotation)
            for column, units in zip(used.tolist(), (powers[used] * self.units[used] & 2**self.level - 1).tolist())
            if units
            for qubits, _, rotation in self.columns[column]
        ]
