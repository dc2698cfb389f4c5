"""Running what a file of rows does not have yet."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing

from diagate.backends.cluster import dispatch
from diagate.backends.messages import DONE, PROGRESS, Job
from diagate.backends.pool import Deadline
from diagate.bench.rows import Row, appending, key_of
from diagate.bench.run_list import Run
from diagate.bench.single_run import measure, row_of
from diagate.bench.summary import contradictions
from diagate.errors import whole_number
from diagate.limits import MAX_WORKERS


def sweep(
    runs: Sequence[Run], out: str, jobs: int, scheduler: str | None, progress: Callable[[str], None]
) -> list[Row]:
    """All the file's rows. Only this process writes them, so a run that a cluster repeats still has one."""
    whole_number("jobs", jobs, 1, MAX_WORKERS)
    with appending(out) as (rows, append):
        done = set(map(key_of, rows))
        todo = {Job(run.name, measure, (run,)): run for run in runs if key_of(run.identity()) not in done}
        count = len(runs) - len(todo)
        with closing(dispatch(todo, jobs, Deadline(), scheduler)) as events:
            for job, kind, value in events:
                if kind == PROGRESS:
                    continue
                row = value if kind == DONE else row_of(todo[job], {"status": "error", "reason": str(value)})
                rows.append(row)
                row["disagreement"] = bool(
                    contradictions([other for other in rows if other["source"] == row["source"]])
                )
                append(row)
                count += 1
                progress(f"{count} of {len(runs)}: {row['instance']}, {row['backend']}: {row['status']}")
    return rows
