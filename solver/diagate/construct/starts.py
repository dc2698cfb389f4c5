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
from diagate.construct.blueprint import Built, Wish, as_wished, code_of, columns_of_code, has_distances, with_circuit
from diagate.construct.doubling import doubled_columns, doubled_size
from diagate.construct.neighbours import Walked, can_walk, odd_columns, rerooted
from diagate.construct.toric import padded_columns, toric_construction
from diagate.errors import DiagateError
from diagate.limits import MAX_CONSTRUCTED_QUBITS
from diagate.operators.circuit import Circuit
from diagate.transversal.gate_sets import gates_on, single_qubits
from diagate.transversal.system import System


def starting_code(wish: Wish) -> Built:
    return as_wished(wish, _constructed(replace(wish, unit=False), lambda early: report(as_wished(wish, early))))


def _constructed(wish: Wish, announce: Callable[[Built], None]) -> Built:
    """The first Algorithm 8 code that has the distances or, for one phase gate, a doubled code."""
    distance, level = max(wish.distance_x, wish.distance_z), wish.target.level
    doubled = None
    if wish.k == 1 and doubled_size(level, distance | 1) <= MAX_CONSTRUCTED_QUBITS // 10:
        doubled = with_circuit(wish, doubled_columns(level, distance | 1), "doubling")
        doubled = doubled if doubled and has_distances(wish, doubled.code) else None
        if doubled:
            announce(doubled)
    for side in range(wish.distance_z, level * distance + 2):
        built = toric_construction(wish, side)
        if doubled and doubled.code.n <= built.code.n:
            return doubled
        if has_distances(wish, built.code):
            return built
    padded = (with_circuit(wish, padded_columns(wish, d), "Algorithm 8, padded") for d in count(distance))
    return doubled or next(built for built in padded if built and has_distances(wish, built.code))


def from_given(wish: Wish, given: Code, seed: int) -> Walked:
    """The code itself if it is all that was wished for, or else what moves make of it."""
    columns, relaxed = columns_of_code(given), replace(wish, unit=False)
    if not given.is_css or (code := code_of(columns, given.k)) is None:
        raise DiagateError("the starting code must be CSS, with positive signs")
    own, action = with_circuit(relaxed, columns, "the starting code") if code.k == wish.k else None, wish.target
    if own and has_distances(wish, own.code):
        return Walked(as_wished(wish, own), odd_columns(own, wish.level))
    if own is None:
        gates = gates_on(single_qubits(code.n), "cp", wish.level)
        system = System(words_of(code), [[gate] for gate in gates], level=wish.level, free_signs=True)
        if (powers := system.solve()) is None:
            raise DiagateError(f"the starting code has no transversal gate of level {wish.level}")
        own = Built(code, Circuit.of([system.gates(powers)]), "")
        action = certified(ActionChecker(code), own.circuit)
    if not can_walk(wish, odd_columns(own, wish.level)):
        raise DiagateError(
            "the starting code lacks the gate or the distance, and moves are only for levels 2 and 3, "
            "Z-distances up to 5 and up to 125 qubits"
        )
    return rerooted(wish, own, action, 2 * code.n + 64, seed)
