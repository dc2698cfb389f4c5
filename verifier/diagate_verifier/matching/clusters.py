"""Listing the light vectors that are orthogonal to sparse checks, by growing them along the checks that they
violate."""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np

from diagate_verifier.algebra import Array, support
from diagate_verifier.compiled import bit_of, compiled, listed, word_of
from diagate_verifier.matching.found_vectors import FOUND, WORK_LEFT, Listing

# The work of one call, which is part of the format.
CALL_WORK = 100
# A qubit is AVAILABLE, or NEVER to be added. TRIED + s says that it was the qubit at place s, in this branch or before.
AVAILABLE, NEVER, TRIED = range(3)
NO_CHECK, HOPELESS = -1, -2
# Sums of fractions must not cut off a branch by their rounding.
ROUNDING = 1e-6


class _Cluster(NamedTuple):
    qubits_of: Array  # for each check, a list
    checks_of: Array  # for each qubit, a list
    most_checks: int  # on one qubit
    counted: Array
    status: Array  # for each qubit
    chosen: Array  # the qubits so far
    is_violated: Array  # for each check
    violated_at: Array  # for each qubit, how many of its checks are violated
    visited: Array  # for each check, the work that was left when it was last looked at


def list_by_clusters(
    qubits_of: Array, checks_of: Array, inside: int, counted: int, most: int, listing: Listing
) -> None:
    """The vectors within ``inside`` and ``counted`` that violate no check, with at most ``most`` counted qubits."""
    n, checks = len(checks_of), len(qubits_of)
    cluster = _Cluster(
        qubits_of=qubits_of,
        checks_of=checks_of,
        most_checks=int(checks_of[:, 0].max()),
        counted=np.array(support(counted), np.int64),
        status=np.array([AVAILABLE if counted >> qubit & 1 else NEVER for qubit in range(n)], np.int64),
        chosen=np.zeros(n, np.int64),
        is_violated=np.zeros(checks, np.int64),
        violated_at=np.zeros(n, np.int64),
        visited=np.zeros(checks, np.int64),
    )
    # The inside qubits are free, so it grows from each subset of them.
    for size in range(inside.bit_count() + 1):
        for subset in combinations(support(inside), size):
            if listing.counters[WORK_LEFT] < 0:
                return
            cluster.chosen[:size] = subset
            _toggle_chosen(cluster, size)
            _grow(cluster, listing, size, int(cluster.is_violated.sum()), most)
            _toggle_chosen(cluster, size)


@compiled
def _violations_gained(cluster: _Cluster, qubit: int) -> int:
    """By adding or removing the qubit."""
    return len(listed(cluster.checks_of, qubit)) - 2 * cluster.violated_at[qubit]


@compiled
def _toggle(cluster: _Cluster, qubit: int) -> None:
    for check in listed(cluster.checks_of, qubit):
        cluster.is_violated[check] ^= 1
        change = 1 if cluster.is_violated[check] else -1
        for other in listed(cluster.qubits_of, check):
            cluster.violated_at[other] += change


@compiled
def _toggle_chosen(cluster: _Cluster, size: int) -> None:
    for qubit in cluster.chosen[:size]:
        _toggle(cluster, qubit)


@compiled
def _grow(cluster: _Cluster, listing: Listing, size: int, violated: int, room: int) -> None:
    """List every vector that has the chosen qubits, and at most ``room`` more that are available.

    Lemma. If a check is violated, such a vector has one of its available qubits. If none is, any other such vector has
    some available qubit. Once all vectors with one of these candidates are listed, that one is not needed for the rest.
    """
    listing.counters[WORK_LEFT] -= CALL_WORK
    if listing.counters[WORK_LEFT] < 0:
        return
    if violated == 0:
        _record(cluster, listing, size)
    if room == 0:
        return
    check = _check_to_mend(cluster, size, room, listing.counters[WORK_LEFT])
    if check == HOPELESS:
        return
    candidates = cluster.counted if check == NO_CHECK else listed(cluster.qubits_of, check)
    for qubit in candidates:
        if cluster.status[qubit] != AVAILABLE:
            continue
        cluster.status[qubit], cluster.chosen[size] = TRIED + size, qubit
        violated_after = violated + _violations_gained(cluster, qubit)
        # No later qubit can mend more checks than it is in.
        if violated_after <= (room - 1) * cluster.most_checks:
            _toggle(cluster, qubit)
            _grow(cluster, listing, size + 1, violated_after, room - 1)
            _toggle(cluster, qubit)
    for qubit in candidates:
        if cluster.status[qubit] == TRIED + size:
            cluster.status[qubit] = AVAILABLE


@compiled
def _check_to_mend(cluster: _Cluster, size: int, room: int, stamp: int) -> int:
    """A violated check with few candidates; NO_CHECK if none is violated; HOPELESS if ``room`` qubits cannot mend all.

    Lemma. Let m(c) be the most violated checks that any available qubit of the violated check c is in. Then mending all
    takes at least the sum of 1 / m(c) qubits.
    Proof. Let each qubit that is added pay 1, in equal parts, to the violated checks that it is in.
    """
    best_check, best_score, needed = NO_CHECK, 0, 0.0
    for chosen in cluster.chosen[:size]:
        for check in listed(cluster.checks_of, chosen):
            if not cluster.is_violated[check] or cluster.visited[check] == stamp:
                continue
            cluster.visited[check] = stamp
            candidates, most_mended = 0, 0
            for qubit in listed(cluster.qubits_of, check):
                if cluster.status[qubit] == AVAILABLE:
                    candidates += 1
                    most_mended = max(most_mended, cluster.violated_at[qubit])
            if candidates == 0:
                return HOPELESS
            needed += 1 / most_mended
            if needed > room + ROUNDING:
                return HOPELESS
            # Any violated check is sound. This choice keeps the search small.
            score = candidates + 2 * most_mended
            if best_check == NO_CHECK or score < best_score:
                best_check, best_score = check, score
    return best_check


@compiled
def _record(cluster: _Cluster, listing: Listing, size: int) -> None:
    at = listing.counters[FOUND]
    if at < len(listing.found):
        for qubit in cluster.chosen[:size]:
            listing.found[at, word_of(qubit)] |= bit_of(qubit)
        listing.counters[FOUND] += 1
