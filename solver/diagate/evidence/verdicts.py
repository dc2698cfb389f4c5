"""What a circuit does to a code, and the Pauli corrections that it lacks."""

from __future__ import annotations

from dataclasses import replace

from diagate.backends.pool import Deadline
from diagate.checker.action import ActionChecker, ActionTooLong
from diagate.checker.question import level_and_target, logical_register
from diagate.codes.basis_change import BasisChange
from diagate.codes.code import Code
from diagate.codes.logicals import lighten
from diagate.codes.parts import has_z_checks, sparse_z_checks, words_of
from diagate.evidence.no_verdict import guarded
from diagate.linalg import gf2
from diagate.linalg.bits import Support
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial
from diagate.options.records import Checking
from diagate.results.findings import Verdict
from diagate.results.gadget import Gadget
from diagate.results.report import Speller
from diagate.transversal.signs import wrong_signs

# Light corrections are a courtesy, which a very large code does without.
MOST_LIGHTENED_QUBITS = 20_000


def verdict_on(
    change: BasisChange, checker: ActionChecker, circuit: Circuit, wanted: Polynomial | None, claim: str
) -> Verdict:
    """Of the circuit as it stands."""
    refused = Verdict(ok=False, code=change.shown, claim=claim, basis=change.basis)
    missed = "" if wanted is None else f"its action is not {Speller(change.shown, change.basis).action(wanted)}"
    try:
        action = checker.action(circuit.polynomial)
    except ActionTooLong as length:
        # No target is that long.
        return replace(refused, ok=not missed, logical=True, reason=missed, correction=(), warnings=(str(length),))
    if isinstance(action, int):
        reason = f"it does not preserve {change.check_name(action)}"
        return replace(refused, logical=False, failed_check=action, reason=reason)
    reason = "" if action == wanted else missed
    return replace(refused, ok=not reason, logical=True, action=action, reason=reason, correction=())


def check_action(gadget: Gadget, options: Checking, deadline: Deadline) -> Verdict:
    """Of a single stage."""
    (stage,), (change,) = gadget.stages, gadget.changes
    wanted, claim = None, "that the circuit is logical"
    if options.target is not None:
        _, wanted = level_and_target(logical_register(change.code, change.basis), None, options.target)
        claim += f", with action {Speller(change.shown, change.basis).action(wanted or ())}"
    if options.up_to_paulis:
        claim += ", up to Paulis"
    unchecked = Verdict(ok=None, code=change.shown, claim=claim, basis=change.basis)
    arguments = change, stage.circuit, wanted, claim, options.up_to_paulis
    verdict = guarded(_with_corrections, arguments, unchecked, deadline)
    return replace(verdict, warnings=gadget.warnings + verdict.warnings)


def _with_corrections(
    change: BasisChange, circuit: Circuit, wanted: Polynomial | None, claim: str, up_to_paulis: bool
) -> Verdict:
    code, checker = change.code, ActionChecker(change.code)
    verdict = verdict_on(change, checker, circuit, wanted, claim)
    if verdict:
        return verdict
    # The first that the checker accepts is taken: one that meets the target, or else one that is logical.
    for target in dict.fromkeys([wanted, None]):
        if correction := _correction(code, circuit.polynomial, target):
            gates = [Gate((qubit,), HALF_TURN) for qubit in correction]
            mended = verdict_on(change, checker, Circuit.of([*circuit.layers, gates]), wanted, verdict.claim)
            if mended or (mended.logical and target is None):
                break
    else:
        return verdict
    if up_to_paulis:
        return replace(mended, correction=correction)
    speller = Speller(change.shown, change.basis)
    lacking = speller.gates(gates, 12)
    if verdict.action is not None:
        action = speller.action(verdict.action, 30)
        reason = f"its action, {action}, misses the target by a logical Pauli, which {lacking} mends"
    else:
        reason = f"{verdict.reason}, but it is logical after {lacking}"
    reason += ". --up-to-paulis accepts that" if mended else f". Even then {mended.reason}"
    return replace(verdict, action=mended.action, correction=correction, reason=reason)


def _correction(code: Code, circuit: Polynomial, target: Polynomial | None) -> Support | None:
    """Few qubits whose Z gates set the signs of all checks right and, given a target, of all logicals."""
    words = words_of(code)
    free = words.k if target is None else 0
    wrong = tuple(bit - free for bit in wrong_signs(words, circuit, target) if bit >= free)
    (qubits,) = gf2.solve(words.generators[free:], code.n, [wrong])
    if not qubits or not has_z_checks(code) or code.n > MOST_LIGHTENED_QUBITS:
        return qubits
    return lighten([qubits], [*filter(None, sparse_z_checks(code)), *code.z_logicals[:free]], code.n)[0]
