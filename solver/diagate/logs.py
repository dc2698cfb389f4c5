"""The logger ``diagate``. It has each decision of a search at level INFO, and the notice of compiling as a warning."""

from __future__ import annotations

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

log = logging.getLogger("diagate")
# The verifier writes to this logger too, by its name.
compiling_log = logging.getLogger("diagate.compiling")


class _OnlyOnce(logging.Filter):
    """Each kernel in each process gives the notice, and the user needs it once."""

    def __init__(self) -> None:
        super().__init__()
        self._has_passed = False

    def filter(self, record: logging.LogRecord) -> bool:
        is_first, self._has_passed = not self._has_passed, True
        return is_first


class _Terminal(logging.Handler):
    """It looks up standard error each time, since a progress display replaces that while it runs."""

    def __init__(self, level: int) -> None:
        super().__init__(level)
        self._started = time.time()

    def emit(self, record: logging.LogRecord) -> None:
        label = "note:" if record.levelno >= logging.WARNING else f"[{record.created - self._started:6.2f} s]"
        # Ctrl-C ends the rest of a pipeline too, and the result must still be saved after that.
        with suppress(BrokenPipeError):
            print(label, record.getMessage(), file=sys.stderr, flush=True)


def _is_watched() -> bool:
    """Whether a person is waiting at a terminal or in a notebook."""
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())


def show_notices() -> None:
    if not any(isinstance(handler, _Terminal) for handler in log.handlers):
        log.addHandler(_Terminal(logging.WARNING))


@contextmanager
def showing_decisions(verbose: bool) -> Iterator[None]:
    """If ``verbose``, print the decisions on standard error meanwhile."""
    if not verbose:
        yield
        return
    handler, level_before = _Terminal(logging.INFO), log.level
    handler.addFilter(lambda record: record.levelno < logging.WARNING)
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level_before)


compiling_log.addFilter(_OnlyOnce())
# In a script or a batch job, the library prints nothing.
log.addHandler(logging.NullHandler())
if _is_watched():
    show_notices()
