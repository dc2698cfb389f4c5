"""What a circuit does to a code, and the Pauli corrections that it lacks."""

from __future__ import annotations

from dataclasses import replace

from diagate.checker.action import ActionChecker
from diagate.checker.question import level_and_target
from diagate.codes.code import Code
from diagate.codes.frames import Frame
from diagate.codes.logicals import lighten
from diagate.codes.parts import has_z_checks, sparse_z_checks, words_of
from diagate.linalg import gf2
from diagate.linalg.bits import Support
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial
from diagate.options.records import Checking
from diagate.results.findings import Verdict
from diagate.results.report import gates_text
from diagate.transversal.signs import wrong_signs

# Light corrections are a courtesy, which a very large code does without.
MOST_LIGHTENED_QUBITS = 20_000


def verdict_on(
    frame: Frame, checker: ActionChecker, circuit: Circuit, wanted: Polynomial | None, claim: str
) -> Verdict:
    """Of the circuit as it stands."""
    action = checker.action(circuit.polynomial)
    refused = Verdict(ok=False, code=frame.shown, claim=claim, basis=frame.basis)
    if isinstance(action, int):
        reason = f"it does not preserve {frame.check_name(action)}"
        return replace(refused, logical=False, failed_check=action, reason=reason)
    reason = "" if wanted is None or action == wanted else f"its action is not {wanted}"
    return replace(refused, ok=not reason, logical=True, action=action, reason=reason, correction=())


def check_circuit(frame: Frame, circuit: Circuit, options: Checking) -> Verdict:
    code, checker = frame.code, ActionChecker(frame.code)
    _, wanted = level_and_target(code.k, None, options.target)
    claim = "that the circuit is logical" + ("" if wanted is None else f", with action {wanted}")
    verdict = verdict_on(frame, checker, circuit, wanted, claim + ", up to Paulis" * options.up_to_paulis)
    if verdict:
        return verdict
    # The first that the checker accepts is taken: one that meets the target, or else one that is logical.
    for target in dict.fromkeys([wanted, None]):
        if correction := _correction(code, circuit.polynomial, target):
            gates = [Gate((qubit,), HALF_TURN) for qubit in correction]
            mended = verdict_on(frame, checker, Circuit.of([*circuit.layers, gates]), wanted, verdict.claim)
            if mended or (mended.logical and target is None):
                break
    else:
        return verdict
    if options.up_to_paulis:
        return replace(mended, correction=correction)
    lacking = gates_text(gates, 12)
    if verdict.action is not None:
        reason = (
            f"its action, {gates_text(verdict.action, 30)}, misses the target by a logical Pauli, which {lacking} mends"
        )
    else:
        reason = f"{verdict.reason}, but it is logical after {lacking}"
    reason += ". --up-to-paulis accepts that" if mended else f". Even then {mended.reason}"
    return replace(verdict, action=mended.action, correction=correction, reason=reason)


def _correction(code: Code, circuit: Polynomial, target: Polynomial | None) -> Support | None:
    """Few qubits whose Z gates set the signs of all checks right and, given a target, of all logicals."""
    words = words_of(code)
    free = words.k * (target is None)
    wrong = tuple(bit - free for bit in wrong_signs(words, circuit, target) if bit >= free)
    (qubits,) = gf2.solve(words.generators[free:], code.n, [wrong])
    if not qubits or not has_z_checks(code) or code.n > MOST_LIGHTENED_QUBITS:
        return qubits
    return lighten([qubits], [*filter(None, sparse_z_checks(code)), *code.z_logicals[:free]], code.n)[0]
