"""From the X errors at some locations to whole faults that end as a logical error."""

from __future__ import annotations

from collections.abc import Sequence

from diagate.distances.errors import Errors
from diagate.distances.locations import Location
from diagate.linalg.bits import Support
from diagate.results.faults import Fault


def faults_at(
    errors: Errors, places: Sequence[Location], chosen: Sequence[tuple[int, Support]], clifford: bool
) -> list[Fault] | None:
    """``chosen`` has the index of each location with its X errors, if any. None if no Z errors complete them."""
    flipped: dict[int, set[int]] = {}
    for index, qubits in chosen:
        flipped.setdefault(index, set()).symmetric_difference_update(qubits)
    if (faults := _completed(errors, places, flipped, clifford)) is not None or clifford:
        return faults
    # Two X errors at one location have cancelled, and so spread nothing. One of them can be put off instead.
    last_place = {qubit: index for index, place in reversed(list(enumerate(places))) for qubit in place.cell}
    for index, qubit in {(index, qubit) for index, qubits in chosen for qubit in qubits if qubit not in flipped[index]}:
        for location in index, last_place[qubit]:
            flipped.setdefault(location, set()).symmetric_difference_update([qubit])
    return _completed(errors, places, flipped, clifford)


def _completed(
    errors: Errors, places: Sequence[Location], flipped: dict[int, set[int]], clifford: bool
) -> list[Fault] | None:
    fixed: list[int] = []
    erased: set[int] = set()
    for index, qubits in flipped.items():
        place = places[index]
        fixed += qubits
        erased.update(place.cell)
        if clifford:
            fixed += (errors.n + qubit for qubit in place.spread(qubits))
        else:
            erased |= place.reach(qubits)
    free = [(qubit,) for qubit in sorted(erased)]
    if (chosen := errors.completion(fixed, free)) is None:
        return None
    left, faults = {free[index][0] for index in chosen}, []
    for index, qubits in flipped.items():
        place = places[index]
        own = left.intersection(place.cell)
        left -= own
        spread = place.spread(qubits) if clifford else left & place.reach(qubits)
        if not clifford:
            left -= spread
        if qubits or own:
            faults.append(Fault(place.layer, place.cell, *(tuple(sorted(part)) for part in (qubits, own, spread))))
    return sorted(faults, key=lambda fault: (fault.layer, fault.cell))
