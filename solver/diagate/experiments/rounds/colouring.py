"""A round that any stabiliser code has, from edge colourings. It is long, and not tuned against hook errors."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from diagate.codes.code import Code
from diagate.experiments.rounds.round import Round, checks_of
from diagate.experiments.rounds.timetable import Edge, Timetable, round_of
from diagate.linalg.bits import unpack
from diagate.operators.pauli import Pauli


def colouring_round(code: Code) -> Round:
    description = "from an edge colouring, with one ancilla for each check. It is not tuned against hook errors"
    return round_of(colouring_timetable(checks_of(code)), checks_of(code), code.n, description, plain=True)


def colouring_timetable(checks: Sequence[Pauli]) -> Timetable:
    """Checks that have the same letter wherever they meet form a family, whose gates commute and so may come in any
    order. An edge colouring packs them into the fewest layers. One family follows another."""
    timetable: dict[Edge, int] = {}
    for family in _families(checks):
        edges = [(number, qubit) for number in family for qubit in unpack(checks[number].x | checks[number].z)]
        first = max(timetable.values(), default=-1) + 1
        timetable |= {edge: first + colour for edge, colour in edge_colours(edges).items()}
    return timetable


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
