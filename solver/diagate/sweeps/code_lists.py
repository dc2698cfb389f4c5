"""The codes that a folder holds, or that a text file names."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from diagate.codes import families
from diagate.codes.code import Code
from diagate.errors import DiagateError
from diagate.files import PathLike
from diagate.io.codes.loader import is_file, load_instance
from diagate.options.records import Loading, Reading
from diagate.source import content_lines, label_of, read_text

# What else lies in a folder of instances.
NOT_CODES = ".md", ".stim", ".tsv", ".jsonl", ".svg", ".png", ".pdf", ".py", ".log", ".rst"
NOT_CODE_NAMES = "license", "licence", "notice", "readme"
# A list of names shows itself within so many lines. A matrix may have millions.
TELLING_LINES = 20


class Listed(NamedTuple):
    """A ``code`` under the ``name`` that the user knows it by. If it could not be read, it has a ``fault`` instead."""

    name: str
    code: Code | None
    fault: str = ""


def code_files(folder: Path) -> list[Path]:
    def is_code(file: Path) -> bool:
        hidden = any(part.startswith(".") for part in file.relative_to(folder).parts)
        return not (hidden or file.suffix.lower() in NOT_CODES or file.stem.lower() in NOT_CODE_NAMES)

    return sorted(file for file in folder.rglob("*") if file.is_file() and is_code(file))


def listed_codes(given: Sequence[Any], reading: Reading, outputs: Sequence[PathLike]) -> list[Listed]:
    """Each once. The ``outputs`` are files and folders that are passed over inside a folder."""
    own = Loading().over(reading)
    entries = (entry for number, one in enumerate(given) for entry in _entries(one, number, own, outputs))
    return list(dict.fromkeys(entries))


def _entries(given: Any, number: int, reading: Loading, outputs: Sequence[PathLike]) -> Iterator[Listed]:
    if not isinstance(given, str | os.PathLike):
        entry = _loaded(f"code {number}", given, reading)
        yield entry._replace(name=entry.code.name) if entry.code and entry.code.name else entry
    elif os.path.isdir(given):
        written = [Path(path).resolve() for path in outputs]
        files = [file for file in code_files(Path(given)) if not any(map(file.resolve().is_relative_to, written))]
        if not files:
            yield Listed(os.fspath(given), None, f"{given}: the folder holds no code files")
        for file in files:
            yield from _entries(file, number, reading, outputs)
    elif is_file(given) and (lines := _names_in(given)):
        for line, name in lines:
            entry = _loaded(name, _beside(given, name), reading)
            yield entry._replace(fault=f"{label_of(given)}, line {line}: {entry.fault}") if entry.fault else entry
    else:
        yield _loaded(os.fspath(given), given, reading)


def _names_in(path: PathLike) -> list[tuple[int, str]]:
    """With their lines. None are given if the file is no list of names."""
    lines: list[tuple[int, str]] = []
    with suppress(DiagateError):
        has_name = False
        for number, line in content_lines(read_text(path)):
            # A spreadsheet quotes a name that has commas, and may add empty cells.
            name = line.strip(",;\t\"' ")
            has_name = has_name or families.is_family(name) or os.path.isfile(_beside(path, name))
            if not has_name and len(lines) == TELLING_LINES:
                break
            lines.append((number, name))
        if has_name:
            return lines
    return []


def _beside(path: PathLike, name: str) -> str:
    """A file that a list names is looked for from the list's own folder."""
    joined = os.path.join(os.path.dirname(path), name)
    return joined if os.path.isfile(joined) else name


def _loaded(name: str, source: Any, reading: Loading) -> Listed:
    """The options of reading are for files."""
    own = reading if is_file(source) else Loading(ignore_logicals=reading.ignore_logicals)
    try:
        return Listed(name, load_instance(source, own).code)
    except DiagateError as error:
        return Listed(name, None, str(error))
