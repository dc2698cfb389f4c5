"""The polynomial algorithms as library calls. Every circuit passes the checker before it is returned."""

from __future__ import annotations

import time
from collections.abc import Iterable

from diagate.checker.action import ActionChecker
from diagate.checker.question import Question, level_and_target, logical_register, sizes_of
from diagate.checker.rules import certified
from diagate.codes import rows
from diagate.codes.code import Code
from diagate.codes.parts import words_of
from diagate.errors import DiagateError
from diagate.linalg.gf2 import Rows
from diagate.operators.circuit import Circuit
from diagate.operators.notation import Register
from diagate.operators.polynomial import Gate, Polynomial
from diagate.options.records import Allowed, Canonical, Listing
from diagate.results.answers import Result
from diagate.results.findings import Generator, Group
from diagate.transversal.canonical import canonical_gates
from diagate.transversal.gate_sets import gates_on, single_qubits
from diagate.transversal.generators import gate_generators, identity_generators
from diagate.transversal.plain import plainest
from diagate.transversal.system import System

# Looking for plainer gates goes over the whole code, once for each generator.
MOST_PLAINLY_LISTED = 200


def logical_identities(code: Code, allowed: Allowed) -> Group:
    level, _ = level_and_target(Register(), allowed.level, None)
    found, order = identity_generators(code, _cells(code, allowed), allowed.gates, level)
    checker = ActionChecker(code)
    circuits = [Circuit.scheduled(gates) for gates in found]
    generators = [Generator(circuit, certified(checker, circuit, Polynomial()), code=code) for circuit in circuits]
    return Group(code, level, tuple(generators), order, identities=True)


def logical_gates(code: Code, allowed: Allowed) -> Group:
    level, _ = level_and_target(Register(), allowed.level, None)
    found = gate_generators(code, _cells(code, allowed), allowed.gates, level)
    checker = ActionChecker(code)
    if code.n <= MOST_PLAINLY_LISTED:
        found = [plainest(code, gates) for gates in found]
    circuits = sorted(map(Circuit.scheduled, found), key=lambda one: (one.polynomial.level, len(one.gates)))
    generators = tuple(Generator(circuit, certified(checker, circuit), code=code) for circuit in circuits)
    return Group(code, level, generators, len(generators))


def gate_for_target(code: Code, options: Listing) -> Result:
    """Algorithm 2."""
    started = time.perf_counter()
    level, action = level_and_target(logical_register(code, options.basis), options.level, options.target)
    cells, model = _cells(code, options), options.gates
    columns = [[gate] for gate in gates_on(cells, model, level)]
    system = System(words_of(code), columns, level=level, target=action, free_signs=model == "any")
    powers = system.solve()
    if powers is not None:
        gates = plainest(code, list(system.gates(powers)))
        return _found(code, level, action, model, gates, "linear algebra", started)
    given = None if options.supports is None else tuple(cells[code.n :])
    question = Question(level, action, model, width=max(map(len, cells)), supports=given, sizes=sizes_of(code))
    return Result(
        status="impossible",
        code=code,
        search=question,
        backend="linear",
        method="linear algebra",
        seconds=time.perf_counter() - started,
    )


def canonical(code: Code, options: Canonical) -> Result:
    started = time.perf_counter()
    level, action = level_and_target(logical_register(code, options.basis), None, options.target)
    if action is None:
        raise DiagateError("a canonical circuit needs a target")
    gates = canonical_gates(code, action, rotations=options.gates == "rp")
    return _found(code, level, action, options.gates, gates, "the canonical form", started)


def _cells(code: Code, allowed: Allowed) -> Rows:
    """Single-qubit gates are always allowed."""
    supports = allowed.supports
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
        search=Question(level, target, model, width, max(circuit.depth, 1), sizes=sizes_of(code)),
        circuit=circuit,
        action=certified(ActionChecker(code), circuit, target),
        cells=circuit.cells(),
        backend="linear",
        method=method,
        seconds=time.perf_counter() - started,
    )
