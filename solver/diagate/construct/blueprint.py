"""A wanted code, and candidates for it as lists of columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from diagate.checker.action import ActionChecker
from diagate.checker.rules import certified
from diagate.codes.code import Code, assemble
from diagate.codes.css import Css
from diagate.codes.distance import operator_below
from diagate.codes.parts import words_of
from diagate.linalg.bits import Basis, pack, transposed, unpack
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Polynomial
from diagate.transversal.gate_sets import gates_on, single_qubits
from diagate.transversal.system import System


@dataclass(frozen=True)
class Wish:
    """Phase gates of this ``level`` must give exactly the ``target``."""

    target: Polynomial
    level: int
    distance_x: int = 1
    distance_z: int = 1
    max_checks: int | None = None

    @property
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
class Built:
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


def with_circuit(wish: Wish, columns: Sequence[int], method: str) -> Built | None:
    """The code of these columns, if it has the target."""
    if (code := code_of(columns, wish.k)) is None:
        return None
    gates = gates_on(single_qubits(code.n), "cp", wish.level)
    system = System(words_of(code), [[gate] for gate in gates], level=wish.level, target=wish.target, free_signs=True)
    if (powers := system.solve()) is None:
        return None
    circuit = Circuit.of([system.gates(powers)])
    certified(ActionChecker(code), circuit, wish.target)
    return Built(code, circuit, method)


def has_distances(wish: Wish, code: Code) -> bool:
    return not (operator_below(code, wish.distance_z, "Z") or operator_below(code, wish.distance_x, "X"))


def granted(wish: Wish, columns: Sequence[int], method: str) -> Built | None:
    """The code of these columns, if it is all that was wished for."""
    built = with_circuit(wish, columns, method)
    if built is None or (wish.max_checks is not None and len(built.code.x_checks) > wish.max_checks):
        return None
    return built if has_distances(wish, built.code) else None
