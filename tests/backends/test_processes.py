"""Limits, interrupts and failing solvers."""

import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import diagate
from running import ENDLESS, eventually, is_gone, run, run_json, start, working_children


@pytest.mark.parametrize("backend", ["auto", "sat", "cpsat", "residue"])
def test_a_time_limit_gives_unknown(backend):
    result = run_json(*ENDLESS, "--backend", backend, "--time-limit", "1.5", status=30)
    assert "time limit" in result["reason"]


@pytest.mark.parametrize(
    ("backend", "sent", "status"),
    [
        ("auto", signal.SIGINT, 130),
        ("cpsat", signal.SIGINT, 130),
        ("sat", signal.SIGTERM, 130),
        ("sat", signal.SIGKILL, -9),
        ("cpsat", signal.SIGKILL, -9),
    ],
)
def test_no_process_is_left_behind(backend, sent, status):
    process = start(*ENDLESS, "--backend", backend, "--verbose")
    working_children(process, backend)
    children = process.children(recursive=True)
    process.send_signal(sent)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == status
    assert eventually(lambda: children and all(map(is_gone, children)))


@pytest.mark.parametrize(("sent", "reason"), [(signal.SIGSEGV, "crashed"), (signal.SIGKILL, "memory")])
def test_a_dead_solver_gives_unknown_with_the_reason(sent, reason):
    process = start(*ENDLESS, "--backend", "sat", "--workers", 1, "--json", "--verbose")
    (solver,) = working_children(process, "sat")
    solver.send_signal(sent)
    assert reason in json.loads(process.communicate()[0])["reason"]
    assert process.returncode == 30


def test_auto_falls_back_to_residue_without_solvers(tmp_path):
    for name in "pysat", "ortools":
        (tmp_path / f"{name}.py").write_text("raise ImportError('not installed')")
    hidden = os.environ | {"PYTHONPATH": str(tmp_path)}
    assert (
        run_json("solve", "morphed:10", "--level", "3", "--gates", "cp", "--width", "2", env=hidden, status=20)[
            "backend"
        ]
        == "residue"
    )
    assert "not installed" in run_json("solve", "steane", "--backend", "sat", env=hidden, status=30)["reason"]


def test_minimizing_under_a_time_limit_keeps_its_best_circuit(clock):
    result = diagate.solve("toric:5", target="T[0]", minimize="depth", **clock.until("best"))
    assert "time limit" in result.reason
    assert result.minimize.lower_bound < result.minimize.value == result.circuit.depth
    assert diagate.check(result)


def test_threads():
    with ThreadPoolExecutor(3) as pool:
        answers = pool.map(lambda target: diagate.solve("toric:3", target=target).status, [None, "S[0]", "Z[1]"])
    assert list(answers) == ["found", "impossible", "found"]


def test_a_script_with_no_main_guard_runs_once_and_the_library_prints_nothing(tmp_path):
    script = tmp_path / "script.py"
    script.write_text("import diagate\nprint(diagate.solve('toric:3', backend='sat').status)")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("found\n", "")


def test_what_a_start_up_file_prints_does_not_confuse_the_workers(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('Welcome to the cluster', flush=True)")
    noisy = os.environ | {"PYTHONPATH": str(tmp_path)}
    assert "found" in run("solve", "steane", "--time-limit", 60, env=noisy).stdout


def test_a_fork_leaves_the_workers_of_its_parent_alone(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import multiprocessing, diagate\n"
        "def status(name): return diagate.solve(name).status\n"
        "before = status('steane')\n"
        "with multiprocessing.get_context('fork').Pool(1) as pool:\n"
        "    print(before, *pool.map(status, ['steane']), status('steane'))\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert done.stdout == "found found found\n"
