"""A complete list of the light Z-stabilisers, by growing each along the X-checks that it violates."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from diagate.codes.presolve import Light
from diagate.errors import Undecided
from diagate.linalg.bits import Support, combine, pack, transposed, unpack
from diagate.linalg.clusters import Clusters, without_padding
from diagate.linalg.jit import Array
from diagate.symmetry.groups import in_orbits, orbit_leaders

# No search that goes on from a longer list would end.
MOST_LISTED = 200_000


def light_stabilizers(
    light: Light, symmetries: Sequence[Array], weight: int, work: float
) -> tuple[list[list[Support]], float]:
    """All up to this weight that hold no smaller one, and perhaps some that do, in orbits; and the work that it took.

    Raises Undecided if that passes ``work``.
    """
    leaders, clusters = orbit_leaders([np.arange(light.n), *symmetries]), Clusters(light.x_checks, (), light.n)
    rows, left = clusters.up_to_symmetry(weight, leaders, work=work, most=MOST_LISTED)
    if left < 0:
        raise Undecided(f"the Z-stabilisers up to weight {weight} cannot all be listed")
    classes = transposed(list(map(pack, light.x_logicals)), light.n)
    stabilizers, logicals = [], []
    for cluster in without_padding(rows):
        if combine(classes, pack(cluster)):
            logicals.append(cluster)
        else:
            stabilizers.append(cluster)
    # A stabiliser may also be several logical operators side by side.
    room = weight - min(map(len, logicals), default=weight)
    pieces = chain.from_iterable(_in_orbits([one for one in logicals if len(one) <= room], symmetries))
    stabilizers += map(unpack, _unions([pack(piece) for piece in sorted(pieces, key=len)], classes, weight))
    return _in_orbits(stabilizers, symmetries), work - left


def _unions(pieces: list[int], classes: Sequence[int], weight: int) -> Iterator[int]:
    """Of disjoint pieces, whose classes sum to 0. The pieces come lightest first, and so they do in each union."""
    in_class = defaultdict(list)
    for number, piece in enumerate(pieces):
        in_class[combine(classes, piece)].append(number)
    waiting = list(enumerate(pieces))
    for _ in range(MOST_LISTED):
        if not waiting:
            return
        last, union = waiting.pop()
        room = weight - union.bit_count()
        for number in in_class.get(combine(classes, union), ()):
            if number > last and not union & pieces[number] and pieces[number].bit_count() <= room:
                yield union | pieces[number]
        # Any other piece must leave room for one more.
        end = bisect_right(pieces, room // 2, key=int.bit_count)
        waiting += ((number, union | pieces[number]) for number in range(last + 1, end) if not union & pieces[number])
        if len(waiting) > MOST_LISTED:
            break
    raise Undecided("there are too many light logical operators")


def _in_orbits(words: list[Support], symmetries: Sequence[Array]) -> list[list[Support]]:
    if (orbits := in_orbits(words, symmetries, MOST_LISTED)) is None:
        raise Undecided("there are too many light Z-stabilisers")
    return orbits
