"""The child process: runs the jobs that its parent sends, and ends when the parent does."""

from __future__ import annotations

import fcntl
import gc
import os
import signal
import sys
import threading
from importlib import import_module
from multiprocessing.connection import Connection

from diagate.backends import messages
from diagate.errors import DiagateError


def _end_with_parent(lifeline: int) -> None:
    """Nothing is written to the lifeline, so it wakes only when the parent's end closes."""

    def watch() -> None:
        os.read(lifeline, 1)
        os.killpg(0, signal.SIGKILL)

    # A solver that holds the interpreter lock would starve the thread. On Linux, SIGIO needs no lock.
    signal.signal(signal.SIGIO, signal.SIG_DFL)
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpgrp())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    threading.Thread(target=watch, daemon=True).start()


def main() -> None:
    messages.parent = parent = Connection(int(sys.argv[1]))
    _end_with_parent(int(sys.argv[2]))
    # igraph would import these, which takes longer than most searches.
    sys.modules.update(dict.fromkeys(["matplotlib", "plotly"]))  # type: ignore[arg-type]
    gc.set_threshold(200_000)
    for module in sys.argv[3:]:
        import_module(module)
    while True:
        try:
            function, arguments = parent.recv()
            parent.send((messages.DONE, function(*arguments)))
        except DiagateError as error:
            parent.send((messages.REFUSED, error))
        except MemoryError:
            parent.send((messages.FAILED, "ran out of memory"))
        except Exception as error:
            parent.send((messages.FAILED, f"{type(error).__name__}: {error}"))


if __name__ == "__main__":
    main()
