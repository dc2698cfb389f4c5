"""What passes between a job and the process that runs it."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from dataclasses import dataclass
from io import RawIOBase
from typing import IO, Any, NamedTuple

PROGRESS, DONE, REFUSED, FAILED = "progress", "done", "refused", "failed"
# A worker is compiling a kernel. This is never an event, since it goes straight to the log.
COMPILING = "compiling"
# A message is its length in so many bytes, and then its pickle.
LENGTH_BYTES = 8
# A worker's first bytes. Whatever Python's start-up files have printed comes before them.
GREETING = b"\0diagate worker\0"
# A pipe gives no more than this at once.
CHUNK_BYTES = 2**16

# In a worker, the stream to its parent.
parent: IO[bytes] | None = None


@dataclass(frozen=True, eq=False)
class Job:
    """A call to a module-level function. The name is only for people to read."""

    name: str
    function: Callable[..., Any]
    arguments: tuple[Any, ...] = ()


class Event(NamedTuple):
    """The value is a job's report (PROGRESS), its result (DONE), its DiagateError (REFUSED) or a reason (FAILED)."""

    job: Job
    kind: str
    value: Any


def report(value: object) -> None:
    """Send progress, or a result so far, to the parent. Outside a worker this does nothing."""
    if parent is not None:
        send(parent, (PROGRESS, value))


def send(stream: IO[bytes], message: object) -> None:
    data = pickle.dumps(message)
    stream.write(len(data).to_bytes(LENGTH_BYTES, "little"))
    stream.write(data)
    stream.flush()


def skip_to_greeting(stream: RawIOBase) -> None:
    latest = b""
    while latest != GREETING and (byte := stream.read(1)):
        latest = (latest + byte)[-len(GREETING) :]


def next_pickle(stream: RawIOBase) -> bytes | None:
    """None once the other side is gone."""
    header = _read_exactly(stream, LENGTH_BYTES)
    return header and _read_exactly(stream, int.from_bytes(header, "little"))


def _read_exactly(stream: RawIOBase, count: int) -> bytes | None:
    """A buffered stream would do this, but it holds a lock meanwhile, on which a fork of this process would hang."""
    chunks = []
    while count:
        if not (chunk := stream.read(min(count, CHUNK_BYTES))):
            return None
        chunks.append(chunk)
        count -= len(chunk)
    return b"".join(chunks)
