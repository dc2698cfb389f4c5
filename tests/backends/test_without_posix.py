"""With the POSIX calls taken away, in this process's children and in theirs. That is not a test on Windows."""

import os
import subprocess
import sys

import pytest

from running import ENDLESS, ROOT, eventually, is_gone, run, run_json, start, working_children

# Python loads this at the start of each process. The standard library and psutil keep what they need on this system.
SITE = """
import _signal, os, signal, socket, subprocess, sys
import psutil

number = int(signal.SIGKILL)
subprocess.Popen.kill = lambda self: self.send_signal(number)
psutil.Process.kill = lambda self: self.send_signal(number)
for module, names in {
    os: "fork forkpty register_at_fork killpg setsid getpgid sched_getaffinity mkfifo pread pwrite",
    signal: "SIGKILL SIGIO SIGHUP SIGALRM alarm setitimer pthread_sigmask",
    socket: "AF_UNIX",
}.items():
    for name in names.split():
        delattr(module, name)
sys.modules.update(dict.fromkeys(["fcntl", "resource", "termios"]))
start_process = subprocess.Popen.__init__

def start_portably(self, words, *more, **options):
    assert not any(map(options.get, ["pass_fds", "start_new_session", "preexec_fn", "process_group"])), options
    assert not any(str(word).startswith(("/bin/sh", "/dev/")) for word in words), words
    start_process(self, words, *more, **options)

subprocess.Popen.__init__ = start_portably
"""
SOLVER = """
import sys
from pysat.formula import CNF
from pysat.solvers import Glucose4
solver = Glucose4(bootstrap_with=CNF(from_file=sys.argv[1]))
print(*(["s SATISFIABLE\\nv", *solver.get_model()] if solver.solve() else ["s UNSATISFIABLE"]))
"""


@pytest.fixture
def bare(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(SITE)
    path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    return {"env": os.environ | {"PYTHONPATH": path}, "cwd": tmp_path}


def test_reading_checking_and_linear_algebra_need_no_process(bare):
    script = f"""
import os, sys, diagate
assert not hasattr(os, "fork")
code = diagate.Code([[1, 1, 1, 1]], [[1, 1, 1, 1]])
diagate.save(diagate.load({str(ROOT / "instances/bring.json")!r}), "code.json")
print(diagate.check("steane", "S[all]").fault_distance, diagate.logical_gates(code).log2_order)
print("diagate.backends.system" in sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, **bare)
    assert (done.stdout.split(), done.stderr) == (["3", "3", "False"], "")


def test_searches_certificates_outside_solvers_and_sweeps(bare, tmp_path):
    assert run_json("solve", "toric:5", "--target", "S[0]", "--depth", 3, **bare)["status"] == "found"
    run("solve", "toric:4", "--target", "S[0]", "--proof", "proof", status=20, **bare)
    assert run_json("check", "proof", **bare)["ok"]
    (tmp_path / "solver.py").write_text(SOLVER)
    assert run_json("solve", "toric:3", "--backend", f"dimacs:{sys.executable} solver.py", **bare)["status"] == "found"
    assert run_json("bench", "steane", **bare)["backends"]["auto"]["found"] == 1


def test_solvers_end_at_a_time_limit_and_with_their_parent(bare):
    endless = *ENDLESS, "--backend", "sat"
    assert "time limit" in run_json(*endless, "--time-limit", 1.5, status=30, **bare)["reason"]
    process = start(*endless, "--verbose", **bare)
    working_children(process, "sat")
    children = process.children(recursive=True)
    process.kill()
    process.communicate()
    eventually(lambda: all(map(is_gone, children)))
