"""Level-3 codes whose gate needs Clifford corrections. One or two more qubits with S gates may stand in for those."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement

import numpy as np

from diagate.construct.specification import Specification, code_of, columns_of_code
from diagate.linalg.bits import dependencies, pack, parity, transposed, unpack

# Every column is looked at.
MOST_ROWS = 16
MOST_OFFERED, DIRECTIONS_TRIED = 4, 200


def repairs(spec: Specification, columns: Sequence[int], most_added: int, chance: random.Random) -> Iterator[list[int]]:
    """Columns that have the phases, but maybe not the distance."""
    columns, k, phases = _with_few_checks(list(columns), spec, chance), spec.k, spec.phases()
    if not 0 < (height := max(columns, default=0).bit_length()) <= MOST_ROWS:
        return
    rows, pairs = transposed(columns, height), list(combinations_with_replacement(range(height), 2))
    sums = [phases.get(1 << a, 0) if a == b else -phases.get(1 << a | 1 << b, 0) // 2 for a, b in pairs]
    lacking = pack(at for at, (a, b) in enumerate(pairs) if sums[at] - (rows[a] & rows[b]).bit_count() & 2)
    # Each relation among the products of rows is one that S gates on the qubits cannot break. They are hashed.
    hashes, wanted = [0] * len(pairs), 0
    for relation in dependencies(rows[a] & rows[b] for a, b in pairs):
        wanted ^= (own := chance.getrandbits(62)) * parity(relation & lacking)
        for at in unpack(relation):
            hashes[at] ^= own
    extras = np.arange(2**height)
    extras = extras[~np.isin(extras >> k, [0, *(column >> k for column in columns if spec.distance_z > 2)])]
    effects = np.zeros(len(extras), np.int64)
    for (a, b), own in zip(pairs, hashes):
        effects ^= (extras >> a & extras >> b & 1) * own
    if not wanted:
        yield columns
    for extra in extras[effects == wanted][:MOST_OFFERED].tolist():
        yield [*columns, extra]
    if most_added > 1:
        for at in np.flatnonzero(np.isin(effects ^ wanted, effects))[:MOST_OFFERED]:
            yield [*columns, int(extras[at]), int(extras[np.argmax(effects == effects[at] ^ wanted)])]


def _with_few_checks(columns: list[int], spec: Specification, chance: random.Random) -> list[int]:
    """Each check asks more of the phases. They go at random, while the columns still differ on those that are left."""
    while code := code_of(columns, spec.k):
        columns, count = columns_of_code(code), len(code.x_checks)
        if spec.distance_z > 3:
            return columns
        taken = {(first ^ second) >> spec.k for first in (0, *columns) for second in (0, *columns)}
        tried = (chance.getrandbits(count) for _ in range(DIRECTIONS_TRIED))
        if not (vector := next((own << spec.k for own in tried if own not in taken), 0)):
            return columns
        columns = [column ^ vector if column & vector & -vector else column for column in columns]
    return []
