"""Compile every kernel into numba's cache, so that no later run has to: the command ``warm-up``."""

from __future__ import annotations

import tempfile
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numba  # noqa: F401 - once it is loaded, even small problems use the compiled kernels
import numpy as np

import diagate
from diagate.backends.messages import DONE, PROGRESS, Job
from diagate.backends.pool import Deadline, run_jobs
from diagate.codes.distance import distance_within
from diagate.construct.neighbours import walk_from
from diagate.construct.specification import Specification
from diagate.construct.symmetric import symmetric_search
from diagate.distances.circuit.exhaustive import Exhaustive
from diagate.distances.circuit.symptoms import Symptoms
from diagate.distances.fault_distance import fault_distance_within
from diagate.errors import DiagateError
from diagate.evidence.refutation import fault_in_proof
from diagate.linalg.colouring import few_colours
from diagate.linalg.stern_dumer import light_sums
from diagate.options.records import Asked
from diagate.search.complete.checkwise.search import search_check_by_check
from diagate.search.complete.solver import probe_then_solve
from diagate.search.complete.trilinear.packing import Packing
from diagate.search.finders.local_search.goal import Goal
from diagate.search.finders.local_search.portfolio import minimise_depth
from diagate.search.problem.task import make_task
from diagate.simulation.decoders.cascade import Cascade
from diagate.simulation.decoders.search import SearchDecoder
from diagate.simulation.decoders.table import TableDecoder
from diagate_verifier.matching.domains import Lister


def _warm_certifying() -> None:
    """The numbers here and below are any that make each kernel run."""
    probe_then_solve(make_task(diagate.load("rotated-surface:7"), Asked()).presolved())
    with tempfile.TemporaryDirectory() as folder:
        diagate.solve("toric:4", target="S[0]", proof=folder, workers=1)
        diagate.check(folder)
    for by_sums in False, True:
        Lister([3], 2).vectors([], 1, 2, 1, by_sums=by_sums, size=2, work=10_000)
    light_sums([1, 2], 2, 0, 2, 3, 2, 1)
    Packing([np.eye(3, dtype=np.float32)] * 3, np.arange(3)[:, None], 0).play(1, 1)
    search_check_by_check(make_task(diagate.load("bicycle:72"), Asked(level=3)).presolved(), 1e6)
    fault_in_proof([[1], [-1]], ["0"])
    deep = diagate.Circuit.of([diagate.parse("CZ[0,1]"), diagate.parse("CZ[1,2]")])
    fault_distance_within(diagate.load("steane"), deep, deep.cells(), seconds=1)


def _warm_finding() -> None:
    diagate.logical_gates("reed-muller:4", level=3)
    distance_within(diagate.load("bicycle:144"), rounds=3)
    diagate.clifford("toric:3", workers=1)
    few_colours([(0, 1), (2, 3), (3, 4), (1, 2), (4, 5), (5, 6), (0, 6)], 1e6)
    for _ in minimise_depth(
        make_task(diagate.load("toric:3,3"), Asked(copies=3, level=3)).presolved(), Goal(1, patience=0.5)
    ):
        pass
    symmetric_search(spec := Specification(diagate.parse("S[0]"), 2, 3, 3), 7, 0, 5e7)
    walk_from(spec, tuple(range(3, 16, 2)), 7, 0)


def _warm_decoding() -> None:
    Exhaustive(one_fault := Symptoms((1,), 1, 1), one_fault.words, threads=1).advance(100)
    if find_spec("stim"):
        model = import_module("stim").DetectorErrorModel("error(0.1) D0 L0\nerror(0.1) D1")
        decoders: list[Any] = [TableDecoder(), SearchDecoder(TableDecoder()), Cascade(TableDecoder(), None)]
        for decoder in decoders:
            compiled = decoder.compile_decoder_for_dem(dem=model)
            compiled.decode_shots_bit_packed(bit_packed_detection_event_data=np.full((1, 1), 3, np.uint8))


def warm_up() -> None:
    """Compiling takes one core, so the parts run side by side."""
    parts = {"certify": _warm_certifying, "find": _warm_finding, "decode": _warm_decoding}
    jobs = [Job(f"compiling to {name}", function) for name, function in parts.items()]
    for job, kind, value in run_jobs(jobs, len(jobs), Deadline()):
        if kind not in (PROGRESS, DONE):
            raise DiagateError(f"{job.name} failed: {value}")


if __name__ == "__main__":
    # A worker can load a function only by the name of its module.
    import_module("diagate.warm_up").warm_up()
