"""Exactly what a search asks for."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

from diagate.codes.basis_change import plain_basis
from diagate.codes.code import Code
from diagate.codes.parts import consecutive, has_logicals
from diagate.codes.pauli_objects import library_of
from diagate.codes.rows import supports
from diagate.errors import DiagateError, NotDiagonal, whole_number
from diagate.limits import MAX_LEVEL
from diagate.linalg.bits import Support
from diagate.operators.circuit import Circuit, joined_groups
from diagate.operators.gate_names import real_words
from diagate.operators.notation import Register, as_circuit, is_any_clifford
from diagate.operators.polynomial import Polynomial
from diagate.options.records import GATE_MODELS, Asked, Search

LONGEST_REPR = 160


@dataclass(frozen=True, repr=False)
class Question:
    """The options of ``solve`` that decide the answer, with defaults filled in. Qubits are those of all blocks.

    Attributes:
        level, target, gates, width, depth, copies, basis, partition, connectivity: As for ``solve``.
        min_cell_distance, min_fault_distance, min_disjoint: As for ``solve``.
        supports: As for ``logical_gates``.
        sizes: Each block's n and k, if there are several.
    """

    level: int
    target: Polynomial | None = None
    gates: str = "any"
    width: int = 1
    depth: int = 1
    copies: int = 1
    min_cell_distance: int = 1
    partition: tuple[Support, ...] | None = None
    connectivity: tuple[Support, ...] | None = None
    # Only from logical_gates: any number of gates on these, in place of layers of cells.
    supports: tuple[Support, ...] | None = None
    min_disjoint: int = 1
    basis: str = "z"
    sizes: tuple[tuple[int, int], ...] = ()
    # At depth one it is the cell distance, and min_cell_distance then has it too.
    min_fault_distance: int = 1

    @property
    def least_distance(self) -> int:
        return max(self.min_cell_distance, self.min_fault_distance)

    def with_distance(self, distance: int) -> Question:
        return replace(self, min_fault_distance=distance, min_cell_distance=distance if self.depth <= 1 else 1)

    def at_depth(self, depth: int) -> Question:
        question = replace(self, depth=depth)
        return question.with_distance(self.least_distance) if self.min_fault_distance > 1 else question

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {"level": self.level, "target": None if self.target is None else str(self.target)}
        data |= {name: getattr(self, name) for name in ("gates", "width", "depth")}
        data |= {
            name: getattr(self, name)
            for name in ("copies", "min_cell_distance", "min_disjoint")
            if getattr(self, name) > 1
        }
        if self.min_fault_distance > 1 and self.depth > 1:
            data["min_fault_distance"] = self.min_fault_distance
        for name in "partition", "connectivity", "supports":
            if (rows := getattr(self, name)) is not None:
                data[name] = [list(row) for row in rows]
        return data if self.basis == "z" else data | {"basis": self.basis}

    @property
    def block_count(self) -> int:
        return len(self.sizes) or 1

    @property
    def block_word(self) -> str:
        return "copies" if self.copies == self.block_count else "blocks"

    def blocks(self, k: int) -> list[range]:
        """Each block's logical qubits, of k in all."""
        return consecutive([own for _, own in self.sizes] or [k])

    def as_search(self) -> Search:
        """What an instance file needs to ask this again."""
        return Search(**self.to_dict())

    @property
    def target_text(self) -> str:
        """With the gates' real names in the basis."""
        target = self.target or Polynomial()
        in_x_basis = x_basis_logicals([k for _, k in self.sizes] or [target.qubit_count], self.basis)
        return " ".join(real_words(target, in_x_basis)) or "I"

    def __str__(self) -> str:
        goal = f"a logical action of level {self.level}" if self.target is None else f"logical {self.target_text}"
        if self.min_disjoint > 1:
            goal += f" with {self.min_disjoint} disjoint gates"
        if self.target is None and self.sizes:
            goal += f" across all {self.block_count} {self.block_word}"
        if self.supports is not None:
            return f"{goal}, in any depth; gates of level at most {self.level} on the given supports" + (
                "" if self.basis == "z" else f"; in the basis {self.basis}"
            )
        if self.min_fault_distance > 1 and self.depth > 1:
            goal += f", with fault distance at least {self.min_fault_distance}"
        return f"{goal}, in depth {self.depth}; {self.layer_text()}"

    def __repr__(self) -> str:
        return f"<Question: {textwrap.shorten(str(self), LONGEST_REPR)}>"

    def layer_text(self) -> str:
        """What one layer may be."""
        cells = "the given cells" if self.partition is not None else f"cells of at most {self.width} qubit(s)"
        parts = [
            f"{GATE_MODELS[self.gates]} of level at most {self.level} on {cells}",
            "cells connected in the given graph" if self.connectivity is not None else "",
            f"cell distance at least {self.min_cell_distance}" if self.min_cell_distance > 1 else "",
            f"in the basis {self.basis}" if self.basis != "z" else "",
        ]
        return "; ".join(filter(None, parts))


def x_basis_logicals(counts: Iterable[int], basis: str) -> frozenset[int]:
    """The logical qubits in the X basis, from each block's k."""
    blocks = consecutive(counts)
    letters = basis * len(blocks) if len(basis) == 1 else basis
    return frozenset(qubit for block, letter in zip(blocks, letters) if letter == "x" for qubit in block)


def logical_register(code: Code, basis: str | None) -> Register:
    if not has_logicals(code):
        return Register()
    basis = plain_basis(basis, len(code.blocks))
    return Register(code.k, x_basis_logicals((block.k for block in code.blocks), basis))


def level_and_target(
    logicals: Register, level: int | None, target: str | Circuit | Polynomial | None
) -> tuple[int, Polynomial | None]:
    """The level defaults to the target's, else 2."""
    k, action = logicals.size, None if target is None else _diagonal_target(target, logicals)
    if level is None:
        level = 2 if action is None else max(action.level, 1)
    whole_number("level", level, 1, MAX_LEVEL)
    if action is not None and k is not None and action.qubit_count > k:
        raise DiagateError(
            f"the target acts on logical qubit {action.qubit_count - 1}, but the code has k = {k} "
            "logical qubit(s), counted from 0"
        )
    if action is not None and action.level > level:
        raise DiagateError(f"the target has level {action.level}, above the level asked for, {level}")
    return level, action


def _diagonal_target(target: str | Circuit | Polynomial, logicals: Register) -> Polynomial:
    try:
        return as_circuit(target, "the target", logicals).polynomial
    except DiagateError as error:
        is_foreign = library_of(target) in ("stim", "qiskit")
        if isinstance(error, NotDiagonal) or is_foreign or (isinstance(target, str) and is_any_clifford(target)):
            raise type(error)(f"{error}. For a Clifford gate that is not diagonal, use diagate clifford") from None
        raise


def sizes_of(code: Code) -> tuple[tuple[int, int], ...]:
    return tuple((block.n, block.k) for block in code.blocks) if len(code.blocks) > 1 else ()


def pose(code: Code, asked: Asked) -> Question:
    """Check a user's options against the code of all blocks."""
    level, target = level_and_target(logical_register(code, asked.basis), asked.level, asked.target)
    if code.n % (copies := asked.copies or 1):
        raise DiagateError(f"{code.n} qubits cannot be {copies} copies")
    sizes = sizes_of(code)
    if copies > 1 and not sizes:
        sizes = ((code.n // copies, code.k // copies),) * copies
    partition, connectivity = None, edges_of(asked.connectivity, code.n)
    widest = 1
    if asked.partition is not None:
        partition = tuple(filter(None, supports(asked.partition, code.n, "partition: cell")))
        for qubit, count in Counter(qubit for cell in partition for qubit in cell).most_common(1):
            if count > 1:
                raise DiagateError(f"partition: qubit {qubit} is in {count} cells, but cells must be disjoint")
        widest = max(map(len, partition), default=1)
    question = Question(
        level=level,
        target=target,
        gates=asked.gates or "any",
        width=asked.width or max(level, widest),
        depth=asked.depth or 1,
        copies=copies,
        min_cell_distance=asked.min_cell_distance or 1,
        partition=partition,
        connectivity=connectivity,
        min_disjoint=asked.min_disjoint or 1,
        basis=plain_basis(asked.basis, len(code.blocks)),
        sizes=sizes,
    )
    if asked.min_disjoint and (target is not None or level == 1):
        raise DiagateError("min_disjoint is for a search of level 2 or more with no target")
    if widest > question.width:
        raise DiagateError(f"partition: a cell has {widest} qubits, but the width is {question.width}")
    if question.min_cell_distance > 1 and question.depth > 1:
        raise DiagateError("min_cell_distance is defined for depth one only. Past it, ask for min_fault_distance")
    if (asked.min_fault_distance or 1) > 1:
        question = question.with_distance(max(asked.min_fault_distance or 1, question.min_cell_distance))
    if partition is not None and (stray := disconnected(partition, connectivity)):
        raise DiagateError(f"partition: cell {list(stray)} is not connected in the connectivity graph")
    return question


def edges_of(graph: Any, n: int) -> tuple[Support, ...] | None:
    if graph is None:
        return None
    edges = supports(getattr(graph, "edges", graph), n, "connectivity: edge")
    for index, edge in enumerate(edges):
        if len(edge) != 2:
            raise DiagateError(f"connectivity: edge {index} has {len(edge)} qubits, not 2")
    return edges


def disconnected(cells: Iterable[Support], edges: Collection[Support] | None) -> Support | None:
    """The first cell that is not connected through its own qubits."""
    if edges is None:
        return None
    linked = edges if isinstance(edges, set) else set(edges)
    for cell in cells:
        if len(cell) > 1 and joined_groups(linked.intersection(combinations(cell, 2))) != (cell,):
            return cell
    return None
