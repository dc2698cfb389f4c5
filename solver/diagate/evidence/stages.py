"""A saved Clifford's stages, read back through the checker."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from diagate.backends.pool import Deadline
from diagate.checker.cliffords import wrong_free_gate
from diagate.checker.question import Question, pose
from diagate.checker.rules import judge
from diagate.checker.stages import wrong_product
from diagate.codes.basis_change import basis_change, in_both_bases
from diagate.codes.code import Code
from diagate.codes.parts import with_logicals
from diagate.codes.rows import listed, supports
from diagate.errors import DiagateError, located, one_of, whole_number
from diagate.evidence.fault_distance import with_fault_distance, wrongly_stated
from diagate.evidence.layers import Untrue
from diagate.io.circuits.cliffords import clifford_named
from diagate.io.circuits.reader import circuit_of, polynomial_of
from diagate.io.codes.instances import read_instance
from diagate.io.documents import mapping, required
from diagate.limits import MAX_DEPTH
from diagate.linalg.gf2 import Rows
from diagate.operators.clifford import Clifford
from diagate.operators.pauli import parse_pauli
from diagate.options.declaration import LETTERS
from diagate.options.records import STAGE_KINDS, Allowing, Asked
from diagate.results.cliffords import Compilation
from diagate.results.findings import Verdict
from diagate.results.gadget import AnyStage, CliffordStage, Stage, actions_of, free_stage, gadget_of


def saved_compilation(fields: dict[str, Any]) -> Compilation:
    """Raises Untrue unless each stage is logical and as asked, and their product is the target."""
    changes = in_both_bases(with_logicals(read_instance(fields).code), None)
    search = mapping(required(fields, "search", "the result"), "search")
    asked = Asked(
        level=2, depth=MAX_DEPTH, **{name: search.get(name) for name in ("connectivity", "min_fault_distance")}
    )
    question, code = pose(changes["z"].code, asked), changes["z"].shown
    with located("target"):
        target, text = saved_target(mapping(required(fields, "target", "the result"), "it"), code.k)
    allow, stages = Allowing(allow=search.get("allow")).allow or (), list[AnyStage]()
    for number, entry in enumerate(listed(fields["stages"], "a list of stages")):
        with located(f"stage {number}"):
            stated = mapping(entry, "it")
            kind = one_of("kind", stated.get("kind", "diagonal"), ("diagonal", *STAGE_KINDS))
            if kind in ("diagonal", "cnots"):
                stages.append(_stage(stated, code, question))
            else:
                stages.append(_free_gate(stated, code, question.connectivity))
            if kind != stages[-1].kind or kind not in ("diagonal", *allow):
                raise Untrue(f"it is not of the kind {kind}, or that kind was not allowed")
    if reason := wrong_product(actions_of(stages), target):
        raise Untrue(reason)
    stated_round = fields.get("round_steps")
    result = Compilation(
        status="found",
        code=code,
        search=question,
        target=target,
        target_text=text,
        stages=tuple(stages),
        allow=allow,
        round_steps=None if stated_round is None else whole_number("round_steps", stated_round, 0),
    )
    if fields.get("steps", result.steps) != result.steps:
        raise Untrue(f"the steps that it states are not those of its stages and rounds, {result.steps}")
    if required(fields, "depth", "the result") != result.depth:
        raise Untrue(f"the depth that it states is not that of its stages, {result.depth}")
    return result


def saved_target(fields: dict[str, Any], k: int) -> tuple[Clifford, str]:
    """The images are what is claimed. Words that are gates must agree with them."""
    images = []
    for letter in "xz":
        strings = listed(required(fields, letter, "it"), f"a list of Pauli strings as {letter}")
        parsed = [parse_pauli(str(text)) for text in strings]
        if [length for _, length in parsed] != [k] * k:
            raise DiagateError(f"{letter} must have {k} Pauli strings of {k} letters")
        images += [image for image, _ in parsed]
    target, text = Clifford(tuple(images)), str(fields.get("text") or "the given tableau")
    if (named := clifford_named(text, k)) is not None and named != target:
        raise Untrue("its text and its Pauli strings are different gates")
    return target, text


def _stage(fields: dict[str, Any], code: Code, question: Question) -> Stage:
    circuit = circuit_of(required(fields, "circuit", "it"))
    layers = listed(required(fields, "cells", "it"), "a list of layers as cells")
    if fields.get("depth", circuit.depth) != circuit.depth:
        raise Untrue(f"the depth that it states is not its circuit's, {circuit.depth}")
    change = basis_change(code, basis=LETTERS.check("basis", required(fields, "basis", "it")), keep_logicals=True)
    stage = Stage(
        basis=change.basis,
        circuit=circuit,
        action=polynomial_of(required(fields, "action", "it")),
        cells=tuple(supports(layer, code.n, "cell") for layer in layers),
        fault_distance=None,
        code=code,
    )
    if isinstance(reason := judge(change.code, replace(question, target=stage.action), circuit, stage.cells), str):
        raise Untrue(reason)
    return stage


def _free_gate(fields: dict[str, Any], code: Code, edges: Rows | None) -> CliffordStage:
    permutation = listed(required(fields, "permutation", "it"), "a list of qubits as permutation")
    if supports([permutation], code.n, "permutation") != (tuple(range(code.n)),) or len(permutation) != code.n:
        raise DiagateError(f"the permutation must have each qubit from 0 to {code.n - 1} once")
    (hadamards,) = supports([required(fields, "hadamards", "it")], code.n, "hadamards")
    with located("tableau"):
        action, _ = saved_target(mapping(required(fields, "tableau", "it"), "it"), code.k)
    gate = free_stage(code, hadamards, permutation, action)
    if fields.get("depth", gate.depth) != gate.depth:
        raise Untrue(f"the depth that it states is not its circuit's, {gate.depth}")
    if reason := wrong_free_gate(code, gate.circuit, action, edges):
        raise Untrue(reason)
    return gate


def saved_free_gates(group: dict[str, Any], code: Code, edges: Rows | None) -> tuple[CliffordStage, ...]:
    allow, gates = Allowing(allow=group.get("allow")).allow or (), []
    for number, entry in enumerate(listed(group.get("free_gates", []), "a list of free gates")):
        with located(f"free gate {number}"):
            gates.append(gate := _free_gate(mapping(entry, "it"), code, edges))
            if gate.kind not in allow and "hadamards" not in allow:
                raise Untrue(f"its kind, {gate.kind}, was not allowed")
    return tuple(gates)


def check_stages(fields: dict[str, Any], unchecked: Verdict) -> Verdict:
    try:
        result = saved_compilation(fields)
    except Untrue as error:
        return replace(unchecked, ok=False, reason=str(error), claim="that its stages multiply to its target")
    claim = f"that each of {len(result.stages)} stage(s) is logical, and that together they are {result.target_text}"
    return replace(unchecked, ok=True, logical=True, claim=claim, depth=result.depth)


def with_stage_distances(verdict: Verdict, fields: dict[str, Any], least: int | None, deadline: Deadline) -> Verdict:
    """Each stage's fault distance is measured afresh. The verdict has the weakest."""
    result = saved_compilation(fields)
    least = max(least or 1, result.search.min_fault_distance)
    stated = [entry.get("fault_distance") for entry in fields["stages"]]
    verdict = with_fault_distance(verdict, gadget_of(result), least if least > 1 else None, deadline, stated)
    if verdict and (reason := wrongly_stated(fields.get("fault_distance"), verdict.fault_distance)):
        return replace(verdict, ok=False, reason=reason)
    return verdict
