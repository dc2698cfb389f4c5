"""The one place that reads input: size limits, standard input, and decoding."""

from __future__ import annotations

import codecs
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import BinaryIO

from diagate.errors import DiagateError, TooLargeError, brief, located
from diagate.files import PathLike, require_no_output
from diagate.limits import MAX_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A spreadsheet's #N/A or #REF! is a broken cell, and the #1 of "check #1:" is part of a label.
_COMMENT = re.compile(r"(?:(?<![a-z])(?<![a-z] )|(?!#[0-9]+ ?[:=]))#(?!N/A|[A-Z]{3,5}(?:/0)?[!?])|%|//")
# Full-width forms, as East Asian keyboards type them, and subscripts.
_PLAIN = {0x3000: " "} | {0xFEE0 + code: chr(code) for code in range(33, 127)} | {0x2080 + d: str(d) for d in range(10)}
_already_read: ContextVar[dict[str, bytes]] = ContextVar("already_read")
_TYPOGRAPHY = {0xA0: " ", 0x202F: " ", 0x2009: " ", 0x2212: "-", 0xFEFF: None, 0x200B: None, 0x1A: None}


@contextmanager
def rereading() -> Iterator[None]:
    """Meanwhile a file is read only once, so that even a pipe can be looked at before it is taken."""
    before = _already_read.set(_already_read.get({}))
    try:
        yield
    finally:
        _already_read.reset(before)


def read_bytes(path: PathLike) -> bytes:
    """``-`` is standard input."""
    known = _already_read.get({})
    if os.fspath(path) not in known:
        known[os.fspath(path)] = _read_afresh(path)
    return known[os.fspath(path)]


def _read_afresh(path: PathLike) -> bytes:
    if os.fspath(path) != "-":
        require_no_output(path)
    try:
        if os.fspath(path) == "-":
            data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        else:
            require_size(os.path.getsize(path))
            with open(path, "rb") as stream:
                data = b"".join(_chunks(stream))
    except OSError as error:
        raise DiagateError(f"cannot read it: {error.strerror}") from None
    require_size(len(data))
    return data


def _chunks(stream: BinaryIO) -> Iterator[bytes]:
    # A pipe or a device does not tell its size.
    total = 0
    while chunk := stream.read(2**20):
        require_size(total := total + len(chunk))
        yield chunk


def require_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise TooLargeError(f"it holds over {MAX_FILE_BYTES >> 20} MiB, the limit. A sparse format would fit")


def decode(data: bytes) -> str:
    """Text with plain line ends. Only names can be outside ASCII, so guessing a code page changes no code."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise DiagateError(f"it starts as {encoding} text but does not go on so") from None
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise DiagateError("it is binary, but not .npy, .npz or .mat")
    text = re.sub(r"\r+\n|\r", "\n", text if text.isascii() else text.translate(_TYPOGRAPHY))
    text = re.sub(r"(?m)^```\w*[ \t]*$", "", text) if "```" in text else text  # pasted from Markdown
    if not text.strip():
        raise DiagateError("it is empty")
    return text


def label_of(path: PathLike) -> str:
    return "standard input" if os.fspath(path) == "-" else os.fspath(path)


@contextmanager
def opened(path: PathLike) -> Iterator[bytes]:
    """A file's content. An error raised inside gets the file's name and, if that is to blame, its encoding."""
    with located(label_of(path)):
        data = read_bytes(path)
        try:
            yield data
        except DiagateError as error:
            raise _blaming_encoding(error, data) from None


def _blaming_encoding(error: DiagateError, data: bytes) -> DiagateError:
    place = re.search(r"line ([0-9]+)", str(error))
    lines = data.splitlines() if place and b"\0" not in data[:4] else []
    line = b"".join(lines[int(place[1]) - 1 : int(place[1])]) if place else b""
    if line.decode(errors="ignore").encode() == line:
        return error
    # In two-byte encodings the second byte may pass for a backslash or a bracket, so the first error is no guide.
    misleading = re.search(rb"[\x81-\xfe][\\\[\]{}|]", line)
    cause = f"{place and place[0]} is not UTF-8, but in an older encoding such as Shift-JIS. Save the file as UTF-8"
    return DiagateError(cause if misleading else f"{error}. Also, {cause}")


def read_text(path: PathLike) -> str:
    return decode(read_bytes(path))


def plain_characters(text: str) -> str:
    return text if text.isascii() else text.translate(_PLAIN)


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """Numbered lines, without comments and without lines that hold only separators."""
    for number, line in enumerate(plain_characters(text).split("\n"), 1):
        line = _COMMENT.split(line, maxsplit=1)[0].strip()
        if line.strip(",;\t\"' ") not in ("", "sep="):  # Excel may name its separator
            yield number, line


def whole_numbers(line: str) -> list[int]:
    """The numbers of a line, which may be written as floats."""
    numbers = []
    for word in re.findall(r"[^\s,;\"']+", line):
        if not re.fullmatch(r"[+-]?[0-9]{1,18}(\.[0-9]*)?([eE][+-]?[0-9]{1,2})?", word) or float(word) % 1:
            raise DiagateError(f"{brief(word)} is not a whole number")
        numbers.append(int(float(word)))
    return numbers


def is_path(given: object) -> bool:
    """And not gates. A missing file should be reported as one."""
    if isinstance(given, str):
        return os.path.exists(given) or bool(re.fullmatch(r"-|[\w/.~-]*[./][\w/.-]+", given))
    return isinstance(given, os.PathLike)
