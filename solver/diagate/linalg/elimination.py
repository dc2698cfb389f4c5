"""The kernel of a sparse matrix over Z_{2^t}, as a change of variables. Pivots are chosen as by Markowitz (1957)."""

from __future__ import annotations

import numpy as np

from diagate.errors import TooLargeError
from diagate.limits import MAX_DENSE_ENTRIES
from diagate.linalg import howell, jit
from diagate.linalg import substitution as loop
from diagate.linalg.jit import Array
from diagate.linalg.sparse import SparseMatrix, spans

BLOCK_ENTRIES = 20_000_000
# Rough counts: the steps for each entry of the matrix, the room for fill-in, and the work between returns.
STEPS_PER_ENTRY, SPARE_ROOM, WORK_AT_ONCE = 20, 1000, 100_000_000


class Kernel:
    """The solutions of matrix @ z = 0, as the image of a linear map from parameters.

    Parameters are indexed like the columns, and only those in ``free`` matter. Over GF(2) they are
    the free variables themselves. Elimination is sparse until what is left is dense.
    """

    def __init__(self, matrix: SparseMatrix, *, bits: int) -> None:
        self.bits, self.width = bits, matrix.width
        self._pivots, self._starts, self._entries, rest = _eliminate_while_sparse(matrix, bits)
        self._dense_columns, compact = np.unique(rest.columns, return_inverse=True)
        dense = SparseMatrix(len(self._dense_columns), rest.starts, compact, rest.values).dense()
        self._dense_basis = howell.kernel(dense, bits=bits)
        self._dense_parameters = self._dense_columns[howell.leading_columns(self._dense_basis)]
        is_free = np.ones(self.width, bool)
        is_free[self._entries[(self._entries & 0xFFFF) == 0] >> 16] = False
        is_free[self._dense_columns] = False
        is_free[self._dense_parameters] = True
        self.free = np.flatnonzero(is_free)

    def lift(self, parameters: Array, values: Array) -> Array:
        """One solution for each row of ``values``, which sets the listed parameters and zeroes the rest."""
        vectors = howell.zeros(len(values), self.width)
        vectors[:, parameters] = values
        chosen = vectors[:, self._dense_parameters]
        vectors[:, self._dense_columns] = howell.product(chosen, self._dense_basis, bits=self.bits)
        self._substitute(vectors, lift=True)
        return vectors

    def generators(self, parameters: Array) -> Array:
        """The solution that each of these parameters gives alone."""
        return self.lift(parameters, howell.with_identity(np.empty((len(parameters), 0))))

    def image(self, forms: SparseMatrix) -> tuple[Array, Array]:
        """Parameters that reach every value the linear forms take, and the forms as a matrix in them."""
        blocks = []
        step = max(1, BLOCK_ENTRIES // max(self.width, 1))
        for first in range(0, forms.height, step):
            block = forms.take(np.arange(first, min(first + step, forms.height))).dense()
            self._substitute(block, lift=False)
            inner = howell.product(block[:, self._dense_columns], self._dense_basis.T, bits=self.bits)
            block[:, self._dense_columns] = 0
            block[:, self._dense_parameters] = inner
            used = np.flatnonzero(block.any(axis=0))
            blocks.append((first, used, block[:, used]))
        parameters = np.unique(np.concatenate([np.zeros(0, np.int64), *(used for _, used, _ in blocks)]))
        image = howell.zeros(forms.height, len(parameters))
        for first, used, block in blocks:
            image[first : first + step, np.searchsorted(parameters, used)] = block
        if len(parameters) > 2 * forms.height:
            enough = howell.spanning_rows(image.T, bits=self.bits)
            return parameters[enough], image[:, enough]
        return parameters, image

    def solve(self, forms: SparseMatrix, goals: Array) -> list[Array | None]:
        """For each row b of ``goals``, a solution z with forms @ z = b, or None."""
        parameters, image = self.image(forms)
        return [
            None if values is None else self.lift(parameters, values[None])[0]
            for values in howell.solve(image, goals, bits=self.bits)
        ]

    def _substitute(self, vectors: Array, *, lift: bool) -> None:
        work = len(vectors) * (len(self._entries) if lift else 2 * len(self._pivots))
        jit.kernel(loop.substitute, work)(vectors, self._pivots, self._starts, self._entries, self.bits, lift)


def _slices(lengths: Array) -> Array:
    slices = np.zeros((len(lengths), 5), np.int64)
    slices[:, loop.START] = np.cumsum(lengths) - lengths
    slices[:, loop.LENGTH] = slices[:, loop.CAPACITY] = lengths
    return slices


def _compacted(slices: Array, pool: Array, room: int) -> tuple[Array, int]:
    """A new pool with the slices moved to its front, and where they end."""
    live = pool[spans(slices[:, loop.START], slices[:, loop.LENGTH])]
    if len(live) + room > MAX_DENSE_ENTRIES:
        raise TooLargeError("elimination fills in past the memory limit. A lower level or fewer gates would fit")
    slices[:, :3] = _slices(slices[:, loop.LENGTH])[:, :3]
    return np.concatenate([live, np.zeros(room, np.int64)]), len(live)


def _eliminate_while_sparse(matrix: SparseMatrix, bits: int) -> tuple[Array, Array, Array, SparseMatrix]:
    """The substitutions (pivots, starts, entries), and the equations that are left."""
    by_column = matrix.transposed()
    rows, columns = _slices(matrix.lengths), _slices(by_column.lengths)
    row_pool, column_pool = matrix.columns << 16 | matrix.values, by_column.columns
    uses = by_column.lengths
    columns[:, loop.MARK] = np.where(uses, uses, loop.UNUSED)
    heap = np.argsort(matrix.lengths, kind="stable")
    column_heap = np.argsort(columns[:, loop.MARK], kind="stable")
    rows[:, loop.PLACE], columns[:, loop.PLACE] = np.argsort(heap), np.argsort(column_heap)
    steps = np.zeros((matrix.height, 2), np.int64)
    counters = np.zeros(7, np.int64)
    counters[loop.QUEUED] = matrix.height
    counters[loop.ENTRIES], counters[loop.LIVE_COLUMNS] = len(row_pool), np.count_nonzero(uses)
    counters[loop.WORK] = jit.INTERPRETED_WORK
    run = jit.kernel(loop.eliminate, STEPS_PER_ENTRY * len(row_pool))
    status, room = loop.POOL_FULL, 2 * len(row_pool) + SPARE_ROOM
    while status in (loop.POOL_FULL, loop.OUT_OF_WORK):
        if status == loop.POOL_FULL:
            row_pool, counters[loop.ROW_END] = _compacted(rows, row_pool, room)
            column_pool, counters[loop.COLUMN_END] = _compacted(columns, column_pool, room)
            room += room // 2
        else:  # returning now and then lets Ctrl-C through
            run, counters[loop.WORK] = jit.kernel(loop.eliminate), WORK_AT_ONCE
        status = run(rows, row_pool, columns, column_pool, uses, heap, column_heap, steps, counters, bits)

    def gather(chosen: Array) -> tuple[Array, Array]:
        lengths = rows[chosen, loop.LENGTH]
        starts = np.concatenate([[0], np.cumsum(lengths)]).astype(np.int64)
        return starts, row_pool[spans(rows[chosen, loop.START], lengths)]

    done = steps[: counters[loop.STEPS]]
    starts, entries = gather(heap[: counters[loop.QUEUED]])
    rest = SparseMatrix(matrix.width, starts, entries >> 16, entries & 0xFFFF)
    return (done[:, 1].copy(), *gather(done[:, 0]), rest)
