"""A benchmark's runs, with a row in its file for each."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial

from diagate.backends.messages import Job
from diagate.bench.run_list import Run
from diagate.bench.single_run import measure, row_of
from diagate.bench.summary import contradictions
from diagate.errors import whole_number
from diagate.limits import MAX_WORKERS
from diagate.sweeps.rows import Row, appending
from diagate.sweeps.runner import Pending, lacking, new_rows


def sweep(
    runs: Sequence[Run], out: str, jobs: int, scheduler: str | None, progress: Callable[[str], None]
) -> list[Row]:
    """All the file's rows."""
    whole_number("jobs", jobs, 1, MAX_WORKERS)
    pending = [Pending(run.identity(), Job(run.name, measure, (run,)), partial(_failed, run)) for run in runs]
    with appending(out) as (rows, append):
        todo = lacking(pending, rows)
        with closing(new_rows(todo, jobs, scheduler)) as finished:
            for count, row in enumerate(finished, len(runs) - len(todo) + 1):
                rows.append(row)
                alike = [other for other in rows if other["source"] == row["source"]]
                row["disagreement"] = bool(contradictions(alike))
                append(row)
                progress(f"{count} of {len(runs)}: {row['instance']}, {row['backend']}: {row['status']}")
    return rows


def _failed(run: Run, reason: str) -> Row:
    return row_of(run, {"status": "error", "reason": reason})
