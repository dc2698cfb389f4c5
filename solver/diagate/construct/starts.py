"""The code that a search starts from: a construction, or one that the user has."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import count

from diagate.backends.messages import report
from diagate.checker.action import ActionChecker
from diagate.checker.rules import certified
from diagate.codes.code import Code
from diagate.codes.parts import words_of
from diagate.construct.doubling import doubled_columns, doubled_size
from diagate.construct.neighbours import Walked, can_walk, odd_columns, rerooted
from diagate.construct.specification import (
    CandidateCode,
    Specification,
    as_specified,
    code_of,
    columns_of_code,
    has_distances,
    with_circuit,
)
from diagate.construct.toric import padded_columns, toric_construction
from diagate.errors import DiagateError
from diagate.limits import MAX_CONSTRUCTED_QUBITS
from diagate.operators.circuit import Circuit
from diagate.transversal.gate_sets import gates_on, single_qubits
from diagate.transversal.system import System


def starting_code(spec: Specification) -> CandidateCode:
    return as_specified(spec, _constructed(replace(spec, unit=False), lambda early: report(as_specified(spec, early))))


def _constructed(spec: Specification, announce: Callable[[CandidateCode], None]) -> CandidateCode:
    """The first Algorithm 8 code that has the distances or, for one phase gate, a doubled code."""
    distance, level = max(spec.distance_x, spec.distance_z), spec.target.level
    doubled = None
    if spec.k == 1 and doubled_size(level, distance | 1) <= MAX_CONSTRUCTED_QUBITS // 10:
        doubled = with_circuit(spec, doubled_columns(level, distance | 1), "doubling")
        doubled = doubled if doubled and has_distances(spec, doubled.code) else None
        if doubled:
            announce(doubled)
    for side in range(spec.distance_z, level * distance + 2):
        candidate = toric_construction(spec, side)
        if doubled and doubled.code.n <= candidate.code.n:
            return doubled
        if has_distances(spec, candidate.code):
            return candidate
    padded = (with_circuit(spec, padded_columns(spec, d), "Algorithm 8, padded") for d in count(distance))
    return doubled or next(candidate for candidate in padded if candidate and has_distances(spec, candidate.code))


def from_given(spec: Specification, given: Code, seed: int) -> Walked:
    """The code itself if it is as specified, or else what moves make of it."""
    columns, relaxed = columns_of_code(given), replace(spec, unit=False)
    if not given.is_css or (code := code_of(columns, given.k)) is None:
        raise DiagateError("the starting code must be CSS, with positive signs")
    own, action = with_circuit(relaxed, columns, "the starting code") if code.k == spec.k else None, spec.target
    if own and has_distances(spec, own.code):
        return Walked(as_specified(spec, own), odd_columns(own, spec.level))
    if own is None:
        gates = gates_on(single_qubits(code.n), "cp", spec.level)
        system = System(words_of(code), [[gate] for gate in gates], level=spec.level, free_signs=True)
        if (powers := system.solve()) is None:
            raise DiagateError(f"the starting code has no transversal gate of level {spec.level}")
        own = CandidateCode(code, Circuit.of([system.gates(powers)]), "")
        action = certified(ActionChecker(code), own.circuit)
    if not can_walk(spec, odd_columns(own, spec.level)):
        raise DiagateError(
            "the starting code lacks the gate or the distance, and moves are only for levels 2 and 3, "
            "Z-distances up to 5 and up to 125 qubits"
        )
    return rerooted(spec, own, action, 2 * code.n + 64, seed)
