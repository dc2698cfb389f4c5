"""Writing files so that a reader finds the old content or the new, never a part."""

from __future__ import annotations

import os
import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import combinations
from pathlib import Path

from diagate.errors import DiagateError

PathLike = str | os.PathLike[str]
_outputs: ContextVar[Mapping[str, PathLike]] = ContextVar("outputs")


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A temporary path with the same suffix, which takes the place of ``path`` if all goes well."""
    try:
        if os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path):
            yield Path(path)  # a pipe or a device cannot be replaced
            return
        final = Path(os.path.realpath(path))
        draft = final.with_name(f".{secrets.token_hex(6)}{final.suffix}")
        try:
            yield draft
            with draft.open("r+b") as stream:  # some systems sync only a file that is open for writing
                os.fsync(stream.fileno())
            draft.replace(final)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise DiagateError(f"cannot write {path}: {error.strerror or error}") from None


def write_text(path: PathLike, text: str | Iterable[str]) -> None:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", errors="backslashreplace", newline="") as stream:
        stream.writelines([text] if isinstance(text, str) else text)


def require_writable(path: PathLike) -> None:
    """Fail now, and not after a long search."""
    folder = os.path.dirname(os.path.abspath(path))
    if os.path.isdir(path):
        raise DiagateError(f"cannot write {path}: it is a folder")
    if not os.path.exists(path) and not (os.path.isdir(folder) and os.access(folder, os.W_OK)):
        raise DiagateError(f"cannot write {path}: its folder is missing or read-only")


def is_same_file(first: PathLike, second: PathLike) -> bool:
    """By any names or links. A pipe or a device loses nothing by being written, so it is never the same."""
    if not (os.path.exists(first) and os.path.exists(second)):
        return os.path.normcase(os.path.realpath(first)) == os.path.normcase(os.path.realpath(second))
    return os.path.isfile(first) and os.path.samefile(first, second)


def require_distinct(outputs: Mapping[str, PathLike | None]) -> None:
    """The keys say what would be written to each path."""
    given = [(name, path) for name, path in outputs.items() if path is not None]
    for (first, path), (second, other) in combinations(given, 2):
        if is_same_file(path, other):
            raise DiagateError(f"{first} and {second} are the same file, {path}, so one would overwrite the other")


@contextmanager
def sparing_inputs(outputs: Mapping[str, PathLike]) -> Iterator[None]:
    """Meanwhile, a file that is to be replaced as one of these ``outputs`` is refused as an input."""
    before = _outputs.set({**_outputs.get({}), **outputs})
    try:
        yield
    finally:
        _outputs.reset(before)


def spared_outputs() -> list[PathLike]:
    return list(_outputs.get({}).values())


def require_no_output(path: PathLike) -> None:
    """For a file that is about to be read."""
    for name, output in _outputs.get({}).items():
        if is_same_file(path, output):
            raise DiagateError(f"it is an input, and {name} would overwrite it. Give the output another name")


def make_folder(path: PathLike) -> Path:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DiagateError(f"cannot make the folder {path}: {error.strerror}") from None
    return Path(path)
