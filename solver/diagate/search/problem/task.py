"""A search as the steps of a strategy see it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from diagate.checker.question import Question, pose
from diagate.codes.basis_change import BasisChange, basis_change
from diagate.codes.code import Code
from diagate.codes.parts import Words, block_ranges, flips_of, words_of
from diagate.codes.presolve import Presolve, presolve
from diagate.linalg import gf2
from diagate.linalg.jit import Array
from diagate.operators.polynomial import Polynomial
from diagate.operators.span import Span
from diagate.options.records import Asked
from diagate.symmetry import tanner
from diagate.symmetry.groups import moved, stabilizer
from diagate_encodings.matching import MatchingProblem

# Images of the target that are tried, in seeking its stabiliser. With many logicals each one is costly.
MOST_IMAGES, FEW_LOGICALS, MOST_COSTLY_IMAGES = 200, 32, 10


@dataclass(frozen=True)
class Cube:
    """One of ``count`` parts of a complete search. All break the same ``symmetries``, in what probing has ``left``."""

    index: int
    count: int
    symmetries: list[Array]
    left: MatchingProblem | None = None


@dataclass(frozen=True)
class Task:
    """``most_gates`` bounds the cells of two or more qubits.

    With a ``known`` group, which must hold the Paulis and be closed under ``symmetries``, the wanted action is any
    outside it.
    """

    change: BasisChange
    question: Question
    seed: int = 0
    threads: int = 1
    most_gates: int | None = None
    cube: Cube | None = None
    presolve: Presolve | None = None
    known: Span | None = None

    @property
    def code(self) -> Code:
        """All blocks, as seen in the Z basis."""
        return self.change.code

    @property
    def is_matching(self) -> bool:
        """Whether the circuit is S gates and a matching of CZs, which has its own encoding."""
        q, small = self.question, self.code.n <= gf2.PACKED_COLUMNS
        return (
            (q.level, q.gates, q.width, q.depth) == (2, "any", 2, 1)
            and q.partition is None
            and small
            and q.min_disjoint == 1
        )

    @property
    def logical_blocks(self) -> list[range]:
        """Each block's logical qubits."""
        return self.question.blocks(self.code.k)

    @property
    def is_across(self) -> bool:
        """Whether a controlled-Z with one qubit in each block is a gate of the full level, and may be used."""
        q = self.question
        return 1 < q.block_count == q.level <= q.width

    def relaxed(self) -> Task:
        """With any gates, and any number of them disjoint."""
        return replace(self, question=replace(self.question, gates="any", min_disjoint=1))

    def as_matching(self) -> Task:
        return replace(self, question=replace(self.question, level=2, width=2))

    def with_presolve_of(self, other: Task) -> Task:
        return replace(self, presolve=other.presolve)

    def at_depth(self, depth: int) -> Task:
        return replace(self, question=self.question.at_depth(depth))

    def unguarded(self) -> Task:
        """With no fault distance asked for."""
        return self.with_distance(1) if self.question.min_fault_distance > 1 else self

    def with_distance(self, distance: int) -> Task:
        return replace(self, question=self.question.with_distance(distance))

    def for_any_layer(self) -> Task:
        return replace(self, question=replace(self.question.at_depth(1), target=None), most_gates=None)

    def presolved(self) -> Task:
        return self if self.presolve else replace(self, presolve=self.light)

    @property
    def light(self) -> Presolve:
        """Found afresh each time, unless the task is presolved."""
        return self.presolve or presolve(self.code)

    @property
    def words(self) -> Words:
        return self.presolve.words if self.presolve else words_of(self.code)

    @cached_property
    def symmetries(self) -> list[Array]:
        """Generators of qubit permutations that map each answer to the question to another."""
        code, question = self.code, self.question
        # Without CSS form, distance depends on more than the X parts that the graph shows.
        if question.partition is not None or (question.min_cell_distance > 1 and not code.is_css):
            return []
        blocks = list(map(tuple, block_ranges(code)))
        light = self.light.whole
        families = light.x_checks, light.z_checks, blocks, [flips_of(code)], question.connectivity or ()
        return self.keeping_target(tanner.automorphisms(code.n, families))

    def keeping_target(self, generators: list[Array]) -> list[Array]:
        """Generators of a subgroup of some automorphisms that leaves the target as it is."""
        code, question = self.code, self.question
        if question.target is None or not generators:
            return generators

        def moved_action(action: Polynomial, permutation: Array) -> Polynomial:
            images = [moved(logical, permutation) for logical in code.z_logicals]
            return action.substituted(gf2.syndromes(code.x_logicals, images, code.n))

        most = MOST_IMAGES if code.k <= FEW_LOGICALS else MOST_COSTLY_IMAGES
        return stabilizer(generators, code.n, question.target, moved_action, most)


def make_task(code: Code, asked: Asked, seed: int = 0) -> Task:
    change = basis_change(code, asked.copies, asked.basis, keep_logicals=asked.target is not None)
    return Task(change, pose(change.code, asked), seed)
