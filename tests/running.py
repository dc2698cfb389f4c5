"""The command line in a process of its own, as users run it."""

import json
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "diagate"]
# Linear algebra allows this gate, and the best circuit known has twice the depth. To rule it out, a complete search
# would have to go through pairs of matchings on 72 qubits, and none has done that on a third as many.
ENDLESS = "solve", "bicycle:72", "--target", "S[0]", "--depth", 2
# A solver that has had so much of the processor since it started is past its imports.
SOLVING_SECONDS = 1.5


def run(*arguments, status=0, **options):
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, **options)
    assert "Traceback" not in done.stderr
    assert done.returncode == status, done.stderr + done.stdout
    return done


def run_json(*arguments, **options):
    return json.loads(run(*arguments, "--json", **options).stdout)


def _heed_signals():
    """A shell's background job inherits an ignored SIGINT, and nohup an ignored SIGHUP."""
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, signal.SIG_DFL)


def start(*arguments, **options):
    words = [*COMMAND, *map(str, arguments)]
    defaults = {"preexec_fn": _heed_signals}
    return psutil.Popen(
        words, text=True, **(defaults | {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options)
    )


def eventually(condition, seconds=120):
    """The limit only keeps a broken test from hanging."""
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end
        time.sleep(0.05)
    return value


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def wait_for_line(process, *words):
    """Of a run with --verbose. It fails at once if the run ends first."""
    for line in process.stderr:
        if all(word in line for word in words):
            return
    raise AssertionError(f"the run ended, and no line had {words}")


def working_children(process, backend):
    """The workers of a run with --verbose, once its back end is at work. A slow machine only takes longer."""
    wait_for_line(process, "started", *[f"{backend}"] * (backend != "auto"))
    before = {child: child.cpu_times().user for child in process.children()}

    def working():
        assert process.poll() is None, "the run has ended"
        with suppress(psutil.NoSuchProcess):
            children = process.children()
            return [one for one in children if one.cpu_times().user > before.get(one, 0) + SOLVING_SECONDS]

    return eventually(working)
