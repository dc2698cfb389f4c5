"""Child processes that can be ended at any moment. Idle ones are kept briefly, since starting one is slow."""

from __future__ import annotations

import atexit
import os
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from multiprocessing.connection import Pipe

IDLE_SECONDS = 1.0
# A solver may hold the interpreter lock for hours, so a worker cannot notice by itself that its parent is gone.
# A shell does: nothing is written to its input, which ends when the parent does.
_WATCHER = "/bin/sh", "-c", 'read -r line; kill -s KILL -- "-$0"'


class Worker:
    def __init__(self, *preload: str) -> None:
        self.setting = _setting()
        self.connection, far_end = Pipe()
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 - closed by kill
        # A module run with -m never imports the user's script, as multiprocessing would.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "diagate.backends.worker", str(far_end.fileno()), *preload],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=self._errors,
            pass_fds=(far_end.fileno(),),
            start_new_session=True,
            env=os.environ
            | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))},
        )
        far_end.close()
        self._watcher = subprocess.Popen(
            [*_WATCHER, str(self.process.pid)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def kill(self) -> str:
        """End the process and all that it started. Returns how it ended, for when it ended by itself."""
        if self._errors.closed:
            return ""
        if self.process.returncode is None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self._watcher.kill()
        self._watcher.communicate()
        status = self.process.wait()
        self._errors.seek(max(0, self._errors.seek(0, os.SEEK_END) - 300))
        last_words = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]
        self._errors.close()
        self.connection.close()
        if status == -signal.SIGKILL:
            return "the process was killed, perhaps for lack of memory"
        ending = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        return f"the process crashed ({ending})" + (f": {last_words}" if last_words else "")


_idle: dict[Worker, threading.Timer] = {}


def _setting() -> object:
    return dict(os.environ), list(sys.path), os.path.realpath(".")


def borrow() -> Worker:
    for worker in reversed(list(_idle)):
        # Popping is atomic, so of a borrower and the timer only one gets the worker.
        if timer := _idle.pop(worker, None):
            timer.cancel()
            if worker.process.poll() is None and worker.setting == _setting():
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
    if _idle.pop(worker, None):
        worker.kill()


def retire_all() -> None:
    for worker in list(_idle):
        _retire(worker)


atexit.register(retire_all)
os.register_at_fork(after_in_child=_idle.clear)
