"""Prune a level-2, depth-one search by probing, with more work each round, then finish it with SAT."""

from __future__ import annotations

import time
from dataclasses import replace

from diagate.backends.messages import report
from diagate.linalg.bits import Support
from diagate.search.cells import acceptable, circuit_on
from diagate.search.encoded import SolverBackend
from diagate.search.matchings import Matchings
from diagate.search.task import Outcome, Task

ROUNDS = 7
FIRST_PROBE_WORK = 200_000
FIRST_TABLE_WORK = 2_000_000
FIRST_TABLE_SIZE = 1500
PATIENCE = 6
# With this few left, SAT is quicker than more probing.
FEW_PAIRS_PER_QUBIT = 2


def probe_then_solve(task: Task) -> Outcome:
    started = time.perf_counter()
    matchings = Matchings(task, symmetric=True)
    pairs = _prune(matchings)
    candidate = None if pairs is None else circuit_on(task, [pairs])
    if candidate and acceptable(task, candidate):
        return Outcome("found", "probe", "growing a circuit from one check's image", candidate)
    return SolverBackend("sat").finish(task, matchings, started)


def rule_out_any_gates(task: Task) -> Outcome:
    """What any gates cannot do, ``cp`` and ``rp`` gates cannot. A circuit of any gates settles nothing."""
    outcome = probe_then_solve(task.with_any_gates())
    if outcome.status != "impossible":
        return Outcome("unknown")
    return replace(outcome, method=f"{outcome.method}, for any gates")


def _prune(matchings: Matchings) -> list[Support] | None:
    """Returns the pairs of a circuit if one shows."""
    for stage in range(ROUNDS):
        scale = 4**stage
        progress = True
        while progress:
            before = matchings.pair_count()
            if before <= FEW_PAIRS_PER_QUBIT * matchings.n:
                return None
            report(f"{before:,} pairs left")
            progress = matchings.tabulate(work=FIRST_TABLE_WORK * scale, most=FIRST_TABLE_SIZE * min(scale, 64))
            waiting = [orbit for orbit in matchings.orbits if matchings.has_table(next(iter(orbit)))]
            while waiting:
                # The smallest table is the likeliest to empty, which makes its neighbours' smaller.
                orbit = min(waiting, key=lambda orbit: matchings.size(next(iter(orbit))))
                waiting = [other for other in waiting if other is not orbit]
                if (pairs := matchings.probe_orbit(orbit, FIRST_PROBE_WORK * scale, PATIENCE)) is not None:
                    return pairs
            matchings.tighten()
            progress = matchings.pair_count() < 0.95 * before
    return None
