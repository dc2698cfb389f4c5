"""A saved result against its own claims."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from diagate.backends.pool import Deadline
from diagate.checker.action import ActionChecker
from diagate.checker.question import Question, sizes_of
from diagate.checker.rules import Cells, disjoint_in_basis, judge
from diagate.codes.basis_change import BasisChange
from diagate.codes.code import Code
from diagate.codes.rows import listed, supports
from diagate.errors import DiagateError, located, one_of, whole_number
from diagate.evidence.certificates import CERTIFICATE, check_certificate
from diagate.evidence.fault_distance import with_fault_distance
from diagate.evidence.layers import Untrue, saved_basis_change, saved_group, saved_layers, saved_question
from diagate.evidence.no_verdict import guarded
from diagate.evidence.proofs import PROOF, RESULT, check_proof
from diagate.evidence.stages import check_stages, saved_compilation, with_stage_distances
from diagate.evidence.verdicts import verdict_on
from diagate.files import PathLike
from diagate.io.circuits.reader import circuit_of, polynomial_of
from diagate.io.codes.instances import is_clifford_group, is_layer_group, read_instance, refuse_survey
from diagate.io.documents import mapping, parse_json, required
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Polynomial
from diagate.results.answers import Result
from diagate.results.findings import Group, Verdict
from diagate.results.gadget import Stage, gadget_of
from diagate.search.problem.found import Candidate
from diagate.source import decode, opened

GroupCheck = Callable[[dict[str, Any], Deadline], Verdict]


def check_saved(source: Any, least_distance: int | None, deadline: Deadline, check_group: GroupCheck) -> Verdict:
    """A result, its file, or a proof's folder. A result's fault distance is bounded too.

    A group of both bases goes to ``check_group``, since its order has to be counted again.
    """

    def check_in_time(document: Any) -> Verdict:
        fields = mapping(document, "a result")
        if is_clifford_group(fields):
            _require_one_circuit(fields, least_distance)
            return check_group(fields, deadline)
        return _check_in_time(document, least_distance, deadline)

    if not isinstance(source, str | os.PathLike):
        return check_in_time(source.to_dict() if hasattr(source, "to_dict") else source)
    path = Path(source) / RESULT if os.path.isdir(source) else Path(source)
    if os.path.isdir(source) and not path.exists():
        raise DiagateError(f"{source} holds no certificate: there is no {RESULT} in it")
    with opened(path) as data:
        fields = mapping(document := parse_json(decode(data)), "the file")
        has_certificate = path.name == RESULT and (path.parent / CERTIFICATE).exists()
        has_drat = path.name == RESULT and (path.parent / PROOF).exists() and fields.get("status") == "impossible"
        if not has_certificate and not has_drat:
            return check_in_time(document)
        _require_one_circuit(fields, least_distance)
        unchecked = _unchecked(document, "its certificate")
    # Compiled code takes no Ctrl-C, so proofs are checked in a child process.
    if not has_certificate:
        return guarded(check_proof, (path.parent,), unchecked, deadline, apart=True)
    proved = guarded(_check_folder, (path.parent, document, unchecked), unchecked, deadline, apart=True)
    verdict = _with_fault_distance(replace(proved, claim=proved.rechecked), document, least_distance, deadline)
    return replace(verdict, claim=proved.claim, rechecked=verdict.claim)


def _require_one_circuit(fields: dict[str, Any], least_distance: int | None) -> None:
    if least_distance and fields.get("status") != "found":
        raise DiagateError("min_fault_distance is for one circuit. Of a group, export a generator and check that")


def _with_fault_distance(verdict: Verdict, document: Any, least_distance: int | None, deadline: Deadline) -> Verdict:
    """The fault distance is measured afresh. It must have what the result asked for, and agree with what it states."""
    fields = mapping(document, "a result")
    if not verdict or fields.get("status") != "found" or "generators" in fields:
        return verdict
    if "stages" in fields:
        return with_stage_distances(verdict, fields, least_distance, deadline)
    change = saved_basis_change(read_instance(document).code, fields)
    question, circuit = _attained(saved_question(change.code, fields), fields), circuit_of(fields["circuit"])
    # At depth one, the checker has seen to the question's own.
    asked = question.min_fault_distance if question.depth > 1 and question.min_fault_distance > 1 else None
    least = max(filter(None, [least_distance, asked]), default=None)
    stage = Stage(change.basis, circuit, None, _cells(change.code, fields, question, circuit), None, change.shown)
    return with_fault_distance(verdict, gadget_of(stage), least, deadline, [fields.get("fault_distance")])


def _cells(code: Code, fields: dict[str, Any], question: Question, circuit: Circuit) -> Cells:
    if fields.get("cells") is not None:
        layers = listed(fields["cells"], "a list of layers as cells")
        return tuple(supports(layer, code.n, "cell") for layer in layers)
    return circuit.cells() if question.partition is None else (question.partition,) * circuit.depth


def _unchecked(document: Any, claim: str) -> Verdict:
    change = saved_basis_change(read_instance(document).code, mapping(document, "a result"))
    return Verdict(ok=None, code=change.shown, claim=claim, basis=change.basis)


def _check_in_time(document: Any, least_distance: int | None, deadline: Deadline) -> Verdict:
    _require_circuit(fields := mapping(document, "a result"))
    _require_one_circuit(fields, least_distance)
    verdict = guarded(check_document, (document,), _unchecked(document, "the result"), deadline)
    return _with_fault_distance(verdict, document, least_distance, deadline)


def _check_folder(folder: Path, document: dict[str, Any], unchecked: Verdict) -> Verdict:
    """The verifier goes first. A file that it accepts has one plain shape, which every reader takes the same way."""
    proved = check_certificate(folder, document, unchecked)
    if not proved or document.get("status") == "impossible":
        return proved
    with located(folder / RESULT):
        circuits = check_document(document)
    return replace(circuits, claim=proved.claim, rechecked=circuits.claim) if circuits else circuits


def result_of(given: Any, generator: int | None = None) -> Any:
    """One circuit, from a result, a group with the number of a ``generator``, or the file of either."""
    if isinstance(given, str | os.PathLike):
        return saved_result(given, generator)
    if generator is None:
        return given
    if not isinstance(given, Group):
        raise DiagateError("generator is for a group")
    return given[whole_number("generator", generator, 0, len(given) - 1)]


def saved_result(path: PathLike, generator: int | None = None) -> Result:
    """A result file's circuit, or one generator of a group's file, once it has passed the checker again."""
    with opened(path) as data:
        fields = mapping(document := parse_json(decode(data)), "a result")
        if is_clifford_group(fields):
            raise DiagateError("it is a group of both bases. For one of its gates, run clifford with a --target")
        if not (verdict := check_document(document)):
            raise DiagateError(f"it fails the check: {verdict.reason}")
        if ("generators" in fields) != (generator is not None):
            raise DiagateError(
                "--generator is for a saved group"
                if generator is not None
                else f"it is a group: choose one of its {len(fields['generators'])} generators with --generator"
            )
        if "stages" in fields:
            return saved_compilation(fields)
        if generator is None:
            circuit, action = circuit_of(fields["circuit"]), verdict.action
        else:
            chosen = fields["generators"][whole_number("generator", generator, 0, len(fields["generators"]) - 1)]
            circuit, action = circuit_of(chosen["circuit"]), polynomial_of(chosen["action"])
        if generator is None and "layers" not in fields:
            question = saved_question(verdict.code, fields)
            cells = _cells(verdict.code, fields, question, circuit)
        else:
            cells = circuit.cells()
            width = max((len(cell) for layer in circuit.cells() for cell in layer), default=1)
            question = Question(max(1, circuit.polynomial.level), action, "any", width, max(1, circuit.depth))
            question = replace(question, basis=verdict.basis, sizes=sizes_of(verdict.code))
    return Result(
        status="found",
        code=verdict.code,
        search=question,
        circuit=circuit,
        action=action,
        cells=cells,
        method="read from a file",
    )


def _require_circuit(fields: dict[str, Any]) -> None:
    refuse_survey(fields)
    if "least_steps" in fields:
        raise DiagateError("it holds a round of syndrome extraction, and no gate. Give it as --schedule")
    if "generators" not in fields and fields.get("status") != "found":
        raise DiagateError(
            'it holds no circuit to check. Pass a circuit after the code or, for an "impossible", '
            "the folder that solve --proof writes"
        )


def check_document(document: Any) -> Verdict:
    _require_circuit(fields := mapping(document, "a result"))
    change = saved_basis_change(read_instance(document).code, fields)
    code = change.code
    if "stages" in fields:
        return check_stages(fields, Verdict(ok=None, code=change.shown, claim=""))
    if is_layer_group(fields) or "layers" in fields:
        return _check_layers(change, fields)
    checker = ActionChecker(code)
    if "generators" in fields:
        claim = "that each generator is logical, with the action stated"
        for index, generator in enumerate(listed(fields["generators"], "a list of generators")):
            with located(f"generator {index}"):
                if not (verdict := _stated(change, checker, mapping(generator, "a generator"), claim)[1]):
                    return replace(verdict, reason=f"generator {index}: {verdict.reason}")
        return Verdict(ok=True, code=change.shown, claim=claim, logical=True, basis=change.basis)
    question = _attained(saved_question(code, fields), fields)
    circuit, verdict = _stated(change, checker, fields, f"that the circuit has the action stated, and gives {question}")
    if not verdict:
        return verdict
    cells = _cells(change.code, fields, question, circuit)
    basis = None
    if fields.get("disjoint") is not None and verdict.action is not None:
        stated = mapping(fields["disjoint"], "disjoint")
        basis = supports(stated.get("x_logicals"), code.k, "disjoint: X-logical")
        if (shown := disjoint_in_basis(verdict.action, basis, question.blocks(code.k))) != stated.get("count"):
            return replace(verdict, ok=False, reason=f"its basis shows {shown} disjoint gate(s), not the count stated")
    answer = judge(code, question, circuit, cells, basis)
    reason = answer if isinstance(answer, str) else _wrong_objective(fields, Candidate(circuit, cells))
    return replace(verdict, ok=False, reason=reason) if reason else verdict


def _attained(question: Question, fields: dict[str, Any]) -> Question:
    """A result that maximised the distance says that its circuit has it."""
    if fields.get("maximize") is None:
        return question
    value = whole_number("maximize: value", mapping(fields["maximize"], "maximize").get("value"))
    return question.with_distance(max(question.least_distance, value))


def _wrong_objective(fields: dict[str, Any], candidate: Candidate) -> str:
    if fields.get("minimize") is None:
        return ""
    least = mapping(fields["minimize"], "minimize")
    objective = one_of("minimize: objective", least.get("objective"), ("depth", "gates", "errors"))
    if objective == "errors":
        return "an estimated error rate is never proved least" if least.get("proved") else ""
    value = candidate.circuit.depth if objective == "depth" else candidate.multi_qubit_gates
    return "" if least.get("value") == value else f"the least {objective} that it states is not its circuit's, {value}"


def _check_layers(change: BasisChange, fields: dict[str, Any]) -> Verdict:
    """Of a group of layers, or of a product."""
    passed = Verdict(ok=True, code=change.shown, claim="", logical=True, basis=change.basis)
    try:
        if is_layer_group(fields):
            claim = "each generator's cells and action, and the order. Only a certificate shows a group to be complete"
            saved_group(change, fields)
            return replace(passed, claim=claim)
        claim = "that each layer is logical and as asked, and their action"
        with located("action"):
            stated = polynomial_of(required(fields, "action", "the result"))
        if Polynomial.of(term for layer in saved_layers(change, fields) for term in layer.action) != stated:
            raise Untrue(f"its action is not {stated}")
        return replace(passed, claim=claim, action=stated)
    except Untrue as error:
        return replace(passed, ok=False, claim=claim, logical=None, reason=str(error))


def _stated(change: BasisChange, checker: ActionChecker, fields: dict[str, Any], claim: str) -> tuple[Circuit, Verdict]:
    circuit = circuit_of(required(fields, "circuit", "the result"))
    with located("action"):
        action = polynomial_of(required(fields, "action", "the result"))
    return circuit, verdict_on(change, checker, circuit, action, claim)
