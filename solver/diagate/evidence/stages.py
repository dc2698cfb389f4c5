"""A saved Clifford's stages, read back through the checker."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from diagate.backends.pool import Deadline
from diagate.checker.question import pose
from diagate.checker.rules import judge
from diagate.checker.stages import wrong_product
from diagate.codes.basis_change import in_both_bases
from diagate.codes.code import Code
from diagate.codes.parts import with_logicals
from diagate.codes.rows import listed, supports
from diagate.errors import DiagateError, located, one_of
from diagate.evidence.fault_distance import with_fault_distance, wrongly_stated
from diagate.evidence.layers import Untrue
from diagate.io.circuits.cliffords import clifford_named
from diagate.io.circuits.reader import circuit_of, polynomial_of
from diagate.io.codes.instances import read_instance
from diagate.io.documents import mapping, required
from diagate.limits import MAX_DEPTH
from diagate.operators.clifford import Clifford
from diagate.operators.pauli import parse_pauli
from diagate.operators.polynomial import Polynomial
from diagate.options.records import Asked
from diagate.results.cliffords import Compilation
from diagate.results.findings import Verdict
from diagate.results.gadget import Stage, gadget_of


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
    stages = []
    for number, entry in enumerate(listed(fields["stages"], "a list of stages")):
        with located(f"stage {number}"):
            stage = _stage(mapping(entry, "it"), code)
            action = judge(
                changes[stage.basis].code, replace(question, target=stage.action), stage.circuit, stage.cells
            )
            if isinstance(action, str):
                raise Untrue(action)
        stages.append(stage)
    if reason := wrong_product([(stage.basis, stage.action or Polynomial()) for stage in stages], target):
        raise Untrue(reason)
    result = Compilation(
        status="found", code=code, search=question, target=target, target_text=text, stages=tuple(stages)
    )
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


def _stage(fields: dict[str, Any], code: Code) -> Stage:
    circuit = circuit_of(required(fields, "circuit", "it"))
    layers = listed(required(fields, "cells", "it"), "a list of layers as cells")
    if fields.get("depth", circuit.depth) != circuit.depth:
        raise Untrue(f"the depth that it states is not its circuit's, {circuit.depth}")
    return Stage(
        basis=one_of("basis", required(fields, "basis", "it"), ("z", "x")),
        circuit=circuit,
        action=polynomial_of(required(fields, "action", "it")),
        cells=tuple(supports(layer, code.n, "cell") for layer in layers),
        fault_distance=None,
        code=code,
    )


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
