"""The child process: runs the jobs that its parent sends."""

from __future__ import annotations

import gc
import sys
from importlib import import_module
from multiprocessing.connection import Connection

from diagate.backends import messages
from diagate.errors import DiagateError, Undecided


def main() -> None:
    messages.parent = parent = Connection(int(sys.argv[1]))
    # igraph would import these, which takes longer than most searches.
    sys.modules.update(dict.fromkeys(["matplotlib", "plotly"]))  # type: ignore[arg-type]
    gc.set_threshold(200_000)
    for module in sys.argv[2:]:
        import_module(module)
    while True:
        try:
            function, arguments = parent.recv()
            parent.send((messages.DONE, function(*arguments)))
        except DiagateError as error:
            parent.send((messages.REFUSED, error))
        except Undecided as error:
            parent.send((messages.FAILED, str(error)))
        except MemoryError:
            parent.send((messages.FAILED, "ran out of memory"))
        except Exception as error:
            parent.send((messages.FAILED, f"{type(error).__name__}: {error}"))


if __name__ == "__main__":
    main()
