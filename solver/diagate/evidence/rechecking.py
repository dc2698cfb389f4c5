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
from diagate.errors import DiagateError, located
from diagate.evidence.proofs import RESULT, check_proof
from diagate.io.circuits.reading import circuit_of, polynomial_of
from diagate.io.codes.instances import read_instance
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


def saved_result(path: str) -> Result:
    """A result file's circuit, once it has passed the checker again."""
    with opened(path) as data:
        fields = mapping(document := parse_json(decode(data)), "a result")
        if not (verdict := _check_document(document)):
            raise DiagateError(f"it fails the check: {verdict.reason}")
        circuit = circuit_of(required(fields, "circuit", "the result"))
        question = _question(verdict.code, fields)
    return Result(
        status="found",
        code=verdict.code,
        search=question,
        circuit=circuit,
        action=verdict.action,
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
