"""Qubits up to a group that acts freely on them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from diagate.linalg.bits import Support
from diagate.linalg.jit import Array


@dataclass(frozen=True, eq=False)
class Quotient:
    """``elements`` has a permutation a row. Qubit q is in orbit ``sector[q]``, and element ``to_root[q]`` takes it
    to that orbit's least qubit, ``roots[sector[q]]``."""

    elements: Array
    roots: Array
    sector: Array
    to_root: Array

    @classmethod
    def of(cls, elements: Array) -> Quotient:
        roots, sector = np.unique(elements.min(axis=0), return_inverse=True)
        return cls(np.ascontiguousarray(elements, np.int32), roots, sector, elements.argmin(axis=0))

    @classmethod
    def trivial(cls, n: int) -> Quotient:
        return cls.of(np.arange(n)[None])

    @property
    def order(self) -> int:
        return len(self.elements)

    @property
    def is_abelian(self) -> bool:
        products = self.elements[:, self.elements[:, 0]]
        return bool((products == products.T).all())

    def orbit(self, support: Support) -> list[Support]:
        if self.order == 1:
            return [support]
        return sorted(set(map(tuple, np.sort(self.elements[:, list(support)]).tolist())))

    def leaders(self, supports: Array) -> Array:
        """For each row of qubits, all of one size, the least sorted row in its orbit."""
        best = np.sort(supports)
        if self.order == 1:
            return best
        for anchor in supports.T:
            image = np.sort(self.elements[self.to_root[anchor][:, None], supports])
            rows = np.arange(len(best))
            first = (image != best).argmax(axis=1)
            best = np.where((image[rows, first] < best[rows, first])[:, None], image, best)
        return best
