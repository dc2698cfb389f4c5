"""Figures that are not sweeps: start-up, a saved group, and the dense kernel beside codedistance's. Run with -m."""

from __future__ import annotations

import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib import import_module
from typing import Any, cast

import numpy as np

import diagate
from diagate.linalg import howell
from diagate.operators.polynomial import Polynomial

SIZE = 2000


def _seconds(kernel: Callable[[Any], Any], matrix: Any) -> float:
    kernel(matrix[:300, :300].copy())  # compile first
    started = time.perf_counter()
    basis = kernel(matrix)
    seconds = time.perf_counter() - started
    if not len(basis) or (matrix.astype(np.int64) @ np.transpose(basis).astype(np.int64) % 8).any():
        raise SystemExit("that is not the kernel")
    return seconds


def _process_seconds(*arguments: str, **environment: str) -> float:
    started = time.perf_counter()
    words = [sys.executable, "-m", "diagate", *arguments]
    subprocess.run(words, env=os.environ | environment, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - started


def _time_saved_group(family: str) -> None:
    """The target is a random member of the group."""
    group, chance = cast(diagate.Group, diagate.logical_gates(family, width=2)), random.Random(0)
    target = Polynomial.of(term for layer in group if chance.getrandbits(1) for term in layer.action)
    with tempfile.TemporaryDirectory() as folder:
        diagate.save(group, file := os.path.join(folder, "group.json"))
        print(
            f"a member of the saved group of {family}: {_process_seconds('gates', file, '--target', str(target)):.1f} s"
        )


def main() -> None:
    print(f"diagate --help: {_process_seconds('--help'):.2f} s")
    for family in "bicycle:144", "rotated-surface:13":
        with tempfile.TemporaryDirectory() as empty:
            seconds = _process_seconds("solve", family, NUMBA_CACHE_DIR=empty)
        print(f"solve {family} with no kernel cached: {seconds:.1f} s")
    for family in "bring", "bicycle:72":
        _time_saved_group(family)
    matrix = np.random.default_rng(0).integers(0, 8, (SIZE, SIZE), dtype=np.int8)
    matrix[-1] = matrix[0]
    ours = _seconds(lambda entries: howell.kernel(entries, bits=3), matrix)
    print(f"kernel mod 8 of a {SIZE} x {SIZE} matrix: {ours:.3f} s")
    try:
        other = import_module("codedistance.NHow")
    except ImportError:
        print("install codedistance to compare with its getK")
        return
    theirs = _seconds(lambda entries: other.getK(other.ZMat(entries), 8), matrix)
    print(f"codedistance's getK: {theirs:.3f} s, {theirs / ours:.1f} times as long")


if __name__ == "__main__":
    main()
