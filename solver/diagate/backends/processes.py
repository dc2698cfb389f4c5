"""Workers: child processes that can be ended at any moment. Idle ones are kept briefly, since starting one is slow."""

from __future__ import annotations

import atexit
import os
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue

from diagate.backends import messages

# Long enough for the next step of a search, or the next call in a loop.
IDLE_SECONDS = 1.0

# Each worker's pickled messages in order, and then None when it has ended.
Inbox = SimpleQueue[tuple["Worker", bytes | None]]


class Worker:
    """A thread listens to it, since pipes cannot be waited for together on every system."""

    def __init__(self, *preload: str) -> None:
        from diagate.backends.system import Child

        self.setting, self.owner = _setting(), os.getpid()
        self._child = Child("diagate.backends.worker", preload)
        self._inbox: Inbox = SimpleQueue()
        self._has_ended = False
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._child.is_alive

    def start(self, job: messages.Job, inbox: Inbox) -> None:
        self._inbox = inbox
        if self._has_ended:
            inbox.put((self, None))
        with suppress(OSError):  # it has died, which the listener finds
            messages.send(self._child.requests, (job.function, job.arguments))

    def kill(self) -> str:
        """Returns how it ended, for when it ended by itself."""
        return self._child.kill()

    def _listen(self) -> None:
        with suppress(OSError, MemoryError), self._child.replies as replies:
            messages.skip_to_greeting(replies)
            while data := messages.next_pickle(replies):
                self._inbox.put((self, data))
        self._has_ended = True
        self._inbox.put((self, None))


_idle: dict[Worker, threading.Timer] = {}


def _setting() -> object:
    """What a worker inherits when it starts."""
    return dict(os.environ), list(sys.path), os.path.realpath(".")


def _claim(worker: Worker) -> bool:
    """Take a worker off the idle list. Says whether the caller may now use or end it."""
    # Popping is atomic, so of a borrower and the timer only one gets the worker.
    timer = _idle.pop(worker, None)
    if timer is None or worker.owner != os.getpid():  # after a fork, it is still the parent's
        return False
    timer.cancel()
    return True


def borrow() -> Worker:
    for worker in reversed(list(_idle)):
        if _claim(worker):
            if worker.is_alive and worker.setting == _setting():
                return worker
            worker.kill()
    return Worker()


def start_early(module: str) -> None:
    """Have a worker import what its job will need, while this process does its own imports."""
    give_back(Worker(module))


def give_back(worker: Worker) -> None:
    _idle[worker] = timer = threading.Timer(IDLE_SECONDS, _retire, [worker])
    timer.daemon = True
    timer.start()


def _retire(worker: Worker) -> None:
    if _claim(worker):
        worker.kill()


def retire_all() -> None:
    for worker in list(_idle):
        _retire(worker)


atexit.register(retire_all)
