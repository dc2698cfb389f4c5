"""The polynomial algorithms as library calls. Every circuit passes the checker before it is returned."""

from __future__ import annotations

import time
from collections.abc import Iterable
from typing import Any

from diagate.checker.action import ActionChecker
from diagate.checker.question import GATE_MODELS, Question, level_and_target
from diagate.checker.rules import certified
from diagate.codes import rows
from diagate.codes.code import Code
from diagate.errors import DiagateError, one_of
from diagate.linalg.gf2 import Rows
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Gate, Polynomial
from diagate.results.answers import Result
from diagate.results.findings import Generator, Group
from diagate.transversal.canonical import canonical_gates
from diagate.transversal.gate_sets import gates_on, single_qubits
from diagate.transversal.generators import gate_generators, identity_generators
from diagate.transversal.system import System


def logical_identities(code: Code, level: Any, supports: Any, model: Any) -> Group:
    level, _ = level_and_target(None, level, None)
    found, order = identity_generators(code, _cells(code, supports, model), model, level)
    checker = ActionChecker(code)
    circuits = [Circuit.scheduled(gates) for gates in found]
    generators = [Generator(circuit, certified(checker, circuit, Polynomial())) for circuit in circuits]
    return Group(code, level, tuple(generators), order, identities=True)


def logical_gates(code: Code, level: Any, supports: Any, model: Any) -> Group:
    level, _ = level_and_target(None, level, None)
    found = gate_generators(code, _cells(code, supports, model), model, level)
    checker = ActionChecker(code)
    circuits = sorted(map(Circuit.scheduled, found), key=lambda one: (one.polynomial.level, len(one.gates)))
    generators = tuple(Generator(circuit, certified(checker, circuit)) for circuit in circuits)
    return Group(code, level, generators, len(generators))


def gate_for_target(code: Code, level: Any, target: Any, supports: Any, model: Any) -> Result:
    """Algorithm 2."""
    started = time.perf_counter()
    level, action = level_and_target(code.k, level, target)
    cells = _cells(code, supports, model)
    columns = [[gate] for gate in gates_on(cells, model, level)]
    system = System(code, columns, level=level, target=action, free_signs=model == "any")
    powers = system.solve()
    if powers is not None:
        return _found(code, level, action, model, system.gates(powers), "linear algebra", started)
    given = None if supports is None else tuple(cells[code.n :])
    question = Question(level, action, model, width=max(map(len, cells)), supports=given)
    return Result(
        status="impossible",
        code=code,
        search=question,
        backend="linear",
        method="linear algebra",
        seconds=time.perf_counter() - started,
    )


def canonical(code: Code, target: Any, model: Any) -> Result:
    started = time.perf_counter()
    level, action = level_and_target(code.k, None, target)
    if action is None:
        raise DiagateError("a canonical circuit needs a target")
    gates = canonical_gates(code, action, rotations=one_of("gates", model, ("cp", "rp")) == "rp")
    return _found(code, level, action, model, gates, "the canonical form", started)


def _cells(code: Code, supports: Any, model: Any) -> Rows:
    """Single-qubit gates are always allowed."""
    one_of("gates", model, GATE_MODELS)
    given = () if supports is None else rows.supports(getattr(supports, "edges", supports), code.n, "support")
    return [*single_qubits(code.n), *given]


def _found(
    code: Code, level: int, target: Polynomial | None, model: str, gates: Iterable[Gate], method: str, started: float
) -> Result:
    circuit = Circuit.scheduled(gates)
    width = max((len(gate.qubits) for gate in circuit.gates), default=1)
    return Result(
        status="found",
        code=code,
        search=Question(level, target, model, width, max(circuit.depth, 1)),
        circuit=circuit,
        action=certified(ActionChecker(code), circuit, target),
        cells=circuit.cells(),
        backend="linear",
        method=method,
        seconds=time.perf_counter() - started,
    )
