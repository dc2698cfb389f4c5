"""The whole question as constraints."""

from __future__ import annotations

from collections.abc import Sequence

from diagate.codes.distance import holds_logical
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows, columns_of
from diagate.search.complete.matching.network import Network
from diagate.search.complete.symmetry_breaking import break_symmetry
from diagate.search.problem.cell_choice import Encoding
from diagate.search.problem.cell_system import CellSystem
from diagate.search.problem.cells import all_cells
from diagate.search.problem.circuits import too_close
from diagate.search.problem.task import Cube, Task
from diagate_encodings.matching import MatchingProblem, encode_matching
from diagate_encodings.model import Model

DOMAIN_WORK = 300_000_000
DOMAIN_SIZE = 4000


def encode(model: Model, task: Task, *, symmetric: bool, network: Network | None = None) -> Encoding:
    """The whole question, but for disjoint gates and cell distances above 2, which are enforced lazily."""
    if task.is_matching:
        problem = task.cube.left if task.cube and task.cube.left else what_is_left(task, network, symmetric=symmetric)
        cells = list(map(tuple, problem.layers.resources))
        encoding = Encoding([[cell] for cell in cells], encode_matching(model, problem), "any")
    else:
        encoding = CellSystem(task, _allowed(task, all_cells(task)), task.question.gates).encode(model)
        cells = [orbit[0] for orbit in encoding.orbits]
    if too_close(task, ()) is not None:
        model.clause([])
    if symmetric:
        break_symmetry(model, cells, encoding.literals[0], (task.cube or task).symmetries, task.code.n)
    if task.cube is not None:
        _restrict_to_cube(model, task, task.cube, cells, encoding.literals[0])
    return encoding


def what_is_left(task: Task, network: Network | None, *, symmetric: bool) -> MatchingProblem:
    network = network or with_quick_domains(Network(task, symmetric=symmetric))
    return network.problem(_allowed(task, network.pairs()))


def with_quick_domains(network: Network) -> Network:
    """The domains that are quick to list, with no probing."""
    while network.list_domains(work=DOMAIN_WORK, most=DOMAIN_SIZE):
        pass
    return network


def _allowed(task: Task, cells: list[Support]) -> list[Support]:
    if task.question.min_cell_distance == 1:
        return cells
    forbidden = holds_logical(task.code)
    return [cell for cell in cells if not forbidden(cell)]


def _restrict_to_cube(model: Model, task: Task, cube: Cube, cells: Rows, literals: Sequence[int]) -> None:
    """Cubes split on the cell of one qubit: a logical's, if that has enough. Each has the same cells, in order."""
    on_qubit = columns_of(cells, task.code.n)
    preferred = [
        qubit for row in task.light.whole.x_logicals[:1] for qubit in row if len(on_qubit[qubit]) >= cube.count
    ]
    options = max((on_qubit[qubit] for qubit in preferred or range(task.code.n)), key=len)
    own = options[cube.index :: cube.count]
    for index in set(options) - set(own):
        model.clause([-literals[index]])
    if cube.index:
        model.clause([literals[index] for index in own])
