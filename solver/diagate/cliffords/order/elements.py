"""Random elements of a matrix group, by product replacement (Celler et al., 1995). They are close to uniform in
practice, but not by proof."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import count

from diagate.linalg.square import Matrix, times

# The usual sizes: the fewest elements in the pool, and the steps for each one before any is used.
FEWEST_MIXED, MIXING_STEPS = 12, 12


def random_elements(generators: Sequence[Matrix], chance: random.Random) -> Iterator[Matrix]:
    pool = [generators[index % len(generators)] for index in range(max(FEWEST_MIXED, len(generators)))]
    running = pool[0]
    for step in count():
        changed, other = chance.sample(range(len(pool)), 2)
        factors = [pool[changed], pool[other]]
        chance.shuffle(factors)
        pool[changed] = times(*factors)
        running = times(running, pool[changed])
        if step >= MIXING_STEPS * len(pool):
            yield running
