"""What any Clifford circuit does to a code, and the Pauli corrections that it lacks."""

from __future__ import annotations

from dataclasses import replace

from diagate.checker.cliffords import Conjugated, stabilizer_name
from diagate.codes.code import Code
from diagate.codes.logicals import lighten
from diagate.linalg import gf2
from diagate.linalg.bits import pack, unpack
from diagate.operators.clifford import Clifford, pauli_of
from diagate.operators.clifford_circuit import CliffordCircuit, followed_by, pauli_gates
from diagate.operators.pauli import NO_PAULI, Pauli
from diagate.operators.stim_paulis import unsigned_word
from diagate.results.findings import Verdict
from diagate.results.report import shortened

MOST_NAMED_CORRECTIONS = 12


def clifford_verdict(
    unchecked: Verdict, circuit: CliffordCircuit, wanted: Clifford | None, wanted_text: str, up_to_paulis: bool
) -> Verdict:
    code = unchecked.code

    def verdict_on(conjugated: Conjugated) -> Verdict:
        if isinstance(action := conjugated.action(), int):
            reason = f"it does not preserve {stabilizer_name(code, action)}"
            return replace(unchecked, ok=False, logical=False, failed_check=action, reason=reason)
        reason = "" if wanted is None or action == wanted else f"its action is not {wanted_text}"
        return replace(
            unchecked, ok=not reason, logical=True, tableau=action, reason=reason, correction=(), x_correction=()
        )

    verdict = verdict_on(conjugated := Conjugated(code, circuit))
    if verdict:
        return verdict
    # One that meets the target is better than one that only makes the circuit logical.
    correction = _correction(code, conjugated, wanted) or _correction(code, conjugated, None)
    if correction is None or correction == NO_PAULI:
        return verdict
    mended = verdict_on(Conjugated(code, followed_by(circuit, correction)))
    mended = replace(mended, correction=unpack(correction.z), x_correction=unpack(correction.x))
    if up_to_paulis:
        return mended
    lacking = shortened(list(map(str, pauli_gates(correction))), MOST_NAMED_CORRECTIONS)
    if verdict.logical:
        reason = f"its action misses the target by a logical Pauli, which {lacking} mends"
    else:
        reason = f"{verdict.reason}, but it is logical after {lacking}"
    reason += ". --up-to-paulis accepts that" if mended else f". Even then {mended.reason}"
    return replace(mended, ok=False, logical=verdict.logical, failed_check=verdict.failed_check, reason=reason)


def _correction(code: Code, conjugated: Conjugated, target: Clifford | None) -> Pauli | None:
    """A light Pauli that sets the signs of all stabilisers right and, given a target, of all logicals.

    None if more than signs is wrong.
    """
    n, free = code.n, 2 * code.k if target is None else 0
    goals = [*(target.images if target else ()), *[NO_PAULI] * (len(conjugated.images) - 2 * code.k)]
    pairs = list(zip(conjugated.logical[free:], goals))
    if any(image is None or (image.x, image.z) != (goal.x, goal.z) for image, goal in pairs):
        return None
    wrong = tuple(index for index, (image, goal) in enumerate(pairs) if image != goal)
    # A Pauli changes the sign of just those images that it anticommutes with.
    rows = [unpack(image.z | image.x << n) for image in conjugated.images[free:]]
    (solution,) = gf2.solve(rows, 2 * n, [wrong])
    if not solution:
        return NO_PAULI
    harmless = [*conjugated.operators[:free], *conjugated.operators[2 * code.k :]]
    supports = [unpack(unsigned_word(operator, n)) for operator in harmless if operator != NO_PAULI]
    return pauli_of(pack(lighten([solution], supports, 2 * n)[0]), n)
