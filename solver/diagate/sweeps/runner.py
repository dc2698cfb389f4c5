"""Running what a file of rows does not have yet, here or on a cluster."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import NamedTuple

from diagate.backends.cluster import dispatch
from diagate.backends.messages import DONE, PROGRESS, Job
from diagate.backends.pool import Deadline
from diagate.sweeps.rows import Row, key_of


class Pending(NamedTuple):
    """The ``job`` returns a row that starts with this ``identity``. If not, ``failed`` makes one from the cause."""

    identity: Row
    job: Job
    failed: Callable[[str], Row]


def lacking(runs: Sequence[Pending], rows: Sequence[Row]) -> list[Pending]:
    done = set(map(key_of, rows))
    return [run for run in runs if key_of(run.identity) not in done]


def new_rows(runs: Sequence[Pending], jobs: int, scheduler: str | None) -> Generator[Row, None, None]:
    """As they finish. Only the caller writes them, so a run that a cluster repeats still has one."""
    run_of = {run.job: run for run in runs}
    with closing(dispatch(run_of, jobs, Deadline(), scheduler)) as events:
        for job, kind, value in events:
            if kind != PROGRESS:
                yield value if kind == DONE else run_of[job].failed(str(value))
