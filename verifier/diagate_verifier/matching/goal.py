"""What the claim asks of a circuit's matrix on the logicals."""

from __future__ import annotations

from itertools import combinations_with_replacement
from typing import NamedTuple

from diagate_verifier.algebra import Polynomial, require, within_limit
from diagate_verifier.claim import Claim

MOST_QUBITS = 2500
# Two logicals a <= b, which name an entry of the action's matrix.
Place = tuple[int, int]


class Goal(NamedTuple):
    """With a target, ``matrix`` is what the action's must be. Each of the ``forms`` is a sum of the action's entries.

    Multiplying by a logical circuit on which all the forms are 0 never changes whether an action is wanted.
    """

    matrix: dict[Place, int]
    forms: list[list[Place]]


def goal_of(claim: Claim) -> Goal:
    require((claim.level, claim.depth) == (2, 1) and claim.width <= 2, "the claim is not about a matching")
    within_limit(claim.code.n <= MOST_QUBITS, "the code has too many qubits")
    if claim.target is None:
        return Goal({}, [_on_matrix(form) for form in claim.wanted])
    places = list(combinations_with_replacement(range(claim.code.k), 2))
    return Goal({place: _entry(claim.target, place) for place in places}, [[place] for place in places])


def _entry(target: Polynomial, place: Place) -> int:
    """In quarter turns, an S gate is odd and a CZ is 2."""
    a, b = place
    return target.get((a,), 0) % 2 if a == b else target.get((a, b), 0) // 2 % 2


def _on_matrix(form: Polynomial) -> list[Place]:
    """Lemma. A form mod 4 that has even weights on single qubits is twice a sum of entries of the matrix.

    Proof. A weight of 2 on a single qubit sees whether its phase is odd. A CZ has phase 2, which an odd weight sees.
    """
    places = []
    for qubits, weight in form.items():
        if len(qubits) == 1:
            require(weight % 2 == 0, "a Pauli is missing from the group")
        is_seen = weight % 4 == 2 if len(qubits) == 1 else weight % 2 == 1
        if is_seen:
            places.append((qubits[0], qubits[-1]))
    return places
