"""Pauli strings whose layout leaves the code open: two to a line, with full stops, or with qubits counted from 1."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from diagate.codes.code import Code
from diagate.errors import DiagateError

_DENSE = r"[+-]?[IXYZ_.]{2,}+"
_LETTER = re.compile(r"[IXYZ.]|_(?![0-9])", re.IGNORECASE)
_INDEX = re.compile(r"(?<=[IXYZ])(_?)([0-9]{1,9})", re.IGNORECASE)


class Line(NamedTuple):
    """The strings that commas, quotes or brackets part on one line of a file."""

    number: int
    strings: list[str]


# The lines of the stabilisers, and of any logicals.
Sections = dict[str, list[Line]]


class Read(NamedTuple):
    """The ``warnings`` say which code was taken, where the text could be another."""

    code: Code
    warnings: tuple[str, ...] = ()


def likeliest_code(sections: Sections, build: Callable[[Sections], Code]) -> Read:
    sections, on_stops = _without_full_stops(sections)
    sections, on_counting = _counted_from_zero(sections)
    code, on_spaces = _apart_or_together(sections, build)
    return Read(code, on_stops + on_counting + on_spaces)


def all_strings(sections: Sections) -> list[str]:
    return [string for lines in sections.values() for line in lines for string in line.strings]


def _changed(sections: Sections, change: Callable[[list[str]], list[str]]) -> Sections:
    return {name: [Line(line.number, change(line.strings)) for line in lines] for name, lines in sections.items()}


def _without_full_stops(sections: Sections) -> tuple[Sections, tuple[str, ...]]:
    """A dot is the identity in many files, and in others it ends a sentence."""
    last_strings = [line.strings[-1] for lines in sections.values() for line in lines if line.strings]
    if not any(string.endswith(".") for string in last_strings):
        return sections, ()
    shortest = min(map(_length, all_strings(sections)))
    dots_are_letters = any("." in string[:-1] for string in all_strings(sections))
    all_have_one = all(string.endswith(".") for string in last_strings) and not dots_are_letters

    def stripped(strings: list[str]) -> list[str]:
        if not strings or not strings[-1].endswith("."):
            return strings
        *others, last = strings
        is_stop = all_have_one or _length(last) == shortest + 1 or _INDEX.search(last)
        return [*others, last[:-1].rstrip()] if is_stop else strings

    is_open = all_have_one and all(_length(string) == shortest for string in all_strings(sections))
    if is_open and not any(map(_INDEX.search, last_strings)):
        note = "the dot that ends each line is taken as a full stop. If it is one more qubit, write I in its place"
        return _changed(sections, stripped), (note,)
    return _changed(sections, stripped), ()


def _length(string: str) -> int:
    """Of the last word, where spaces may part whole strings."""
    return len(_LETTER.findall(_words(string)[-1]))


def _counted_from_zero(sections: Sections) -> tuple[Sections, tuple[str, ...]]:
    """Papers count from 1, and write subscripts. Programs count from 0."""
    indices = [index for string in all_strings(sections) for index in _INDEX.findall(string)]
    lowest = min((int(digits) for _, digits in indices), default=0)
    if lowest == 0:
        return sections, ()
    if lowest > 1 or not all(underscore for underscore, _ in indices):
        raise DiagateError(
            "no string names qubit 0, but qubits count from 0. If it is really idle, write I0 in one. "
            "If they count from 1, write them as subscripts, such as X_1"
        )

    def lowered(strings: list[str]) -> list[str]:
        return [_INDEX.sub(lambda index: str(int(index[2]) - 1), string) for string in strings]

    note = "no string names qubit 0, so the subscripts are taken to count from 1. Qubit 0 here is the file's qubit 1"
    return _changed(sections, lowered), (note,)


def _words(string: str) -> list[str]:
    """The whole strings that spaces may part, or else the string itself."""
    if re.fullmatch(rf"{_DENSE}(?:\s++{_DENSE})++", string, re.IGNORECASE):
        return string.split()
    # Where single spaces part the letters, only a wider gap can part strings.
    columns = re.split(r"\s{2,}+|\t", string.strip())
    return columns if all(len(_LETTER.findall(column)) > 1 for column in columns) else [string]


def _apart(strings: list[str]) -> list[str]:
    return [word for string in strings for word in _words(string)]


def _together(strings: list[str]) -> list[str]:
    return [" ".join(strings)] if strings else []


def _apart_or_together(sections: Sections, build: Callable[[Sections], Code]) -> Read:
    """Several words on a line may be several strings, or the groups of one long string."""
    apart = _changed(sections, _apart)
    checks = [re.sub(r"\s", "", word).upper() for line in apart["stabilizers"] for word in line.strings]
    has_identity = any(not word.strip("+I_.") for word in checks)
    has_spaces = apart != sections
    is_sparse = any(map(_INDEX.search, checks))
    if len(sections["stabilizers"]) == 1 and not is_sparse:
        return Read(build(apart))
    # Commas part whole strings, unless one of those would be no check at all.
    has_groups = has_identity and all(len(line.strings) > 1 for line in sections["stabilizers"])
    if not has_spaces and not has_groups:
        return Read(build(sections))
    short = _attempt(build, apart)
    long = _attempt(build, sections if has_spaces else _changed(sections, _together))
    looks_whole = not has_identity and not is_sparse and len(set(map(_length, checks))) == 1
    if isinstance(long, DiagateError):
        if isinstance(short, DiagateError):
            raise short if looks_whole else long
        return Read(short)
    as_long = f"each line is taken as one string, which gives {_size(long)}"
    if isinstance(short, DiagateError):
        return Read(long, (f"{as_long}. As separate strings they are no code: {short}",) if looks_whole else ())
    if looks_whole and short.k and len(set(checks)) == len(checks):
        note = f"each line is taken as several strings, which gives {_size(short)}. As one string it would give "
        return Read(short, (f"{note}{_size(long)}. If that is meant, leave out the spaces",))
    return Read(long, (f"{as_long}. As several it would give {_size(short)}. If that is meant, give each a line",))


def _attempt(build: Callable[[Sections], Code], sections: Sections) -> Code | DiagateError:
    try:
        return build(sections)
    except DiagateError as error:
        return error


def _size(code: Code) -> str:
    return f"[[{code.n},{code.k}]]"
