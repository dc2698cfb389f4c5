"""Everything that depends on the operating system: child processes, locks, and the files that solvers write to.

It is loaded only when one of these is needed. Where a POSIX call does a job better, it is used if it is there.
"""

from __future__ import annotations

import gzip
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from io import BufferedReader, FileIO
from pathlib import Path
from typing import IO, Any, NamedTuple, cast

from diagate.errors import Undecided

# A child leads a group of its own, so that one signal ends it with all that it has started.
HAS_PROCESS_GROUPS = hasattr(os, "killpg")
# A file can be handed to a child by its number, and so needs no name.
HAS_NUMBERED_FILES = HAS_PROCESS_GROUPS and os.path.isdir("/dev/fd")
# The end of a crashed child's standard error is searched for its last line.
LAST_WORDS_BYTES = 300
_BARE_PYTHON = sys.executable, "-I", "-S"
# A solver may hold the interpreter lock for hours, so a child cannot notice by itself that its parent is gone.
# This watcher does: nothing is written to its input, which ends when the parent does.
_WATCHER = """
import os, sys, _signal as signal
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.stdin.read()
if sys.argv[2] == "group":
    os.killpg(int(sys.argv[1]), signal.SIGKILL)
else:
    os.kill(int(sys.argv[1]), signal.SIGTERM)
"""


class Child:
    """A Python module in a process of its own, which never outlives this one. It is written to by ``requests``, and
    answers by ``replies``."""

    def __init__(self, module: str, arguments: Sequence[str]) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 - closed by kill
        search_path = os.pathsep.join(filter(None, map(str, sys.path)))
        # A module run with -m never imports the user's script, as multiprocessing would.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", module, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            start_new_session=HAS_PROCESS_GROUPS,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": search_path},
        )
        assert self._process.stdin and self._process.stdout
        self.requests = self._process.stdin
        self.replies = cast(FileIO, cast(BufferedReader, self._process.stdout).raw)
        self._watcher = subprocess.Popen(
            [*_BARE_PYTHON, "-c", _WATCHER, str(self._process.pid), "group" if HAS_PROCESS_GROUPS else "alone"],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=HAS_PROCESS_GROUPS,
        )

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def kill(self) -> str:
        """End the process and all that it started. Returns how it ended, for when it ended by itself."""
        if self._errors.closed:
            return ""
        if self._process.returncode is None:
            _kill_with_descendants(self._process.pid)
        self._watcher.kill()
        self._watcher.communicate()
        status = self._process.wait()
        with suppress(OSError):  # a request may be left unsent
            self.requests.close()
        with self._errors:
            size = self._errors.seek(0, os.SEEK_END)
            self._errors.seek(max(0, size - LAST_WORDS_BYTES))
            last_line = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]
        return _ending(status, last_line)


def _kill_with_descendants(pid: int) -> None:
    if HAS_PROCESS_GROUPS:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
        return
    import psutil

    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in root, *root.children(recursive=True):
            with suppress(psutil.Error):
                process.kill()


def _ending(status: int, last_line: str) -> str:
    if HAS_PROCESS_GROUPS and status == -signal.SIGKILL:
        return "the process was killed, perhaps for lack of memory"
    cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
    if last_line:
        return f"the process crashed ({cause}): {last_line}"
    return f"the process crashed ({cause})"


def is_locked_by_another(stream: IO[bytes]) -> bool:
    """If not, lock the file until it is closed. Some systems, and some clusters' file systems, have no locks."""
    try:
        import fcntl

        fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    except (ImportError, OSError):
        return False
    return False


@contextmanager
def proof_stream(path: Path) -> Iterator[Any]:
    """Something with a file number for a solver to write to. What it writes ends up in ``path``, compressed."""
    if not hasattr(socket, "AF_UNIX"):
        with tempfile.TemporaryFile(dir=path.parent) as plain:
            yield plain
            plain.seek(0)
            with gzip.open(path, "wb", compresslevel=1) as packed:
                shutil.copyfileobj(plain, packed)
        return
    # The solver holds this process, so another compresses meanwhile, and the plain proof never fills the disk.
    # PySAT opens the stream for reading too, so a pipe would not do.
    near, far = socket.socketpair()
    with path.open("wb") as file, far:
        packer = subprocess.Popen([*_BARE_PYTHON, "-m", "gzip", "--fast"], stdin=far.fileno(), stdout=file)
    with packer, near:
        yield near
    if packer.returncode:
        raise Undecided("the proof could not be written. Is the disk full?")


class SharedFile(NamedTuple):
    """A text file, and the path by which a program that ``run_with_files`` starts can open it."""

    stream: IO[str]
    path: str


@contextmanager
def shared_files(count: int) -> Iterator[list[SharedFile]]:
    """Where they can, they have no names, so that nothing is left behind when this process is killed."""
    with ExitStack() as stack:
        if HAS_NUMBERED_FILES:
            streams = [stack.enter_context(tempfile.TemporaryFile("w+", errors="replace")) for _ in range(count)]
            yield [SharedFile(stream, f"/dev/fd/{stream.fileno()}") for stream in streams]
        else:
            folder = stack.enter_context(tempfile.TemporaryDirectory())
            paths = [os.path.join(folder, str(number)) for number in range(count)]
            yield [SharedFile(stack.enter_context(open(path, "w+", errors="replace")), path) for path in paths]


def run_with_files(words: Sequence[str], files: Sequence[SharedFile]) -> subprocess.CompletedProcess[str]:
    numbers = [file.stream.fileno() for file in files] if HAS_NUMBERED_FILES else []
    return subprocess.run(words, capture_output=True, text=True, errors="replace", pass_fds=numbers)
