"""How an option is declared."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import MISSING, dataclass, field, fields, replace
from numbers import Real
from typing import Any, NamedTuple, Self, TypeVar, cast

from diagate.errors import DiagateError, brief, one_of, positive_number, whole_number
from diagate.limits import MAX_QUBITS

Record = TypeVar("Record", bound="Options")
# An outcome that is flipped so often says nothing.
HIGHEST_RATE = 0.5


class Kind(NamedTuple):
    """``typed`` is what the command line parses. ``check`` takes the option's name and value, and returns the value.

    ``in_python`` says what else the library takes.
    """

    typed: type
    check: Callable[[str, Any], Any]
    in_python: str = ""


def whole(least: int = 1, most: int | None = None) -> Kind:
    return Kind(int, lambda name, value: whole_number(name, value, least, most))


def count(most: int) -> Kind:
    """A whole number that people also write as 1e6 or 1,000,000."""

    def check(name: str, value: Any) -> int:
        if isinstance(value, str) and re.fullmatch(r"[0-9]{1,3}(,[0-9]{3})+|[0-9_.]+([eE]\+?[0-9]+)?", value):
            with suppress(ValueError):
                value = float(value.replace(",", ""))
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        return whole_number(name, value, 1, most)

    return Kind(str, check)


def choice(known: Collection[str]) -> Kind:
    return Kind(str, lambda name, value: one_of(name, value, known))


def some_of(known: Collection[str]) -> Kind:
    """Several names, or a text of them with commas, or ``all``. They come back in the order of the known ones."""

    def check(name: str, value: object) -> tuple[str, ...]:
        words = re.findall(r"[^\s,]+", value) if isinstance(value, str) else value
        if not isinstance(words, list | tuple | set | frozenset):
            raise DiagateError(f"{name} must be some of {', '.join(known)}, or all, not {brief(value)}")
        chosen = {one_of(name, word, [*known, "all"]) for word in words}
        return tuple(word for word in known if word in chosen or "all" in chosen)

    return Kind(str, check, "A list will do too.")


def _instance_of(kinds: Any, description: str) -> Kind:
    def check(name: str, value: object) -> object:
        if not isinstance(value, kinds):
            raise DiagateError(f"{name} must be {description}, not {brief(value)}")
        return value

    return Kind(str, check)


def _letters(name: str, value: object) -> str:
    if not isinstance(value, str) or not re.fullmatch("[xzXZ]+", value):
        raise DiagateError(f"{name} must be z or x, or one of these letters for each block, not {brief(value)}")
    return value.lower()


def _rate(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= cast(float, value) <= HIGHEST_RATE:
        raise DiagateError(f"{name} must be a probability from 0 to {HIGHEST_RATE}, such as 0.001, not {brief(value)}")
    return abs(float(value))


def _rates(name: str, value: object) -> tuple[float, ...]:
    """One number, several, or a text of them with commas."""
    if isinstance(value, str):
        try:
            value = [float(word) for word in value.split(",")]
        except ValueError:
            raise DiagateError(f"{name} must be probabilities such as 0.001,0.002, not {brief(value)}") from None
    rates = {_rate(name, one) for one in value} if isinstance(value, Iterable) else {_rate(name, value)}
    if not rates:
        raise DiagateError(f"{name} must have at least one probability")
    return tuple(sorted(rates))


def _qubits(name: str, value: object) -> tuple[int, ...]:
    """Numbers, or a text of them with commas and ranges."""
    if isinstance(value, str):
        listed: list[int] = []
        for word in re.split(r"[\s,]+", value.strip("[]() \t\n,")):
            if not (ends := re.fullmatch("([0-9]{1,6})(?:-([0-9]{1,6}))?", word)):
                raise DiagateError(f"{name} must be qubits such as 0,2,5-9, but it has {brief(word)}")
            listed += range(int(ends[1]), int(ends[2] or ends[1]) + 1)
            whole_number(f"the length of {name}", len(listed), 0, MAX_QUBITS)
        value = listed
    if not isinstance(value, Iterable):
        raise DiagateError(f"{name} must be a list of qubits, not {brief(value)}")
    qubits = tuple(whole_number(f"a qubit of {name}", qubit, 0, MAX_QUBITS) for qubit in value)
    if len(set(qubits)) < len(qubits):
        raise DiagateError(f"{name} names a qubit twice")
    return qubits


QUBITS = Kind(str, _qubits, "A list will do too.")
RATE, RATES = Kind(float, _rate), Kind(str, _rates)
LETTERS = Kind(str, _letters)
SECONDS = Kind(float, positive_number)
SWITCH = Kind(bool, lambda name, value: bool(value))
TEXT = _instance_of(str, "text")
PATH = _instance_of(str | os.PathLike, "the path of a file")
# These are checked where they are used, against a code or by another library.
GATES, QUBIT_LISTS, ADDRESS, CODE, ROUND, NOISE, DECODER, MATRIX = (
    Kind(str, lambda name, value: value, in_python)
    for in_python in (
        "A Polynomial or a Circuit will do too.",
        "It is a file, or lists of qubits.",
        "",
        "A Code or a result will do too.",
        "A ``stim.Circuit`` or a Schedule will do too.",
        "A dictionary will do too.",
        "The decoder itself will do too.",
        "It is a file, or a matrix as for Code.",
    )
)


@dataclass(frozen=True)
class Option:
    """``help`` and ``metavar`` are for the command line."""

    kind: Kind
    help: str
    metavar: str | None = None


def option(kind: Kind, help: str, metavar: str | None = None, default: object = None) -> Any:
    return field(default=default, metadata={Option: Option(kind, help, metavar)})


def required_option(kind: Kind, help: str, metavar: str) -> Any:
    return option(kind, help, metavar, MISSING)


@dataclass(frozen=True, kw_only=True)
class Options:
    """A record whose values are checked when it is made. None means that an option is not given."""

    def __post_init__(self) -> None:
        for one in fields(self):
            value, declared = getattr(self, one.name), one.metadata.get(Option)
            if declared and value is not None:
                object.__setattr__(self, one.name, declared.kind.check(one.name, value))
            elif value is None and isinstance(one.default, str):
                object.__setattr__(self, one.name, one.default)

    @classmethod
    def names(cls, kind: Kind | None = None) -> list[str]:
        return [one.name for one in fields(cls) if kind is None or getattr(one.metadata.get(Option), "kind", 0) is kind]

    def given(self) -> Iterator[tuple[str, Any]]:
        """The names and values that are not None."""
        return ((name, value) for name in self.names() if (value := getattr(self, name)) is not None)

    def keywords(self) -> dict[str, Any]:
        """For the command line, which calls the library as any user does."""
        return dict(self.given())

    def over(self, weaker: Options) -> Self:
        """With another record's values where this one has none."""
        missing = {name for name in self.names() if getattr(self, name) is None}
        return replace(self, **{name: value for name, value in weaker.given() if name in missing})

    def with_qubit_lists(self, change: Callable[[Any], Any]) -> Self:
        return replace(self, **{name: change(value) for name, value in self.given() if name in self.names(QUBIT_LISTS)})
