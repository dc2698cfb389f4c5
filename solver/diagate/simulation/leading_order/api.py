"""``simulate --leading-order``, from start to end."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing

from diagate.backends.messages import FAILED, PROGRESS, Job, report
from diagate.backends.pool import Deadline, run_jobs, worker_count
from diagate.experiments.circuits.setup import Setup
from diagate.options.records import Simulating
from diagate.results.leading_orders import LeadingOrder
from diagate.simulation.leading_order.clifford import clifford_terms
from diagate.simulation.leading_order.level_3 import level_3_terms


def leading_order(setup: Setup, options: Simulating, deadline: Deadline) -> tuple[LeadingOrder | None, str]:
    """With it comes the reason why it is not exact, if it is not."""
    job = Job("the leading order", _search, (setup, options.postselect, worker_count(options.workers)))
    best, reason = None, deadline.reason
    try:
        with closing(run_jobs([job], 1, deadline)) as events:
            for _, kind, value in events:
                if kind == PROGRESS:
                    best = value
                    options.say(f"so far: {value}")
                else:
                    reason = f"the search failed: {value}" if kind == FAILED else "there are too many sets of faults"
    except KeyboardInterrupt:
        return best, "interrupted"
    return best, "" if best and best.exact else reason


def _search(setup: Setup, postselect: bool, threads: int) -> None:
    best = None
    for term in _terms(setup, postselect, threads):
        is_better = best is None or term.order != best.order or term.coefficient > best.coefficient
        if term.exact or is_better:
            report(best := term)


def _terms(setup: Setup, postselect: bool, threads: int) -> Iterator[LeadingOrder]:
    if setup.gadget.level <= 2:
        return clifford_terms(setup, postselect, threads)
    faults = setup.gadget.fault_distance
    return level_3_terms(setup, faults.lower if faults else 1)
