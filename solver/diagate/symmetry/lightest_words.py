"""All the lightest words of a code, which show symmetries that a basis of checks hides. They are found by sampling."""

from __future__ import annotations

from itertools import islice

import numpy as np

from diagate.linalg.bits import Support, from_machine_words, pack, to_machine_words, unpack
from diagate.linalg.gf2 import Rows
from diagate.linalg.low_weight import random_echelon_forms

# The graph of more words would take too long to search.
MOST_WORDS = 15_000
# Sums of rows that are looked at, in all.
SAMPLING_WORK, MOST_FORMS = 2e7, 3000
# The list counts as whole once each word has been seen so many times on average, since the last new one.
ENOUGH_SIGHTINGS = 4


def lightest_words(generators: Rows, n: int) -> tuple[Support, ...]:
    """All words of the least weight, and of each next weight up to the generators' while there is room.

    Empty if not even the first could be listed. A word that is missed only hides symmetry.
    """
    heaviest, found, stale = max(map(len, generators), default=0), set(map(pack, generators)), 0
    forms = random_echelon_forms(list(found), n)
    for form in islice(forms, min(MOST_FORMS, int(SAMPLING_WORK / (1 + len(generators) ** 2)))):
        rows = to_machine_words([0, *form], n).view(np.uint64)
        firsts, seconds = np.triu_indices(len(rows), 1)
        sums = rows[firsts] ^ rows[seconds]
        seen = [
            from_machine_words(word.view(np.int64)) for word in sums[np.bitwise_count(sums).sum(axis=1) <= heaviest]
        ]
        stale = stale + len(seen) if found.issuperset(seen) else 0
        found.update(seen)
        while len(found) > MOST_WORDS:
            heaviest -= 1
            found = {word for word in found if word.bit_count() <= heaviest}
        if stale >= ENOUGH_SIGHTINGS * len(found):
            break
    return tuple(sorted(map(unpack, found)))
