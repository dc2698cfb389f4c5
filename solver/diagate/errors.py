"""The package's exceptions, and the guards on plain arguments that raise them."""

from __future__ import annotations

import math
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from numbers import Integral, Real
from typing import cast


class DiagateError(ValueError):
    """Bad input. The message names the place and the cause."""


class TooLargeError(DiagateError):
    """The request is past a stated limit. The message says what would fit."""


class NotDiagonal(DiagateError):
    """An operator is not diagonal in the basis at hand. It may be in another."""


class InputWarning(UserWarning):
    """The input was read, but perhaps not as its author meant it."""


class Undecided(Exception):
    """A search stopped with no answer."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put ``place`` in front of any error raised inside."""
    try:
        yield
    except DiagateError as error:
        raise type(error)(f"{place}: {error}") from None


def brief(value: object) -> str:
    """A value as an error message may quote it: escaped, and short."""
    if isinstance(value, int) and value.bit_length() > 128:
        return "a number of over 38 digits"
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def suggestion(word: object, known: Collection[str]) -> str:
    close = get_close_matches(str(word)[:60].lower(), list(known), n=1)
    return f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(known)}."


def whole_number(name: str, value: object, least: int = 1, most: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise DiagateError(f"{name} must be a whole number, at least {least}, not {brief(value)}")
    if most is not None and int(value) > most:
        raise TooLargeError(f"{name} is {brief(int(value))}, and the most that fits is {most:,}")
    return int(value)


def positive_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < cast(float, value) < math.inf:
        raise DiagateError(f"{name} must be a positive number, not {brief(value)}")
    return float(min(cast(float, value), 1e12))


def one_of(name: str, value: object, known: Collection[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise DiagateError(f"{name} cannot be {brief(value)}. {suggestion(value, known)}")
    return value
