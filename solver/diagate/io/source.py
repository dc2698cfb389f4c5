"""The one place that reads input: size limits, standard input, and decoding."""

from __future__ import annotations

import codecs
import os
import re
import sys
from collections.abc import Iterator
from typing import BinaryIO

from diagate.errors import DiagateError, TooLargeError, brief
from diagate.files import PathLike
from diagate.limits import MAX_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A spreadsheet's #N/A or #REF! is a broken cell, not a comment.
_COMMENT = re.compile(r"#(?!N/A|[A-Z]{3,5}(?:/0)?[!?])|%|//")
_TYPOGRAPHY = {0xA0: " ", 0x202F: " ", 0x2009: " ", 0x2212: "-", 0xFEFF: None, 0x200B: None, 0x1A: None}


def read_bytes(path: PathLike) -> bytes:
    """``-`` is standard input."""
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
        raise DiagateError("it is binary, but neither .npy nor .npz")
    text = re.sub(r"\r+\n|\r", "\n", text if text.isascii() else text.translate(_TYPOGRAPHY))
    text = re.sub(r"(?m)^```\w*[ \t]*$", "", text) if "```" in text else text  # pasted from Markdown
    if not text.strip():
        raise DiagateError("it is empty")
    return text


def read_text(path: PathLike) -> str:
    return decode(read_bytes(path))


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """Numbered lines, without comments and without lines that hold only separators."""
    for number, line in enumerate(text.split("\n"), 1):
        line = _COMMENT.split(line, maxsplit=1)[0].strip()
        if line.strip(",;\t\"' "):
            yield number, line


def whole_numbers(line: str) -> list[int]:
    """The numbers of a line, which may be written as floats."""
    numbers = []
    for word in re.findall(r"[^\s,;\"']+", line):
        if not re.fullmatch(r"[+-]?[0-9]{1,18}(\.[0-9]*)?([eE][+-]?[0-9]{1,2})?", word) or float(word) % 1:
            raise DiagateError(f"{brief(word)} is not a whole number")
        numbers.append(int(float(word)))
    return numbers
