"""Listing domains and probing in turn, with more work each round."""

from __future__ import annotations

from collections.abc import Iterator

from diagate.backends.messages import report
from diagate.linalg.bits import Support
from diagate.search.complete.matching.network import Network

ROUNDS = 7
FIRST_PROBE_WORK = 200_000
FIRST_DOMAIN_WORK = 2_000_000
FIRST_DOMAIN_SIZE = 1500
PATIENCE = 6
# Growing a whole circuit takes about this much work, times the square of the number of qubits.
GROWING_WORK = 40
# With this few left, SAT is quicker than more probing.
FEW_PAIRS_PER_QUBIT = 2
# A pass that leaves a smaller share of the pairs than this is worth repeating with the same work.
MOST_LEFT_BY_PROGRESS = 0.95


def prune(network: Network, rounds: int | None = None) -> Iterator[list[Support]]:
    """The pairs of each circuit that shows. Before going on, the caller must make its action useless."""
    for stage in range(rounds or ROUNDS):
        scale = 4**stage
        progress, dive = True, GROWING_WORK * network.n**2 << stage
        while progress:
            before = network.pair_count()
            if before <= FEW_PAIRS_PER_QUBIT * network.n:
                return
            report(f"{before:,} pairs left")
            progress = network.list_domains(work=FIRST_DOMAIN_WORK * scale, most=FIRST_DOMAIN_SIZE * min(scale, 64))
            waiting = [orbit for orbit in network.orbits if network.has_domain(next(iter(orbit)))]
            while waiting:
                # The smallest domain is the likeliest to empty, which makes its neighbours' smaller.
                orbit = min(waiting, key=lambda orbit: network.size(next(iter(orbit))))
                waiting = [other for other in waiting if other is not orbit]
                work = FIRST_PROBE_WORK * scale
                if network.size(next(iter(orbit))) > 1:  # one domain a round gets the work to find a circuit
                    work, dive = max(work, dive), 0
                while (pairs := network.probe_orbit(orbit, work, PATIENCE)) is not None:
                    yield pairs
            network.tighten()
            progress = network.pair_count() < MOST_LEFT_BY_PROGRESS * before
