"""Counts of shots, and the CSV that keeps them. It is sinter's, so ``sinter combine`` and ``sinter plot`` read it."""

from __future__ import annotations

import csv
import hashlib
import io
import json
import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from diagate.errors import DiagateError, brief, located
from diagate.files import PathLike, require_writable
from diagate.io.documents import parse_json
from diagate.limits import MAX_SHOTS
from diagate.source import decode, opened

COLUMNS = ["shots", "errors", "discards", "seconds", "decoder", "strong_id", "json_metadata", "custom_counts"]
# Sinter's older files lack the last column.
OLDER_COLUMNS = COLUMNS[:-1]
# Sinter pads its header with spaces, but not to so many bytes.
LONGEST_HEADER = 4096


@dataclass(frozen=True)
class Counts:
    shots: int = 0
    errors: int = 0
    discards: int = 0
    seconds: float = 0.0

    def __add__(self, other: Counts) -> Counts:
        return Counts(
            self.shots + other.shots,
            self.errors + other.errors,
            self.discards + other.discards,
            self.seconds + other.seconds,
        )


class Entry(NamedTuple):
    """A row."""

    counts: Counts
    decoder: str
    strong_id: str
    metadata: Any

    @property
    def key(self) -> str:
        """Rows with one key are of the same circuit and decoder, and add up. Version 0.3.0 had it as the strong_id."""
        stated = self.metadata.get("key") if isinstance(self.metadata, dict) else None
        return stated if isinstance(stated, str) else self.strong_id


def new_entry(decoder: str, key: str, metadata: dict[str, Any]) -> Entry:
    """With no shots. As in sinter, the strong_id covers the metadata, so that any files can be combined."""
    metadata = metadata | {"key": key}
    return Entry(Counts(), decoder, hashlib.sha256(_metadata_text(metadata).encode()).hexdigest(), metadata)


def _metadata_text(metadata: Any) -> str:
    return json.dumps(metadata, separators=(",", ":"), sort_keys=True)


def read_entries(path: PathLike) -> list[Entry]:
    """None if the file is new. It must be one that rows can be added to."""
    require_writable(path)
    if not os.path.isfile(path) or not os.path.getsize(path):
        return []
    with opened(path) as data:
        if b"\0" in data:
            raise DiagateError("it is not UTF-8 text, so rows cannot be added to it")
        if not os.access(path, os.W_OK):
            raise DiagateError("it is read-only, so rows cannot be added to it")
        return list(_entries(decode(data)))


def _entries(text: str) -> Iterator[Entry]:
    header: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip(", \t"):
            continue
        with located(f"line {number}"):
            try:
                cells = [cell.strip() for cell in next(csv.reader([line], skipinitialspace=True, strict=True))]
            except csv.Error as error:
                raise DiagateError(f"it is not a row of a CSV: {error}") from None
            # Files that were joined have the header again.
            if cells in (COLUMNS, OLDER_COLUMNS):
                header = cells
            elif not header:
                raise DiagateError(f"this is not a CSV of sinter's, which starts with {','.join(COLUMNS)}")
            else:
                yield _entry(cells, len(header))


def _entry(cells: list[str], width: int) -> Entry:
    if len(cells) not in (width, len(COLUMNS)):
        raise DiagateError(f"it has {len(cells)} cells, not {width}. If it was cut short, delete it")
    for name, cell in zip(COLUMNS, cells[:3]):
        if not (cell.isascii() and cell.isdigit() and len(cell) <= len(str(MAX_SHOTS))):
            raise DiagateError(f"{name} is {brief(cell)}, not a whole number")
    shots, errors, discards = map(int, cells[:3])
    if errors + discards > shots:
        raise DiagateError("it has more errors and discards than shots")
    try:
        seconds = float(cells[3])
    except ValueError:
        seconds = math.nan
    if not 0 <= seconds < math.inf:
        raise DiagateError(f"seconds is {brief(cells[3])}, not a number")
    with located("json_metadata"):
        return Entry(Counts(shots, errors, discards, seconds), cells[4], cells[5], parse_json(cells[6]))


def append_entries(path: PathLike, entries: Iterable[Entry]) -> None:
    """All in one write at the end of the file, so that a kill tears no row, and several runs can share the file."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    try:
        with open(path, "a+b", buffering=0) as stream:
            columns = COLUMNS
            if not stream.seek(0, os.SEEK_END):
                writer.writerow(columns)
            else:
                stream.seek(0)
                if COLUMNS[-1].encode() not in stream.read(LONGEST_HEADER):
                    columns = OLDER_COLUMNS
                stream.seek(-1, os.SEEK_END)
                if stream.read(1) not in b"\r\n":
                    text.write("\n")
            for counts, decoder, strong_id, metadata in entries:
                numbers = counts.shots, counts.errors, counts.discards, f"{counts.seconds:.3f}"
                writer.writerow([*numbers, decoder, strong_id, _metadata_text(metadata), ""][: len(columns)])
            stream.write(text.getvalue().encode())
            os.fsync(stream.fileno())
    except OSError as error:
        raise DiagateError(f"cannot write {path}: {error.strerror or error}") from None


def totals(entries: Iterable[Entry]) -> dict[str, Entry]:
    """By key, with the latest metadata."""
    summed: dict[str, Entry] = {}
    for entry in entries:
        before = summed[entry.key].counts if entry.key in summed else Counts()
        summed[entry.key] = entry._replace(counts=before + entry.counts)
    return summed
