"""A wanted code, and candidates for it as lists of columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from diagate.checker.action import ActionChecker
from diagate.checker.rules import certified
from diagate.codes.code import Code, assemble
from diagate.codes.css import Css
from diagate.codes.distance import operator_below
from diagate.codes.parts import words_of
from diagate.construct.unit_powers import inverted_qubits
from diagate.linalg.bits import Basis, pack, transposed, unpack
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Gate, Polynomial, turn
from diagate.transversal.gate_sets import gates_on, single_qubits
from diagate.transversal.system import System


@dataclass(frozen=True)
class Specification:
    """Phase gates of this ``level`` must give exactly the ``target``; if ``unit``, with the powers 1 and -1 only."""

    target: Polynomial
    level: int
    distance_x: int = 1
    distance_z: int = 1
    max_checks: int | None = None
    unit: bool = False

    @cached_property
    def k(self) -> int:
        return self.target.qubit_count

    def phases(self) -> dict[int, int]:
        """By packed set of logicals, in units of 1/2^level of a turn."""
        return {pack(term.qubits): int(term.phase * 2**self.level) for term in self.target}

    def check_counts(self, most_qubits: int) -> range:
        """By Singleton's bound, a code has at least d_Z - 1 X-checks and d_X - 1 Z-checks."""
        most = most_qubits - self.k - (self.distance_x - 1)
        return range(self.distance_z - 1, 1 + (most if self.max_checks is None else min(most, self.max_checks)))


@dataclass(frozen=True)
class CandidateCode:
    """A code whose circuit has passed the checker."""

    code: Code
    circuit: Circuit
    method: str


def code_of(columns: Sequence[int], k: int) -> Code | None:
    """A column has a qubit's entries in the k logicals, then in the checks. None if logicals are dependent."""
    rows = transposed(columns, max(k, max(columns, default=0).bit_length()))
    basis = Basis()
    checks = [unpack(row) for row in rows[k:] if basis.add(row)]
    if not all(basis.add(row) for row in rows[:k]):
        return None
    return assemble(Css(len(columns), checks, x_logicals=[unpack(row) for row in rows[:k]]))


def with_circuit(spec: Specification, columns: Sequence[int], method: str) -> CandidateCode | None:
    """The code of these columns, if it has the target."""
    if (code := code_of(columns, spec.k)) is None:
        return None
    if spec.unit:
        rows = list(map(pack, (*code.x_logicals, *code.x_checks)))
        inverted = inverted_qubits(rows, code.n, spec.k, spec.level, spec.phases())
        return (
            None
            if inverted is None
            else _built(spec, code, [(-1) ** (inverted >> q & 1) for q in range(code.n)], method)
        )
    gates = gates_on(single_qubits(code.n), "cp", spec.level)
    system = System(words_of(code), [[gate] for gate in gates], level=spec.level, target=spec.target, free_signs=True)
    if (powers := system.solve()) is None:
        return None
    circuit = Circuit.of([system.gates(powers)])
    certified(ActionChecker(code), circuit, spec.target)
    return CandidateCode(code, circuit, method)


def _built(spec: Specification, code: Code, powers: Sequence[int], method: str) -> CandidateCode:
    circuit = Circuit.of([[Gate((qubit,), turn(power, spec.level)) for qubit, power in enumerate(powers)]])
    certified(ActionChecker(code), circuit, spec.target)
    return CandidateCode(code, circuit, method)


def columns_of_code(code: Code) -> list[int]:
    return transposed([pack(row) for row in (*code.x_logicals, *code.x_checks)], code.n)


def as_specified(spec: Specification, candidate: CandidateCode) -> CandidateCode:
    """For unit powers, a qubit with any other is repeated, which lowers no distance."""
    columns = columns_of_code(candidate.code)
    if kept := with_circuit(spec, columns, candidate.method) if spec.unit else candidate:
        return kept
    powers = {term.qubits[0]: int(term.phase * 2**spec.level) for term in candidate.circuit.polynomial}
    repeated = []
    for qubit, column in enumerate(columns):
        power, whole = powers.get(qubit, 0), 2**spec.level
        signs = [1] * power if 2 * power <= whole else [-1] * (whole - power)
        repeated += [(column, sign) for sign in signs or (1, -1)]
    code = code_of([column for column, _ in repeated], spec.k)
    assert code is not None
    return _built(spec, code, [sign for _, sign in repeated], f"{candidate.method}, with qubits repeated")


def has_distances(spec: Specification, code: Code) -> bool:
    return not (operator_below(code, spec.distance_z, "Z") or operator_below(code, spec.distance_x, "X"))


def granted(spec: Specification, columns: Sequence[int], method: str) -> CandidateCode | None:
    """The code of these columns, if it is as specified."""
    candidate = with_circuit(spec, columns, method)
    if candidate is None or (spec.max_checks is not None and len(candidate.code.x_checks) > spec.max_checks):
        return None
    return candidate if has_distances(spec, candidate.code) else None
