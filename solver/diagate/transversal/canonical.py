"""Algorithm 7: the canonical circuit for any logical action."""

from __future__ import annotations

from diagate.codes.code import Code
from diagate.codes.parts import flips_of
from diagate.operators.polynomial import Gate, Polynomial


def canonical_gates(code: Code, target: Polynomial, *, rotations: bool) -> tuple[Gate, ...]:
    """Each logical qubit is the parity of its Z-logical, so substitute that into the target.

    No gate is wider than the target's level.
    """
    circuit = target.substituted(code.z_logicals)
    if flips := flips_of(code):
        circuit = circuit.conjugated(flips)
    return circuit.rotations() if rotations else circuit.terms
