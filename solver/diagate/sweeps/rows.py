"""The file of benchmark rows: one JSON object a line, appended as runs finish."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from diagate.errors import DiagateError, brief, located, one_of
from diagate.io.codes.instances import require_format
from diagate.io.documents import mapping, parse_json, required
from diagate.source import decode, read_bytes

Row = dict[str, Any]
NUMBERS = "seed", "time_limit", "goal_seconds", "seconds", "search_seconds", "peak_memory_mib", "n", "depth"
ROW_START = b'{"format": '


def key_of(row: Row) -> tuple[Any, ...]:
    return row["source"], row["backend"], row["seed"], row["time_limit"]


def read_rows(path: str) -> list[Row]:
    with located(path):
        return _parse(_without_torn_row(read_bytes(path)))


@contextmanager
def appending(path: str) -> Iterator[tuple[list[Row], Callable[[Row], None]]]:
    """The rows so far, and a function that adds one for good."""
    from diagate.backends.system import is_locked_by_another

    with located(path):
        try:
            stream = open(path, "ab", buffering=0)  # noqa: SIM115 - closed below
        except OSError as error:
            raise DiagateError(f"cannot write it: {error.strerror}") from None
    with stream:
        with located(path):
            if is_locked_by_another(stream):
                raise DiagateError("another sweep is writing to it")
            rows = _parse(data := _without_torn_row(read_bytes(path)))
            if b"\0" in data:
                raise DiagateError("it has been saved as UTF-16, so rows cannot be added. Save it as UTF-8")
        stream.truncate(len(data))
        if data and not data.endswith(b"\n"):
            stream.write(b"\n")

        def append(row: Row) -> None:
            stream.write(json.dumps(row).encode() + b"\n")
            os.fsync(stream.fileno())

        yield rows, append


def _without_torn_row(data: bytes) -> bytes:
    """A sweep that was killed may have written part of a row. Anything else is left for the parser to refuse."""
    last = data[max(data.rfind(b"\n"), data.rfind(b"\r")) + 1 :]
    if not last or not last.startswith(ROW_START[: len(last)]):
        return data
    try:
        json.loads(last)
    except (ValueError, RecursionError):
        return data[: -len(last)]
    return data


def _parse(data: bytes) -> list[Row]:
    rows: list[Row] = []
    if not data.strip():
        return rows
    for number, line in enumerate(decode(data).split("\n"), 1):
        if not line.strip():
            continue
        with located(f"line {number} is not a benchmark row"):
            row = mapping(parse_json(line), "it")
            require_format(row)
            one_of("status", row.get("status"), ("found", "impossible", "unknown", "error"))
            required(row, "time_limit", "it")
            row |= {name: str(required(row, name, "it")) for name in ("instance", "source", "backend")}
            for name in NUMBERS:
                value = row.setdefault(name, None)
                if value is not None and (not isinstance(value, int | float) or not 0 <= value < 1e15):
                    raise DiagateError(f"{name} is {brief(value)}, not a number")
        rows.append(row)
    return rows
