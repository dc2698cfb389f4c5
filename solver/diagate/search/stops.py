"""Why a search ended with its question open. Code looks at the cause, and the words are only for people."""

from __future__ import annotations

from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple


class Cause(IntEnum):
    """In the order in which a reason lists them."""

    INTERRUPTED = 0
    TIME_LIMIT = 1
    # A method crashed, or its solver is missing.
    FAILED = 2
    # A method that was given only so much effort has used it up.
    OUT_OF_EFFORT = 3
    # Circuits exist, so none can be ruled out, but the one that turned up lacks the fault distance asked for.
    DISTANCE_TOO_LOW = 4
    TOO_LARGE = 5
    STALLED = 6
    NO_METHOD = 7
    # The best circuit falls short of the question.
    CLOSEST = 8
    # An outside solver says no, and nothing confirms that.
    UNCHECKED = 9


class Stop(NamedTuple):
    cause: Cause
    words: str


INTERRUPTION = Stop(Cause.INTERRUPTED, "interrupted")
STALL = Stop(Cause.STALLED, "the search stopped improving")


def first_of(cause: Cause, stops: Iterable[Stop]) -> Stop | None:
    return next((stop for stop in stops if stop.cause is cause), None)


def in_words(stops: Iterable[Stop]) -> str:
    ordered = sorted(stops, key=lambda stop: stop.cause)
    return "; ".join(dict.fromkeys(stop.words for stop in ordered))
