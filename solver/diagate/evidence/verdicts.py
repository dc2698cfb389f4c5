"""What a circuit does to a code, and the Pauli corrections that it lacks."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

from diagate.backends.pool import Deadline
from diagate.checker.action import ActionChecker, ActionTooLong
from diagate.checker.cliffords import off_the_graph
from diagate.checker.question import edges_of, level_and_target, logical_register
from diagate.codes.basis_change import BasisChange, x_basis_qubits
from diagate.codes.code import Code
from diagate.codes.logicals import lighten
from diagate.codes.parts import has_z_checks, sparse_z_checks, words_of
from diagate.errors import DiagateError
from diagate.evidence.clifford_verdicts import clifford_verdict
from diagate.evidence.no_verdict import guarded
from diagate.io.circuits.cliffords import load_clifford
from diagate.io.qubit_lists import qubit_lists
from diagate.linalg import gf2
from diagate.linalg.bits import Support, pack
from diagate.operators.circuit import Circuit
from diagate.operators.clifford_circuit import followed_by
from diagate.operators.pauli import Pauli
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial
from diagate.options.records import Checking
from diagate.results.findings import Verdict
from diagate.results.gadget import AnyStage, CliffordStage, Gadget, Stage, as_clifford_stage, gadget_of
from diagate.results.report import Speller
from diagate.source import is_path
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
    """Of a single stage. A yes holds the gadget, with its action and with any Pauli corrections."""
    (stage,) = gadget.stages
    edges = edges_of(options.with_qubit_lists(qubit_lists).connectivity, gadget.code.n)
    diagonal = stage if isinstance(stage, Stage) else stage.diagonal
    if diagonal is not None and _has_diagonal_target(diagonal, options.target):
        verdict = _check_diagonal(gadget_of(diagonal), options, deadline)
    else:
        verdict = _check_clifford(as_clifford_stage(stage), options, deadline)
    if edges is not None:
        verdict = replace(verdict, claim=f"{verdict.claim}; and that it keeps to the connectivity")
        if verdict and (reason := off_the_graph(stage.cells, edges)):
            verdict = replace(verdict, ok=False, reason=reason)
    if verdict and not gadget.is_merged:
        verdict = replace(verdict, _gadget=gadget.with_stages([_corrected(stage, verdict)]))
    return replace(verdict, warnings=gadget.warnings + verdict.warnings)


def _has_diagonal_target(stage: Stage, target: Any) -> bool:
    """Or none at all. A target that is no Clifford either is refused as a diagonal one."""
    if target is None or stage.circuit.polynomial.level > 2:
        return True
    if is_path(target):
        return False
    with suppress(DiagateError):
        level_and_target(logical_register(stage.code, stage.basis), None, target)
        return True
    with suppress(DiagateError):
        load_clifford(target, stage.code.k)
        return False
    return True


def _claim(target: str | None, options: Checking) -> str:
    action = "" if target is None else f", with action {target}"
    return f"that the circuit is logical{action}{', up to Paulis' if options.up_to_paulis else ''}"


def _check_diagonal(gadget: Gadget, options: Checking, deadline: Deadline) -> Verdict:
    stage, change = gadget.diagonal
    wanted = text = None
    if options.target is not None:
        _, wanted = level_and_target(logical_register(change.code, change.basis), None, options.target)
        text = Speller(change.shown, change.basis).action(wanted or ())
    unchecked = Verdict(ok=None, code=change.shown, claim=_claim(text, options), basis=change.basis)
    arguments = change, stage.circuit, wanted, unchecked.claim, options.up_to_paulis
    return guarded(_with_corrections, arguments, unchecked, deadline)


def _check_clifford(stage: CliffordStage, options: Checking, deadline: Deadline) -> Verdict:
    wanted = text = None
    if options.target is not None:
        wanted, text = load_clifford(options.target, stage.code.k)
    unchecked = Verdict(ok=None, code=stage.code, claim=_claim(text, options))
    arguments = unchecked, stage.circuit, wanted, text, options.up_to_paulis
    return guarded(clifford_verdict, arguments, unchecked, deadline)


def _corrected(stage: AnyStage, verdict: Verdict) -> AnyStage:
    correction = verdict.correction or ()
    if isinstance(stage, Stage) and verdict.tableau is None:
        circuit = stage.circuit
        if correction:
            *earlier, last = circuit.layers or ((),)
            circuit = Circuit((*earlier, (*last, *(Gate((qubit,), HALF_TURN) for qubit in correction))))
        return replace(stage, circuit=circuit, action=verdict.action)
    stage, in_x_basis = as_clifford_stage(stage), pack(x_basis_qubits(verdict.code, verdict.basis))
    z, x = pack(correction), pack(verdict.x_correction or ())
    followed = followed_by(stage.circuit, Pauli(x | z & in_x_basis, z & ~in_x_basis))
    diagonal = stage.diagonal and replace(stage.diagonal, action=verdict.action)
    return replace(stage, circuit=followed, tableau=verdict.tableau, diagonal=diagonal)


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
