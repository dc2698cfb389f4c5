"""Compile every kernel into numba's cache, so that no later run has to: ``python -m diagate.warm_up``."""

from __future__ import annotations

import multiprocessing
import tempfile

import numba  # noqa: F401 - once it is loaded, even small problems use the compiled kernels
import numpy as np

import diagate
from diagate.codes.distance import distance_within
from diagate.construct.blueprint import Wish
from diagate.construct.neighbours import walk_from
from diagate.construct.symmetric import symmetric_search
from diagate.evidence.refutation import fault_in_proof
from diagate.linalg.colouring import few_colours
from diagate.options.records import Asked
from diagate.safety.fault_distance import fault_distance_within
from diagate.search.complete.forms.packing import Packing
from diagate.search.complete.solver import probe_then_solve
from diagate.search.finders.decoding.decoder import decode
from diagate.search.finders.decoding.goal import Goal
from diagate.search.problem.task import make_task
from diagate_verifier.tables import Lister


def _warm_certifying() -> None:
    probe_then_solve(make_task(diagate.load("rotated-surface:7"), Asked()).presolved())
    with tempfile.TemporaryDirectory() as folder:
        diagate.solve("toric:4", target="S[0]", proof=folder, workers=1)
        diagate.check(folder)
    for by_sums in False, True:
        Lister([3], 2).vectors([], 1, 2, 1, by_sums=by_sums, size=2, work=10_000)
    Packing([np.eye(3, dtype=np.float32)] * 3, np.arange(3)[:, None], 0).play(1, 1)
    fault_in_proof([[1], [-1]], ["0"])
    deep = diagate.Circuit.of([diagate.parse("CZ[0,1]"), diagate.parse("CZ[1,2]")])
    fault_distance_within(diagate.load("steane"), deep, deep.cells(), seconds=1)


def _warm_finding() -> None:
    diagate.logical_gates("reed-muller:4", level=3)
    distance_within(diagate.load("bicycle:144"), rounds=3)
    few_colours([(0, 1), (2, 3), (3, 4), (1, 2), (4, 5), (5, 6), (0, 6)], 1e6)
    for _ in decode(make_task(diagate.load("toric:3,3"), Asked(copies=3, level=3)).presolved(), Goal(1, patience=0.5)):
        pass
    symmetric_search(wish := Wish(diagate.parse("S[0]"), 2, 3, 3), 7, 0, 5e7)
    walk_from(wish, tuple(range(3, 16, 2)), 7, 0)


def main() -> None:
    """Compiling takes one core, so the two halves run side by side."""
    other = multiprocessing.get_context("fork").Process(target=_warm_finding)
    other.start()
    _warm_certifying()
    other.join()
    if other.exitcode:
        raise SystemExit(1)


if __name__ == "__main__":
    main()
