"""The group that the layers of both bases generate."""

from __future__ import annotations

from collections.abc import Generator, Mapping, Sequence
from contextlib import closing

from diagate.backends.messages import FAILED, PROGRESS, Job, report
from diagate.backends.pool import Deadline, run_jobs, worker_count
from diagate.cliffords.forms import independent_forms, symplectic
from diagate.cliffords.order.bounds import Count, counts
from diagate.cliffords.order.transvections import clifford_count
from diagate.errors import Undecided
from diagate.linalg.square import Matrix
from diagate.options.records import Compiling
from diagate.results.cliffords import CliffordGroup
from diagate.results.layers import LayerGroup
from diagate.results.user_basis import presented
from diagate.search.group import Growth
from diagate.search.problem.task import Task

# With no time limit, the answer is a bound after so long.
DEFAULT_SECONDS = 50.0
# The layers of the first basis, and then of the second, get these shares of the time that is left.
LAYER_SHARES = 0.38, 0.62
# Counting ends early, by these seconds or this share of the limit, to leave time for printing.
KEPT_FOR_PRINTING = 0.3, 0.05


def group_of_both_bases(tasks: Mapping[str, Task], options: Compiling, deadline: Deadline) -> CliffordGroup:
    if not deadline.is_set:
        deadline = Deadline(DEFAULT_SECONDS, deadline.started)
    groups: dict[str, LayerGroup] = {}
    for (basis, task), share in zip(tasks.items(), LAYER_SHARES):
        is_interrupted = any(group.interrupted for group in groups.values())
        own = deadline.share(0 if is_interrupted else share)
        growth = Growth(task.for_any_layer(), worker_count(options.workers), own, options.say, None)
        groups[basis] = presented(growth.group(), task.change)
    code = tasks["z"].change.shown
    reasons = [f"the layers of basis {basis}: {group.reason}" for basis, group in groups.items() if not group.complete]
    is_interrupted = any(group.interrupted for group in groups.values())
    generators = symplectic_generators(groups)
    count = first_count(generators)
    try:
        counting = deadline.share(0) if is_interrupted else deadline.keeping_back(*KEPT_FOR_PRINTING)
        for better in better_counts(generators, options.seed or 0, counting):
            count = better
            options.say(f"the order is at least 2^{count.order.bit_length() - 1}")
    except Undecided as error:
        reasons.append(f"the order: {error}")
    except KeyboardInterrupt:
        is_interrupted = True
    is_full, is_complete = count.order == clifford_count(code.k), all(group.complete for group in groups.values())
    return CliffordGroup(
        code=code,
        order=count.order,
        complete=is_complete,
        exact=is_full or (is_complete and not count.chance_short),
        full=is_full,
        chance_short=0.0 if is_full else count.chance_short,
        z_layers=groups["z"],
        x_layers=groups["x"],
        method=count.method,
        reason="; ".join(reasons),
        seconds=deadline.elapsed,
        interrupted=is_interrupted,
    )


def first_count(generators: Sequence[Matrix]) -> Count:
    """A Z-diagonal gate times an X-diagonal one is a different Clifford for each pair."""
    return Count(2 ** len(generators), 1.0, "the products of one gate of each basis")


def better_counts(generators: Sequence[Matrix], seed: int, deadline: Deadline) -> Generator[Count, None, None]:
    """Until one is proved, or the deadline. Raises Undecided if the worker fails."""
    least = first_count(generators).order
    with closing(run_jobs([Job("the order", _count, (generators, seed))], 1, deadline)) as events:
        for _, kind, value in events:
            if kind == FAILED:
                raise Undecided(value)
            if kind == PROGRESS and value.order >= least:
                least = value.order
                yield value


def symplectic_generators(groups: Mapping[str, LayerGroup]) -> list[Matrix]:
    """Those of one basis are independent."""
    generators: list[Matrix] = []
    for basis, group in groups.items():
        forms = independent_forms((layer.action for layer in group), group.code.k)
        generators += (symplectic(basis, form) for form in forms)
    return generators


def _count(generators: Sequence[Matrix], seed: int) -> None:
    for count in counts(generators, seed):
        report(count)
