"""What a stage is likely to cost, in layers. The guesses decide only which factorisations are tried."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import median

from diagate.cliffords.forms import form_of
from diagate.codes.code import Code
from diagate.linalg.bits import Basis, Support
from diagate.linalg.square import Matrix, flattened, rank, unflattened
from diagate.results.findings import Generator

# A searched stage of rank r takes about LAYERS_PER_WEIGHT * w * r^RANK_POWER layers, if logicals have weight w. That
# fits
# the 144-qubit bicycle code: 7 at rank 1, 9 at rank 2, and 15 at rank 12.
LAYERS_PER_WEIGHT, RANK_POWER, FEWEST_LAYERS = 0.6, 0.3, 2.0
# Of the actions of single layers, so many are listed for each set of cells.
MOST_PER_CELLS = 256
# Products of layers are listed until there are so many, or until so many sums have been tried.
MOST_PRODUCTS, MOST_SUMS = 4096, 400_000

Cells = tuple[Support, ...]


class DepthEstimates:
    """For one basis. ``layers`` are the logical ones that are known there. Under a connectivity, only the sums of some
    ``allowed`` forms have a circuit at all.

    ``products`` has flattened forms that few of them make, the fewest first, with each layer's cells.
    """

    def __init__(self, code: Code, layers: Sequence[Generator] = (), allowed: list[Matrix] | None = None) -> None:
        self.k, self.allowed = code.k, allowed
        self._allowed_span = Basis(map(flattened, allowed or ()))
        self._unit = max(FEWEST_LAYERS, LAYERS_PER_WEIGHT * median(map(len, code.z_logicals)))
        on_cells: defaultdict[Cells, list[int]] = defaultdict(list)
        for layer in layers:
            if word := flattened(form_of(layer.action, code.k)):
                on_cells[layer.cells].append(word)
        self._group = Basis()
        independent = [word for words in on_cells.values() for word in words if self._group.add(word)]
        self.generators = [unflattened(word, code.k) for word in independent]
        self._singles: dict[int, Cells] = {}
        # Gates on single qubits fit into any layer.
        free = on_cells.pop((), [])
        for cells, words in [((), []), *on_cells.items()]:
            for word in _some_sums([*words, *free]):
                if word and len(self._singles) < MOST_PRODUCTS:
                    self._singles.setdefault(word, cells)
        self.products = _short_products(self._singles)
        self._known: dict[Matrix, float] = {}

    def note_layer(self, form: Matrix, cells: Cells) -> None:
        """One that a search has found for just this form."""
        self.products[flattened(form)] = (cells,)

    def is_in_group(self, form: Matrix) -> bool:
        return flattened(form) in self._group

    def cells_for(self, form: Matrix) -> tuple[Cells, ...] | None:
        """Of few layers that make the form, if such are known."""
        word = flattened(form)
        if word in self.products:
            return self.products[word]
        if word not in self._group:
            return None
        longer = (
            (cells, *self.products[word ^ first])
            for first, cells in self._singles.items()
            if word ^ first in self.products
        )
        return min(longer, key=len, default=None)

    def of(self, form: Matrix) -> float:
        if form not in self._known:
            self._known[form] = self._guess(form)
        return self._known[form]

    def _guess(self, form: Matrix) -> float:
        if not any(form):
            return 0.0
        if self.allowed is not None and flattened(form) not in self._allowed_span:
            return math.inf
        if cells := self.cells_for(form):
            return len(cells)
        searched = self._unit * rank(form) ** RANK_POWER
        if self.is_in_group(form):
            # It is past the listed products, and each generator is needed half of the time.
            return min(searched, max(len(self.generators) / 2, 2))
        return searched


def _short_products(singles: dict[int, Cells]) -> dict[int, tuple[Cells, ...]]:
    products: dict[int, tuple[Cells, ...]] = {word: (cells,) for word, cells in singles.items()}
    waiting = list(products)
    for number, word in enumerate(waiting):
        if len(products) >= MOST_PRODUCTS or number * len(singles) > MOST_SUMS:
            break
        for other, cells in singles.items():
            if (total := word ^ other) and total not in products:
                products[total] = (*products[word], cells)
                waiting.append(total)
    return products


def _some_sums(words: Sequence[int]) -> list[int]:
    sums, basis = [0], Basis()
    for word in words:
        if basis.add(word) and len(sums) < MOST_PER_CELLS:
            sums += [word ^ other for other in sums]
    return [*sums, *words]
