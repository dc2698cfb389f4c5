"""Showing that disjoint cells cannot meet all of many triples, by a game between the cells and the triples.

The cells play a smoothed fractional matching, which favours those that meet many triples. New triples dodge it. In
the end a linear programme gives each qubit a weight, such that a cell weighs at least the triples that it meets.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from diagate.linalg import jit
from diagate.linalg.jit import Array
from diagate.linalg.machine_words import popcount

BATCH, SAMPLED_CELLS = 128, 4000
# For each qubit, the cells in the linear programme.
PROGRAMMED_CELLS = 25
SHARPNESS, NOISE = 1.0, 0.15
# Weights are whole numbers of this fraction.
UNIT = 16
# The linear programme is solved each time that the triples have grown by this factor.
GROWTH_BETWEEN_TRIES = 1.3
# All later tries together should gain this many times what the last four did.
GAIN_TO_COME = 1.5
# These keep zeros out of a root, and out of a choice between equal costs.
LEAST_MEAN, LEAST_COST = 0.01, 1e-3


class Packing:
    """``cells`` has three rows, and qubit n pads it. ``triples`` has indices into the three ``pools``."""

    def __init__(self, pools: list[Array], cells: Array, seed: int) -> None:
        self._pools, self._cells, self._n = pools, cells, pools[0].shape[1]
        self._random, self._met = np.random.default_rng(seed), np.zeros(cells.shape[1], np.float32)
        self._prices = np.zeros(self._n + 1, np.float32)
        self.triples = np.zeros((0, 3), np.int64)

    def play(self, batches: int, hope: float) -> Array | None:
        """Weights that sum to less than the number of triples, if so many more batches give some.

        It gives up once the ratio of the two seems to level off above ``hope``.
        """
        due, ratios = 0.0, [np.inf]
        for left in range(batches, 0, -1):
            self._add(self._dodging(self._sampled_cells()))
            if len(self.triples) >= due or left == 1:
                weights, due = self._weights(), GROWTH_BETWEEN_TRIES * len(self.triples) + BATCH
                ratios.append(weights.sum() / UNIT / len(self.triples))
                if ratios[-1] < 1:
                    return weights
                # The excess falls about as one over the square root of the triples.
                if len(ratios) > 7 and ratios[-1] - GAIN_TO_COME * (ratios[-5] - ratios[-1]) > hope:
                    break
        return None

    def _excess(self, weights: Array) -> Array:
        return self._met - weights[self._cells[0]] - weights[self._cells[1]] - weights[self._cells[2]]

    def _sampled_cells(self) -> Array:
        """Each qubit's price moves towards the one at which its cells have a chance of 1 in all."""
        sharpness = np.float32(SHARPNESS / (1 + np.sqrt(self._met.mean() + LEAST_MEAN)))
        for _ in range(2):
            scores = sharpness * self._excess(self._prices)
            totals = np.cumsum(np.exp(scores - (top := scores.max())), dtype=np.float64)
            drawn = self._cells[:, np.searchsorted(totals, self._random.random(4 * SAMPLED_CELLS) * totals[-1])]
            loads = (np.bincount(drawn.ravel(), minlength=self._n + 1) + 1) * totals[-1] / drawn.shape[1]
            self._prices = np.maximum(0, self._prices + (np.log(loads) + top) / sharpness / 3).astype(np.float32)
            self._prices[-1] = 0
        return drawn[:, :SAMPLED_CELLS]

    def _dodging(self, cells: Array) -> Array:
        """From random triples, each member in turn becomes the one that the fewest of these cells meet."""
        holds = self._holds(cells)
        chosen = [self._random.integers(len(pool), size=BATCH) for pool in self._pools]
        meets = [holds @ pool[own].T > 0 for pool, own in zip(self._pools, chosen)]
        for side in 0, 1, 2, 0:
            costs = holds.T @ (meets[side - 1] & meets[side - 2]).astype(np.float32)
            # Without noise the whole batch would make one choice.
            costs += (
                costs.mean(axis=0) * NOISE * self._random.exponential(size=costs.shape).astype(np.float32) + LEAST_COST
            )
            chosen[side] = (costs.T @ self._pools[side].T).argmin(axis=1)
            meets[side] = holds @ self._pools[side][chosen[side]].T > 0
        return np.column_stack(chosen)

    def _add(self, triples: Array) -> None:
        self.triples = np.vstack([self.triples, triples])
        rows = (np.pad(pool[own] > 0, ((0, 0), (0, 1))).T.copy() for pool, own in zip(self._pools, triples.T))
        bits = np.stack([np.packbits(own, axis=1).view(np.int64) for own in rows], axis=1)
        jit.kernel(_count_met)(self._cells, bits, self._met)

    def _weights(self) -> Array:
        """Only the cells that are most in excess can bind, if no weight falls far below its price."""
        from scipy.optimize import linprog

        excess, most = self._excess(self._prices), min(PROGRAMMED_CELLS * self._n, len(self._met))
        kept = np.argpartition(-excess, most - 1)[:most]
        bounds = [(floor, None) for floor in np.maximum(self._prices[:-1] + excess[kept].min() / 3, 0)]
        weights = linprog(np.ones(self._n), -self._holds(self._cells[:, kept]), -self._met[kept], bounds=bounds).x
        weights = self._prices[:-1] if weights is None else weights
        whole = np.append(np.ceil(UNIT * np.maximum(weights, 0)), 0)
        short = UNIT * self._excess(whole / UNIT) / (self._cells < self._n).sum(axis=0)
        return (whole[:-1] + np.ceil(max(0, short.max()))).astype(np.int64)

    def _holds(self, cells: Array) -> Any:
        """A sparse matrix with a row for each cell."""
        from scipy.sparse import csr_matrix

        places = np.tile(np.arange(cells.shape[1]), 3), cells.ravel()
        return csr_matrix((np.ones(cells.size, np.float32), places), (cells.shape[1], self._n + 1))[:, :-1]


def _count_met(cells: Array, bits: Array, met: Array) -> None:
    """``bits[q, side]`` says which triples have qubit q in that member."""
    for cell in range(met.size):
        p, q, r, count = cells[0, cell], cells[1, cell], cells[2, cell], 0
        for word in range(bits.shape[2]):
            meets = -1
            for side in range(3):
                meets &= bits[p, side, word] | bits[q, side, word] | bits[r, side, word]
            count += popcount(meets)
        met[cell] += count
