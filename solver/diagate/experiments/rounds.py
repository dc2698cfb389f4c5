"""A round of syndrome extraction, and the default one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from diagate.codes.code import Code
from diagate.codes.parts import paulis_of
from diagate.linalg.bits import Support, unpack
from diagate.operators.pauli import LETTERS, Pauli


class Operation(NamedTuple):
    """One gate, reset or measurement of stim. The ``targets`` are as stim writes them."""

    name: str
    qubits: Support
    targets: str


Step = tuple[Operation, ...]
# A check's number, and one of its qubits.
Edge = tuple[int, int]


@dataclass(frozen=True)
class Round:
    """Time steps on so many ``qubits``: first the code's, then ancillas.

    ``measured`` has the stabiliser that each measurement gives, in order. For a flag that is the identity.
    """

    steps: tuple[Step, ...]
    qubits: int
    measured: tuple[Pauli, ...]
    description: str


def checks_of(code: Code) -> tuple[Pauli, ...]:
    return tuple(check for check in paulis_of(code)[0] if check.x | check.z)


def letter_at(pauli: Pauli, qubit: int) -> str:
    return LETTERS[bool(pauli.x >> qubit & 1), bool(pauli.z >> qubit & 1)]


def is_negative(pauli: Pauli) -> bool:
    return pauli != Pauli.hermitian(pauli.x, pauli.z)


def default_round(code: Code) -> Round:
    """Each check has an ancilla in the plus state, which controls the check's letters and is then measured in X.

    Checks that have the same letter wherever they meet form a family, whose gates commute and so may come in any
    order. An edge colouring packs them into the fewest steps. One family follows another.
    """
    checks = checks_of(code)
    # Step 0 is for the first resets.
    first_step = 1
    times: defaultdict[int, list[int]] = defaultdict(list)
    steps: defaultdict[int, list[Operation]] = defaultdict(list)
    for family in _families(checks):
        edges = [(number, qubit) for number in family for qubit in unpack(checks[number].x | checks[number].z)]
        colours = edge_colours(edges)
        for number, qubit in edges:
            ancilla, time = code.n + number, first_step + colours[number, qubit]
            times[number].append(time)
            gate = f"C{letter_at(checks[number], qubit)}"
            steps[time].append(Operation(gate, (ancilla, qubit), f"{ancilla} {qubit}"))
        first_step += max(colours.values()) + 1
    # An ancilla that waited would gather noise for nothing.
    order = sorted(times, key=lambda number: (max(times[number]), number))
    for number in order:
        ancilla, sign = code.n + number, "!" if is_negative(checks[number]) else ""
        steps[min(times[number]) - 1].append(Operation("RX", (ancilla,), str(ancilla)))
        steps[max(times[number]) + 1].append(Operation("MX", (ancilla,), f"{sign}{ancilla}"))
    return Round(
        steps=tuple(tuple(sorted(steps[time], key=lambda one: one.name)) for time in sorted(steps)),
        qubits=code.n + len(checks),
        measured=tuple(checks[number] for number in order),
        description="from an edge colouring, with one ancilla for each check. It is not tuned against hook errors",
    )


def _families(checks: Sequence[Pauli]) -> list[list[int]]:
    """Each check joins the first family that it agrees with. A CSS code has two: the X-checks and the Z-checks."""
    members: list[list[int]] = []
    letters: list[Pauli] = []
    for number, check in enumerate(checks):
        for index, union in enumerate(letters):
            shared = (check.x | check.z) & (union.x | union.z)
            differing = (check.x ^ union.x) | (check.z ^ union.z)
            if not shared & differing:
                members[index].append(number)
                letters[index] = Pauli(union.x | check.x, union.z | check.z)
                break
        else:
            members.append([number])
            letters.append(check)
    return members


def edge_colours(edges: Sequence[Edge]) -> dict[Edge, int]:
    """Colours for the edges of a bipartite graph, as few as its largest degree (Kőnig's theorem).

    >>> sorted(edge_colours([(0, 0), (1, 1), (1, 0), (0, 1)]).values())
    [0, 0, 1, 1]
    """
    # For each of the two sides: a vertex, then a colour, gives the vertex at the other end.
    sides: tuple[defaultdict[int, dict[int, int]], ...] = defaultdict(dict), defaultdict(dict)
    for left, right in edges:
        colour, spare = _first_free(sides[0][left]), _first_free(sides[1][right])
        # Swapping the two colours along the path from the right end frees the first colour there.
        path, side, vertex, followed = [], 1, right, colour
        while followed in sides[side][vertex]:
            other = sides[side][vertex][followed]
            path.append((side, vertex, other, followed))
            side, vertex, followed = 1 - side, other, colour + spare - followed
        for side, vertex, other, old in path:
            del sides[side][vertex][old], sides[1 - side][other][old]
        for side, vertex, other, old in path:
            sides[side][vertex][colour + spare - old] = other
            sides[1 - side][other][colour + spare - old] = vertex
        sides[0][left][colour], sides[1][right][colour] = right, left
    return {(left, right): colour for left, own in sides[0].items() for colour, right in own.items()}


def _first_free(used: dict[int, int]) -> int:
    return next(colour for colour in range(len(used) + 1) if colour not in used)
