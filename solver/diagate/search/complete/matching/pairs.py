"""The pairs of qubits that a search for a matching starts with, and those that exclude each other.

Up to S gates, a CZ is an S on the parity of its two qubits. On the code words that parity matters only up to
Z-stabilisers, so a light stabiliser lets a circuit do with fewer CZs. Only those with the fewest need be searched.
"""

from __future__ import annotations

from diagate.codes.light_logicals import light_logical_supports
from diagate.codes.presolve import Light
from diagate.linalg.bits import Support, pack
from diagate.search.problem.cells import neighbours
from diagate.search.problem.task import Task

TWO_PAIRS = 4


def allowed_mates(task: Task, light: Light) -> list[int]:
    """For each qubit, the packed set that the connectivity lets it be paired with."""
    # Gates on a qubit that is 0 in every code word do nothing.
    active = pack(set().union(*light.x_checks, *light.x_logicals))
    mates = [active & ~(1 << qubit) if active >> qubit & 1 else 0 for qubit in range(light.n)]
    if (edges := task.question.connectivity) is not None:
        near = neighbours(edges)
        mates = [own & pack(near[qubit]) for qubit, own in enumerate(mates)]
    return mates


def needed_mates(task: Task, light: Light) -> list[int]:
    """Without the pairs that hold a logical operator, if the question forbids those; and without those in a Z-check
    of up to three qubits, whose parity is that of one qubit at most."""
    needless = [check for check in light.z_checks if len(check) < TWO_PAIRS]
    if task.question.min_cell_distance > 1:
        needless += light_logical_supports(task.code, 2)
    mates = allowed_mates(task, light)
    for qubits in needless:
        for qubit in qubits:
            mates[qubit] &= ~pack(qubits)
    return mates


def quartets(light: Light) -> list[Support]:
    """The Z-checks on four qubits. Two pairs that make one up have one parity, so their CZs cancel, up to S gates."""
    return [check for check in light.z_checks if len(check) == TWO_PAIRS]
