"""How far past its time limit each command ends, on the largest codes of a folder. Run with -m, and the folder."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import diagate
from diagate.backends.pool import worker_count
from diagate.sweeps.code_lists import code_files

LIMIT_SECONDS, GOAL_SECONDS = 3, 1
# So many codes with the most logical qubits, with the most qubits, and with the heaviest checks.
CODES_OF_EACH_KIND = 3
# RESULT is the canonical circuit for an S gate, which every code has.
COMMANDS = [
    "solve CODE",
    "solve CODE --level 3",
    "solve CODE --target S[0] --minimize depth",
    "solve CODE --maximize distance",
    "gates CODE --level 3",
    "gates CODE --width 2",
    "gates CODE --width 2 --target S[0]",
    "clifford CODE",
    "clifford CODE --target H[0]",
    "info CODE",
    "check RESULT",
    "simulate RESULT",
    "distance RESULT",
    "schedule CODE",
    "survey CODE --keep KEPT",
]


def _largest(folder: Path) -> list[Path]:
    codes = {file: diagate.load(file) for file in code_files(folder)}
    sizes = {file: (code.k, code.n, sum(map(len, code.x_checks))) for file, code in codes.items() if code.k}
    chosen = []
    for kind in zip(*sizes.values()):
        chosen += [file for _, file in sorted(zip(kind, sizes))[-CODES_OF_EACH_KIND:]]
    return list(dict.fromkeys(chosen))


def _seconds(*words: object) -> float:
    started = time.perf_counter()
    done = subprocess.run([sys.executable, "-m", "diagate", *map(str, words), "--json"], capture_output=True, text=True)
    if not done.stdout:
        raise SystemExit(f"{words} gave no answer:\n{done.stderr}")
    return time.perf_counter() - started


def overtimes(code: Path) -> dict[str, float]:
    """For each command. One that ends early has a negative one."""
    with tempfile.TemporaryDirectory() as folder:
        files = {"CODE": code, "RESULT": Path(folder) / "result.json", "KEPT": Path(folder)}
        _seconds("canonical", code, "--target", "S[0]", "-o", files["RESULT"])
        if not files["RESULT"].exists():
            raise SystemExit(f"{code}: it got no canonical circuit")
        seconds = {}
        for command in COMMANDS:
            words = [files.get(word, word) for word in command.split()]
            seconds[command] = _seconds(*words, "--time-limit", LIMIT_SECONDS) - LIMIT_SECONDS
        return seconds


def main() -> None:
    codes = _largest(Path(sys.argv[1]))
    with ThreadPoolExecutor(worker_count(None)) as pool:
        by_code = dict(zip(codes, pool.map(overtimes, codes)))
    print(f"Seconds past a limit of {LIMIT_SECONDS} s, at worst, on {len(codes)} codes (goal {GOAL_SECONDS}):")
    for command in COMMANDS:
        worst, code = max((seconds[command], code) for code, seconds in by_code.items())
        print(f"{command}: {worst:.2f}, on {code.stem}")


if __name__ == "__main__":
    main()
