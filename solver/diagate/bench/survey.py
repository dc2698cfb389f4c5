"""A survey of random bicycle codes, as one row: ``python -m diagate.bench.survey ROWS``, for a folder ROWS."""

from __future__ import annotations

import random
import sys
import tempfile
from pathlib import Path

import diagate
from diagate.bench.run_list import Limits, Run
from diagate.bench.single_run import row_of, timed
from diagate.bench.suites import Case
from diagate.bench.summary import ANSWERS
from diagate.files import write_text
from diagate.io.writers import json_text
from diagate.sweeps.rows import appending

CODES, MOST_QUBITS, LEAST_ORDER, TERMS = 200, 150, 3, 3
GOAL_SECONDS, MEMORY_MIB = 600, 2048


def random_bicycles(count: int, seed: int = 0) -> list[str]:
    """With checks of weight 6, and k > 0."""
    chance, names = random.Random(seed), dict[str, None]()
    while len(names) < count:
        orders = [chance.randint(LEAST_ORDER, MOST_QUBITS // (2 * LEAST_ORDER)) for _ in "lm"]
        if 2 * orders[0] * orders[1] > MOST_QUBITS:
            continue
        monomials = [f"x{a}y{b}" for a in range(orders[0]) for b in range(orders[1])]
        polynomials = ("+".join(["1", *chance.sample(monomials[1:], TERMS - 1)]) for _ in "AB")
        name = f"bicycle:{orders[0]},{orders[1]},{','.join(polynomials)}"
        if diagate.load(name).k:
            names[name] = None
    return list(names)


def main(folder: str) -> None:
    """Found means that every code has a gate, or a proof that it has none."""
    name = f"survey of {CODES} random bicycle codes"
    with appending(str(Path(folder) / "survey.jsonl")) as (rows, append), tempfile.TemporaryDirectory() as scratch:
        if rows:
            return
        write_text(names := Path(scratch) / "codes.txt", "\n".join(random_bicycles(CODES)))
        run = Run(name, name, Case(None, GOAL_SECONDS), None, Limits(2 * GOAL_SECONDS, MEMORY_MIB, None))
        survey, measured = timed(run, ["survey", str(names), "--keep", scratch])
        write_text(Path(folder) / "survey.json", json_text(survey))
        settled = sum(row["status"] in ANSWERS for row in survey.get("rows", ()))
        complete = sum(row["complete"] for row in survey.get("rows", ()))
        counts = {"settled": settled, "complete": complete}
        append(row_of(run, {"status": "found" if settled == CODES else "unknown"}) | measured | counts)
        print(f"{settled} of {CODES} settled and {complete} groups complete, in {measured['seconds']:.0f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
