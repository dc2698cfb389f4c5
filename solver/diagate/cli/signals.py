"""Ending a command so that its work is kept."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# A cluster ends a job with the first, and a closed terminal sends the second. Windows lacks that one.
ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


def end_as_ctrl_c_does() -> None:
    """A signal that is ignored, as under nohup, stays so."""
    if _can_handle_signals():
        for number in ENDING_SIGNALS:
            if signal.getsignal(number) is signal.SIG_DFL:
                signal.signal(number, _interrupt_once)


def _interrupt_once(*_: object) -> None:
    """The command timeout sends its signal twice, and the second must not cut the saving short."""
    for number in ENDING_SIGNALS:
        signal.signal(number, _do_nothing)
    raise KeyboardInterrupt


def _do_nothing(*_: object) -> None:
    """Unlike SIG_IGN, this is not inherited by child processes."""


@contextmanager
def interrupts_put_off() -> Iterator[None]:
    """The first interrupt waits for the end of the block. A second does not, in case the block hangs."""
    waiting: list[int] = []

    def wait(number: int, _: object) -> None:
        if number == signal.SIGINT and number in waiting:
            raise KeyboardInterrupt
        waiting.append(number)

    numbers = [signal.SIGINT, *ENDING_SIGNALS] if _can_handle_signals() else []
    heeded = [number for number in numbers if signal.getsignal(number) not in (signal.SIG_IGN, _do_nothing)]
    before = {number: signal.signal(number, wait) for number in heeded}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    if waiting:
        raise KeyboardInterrupt


def _can_handle_signals() -> bool:
    return threading.current_thread() is threading.main_thread()
