"""Time the dense kernel mod 8, beside codedistance's getK if that package is installed. Run with -m."""

from __future__ import annotations

import time
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np

from diagate.linalg import howell

SIZE = 2000


def _seconds(kernel: Callable[[Any], Any], matrix: Any) -> float:
    kernel(matrix[:300, :300].copy())  # compile first
    started = time.perf_counter()
    basis = kernel(matrix)
    seconds = time.perf_counter() - started
    if not len(basis) or (matrix.astype(np.int64) @ np.transpose(basis).astype(np.int64) % 8).any():
        raise SystemExit("that is not the kernel")
    return seconds


def main() -> None:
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
