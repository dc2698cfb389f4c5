"""The plainest circuit between blocks: a gate on qubit i of each, for every i."""

from __future__ import annotations

from diagate.checker.question import disconnected
from diagate.codes.parts import block_ranges
from diagate.linalg.bits import Support
from diagate.operators.circuit import joined_groups
from diagate.search.problem.cells import widest_cell
from diagate.search.problem.circuits import acceptable_on
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task


def find_aligned(task: Task) -> Found | None:
    """One controlled phase on each cell is tried before anything else that the cells may hold."""
    question = task.question
    if question.target is None:
        groups = joined_groups([tuple(range(question.block_count))])
    else:
        block_of = [index for index, block in enumerate(task.logical_blocks) for _ in block]
        groups = joined_groups(tuple({block_of[qubit] for qubit in term.qubits}) for term in question.target)
    cells = [cell for group in groups for cell in aligned_cells(task, group)]
    if not cells or max(map(len, cells)) > widest_cell(task):
        return None
    models = ("cp", "any") if question.gates == "any" else (question.gates,)
    for model in models:
        if candidate := acceptable_on(task, cells, model):
            return Found("linear", "linear algebra on the same qubits of each block", candidate)
    return None


def aligned_cells(task: Task, blocks: Support) -> list[Support]:
    """Those that the connectivity allows."""
    ranges, edges = block_ranges(task.code), task.question.connectivity
    allowed = None if edges is None else set(edges)
    return [cell for cell in zip(*(ranges[block] for block in blocks)) if not disconnected([cell], allowed)]
