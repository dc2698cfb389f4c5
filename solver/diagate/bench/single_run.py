"""One run: the command line in a process of its own, watched for time and memory."""

from __future__ import annotations

import json
import platform
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from decimal import Decimal
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from diagate import __version__
from diagate.bench.relabelling import relabelled, relabelled_circuit
from diagate.bench.run_list import PROOF, Run
from diagate.io.codes.instances import Instance
from diagate.operators.circuit import Circuit
from diagate.results.report import FORMAT

SAMPLE_SECONDS = 0.05
# solve keeps its own time limit; this is for a process that hangs.
OVERTIME_SECONDS = 5


def measure(run: Run) -> dict[str, Any]:
    if run.broken:
        return row_of(run, {"status": "error", "reason": run.broken})
    if run.saved and run.instance:
        return _with_fault_distance(run, run.instance, run.saved.circuit)
    if run.backend != PROOF:
        return _measured(run, ["--backend", run.backend])
    with tempfile.TemporaryDirectory() as folder:
        row = _measured(run, ["--proof", folder])
        if row["status"] != "impossible":
            return row
        size = sum(path.stat().st_size for path in Path(folder).iterdir())
        verdict, checking = timed(run, ["check", folder])
    row |= {"certificate_bytes": size, "check_seconds": checking["seconds"]}
    row["seconds"] = round(row["seconds"] + checking["seconds"], 3)
    row["peak_memory_mib"] = max(row["peak_memory_mib"], checking["peak_memory_mib"])
    failure = {"status": verdict.get("status", "error"), "reason": f"the certificate: {verdict.get('reason')}"}
    return row if verdict.get("ok") else row | failure


def _measured(run: Run, solving: list[str]) -> dict[str, Any]:
    command, *options = run.case.command
    counts_cliffords = command == "clifford" and run.case.most_layers is None
    if command == "solve":
        options += [*solving, "--time-limit", str(run.limits.seconds)]
    elif "--width" in options or counts_cliffords or command == "schedule":
        options += ["--time-limit", str(run.limits.seconds)]
    if command != "gates" or "--width" in options:
        options += ["--seed", str(run.seed)]
        if run.limits.workers:
            options += ["--workers", str(run.limits.workers)]
    if run.instance:
        result, measured = timed(run, [command, "-", *options], relabelled(run.instance, run.seed, run.case.mix))
    else:
        result, measured = timed(run, [command, *options])
    return row_of(run, result) | measured


def _with_fault_distance(run: Run, instance: Instance, circuit: Circuit) -> dict[str, Any]:
    """Found means that the fault distance is exact."""
    command, *options = run.case.command
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "circuit.txt"
        file.write_text(f"{relabelled_circuit(circuit, instance.code, run.seed)}\n")
        arguments = [command, "-", str(file), *options, "--time-limit", str(run.limits.seconds)]
        verdict, measured = timed(run, arguments, relabelled(instance, run.seed))
    if verdict.get("ok") is False:
        status = "error"
    elif (verdict.get("fault_distance") or {}).get("exact"):
        status = "found"
    else:
        status = verdict.get("status", "unknown")
    return row_of(run, verdict | {"status": status}) | measured


def timed(run: Run, arguments: list[str], instance: object = None) -> tuple[dict[str, Any], dict[str, float]]:
    """What the command prints, and what it takes."""
    with tempfile.TemporaryFile("w+") as given, tempfile.TemporaryFile("w+") as printed:
        if instance:
            json.dump(instance, given)
            given.seek(0)
        words = [sys.executable, "-P", "-m", "diagate", *arguments, "--json"]
        started = time.perf_counter()
        process = subprocess.Popen(words, stdin=given, stdout=printed, stderr=subprocess.DEVNULL)
        peak, stopped = _watch(process, (run.limits.seconds or 0) + OVERTIME_SECONDS, run.limits.memory_mib)
        measured = {"seconds": round(time.perf_counter() - started, 3), "peak_memory_mib": round(peak, 1)}
        printed.seek(0)
        try:
            result = json.load(printed)
        except ValueError:
            crash = f"the run crashed with status {process.returncode}"
            result = {"status": "unknown" if stopped else "error", "reason": stopped or crash}
    return result, measured


def row_of(run: Run, result: dict[str, Any]) -> dict[str, Any]:
    statistics = result.get("statistics", {})
    search, encode = statistics.get("search_seconds"), statistics.get("encode_seconds")
    status = result.get("status", "found" if result.get("complete", True) else "unknown")
    searched = result.get("code") or {}
    if status == "found" and run.case.most_qubits:
        is_exact = all(distance["exact"] for distance in result["distances"].values())
        status = "found" if is_exact and searched["n"] <= run.case.most_qubits else "unknown"
    if status == "found" and run.case.least_fault_distance:
        has_distance = (result.get("fault_distance") or {}).get("lower", 0) >= run.case.least_fault_distance
        status = "found" if has_distance else "unknown"
    depth = len(result["circuit"]) if result.get("circuit") is not None else result.get("depth")
    if status == "done" and "order" in result:
        status = "found" if run.case.order in (None, int(Decimal(result["order"]))) else "error"
    if status == "found" and run.case.most_layers is not None and (depth or 0) > run.case.most_layers:
        status = "unknown"
    return {
        "format": FORMAT,
        **run.identity(),
        "status": status,
        "expect": run.case.expect,
        "reason": result.get("reason", ""),
        "method": result.get("method", ""),
        "goal_seconds": run.case.goal,
        "seconds": None,
        "search_seconds": search if status in ("found", "impossible") else None,
        "encode_seconds": encode,
        "solve_seconds": round(search - (encode or 0), 4) if search is not None and status != "unknown" else None,
        "peak_memory_mib": None,
        "n": searched.get("n", run.instance.code.n if run.instance else None),
        "k": len(searched["x_logicals"]) if "x_logicals" in searched else None,
        "depth": depth,
        "fault_distance": (result.get("fault_distance") or {}).get("upper"),
        "proved_fault_distance": (result.get("fault_distance") or {}).get("lower"),
        "steps": result.get("steps"),
        "circuit_distance": (result.get("circuit_distance") or {}).get("upper"),
        "proved_circuit_distance": (result.get("circuit_distance") or {}).get("lower"),
        "log2_order": result.get("log2_order"),
        "order": result.get("order"),
        "variables": statistics.get("variables"),
        "constraints": statistics.get("constraints"),
        "versions": _versions(),
    }


def _watch(process: subprocess.Popen[bytes], seconds: float, memory_mib: float) -> tuple[float, str]:
    """The peak of the summed resident memory of the process and its children, and why it was killed, if it was."""
    root, end = psutil.Process(process.pid), time.monotonic() + seconds
    peak, reason = 0.0, ""
    while process.poll() is None:
        total = 0
        with suppress(psutil.Error):
            for member in (root, *root.children(recursive=True)):
                with suppress(psutil.Error):
                    total += member.memory_info().rss
        peak = max(peak, total / 2**20)
        if peak > memory_mib or time.monotonic() > end:
            reason = (
                f"the memory limit of {memory_mib:g} MiB was reached"
                if peak > memory_mib
                else "the time limit was reached"
            )
            process.kill()  # its children end with it
        with suppress(subprocess.TimeoutExpired):
            process.wait(SAMPLE_SECONDS)
    return peak, reason


@cache
def _versions() -> dict[str, str]:
    versions = {"diagate": __version__, "python": platform.python_version()}
    for name in "python-sat", "ortools", "numba":
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions
