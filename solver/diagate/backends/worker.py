"""The child process: runs the jobs that its parent sends."""

from __future__ import annotations

import gc
import logging
import os
import pickle
import signal
import sys
from importlib import import_module
from io import FileIO
from typing import IO, Any

from diagate.backends import messages
from diagate.errors import DiagateError, Undecided
from diagate.extras import hide_plotting_libraries
from diagate.logs import compiling_log

# Searches make few cycles, so the garbage collector waits for this many new objects.
COLLECTOR_THRESHOLD = 200_000


class _ToParent(logging.Handler):
    def __init__(self, replies: IO[bytes]) -> None:
        super().__init__()
        self._replies = replies

    def emit(self, record: logging.LogRecord) -> None:
        messages.send(self._replies, (messages.COMPILING, record.getMessage()))


def _private_streams() -> tuple[FileIO, IO[bytes]]:
    """Standard input and output carry the messages, so solvers get empty ones in their place."""
    requests, replies = FileIO(os.dup(0)), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(nothing, 1)
    return requests, replies


def _answer(request: bytes, replies: IO[bytes]) -> None:
    failure: tuple[str, Any]
    try:
        function, arguments = pickle.loads(request)
        messages.send(replies, (messages.DONE, function(*arguments)))
        return
    except DiagateError as error:
        failure = messages.REFUSED, error
    except Undecided as error:
        failure = messages.FAILED, str(error)
    except MemoryError:
        failure = messages.FAILED, "ran out of memory"
    except Exception as error:
        failure = messages.FAILED, f"{type(error).__name__}: {error}"
    messages.send(replies, failure)


def main() -> None:
    requests, replies = _private_streams()
    replies.write(messages.GREETING)
    messages.parent = replies
    compiling_log.addHandler(_ToParent(replies))
    # Ctrl-C is for the parent, which ends this process.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    hide_plotting_libraries()
    gc.set_threshold(COLLECTOR_THRESHOLD)
    for module in sys.argv[1:]:
        import_module(module)
    while request := messages.next_pickle(requests):
        _answer(request, replies)


if __name__ == "__main__":
    main()
