"""One round from a whole memory experiment that is written out with no REPEAT."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence

from diagate.experiments.rounds.round import MEASUREMENTS, Step, operations_in

# With so many rounds there is one that is neither the first nor the last.
ROUNDS_WITH_A_MIDDLE = 3


def read_out_data(steps: Sequence[Step], n: int) -> set[int] | None:
    """The n qubits that are measured only at the end, if the circuit is a memory."""
    measured = [one.qubits[0] for one in operations_in(steps) if one.name in MEASUREMENTS]
    once = [qubit for qubit, count in Counter(measured).items() if count == 1]
    if len(once) < n or len(measured) == n:
        return None
    # With only one round, its ancillas are measured once as well, but sooner.
    return set(once[-n:])


def one_round(steps: Sequence[Step], data: Collection[int]) -> tuple[Step, ...]:
    """Without the preparation and the readout of the data."""
    coupling = [time for time, step in enumerate(steps) if any(len(one.qubits) > 1 for one in step)]
    first, last = min(coupling, default=0), max(coupling, default=0)
    bare = []
    for time, step in enumerate(steps):
        kept = [one for one in step if one.qubits[0] not in data or (first <= time <= last and not one.collapses)]
        if kept:
            bare.append(tuple(kept))
    times = [time for time, step in enumerate(bare) for one in step if one.is_measurement]
    measured = [one.qubits for one in operations_in(bare) if one.is_measurement]
    sizes = (size for size in range(1, len(measured) + 1) if len(measured) % size == 0)
    size = next(size for size in sizes if measured[size:] == measured[: len(measured) - size])
    if len(measured) >= ROUNDS_WITH_A_MIDDLE * size:
        return tuple(bare[times[size - 1] + 1 : times[2 * size - 1] + 1])
    return tuple(bare[: times[size - 1] + 1])
