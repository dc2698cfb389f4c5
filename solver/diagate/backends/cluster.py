"""Running jobs on a Dask cluster. Each still gets a child process, so that it can be ended."""

from __future__ import annotations

import logging
import time
import uuid
from collections.abc import Iterable
from contextlib import closing
from typing import Any

from diagate.backends.messages import FAILED, PROGRESS, Event, Job
from diagate.backends.running import Deadline, Events, run_jobs
from diagate.errors import DiagateError, brief

CONNECT_SECONDS = 10
POLL_SECONDS = 0.1


def dispatch(jobs: Iterable[Job], workers: int, deadline: Deadline, scheduler: str | None) -> Events:
    """As ``run_jobs``, but on the cluster if there is an address. A cluster sends no progress."""
    return run_jobs(jobs, workers, deadline) if scheduler is None else _on_cluster(jobs, deadline, scheduler)


def _on_cluster(jobs: Iterable[Job], deadline: Deadline, scheduler: str) -> Events:
    try:
        import distributed
    except ImportError:
        raise DiagateError("a scheduler needs Dask: install diagate with its cluster extra") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(scheduler, timeout=min(CONNECT_SECONDS, deadline.left + 0.1), set_as_default=False)
    except (OSError, ValueError) as error:
        raise DiagateError(f"cannot reach the scheduler at {brief(scheduler)}: {error}") from None
    # Closing the client cancels its tasks. Dask reruns those of a worker that dies.
    with client:
        pending = {client.submit(_supervise, job, key=f"diagate-{uuid.uuid4().hex}"): job for job in jobs}
        while pending and deadline.left:
            time.sleep(min(deadline.left, POLL_SECONDS))
            for future in [future for future in pending if future.done()]:
                try:
                    kind, value = future.result(timeout=min(deadline.left + 0.5, CONNECT_SECONDS))
                except TimeoutError:
                    continue  # its worker died holding the result, so it is running again
                except Exception as error:
                    if client.status != "running" or future.cancelled():
                        raise DiagateError(f"lost the scheduler at {brief(scheduler)}") from None
                    kind, value = FAILED, f"the cluster lost the job: {type(error).__name__}"
                yield Event(pending.pop(future), kind, value)
                future.release()


class _UntilCancelled(Deadline):
    """Dask cannot stop a running task, so the task watches its own state."""

    def __init__(self) -> None:
        from distributed import get_worker

        super().__init__()
        self._worker = get_worker()
        self._key = self._worker.get_current_task()

    @property
    def left(self) -> float:
        task = self._worker.state.tasks.get(self._key)
        return 0.0 if task is None or task.state == "cancelled" else POLL_SECONDS


def _supervise(job: Job) -> tuple[str, Any]:
    with closing(run_jobs([job], 1, _UntilCancelled())) as events:
        return next(((kind, value) for _, kind, value in events if kind != PROGRESS), (FAILED, "cancelled"))
