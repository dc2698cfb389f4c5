"""The two shapes of a short round. A shape gives each edge of the Tanner graph a window of layers to choose from."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from diagate.backends.solvers import PySatSolver
from diagate.errors import Undecided
from diagate.experiments.rounds.colouring import edge_colours
from diagate.experiments.rounds.timetable import Edge
from diagate.experiments.scheduling.tanner import ANCILLA_STEPS, TannerGraph, Tie
from diagate_encodings.timetables import Share, encode_sides

# A qubit of the code has no reset or measurement, so the X-checks may lag behind the Z-checks by so many layers.
MOST_LAG = ANCILLA_STEPS
# For one number of steps, so many lengths of the phases are tried, with so many conflicts each.
MOST_PHASINGS, SIDE_CONFLICTS = 8, 3000


class Shape(NamedTuple):
    """``layers`` is a timetable of this shape, if one is known: the layer of each edge."""

    name: str
    windows: Sequence[range]
    tie: Tie
    layers: Sequence[int] | None = None


def interleaved(graph: TannerGraph, steps: int, tie: Tie, lag: int) -> Shape:
    """All checks run at once, but those with an X or a Y start later by the ``lag``, as in Bravyi et al.
    (arXiv:2308.07915)."""
    early, late = range(steps - ANCILLA_STEPS), range(lag, lag + steps - ANCILLA_STEPS)
    return Shape("interleaved", [late if graph.checks[check].x else early for check, _ in graph.edges], tie)


class _Phases(NamedTuple):
    """How many layers the X-checks and the Z-checks spend on each side."""

    x_left: int
    x_right: int
    z_left: int
    z_right: int

    def sides_for(self, x_checks: int, z_checks: int) -> tuple[bool, bool]:
        """Whether a qubit with so many checks fits on the left, and whether on the right."""
        fits_left = x_checks <= self.x_left and z_checks <= self.z_left
        return fits_left, x_checks <= self.x_right and z_checks <= self.z_right

    def windows(self) -> dict[tuple[str, bool], range]:
        """By letter, and by whether the qubit is on the left."""
        z_start = self.x_left + max(0, self.x_right - self.z_left)
        z_turn = z_start + self.z_left
        return {
            ("X", True): range(self.x_left),
            ("X", False): range(self.x_left, self.x_left + self.x_right),
            ("Z", True): range(z_start, z_turn),
            ("Z", False): range(z_turn, z_turn + self.z_right),
        }


def staggered(graph: TannerGraph, steps: int, tie: Tie) -> Shape | None:
    """For a CSS code (Strikis, Browne and Beverland, arXiv:2603.05481). Each check takes its qubits on the left, and
    then those on the right. The Z-checks follow one phase behind, so that every qubit meets its X-checks first.

    Any order within a phase will do, and an edge colouring gives one. None if no sides are found for the qubits.
    """
    if not graph.is_css:
        return None
    for phases in islice(_phasings(graph, steps - ANCILLA_STEPS), MOST_PHASINGS):
        if (is_left := _sides(graph, phases, tie)) is None:
            continue
        by_kind = phases.windows()
        kinds = [(letter, is_left[qubit]) for letter, (_, qubit) in zip(graph.letters, graph.edges)]
        layer_of: dict[Edge, int] = {}
        for kind, window in by_kind.items():
            colours = edge_colours([edge for edge, own in zip(graph.edges, kinds) if own == kind])
            layer_of |= {edge: window[colour] for edge, colour in colours.items()}
        return Shape("staggered", [by_kind[kind] for kind in kinds], tie, [layer_of[edge] for edge in graph.edges])
    return None


def _degrees(graph: TannerGraph) -> list[tuple[int, int]]:
    """For each qubit, its X-checks and its Z-checks."""
    letters = ([graph.letters[edge] for edge in edges] for edges in graph.of_qubit)
    return [(own.count("X"), own.count("Z")) for own in letters]


def _phasings(graph: TannerGraph, layers: int) -> Iterator[_Phases]:
    """Those that leave each qubit a side, the most even first."""
    degrees = set(_degrees(graph))
    options = [
        _Phases(x_left, layers - x_left, z_left, layers - z_left)
        for x_left in range(layers + 1)
        for z_left in range(layers + 1)
        if abs(layers - x_left - z_left) <= MOST_LAG
    ]
    for phases in sorted(options, key=lambda phases: (sum(length**2 for length in phases), -phases.z_left)):
        if all(any(phases.sides_for(x, z)) for x, z in degrees):
            yield phases


def _sides(graph: TannerGraph, phases: _Phases, tie: Tie) -> list[bool] | None:
    shares = set()
    for edges in graph.of_check:
        qubits = tuple(sorted(tie.qubits[graph.edges[edge][1]] for edge in edges))
        is_x = graph.letters[edges[0]] == "X"
        shares.add((qubits, phases.x_left, phases.x_right) if is_x else (qubits, phases.z_left, phases.z_right))
    for qubit, (x, z) in zip(tie.qubits, _degrees(graph)):
        fits_left, fits_right = phases.sides_for(x, z)
        shares.add(((qubit,), int(fits_left), int(fits_right)))
    solver = PySatSolver()
    literals = encode_sides(solver.model, max(tie.qubits) + 1, [Share(*share) for share in sorted(shares)])
    try:
        true = solver.solve(SIDE_CONFLICTS)
    except Undecided:
        return None
    return None if true is None else [literals[orbit] in true for orbit in tie.qubits]
