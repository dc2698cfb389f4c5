"""A search as the steps of a strategy see it, and what a step gives back."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

from diagate.checker.question import Question
from diagate.checker.rules import Cells
from diagate.codes import tanner
from diagate.codes.code import Code
from diagate.linalg import gf2
from diagate.linalg.jit import Array
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Polynomial
from diagate.results.answers import Status
from diagate.search.groups import moved, stabilizer


@dataclass(frozen=True)
class Task:
    """``code`` is all copies of ``block``. ``most_gates`` bounds the cells of two or more qubits.

    A ``cube`` (i, m) keeps the i-th of m parts into which the complete search is split.
    """

    block: Code
    code: Code
    question: Question
    seed: int = 0
    threads: int = 1
    most_gates: int | None = None
    cube: tuple[int, int] | None = None

    @property
    def is_matching(self) -> bool:
        """Whether the circuit is S gates and a matching of CZs, which has its own encoding."""
        q, small = self.question, self.code.n <= gf2.PACKED_COLUMNS
        return (q.level, q.gates, q.width, q.depth) == (2, "any", 2, 1) and q.partition is None and small

    def with_any_gates(self) -> Task:
        return replace(self, question=replace(self.question, gates="any"))

    def presolve(self) -> None:
        """Recover light checks and logicals. The codes remember them, and every later step uses them."""
        light = {
            name: getattr(self.block._css, name) for name in ("light_x_checks", "light_z_checks", "light_x_logicals")
        }
        if self.code is not self.block:
            repeated = self.block._css.copies(self.question.copies)
            vars(self.code._css).update({name: getattr(repeated, name) for name in light})

    @cached_property
    def symmetries(self) -> list[Array]:
        """Generators of qubit permutations that map each answer to the question to another."""
        code, question = self.code, self.question
        # Without CSS form, distance depends on more than the X parts that the graph shows.
        if question.partition is not None or (question.min_cell_distance > 1 and not code.is_css):
            return []
        copies = [tuple(range(start, start + self.block.n)) for start in range(0, code.n, self.block.n)]
        families = (
            code._css.light_x_checks,
            code._css.light_z_checks,
            copies,
            [code._flips],
            question.connectivity or (),
        )
        generators = tanner.automorphisms(code.n, families)
        if question.target is None or not generators:
            return generators

        def moved_action(action: Polynomial, permutation: Array) -> Polynomial:
            images = [moved(logical, permutation) for logical in code.z_logicals]
            return action.substituted(gf2.syndromes(code.x_logicals, images, code.n))

        return stabilizer(generators, code.n, question.target, moved_action, 200 if code.k <= 32 else 10)


@dataclass(frozen=True)
class Candidate:
    """A circuit that the checker has yet to see."""

    circuit: Circuit
    cells: Cells

    @property
    def multi_qubit_gates(self) -> int:
        """The cells of two or more qubits that hold a gate on several of them."""
        total = 0
        for layer, cells in zip(self.circuit.layers, self.cells):
            joined = {gate.qubits[0] for gate in layer if len(gate.qubits) > 1}
            total += sum(not joined.isdisjoint(cell) for cell in cells)
        return total


@dataclass(frozen=True)
class Outcome:
    """``unknown`` from a step means only that it settled nothing. ``evidence`` maps file names to their text.

    ``task`` comes back with whatever presolve the step did, so that later steps need not repeat it.
    """

    status: Status
    backend: str = ""
    method: str = ""
    candidate: Candidate | None = None
    action: Polynomial | None = None
    reason: str = ""
    statistics: dict[str, float] = field(default_factory=dict)
    evidence: dict[str, str] = field(default_factory=dict)
    task: Task | None = None

    @classmethod
    def of_complete(cls, candidate: Candidate | None, backend: str, method: str) -> Outcome:
        """The outcome of a search that left nothing out."""
        return cls("found" if candidate else "impossible", backend, method, candidate)


class Backend(Protocol):
    """A step of a strategy. It runs in a child process, so it must pickle."""

    def __call__(self, task: Task) -> Outcome: ...
