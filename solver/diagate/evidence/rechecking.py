"""``check``: a circuit against a code, or a saved result against its own claims."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from diagate.checker.action import ActionChecker
from diagate.checker.question import Question, level_and_target, pose
from diagate.checker.rules import broken_check, disjoint_in_basis, judge
from diagate.codes.code import Code
from diagate.codes.parts import with_logicals
from diagate.codes.rows import listed, supports
from diagate.errors import DiagateError, located, whole_number
from diagate.evidence.layers import Untrue, saved_group, saved_layers
from diagate.evidence.proofs import RESULT, check_proof
from diagate.io.circuits.reading import circuit_of, polynomial_of
from diagate.io.codes.instances import is_layer_group, read_instance
from diagate.io.documents import mapping, parse_json, required
from diagate.io.source import decode, opened
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Polynomial
from diagate.options.records import Asked
from diagate.results.answers import Result
from diagate.results.findings import Verdict
from diagate.search.complete.proving import PROOF


def check_circuit(code: Code, circuit: Circuit, target: Any = None) -> Verdict:
    _, wanted = level_and_target(code.k, None, target)
    claim = "that the circuit is logical" + ("" if wanted is None else f", with action {wanted}")
    return _verdict(code, ActionChecker(code), circuit, wanted, claim)


def _verdict(code: Code, checker: ActionChecker, circuit: Circuit, wanted: Polynomial | None, claim: str) -> Verdict:
    action = checker.action(circuit.polynomial)
    if isinstance(action, int):
        return Verdict(
            ok=False, code=code, claim=claim, logical=False, failed_check=action, reason=broken_check(code, action)
        )
    reason = "" if wanted is None or action == wanted else f"its action is not {wanted}"
    return Verdict(ok=not reason, code=code, claim=claim, logical=True, action=action, reason=reason)


def check_saved(source: Any) -> Verdict:
    """A result, its file, or a proof's folder."""
    if not isinstance(source, str | os.PathLike):
        return _check_document(source.to_dict() if hasattr(source, "to_dict") else source)
    path = Path(source) / RESULT if os.path.isdir(source) else Path(source)
    with opened(path) as data:
        document = parse_json(decode(data))
        if (
            mapping(document, "the file").get("status") != "impossible"
            or path.name != RESULT
            or not (path.parent / PROOF).exists()
        ):
            return _check_document(document)
    return check_proof(path.parent)


def saved_result(path: str, generator: int | None = None) -> Result:
    """A result file's circuit, or one generator of a group's file, once it has passed the checker again."""
    with opened(path) as data:
        fields = mapping(document := parse_json(decode(data)), "a result")
        if not (verdict := _check_document(document)):
            raise DiagateError(f"it fails the check: {verdict.reason}")
        if ("generators" in fields) != (generator is not None):
            raise DiagateError(
                "--generator is for a saved group"
                if generator is not None
                else f"it is a group: choose one of its {len(fields['generators'])} generators with --generator"
            )
        if generator is None:
            circuit, action = circuit_of(fields["circuit"]), verdict.action
        else:
            chosen = fields["generators"][whole_number("generator", generator, 0, len(fields["generators"]) - 1)]
            circuit, action = circuit_of(chosen["circuit"]), polynomial_of(chosen["action"])
        if generator is None and "layers" not in fields:
            question = _question(verdict.code, fields)
        else:
            width = max((len(cell) for layer in circuit.cells() for cell in layer), default=1)
            question = Question(max(1, circuit.polynomial.level), action, "any", width, max(1, circuit.depth))
    return Result(
        status="found",
        code=verdict.code,
        search=question,
        circuit=circuit,
        action=action,
        method="read from a file",
    )


def _question(code: Code, fields: dict[str, Any]) -> Question:
    search = mapping(required(fields, "search", "the result"), "search")
    return pose(code, Asked(**{name: search.get(name) for name in Asked.names()}))


def _check_document(document: Any) -> Verdict:
    fields = mapping(document, "a result")
    if "generators" not in fields and fields.get("status") != "found":
        raise DiagateError(
            'it holds no circuit to check. Pass a circuit after the code or, for an "impossible", '
            "the folder that solve --proof writes"
        )
    code = with_logicals(read_instance(document).code)
    checker = ActionChecker(code)
    if is_layer_group(fields):
        claim = (
            "that each generator is a layer as asked, with the action stated, and the order; not that it is complete"
        )
        try:
            saved_group(code, fields)
        except Untrue as error:
            return Verdict(ok=False, code=code, claim=claim, reason=str(error))
        return Verdict(ok=True, code=code, claim=claim, logical=True)
    if "layers" in fields:
        _, verdict = _stated(code, checker, fields, "that each layer is logical and as asked, and their action")
        try:
            saved_layers(code, fields)
        except Untrue as error:
            return replace(verdict, ok=False, reason=str(error))
        return verdict
    if "generators" in fields:
        claim = "that each generator is logical, with the action stated"
        for index, generator in enumerate(listed(fields["generators"], "a list of generators")):
            with located(f"generator {index}"):
                if not (verdict := _stated(code, checker, mapping(generator, "a generator"), claim)[1]):
                    return replace(verdict, reason=f"generator {index}: {verdict.reason}")
        return Verdict(ok=True, code=code, claim=claim, logical=True)
    question = _question(code, fields)
    circuit, verdict = _stated(code, checker, fields, f"that the circuit has the action stated, and gives {question}")
    if not verdict:
        return verdict
    if fields.get("cells") is not None:
        cells = tuple(supports(layer, code.n, "cell") for layer in listed(fields["cells"], "a list of layers as cells"))
    else:
        cells = circuit.cells() if question.partition is None else (question.partition,) * circuit.depth
    basis = None
    if fields.get("disjoint") is not None and verdict.action is not None:
        stated = mapping(fields["disjoint"], "disjoint")
        basis = supports(stated.get("x_logicals"), code.k, "disjoint: X-logical")
        if (shown := disjoint_in_basis(verdict.action, basis, question.blocks(code.k))) != stated.get("count"):
            return replace(verdict, ok=False, reason=f"its basis shows {shown} disjoint gate(s), not the count stated")
    answer = judge(code, question, circuit, cells, basis)
    return replace(verdict, ok=False, reason=answer) if isinstance(answer, str) else verdict


def _stated(code: Code, checker: ActionChecker, fields: dict[str, Any], claim: str) -> tuple[Circuit, Verdict]:
    circuit = circuit_of(required(fields, "circuit", "the result"))
    with located("action"):
        action = polynomial_of(required(fields, "action", "the result"))
    return circuit, _verdict(code, checker, circuit, action, claim)
