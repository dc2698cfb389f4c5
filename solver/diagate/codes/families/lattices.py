"""Topological codes."""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations, permutations, product

from diagate.codes.code import Code, assemble
from diagate.codes.css import Css
from diagate.errors import DiagateError
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import columns_of

Point = tuple[int, ...]


def toric(side: int, dimension: int = 2) -> Code:
    """Qubits on edges, X-checks on vertices, Z-checks on squares. Points are doubled to stay whole."""
    size = 2 * side
    vertices = list(product(range(0, size, 2), repeat=dimension))

    def moved(point: Point, axis: int, step: int = 1) -> Point:
        return (*point[:axis], (point[axis] + step) % size, *point[axis + 1 :])

    edges = [moved(vertex, axis) for axis in range(dimension) for vertex in vertices]
    qubit = {edge: index for index, edge in enumerate(edges)}

    def around(point: Point, axes: Point) -> Support:
        return tuple(sorted(qubit[moved(point, axis, step)] for axis in axes for step in (1, -1)))

    stars = [around(vertex, tuple(range(dimension))) for vertex in vertices]
    planes = combinations(range(dimension), 2)
    squares = [around(moved(moved(vertex, a), b), (a, b)) for a, b in planes for vertex in vertices]
    cuts = [tuple(i for i, edge in enumerate(edges) if edge[axis] == 1) for axis in range(dimension)]
    return assemble(Css(len(edges), stars, squares, cuts), coordinates=edges)


def surface(distance: int) -> Code:
    grid = list(product(range(2 * distance - 1), repeat=2))
    qubit = {point: index for index, point in enumerate(p for p in grid if sum(p) % 2 == 0)}
    checks: tuple[list[Support], list[Support]] = [], []
    for x, y in (point for point in grid if sum(point) % 2):
        nearby = (x - 1, y), (x, y - 1), (x, y + 1), (x + 1, y)
        checks[x % 2].append(tuple(qubit[point] for point in nearby if point in qubit))
    return assemble(Css(len(qubit), *checks), coordinates=list(qubit))


def rotated_surface(distance: int) -> Code:
    qubit = {point: index for index, point in enumerate(product(range(distance), repeat=2))}
    checks: tuple[list[Support], list[Support]] = [], []
    for corner in product(range(-1, distance), repeat=2):
        kind = sum(corner) % 2
        if 0 <= corner[kind] < distance - 1:
            nearby = product(*((start, start + 1) for start in corner))
            checks[kind].append(tuple(qubit[point] for point in nearby if point in qubit))
    return assemble(Css(len(qubit), *checks), coordinates=list(qubit))


def colour_3d(side: int) -> Code:
    """Qubits on the tetrahedra of the bcc lattice on a 3-torus, X-checks on vertices, Z-checks on edges."""
    if side % 2:
        raise DiagateError("the side must be even, or the lattice has no 4-colouring")
    size = 2 * side
    stars: defaultdict[object, list[int]] = defaultdict(list)
    rings: defaultdict[object, list[int]] = defaultdict(list)
    centres: list[Point] = []
    for origin, (a, b, c), sign in product(product(range(0, size, 2), repeat=3), permutations(range(3)), (1, -1)):
        steps = {a: 0, b: 0, c: 0}, {a: 2, b: 0, c: 0}, {a: 1, b: sign, c: 1}, {a: 1, b: sign, c: -1}
        corners = [tuple(origin[axis] + step[axis] for axis in range(3)) for step in steps]
        wrapped = sorted(tuple(value % size for value in corner) for corner in corners)
        for vertex in wrapped:
            stars[vertex].append(len(centres))
        for edge in combinations(wrapped, 2):
            rings[edge].append(len(centres))
        centres.append(tuple(map(sum, zip(*corners))))
    checks = ([tuple(row) for row in group.values()] for group in (stars, rings))
    return assemble(Css(len(centres), *checks), coordinates=centres)


def bring() -> Code:
    """Qubits on the icosahedron's edges, X-checks on its stars, Z-checks on the pentagons around them."""
    edges = []
    for i in range(5):
        upper, next_upper, lower, next_lower = 1 + i, 1 + (i + 1) % 5, 6 + i, 6 + (i + 1) % 5
        edges += [
            (0, upper),
            (upper, next_upper),
            (upper, lower),
            (next_upper, lower),
            (lower, next_lower),
            (lower, 11),
        ]
    stars = [tuple(star) for star in columns_of(edges, 12)]
    neighbours = [{end for edge in star for end in edges[edge]} - {vertex} for vertex, star in enumerate(stars)]
    pentagons = [tuple(i for i, edge in enumerate(edges) if ring.issuperset(edge)) for ring in neighbours]
    return assemble(Css(30, stars, pentagons))
