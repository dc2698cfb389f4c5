"""Running jobs on a Dask cluster. Each still gets a child process, so that it can be ended."""

from __future__ import annotations

import logging
import time
import uuid
import warnings
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from typing import Any

from diagate import __version__
from diagate.backends.messages import FAILED, PROGRESS, Event, Job
from diagate.backends.pool import Deadline, Events, all_events
from diagate.errors import DiagateError, brief

CONNECT_SECONDS = 10
POLL_SECONDS = 0.1


def dispatch(jobs: Iterable[Job], workers: int, deadline: Deadline, scheduler: str | None) -> Events:
    """As ``all_events``, but on the cluster if there is an address. A cluster sends no progress."""
    return all_events(jobs, workers, deadline) if scheduler is None else _on_cluster(jobs, deadline, scheduler)


def cluster_size(scheduler: str, deadline: Deadline) -> int:
    """How many jobs it runs at once, as it is now."""
    with _client_of(scheduler, deadline) as client:
        return max(1, sum(client.nthreads().values()))


def _client_of(scheduler: str, deadline: Deadline) -> Any:
    try:
        import distributed
    except ImportError:
        raise DiagateError("a scheduler needs Dask: install diagate with its cluster extra") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):  # versions are compared below
            return distributed.Client(
                scheduler, timeout=min(CONNECT_SECONDS, deadline.left + 0.1), set_as_default=False
            )
    except (OSError, ValueError) as error:
        raise DiagateError(f"cannot reach the scheduler at {brief(scheduler)}: {error}") from None
    except Exception as error:
        raise DiagateError(
            f"the scheduler at {brief(scheduler)} does not answer as version {distributed.__version__} of Dask "
            f"would ({type(error).__name__}). Install that version on every machine"
        ) from None


def _on_cluster(jobs: Iterable[Job], deadline: Deadline, scheduler: str) -> Events:
    # Closing the client cancels its tasks. Dask reruns those of a worker that dies.
    with _client_of(scheduler, deadline) as client:
        _require_same_versions(client)
        waiting, pending = jobs if isinstance(jobs, deque) else deque(jobs), dict[Any, Job]()
        while (waiting or pending) and deadline.left:
            while waiting:
                pending[client.submit(_supervise, waiting[0], key=f"diagate-{uuid.uuid4().hex}")] = waiting[0]
                waiting.popleft()
            time.sleep(min(deadline.left, POLL_SECONDS))
            for future in [future for future in pending if future.done()]:
                try:
                    kind, value = future.result(timeout=min(deadline.left + 0.5, CONNECT_SECONDS))
                except TimeoutError:
                    continue  # its worker died holding the result, so it is running again
                except Exception as error:
                    _require_same_versions(client)  # a worker may have joined since
                    if client.status != "running" or future.cancelled():
                        raise DiagateError(f"lost the scheduler at {brief(scheduler)}") from None
                    kind, value = FAILED, f"the cluster lost the job: {type(error).__name__}"
                yield Event(pending.pop(future), kind, value)
                future.release()


def _require_same_versions(client: Any) -> None:
    for package, own, members in _versions(client):
        for address, theirs in members.items():
            if theirs != own:
                place = f"the worker {address}" if address else "the scheduler"
                raise DiagateError(
                    f"{place} has {f'version {theirs} of' if theirs else 'no'} {package}, and this machine has "
                    f"version {own}. Install the same versions of diagate and Dask on every machine"
                )


def _versions(client: Any) -> Iterator[tuple[str, str, dict[str, str | None]]]:
    """Each package, its version here, and its versions on the cluster. Dask comes first, since the rest needs it."""
    # If the scheduler is gone, the caller finds that and says so.
    with suppress(Exception):
        found = client.get_versions()
        members = {"": found["scheduler"], **found["workers"]}
        for name in "dask", "distributed":
            yield (
                name,
                found["client"]["packages"][name],
                {at: one["packages"].get(name) for at, one in members.items()},
            )
        # As text, since a function of diagate's could not be loaded where diagate differs or is missing.
        asking = "__import__('importlib.util').util.find_spec('diagate') and __import__('diagate').__version__"
        yield "diagate", __version__, {"": client.run_on_scheduler(eval, asking), **client.run(eval, asking)}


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
    with closing(all_events([job], 1, _UntilCancelled())) as events:
        return next(((kind, value) for _, kind, value in events if kind != PROGRESS), (FAILED, "cancelled"))
