"""Where faults can happen, and what later layers make of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from diagate.checker.rules import Cells
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Polynomial
from diagate.results.faults import Fault

# The first upper bound must cost almost nothing, so it looks at only the lightest.
LOGICALS_TRIED = 20


@dataclass(frozen=True)
class Location:
    """A cell just after a layer. An X error on its i-th qubit ends with Z errors on ``hooks[i]``: on just those in a
    Clifford circuit, and otherwise on any of them."""

    layer: int
    cell: Support
    hooks: tuple[frozenset[int], ...]

    def spread(self, flipped: Iterable[int]) -> frozenset[int]:
        """The Z errors that X errors on these qubits end with, in a Clifford circuit."""
        spread: frozenset[int] = frozenset()
        for qubit in flipped:
            spread ^= self.hooks[self.cell.index(qubit)]
        return spread

    def reach(self, flipped: Iterable[int]) -> frozenset[int]:
        """The qubits on which they may leave a Z error, in any other."""
        return frozenset().union(*(self.hooks[self.cell.index(qubit)] for qubit in flipped))

    def clifford_fault(self, x: Iterable[int], z: Iterable[int]) -> Fault:
        flipped = tuple(sorted(x))
        return Fault(self.layer, self.cell, flipped, tuple(sorted(z)), tuple(sorted(self.spread(flipped))))


def is_clifford(circuit: Circuit) -> bool:
    """Within a layer, gates of a higher level may multiply to a Clifford."""
    return all(all(gate.level <= 2 for gate in layer) or Polynomial.of(layer).level <= 2 for layer in circuit.layers)


def locations(circuit: Circuit, cells: Cells, n: int) -> list[Location]:
    """A fault on an idle qubit acts as one in its last cell before or its first after, so only a qubit that is in no
    cell needs a location of its own."""
    clifford, found = is_clifford(circuit), []
    later: defaultdict[int, frozenset[int]] = defaultdict(frozenset)
    for number in reversed(range(circuit.depth)):
        found += [Location(number, cell, tuple(later[qubit] for qubit in cell)) for cell in cells[number]]
        if clifford:
            # X on one qubit of a CZ leaves a Z on the other, and X before an S leaves one on the same qubit.
            for term in Polynomial.of(circuit.layers[number]):
                if term.level == 2:
                    for qubit, other in zip(term.qubits, term.qubits[::-1]):
                        later[qubit] ^= {other}
        else:
            for cell in cells[number]:
                for qubit in cell:
                    later[qubit] |= set(cell)
    used = {qubit for location in found for qubit in location.cell}
    last = max(circuit.depth - 1, 0)
    return found + [Location(last, (qubit,), (frozenset(),)) for qubit in range(n) if qubit not in used]


def direct_faults(places: Sequence[Location], x: Iterable[int], z: Iterable[int], clifford: bool) -> list[Fault]:
    """Faults that end as this error."""
    return _in_last_cells(_last_places(places), x, z, clifford)


def _last_places(places: Sequence[Location]) -> dict[int, Location]:
    return {qubit: place for place in reversed(places) for qubit in place.cell}


def _in_last_cells(last: dict[int, Location], x: Iterable[int], z: Iterable[int], clifford: bool) -> list[Fault]:
    """There an error spreads no further in a Clifford circuit. In any other, the spread is free to be nothing."""
    parts: defaultdict[Location, tuple[set[int], set[int]]] = defaultdict(lambda: (set(), set()))
    for half, qubits in enumerate((x, z)):
        for qubit in qubits:
            parts[last[qubit]][half].add(qubit)
    faults = []
    for place, (xs, zs) in parts.items():
        # Only a later phase gate on the same qubit can add to it.
        spread = set(place.spread(xs)) if clifford else set()
        faults.append(Fault(place.layer, place.cell, *(tuple(sorted(part)) for part in (xs, zs ^ spread, spread))))
    return faults


def lightest_direct(places: Sequence[Location], logicals: Rows, n: int, clifford: bool) -> list[Fault]:
    """For logicals with X in columns below n and Z above."""
    halves = (
        ([q for q in row if q < n], [q - n for q in row if q >= n])
        for row in sorted(logicals, key=len)[:LOGICALS_TRIED]
    )
    last = _last_places(places)
    return min((_in_last_cells(last, x, z, clifford) for x, z in halves), key=len)
