"""Rows for circuit distances and error rates: ``python -m diagate.bench.experiments FOLDER ROWS [PART...]``.

FOLDER is the project's ``instances``, or for the part ``corpus-rounds`` a folder of codes. Each part has its own file
in the folder ROWS, and resumes from it.
"""

from __future__ import annotations

import random
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from diagate.bench.circuits import saved_circuit
from diagate.bench.relabelling import qubit_order, relabelled, relabelled_circuit
from diagate.bench.run_list import Limits, Run
from diagate.bench.single_run import row_of, timed
from diagate.bench.suites import Case
from diagate.experiments.scheduling.tanner import TannerGraph
from diagate.io.codes.instances import Instance
from diagate.io.codes.loader import load_instance
from diagate.results.leading_orders import LeadingOrder
from diagate.results.rates import Point
from diagate.sweeps.code_lists import code_files
from diagate.sweeps.rows import Row, appending

MEMORY_MIB, SEED = 2048, 0
# For each: the code, its gate's file or none for a memory, the rounds, and the goal in seconds.
DISTANCES = [
    ("bicycle:72", "", 12, 10),
    ("bicycle:144", "", 12, 10),
    ("bicycle:72", "bicycle-72-s-depth-4", 3, 60),
    ("bicycle:72", "bicycle-72-s-depth-5", 3, 60),
    ("bicycle:144", "bicycle-144-s-depth-7", 3, 60),
]
# For each: the code, p, the published rate for each round with its decoder, and the errors to wait for.
MEMORIES = [
    ("bicycle:72", 0.001, "7e-5, by BP-OSD", 100),
    ("rotated-surface:11", 0.005, "6.2e-4, by PyMatching", 200),
    ("bicycle:144", 0.004, "8.1e-4, by relay-bp with the bases apart", 40),
]
LEADING_TERMS = [
    ("reed-muller:4 T[all]", "35/27 p^3"),
    ("hypercube:3 T[all]Sdg[1]Sdg[2]Sdg[4]Sdg[7]", "28/9 p^2"),
    ("steane S[all] --rounds 0", "49/3 p^2"),
    ("five-qubit I --rounds 0", "10 p^2"),
]
CCZS, CCZ_RATE = ("less-safe/tricycle-48-ccz-depth-4", "circuits/tricycle-48-ccz-depth-8"), 0.003
SAMPLING_SECONDS, CCZ_SECONDS = 300, 40
# A code of the corpus is tried if its checks are at most so heavy, and it has so long.
HEAVIEST_CHECK, CORPUS_SECONDS = 8, 30


class Entry(NamedTuple):
    name: str
    seconds: float
    measure: Callable[[Run], Row]


def distances(folder: Path) -> Iterator[Entry]:
    """With the round of Bravyi et al. Found means exact."""
    for family, gate, rounds, goal in DISTANCES:
        path = folder / "circuits" / f"{gate}.json" if gate else None
        schedule = folder / "rounds" / f"{family.replace(':', '-')}-bravyi.stim"
        yield Entry(f"{gate or family} --rounds {rounds}", 2 * goal, partial(_distance, family, path, schedule, rounds))


def _distance(family: str, gate: Path | None, schedule: Path, rounds: int, run: Run) -> Row:
    code = load_instance(gate or family).code
    order = qubit_order(code, random.Random(SEED))
    data = ",".join(map(str, sorted(range(code.n), key=order.__getitem__)))
    options = ["--rounds", str(rounds), "--schedule", str(schedule), "--data-qubits", data]
    with tempfile.TemporaryDirectory() as scratch:
        words = ["-"]
        if gate:
            words.append(str(file := Path(scratch) / "circuit.txt"))
            file.write_text(f"{relabelled_circuit(saved_circuit(gate, code).circuit, code, SEED)}\n")
        result, measured = _timed(run, ["distance", *words, *options], relabelled(Instance(code), SEED))
    is_exact = (result.get("circuit_distance") or {}).get("exact")
    return row_of(run, result | {"status": "found" if is_exact else "unknown"}) | measured


def memories(folder: Path) -> Iterator[Entry]:
    for family, p, published, errors in MEMORIES:
        options = ["--p", str(p), "--max-errors", str(errors)]
        yield Entry(f"{family} --p {p}", SAMPLING_SECONDS, partial(_rate, [family, *options], published))


def leading_terms(folder: Path) -> Iterator[Entry]:
    for words, known in LEADING_TERMS:
        yield Entry(words, CCZ_SECONDS, partial(_rate, [*words.split(), "--leading-order"], known))


def cczs(folder: Path) -> Iterator[Entry]:
    for name in CCZS:
        path, stem = str(folder / f"{name}.json"), Path(name).name
        yield Entry(f"{stem} --leading-order", CCZ_SECONDS, partial(_rate, [path, "--leading-order"], None))
        options = ["--p", str(CCZ_RATE), "--no-idle"]
        yield Entry(f"{stem} --p {CCZ_RATE}", CCZ_SECONDS, partial(_rate, [path, *options], None))


def _rate(words: list[str], known: str | None, run: Run) -> Row:
    result, measured = _timed(run, ["simulate", *words])
    if result.get("status") != "done":
        return row_of(run, result) | measured
    if result["leading_order"]:
        rate = str(LeadingOrder(**result["leading_order"]))
    else:
        (point,) = result["points"]
        rate = str(Point(*(point.get(name) for name in ("experiment", "p", "shots", "discards", "errors", "rounds"))))
    facts = {"rate": rate, "known": known, "decoder": result["decoder"], "points": result["points"]}
    return row_of(run, result | {"status": "found"}) | measured | facts


def corpus_rounds(folder: Path) -> Iterator[Entry]:
    """Found means within one step of the lower bound."""
    for file in code_files(folder):
        graph = TannerGraph((instance := load_instance(file)).code)
        if max(map(len, graph.of_check), default=0) <= HEAVIEST_CHECK:
            yield Entry(file.stem, CORPUS_SECONDS, partial(_round, instance, graph.least_steps))


def _round(instance: Instance, least_steps: int, run: Run) -> Row:
    words = ["schedule", "-", "--max-steps", str(least_steps + 1), "--min-circuit-distance", "1"]
    result, measured = _timed(run, words, relabelled(Instance(instance.code), SEED))
    return row_of(run, result) | measured | {"least_steps": least_steps}


def _timed(run: Run, words: list[str], instance: object = None) -> tuple[dict[str, Any], dict[str, float]]:
    return timed(run, [*words, "--time-limit", str(run.limits.seconds)], instance)


USUAL_PARTS = {"circuit-distances": distances, "memories": memories, "leading-terms": leading_terms, "cczs": cczs}
PARTS = USUAL_PARTS | {"corpus-rounds": corpus_rounds}


def main(folder: str, rows_folder: str, *parts: str) -> None:
    for part in parts or USUAL_PARTS:
        with appending(str(Path(rows_folder) / f"{part}.jsonl")) as (rows, append):
            for name, seconds, measure in PARTS[part](Path(folder)):
                if all(row["source"] != name for row in rows):
                    run = Run(name, name, Case(None, None), None, Limits(seconds, MEMORY_MIB, None))
                    append(row := measure(run))
                    print(f"{name}: {row.get('rate') or row['status']}, in {row['seconds']:.1f} s", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
