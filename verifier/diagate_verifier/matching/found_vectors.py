"""Where the two ways of listing a domain put what they find."""

from __future__ import annotations

from typing import NamedTuple

from diagate_verifier.algebra import Array

FOUND, WORK_LEFT = range(2)


class Listing(NamedTuple):
    """The first ``counters[FOUND]`` rows of ``found`` are vectors, and the rest are 0.

    A method may stop early once ``found`` is full or ``counters[WORK_LEFT]`` is negative. The step is then rejected.
    """

    found: Array
    counters: Array
