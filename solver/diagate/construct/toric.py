"""Algorithm 8: embed a toric code so that the canonical circuit becomes single-qubit gates.

The circuit touches only the k logical Z supports, on which the toric code is k repetition codes.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations
from math import comb

from diagate.checker.rules import CheckerRefusal
from diagate.construct.specification import CandidateCode, Specification, with_circuit
from diagate.errors import TooLargeError
from diagate.limits import MAX_CONSTRUCTED_QUBITS
from diagate.linalg.bits import Support, combine, pack
from diagate.transversal.gate_sets import single_qubits

# Trying every gate on its own is quadratic.
MOST_PRUNED = 300


def toric_construction(spec: Specification, distance: int) -> CandidateCode:
    """Gates with an even power are dropped wherever the phases can be solved for again without them."""
    powers = _parity_gates(spec, distance)
    odd = [support for support, power in powers.items() if power % 2]

    def candidate(supports: Iterable[Support]) -> CandidateCode | None:
        return with_circuit(spec, _columns(spec, distance, supports), f"Algorithm 8 at toric distance {distance}")

    if best := candidate(odd):
        return best
    # A logical qubit that the target leaves idle still needs a physical one.
    singles = dict.fromkeys(single_qubits(spec.k * distance), 0)
    spare = [support for support, power in (singles | powers).items() if power % 2 == 0]
    if not (best := candidate(odd + spare)):
        raise CheckerRefusal("the canonical circuit does not give the target")
    if len(spare) > MOST_PRUNED:
        return best
    for support in spare[::-1]:
        fewer = [other for other in spare if other != support]
        if smaller := candidate(odd + fewer):
            best, spare = smaller, fewer
    return best


def padded_columns(spec: Specification, distance: int) -> list[int]:
    """With all singles and pairs of each block too, both distances grow with ``distance`` for any target."""
    blocks = [range(start, start + distance) for start in range(0, spec.k * distance, distance)]
    padding = (support for block in blocks for size in (1, 2) for support in combinations(block, size))
    return _columns(spec, distance, dict.fromkeys([*_parity_gates(spec, distance), *padding]))


def _parity_gates(spec: Specification, distance: int) -> dict[Support, int]:
    """The canonical circuit's rotations, with their powers."""

    def size(distance: int) -> int:
        """At least the number of qubits."""
        terms = (sum(comb(len(term.qubits) * distance, j + 1) for j in range(term.level)) for term in spec.target)
        return spec.k * distance + min(sum(terms), sum(comb(spec.k * distance, j + 1) for j in range(spec.level)))

    if size(distance) > MAX_CONSTRUCTED_QUBITS:
        fitting = max(
            (d for d in range(1, min(distance, MAX_CONSTRUCTED_QUBITS)) if size(d) <= MAX_CONSTRUCTED_QUBITS), default=0
        )
        raise TooLargeError(
            f"Algorithm 8 would need over {MAX_CONSTRUCTED_QUBITS:,} qubits at toric distance {distance}. "
            + (f"Distance {fitting} would fit" if fitting else "A target on fewer qubits would fit")
        )
    blocks = (range(start, start + distance) for start in range(0, spec.k * distance, distance))
    return {gate.qubits: int(gate.phase * 2**spec.level) for gate in spec.target.substituted(blocks).rotations()}


def _columns(spec: Specification, distance: int, supports: Iterable[Support]) -> list[int]:
    """In each block, X-checks join neighbours and the X-logical is the last qubit."""
    qubits = []
    for block in range(spec.k):
        checks = [1 << spec.k + block * (distance - 1) + index for index in range(distance - 1)]
        qubits += [before | after for before, after in zip([0, *checks], [*checks, 1 << block])]
    return [combine(qubits, pack(support)) for support in supports]
