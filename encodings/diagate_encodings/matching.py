"""The encoding for level 2, any gates, width 2 and depth one.

The circuit is a symmetric binary matrix: S gates on the diagonal and a matching of CZs off it. It is
logical, up to Z gates, exactly when it maps every X-check to a Z-stabiliser.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain

from diagate_encodings.layers import Layers, encode_layers
from diagate_encodings.model import FALSE, Model

Rows = Sequence[Sequence[int]]
Place = tuple[int, int]


@dataclass(frozen=True)
class MatchingProblem:
    """The cells of ``layers`` are the allowed pairs. A row's domain, if it has one, lists all its possible images.

    ``domains`` has the checks', then the logicals'.
    ``action`` maps pairs a <= b of logicals to the wanted entry of the logical matrix. If not ``exact``,
    it is enough for any listed entry to be 1, once the entries that ``offsets`` names for it are added.
    """

    n: int
    layers: Layers
    checks: Rows
    logicals: Rows
    domains: Sequence[Rows | None]
    action: Mapping[Place, int]
    exact: bool
    offsets: Mapping[Place, Sequence[Place]] = field(default_factory=dict)


def encode_matching(model: Model, problem: MatchingProblem) -> list[list[int]]:
    """Returns the literals of ``encode_layers``."""
    chosen = encode_layers(model, problem.layers)
    phases = [model.variable() for _ in range(problem.n)]
    partners: list[list[tuple[int, int]]] = [[] for _ in range(problem.n)]
    for (a, b), literal in zip(problem.layers.resources, chosen[0]):
        partners[a].append((b, literal))
        partners[b].append((a, literal))

    def image_of(row: Sequence[int]) -> dict[int, int]:
        # A qubit has one partner, so the XOR over its partners in the row is an OR.
        reaching = defaultdict(list)
        for qubit in row:
            for partner, literal in partners[qubit]:
                reaching[partner].append(literal)
        image = {qubit: model.or_of(literals) for qubit, literals in reaching.items()}
        return image | {qubit: model.xor_of([image.get(qubit, FALSE), phases[qubit]]) for qubit in row}

    def overlap(image: Mapping[int, int], row: Sequence[int]) -> list[int]:
        return [image[qubit] for qubit in row if qubit in image]

    for check, domain in zip(problem.checks, problem.domains):
        image = image_of(check)
        if domain is None:
            for row in (*problem.checks, *problem.logicals):
                model.parity(overlap(image, row), 0)
            model.at_most([literal for qubit, literal in image.items() if qubit not in check], len(check))
        else:
            _select_one(model, image, domain)
    images = [image_of(logical) for logical in problem.logicals]
    for image, domain in zip(images, problem.domains[len(problem.checks) :]):
        if domain is not None:
            _select_one(model, image, domain)
    places = dict.fromkeys(chain(problem.action, *problem.offsets.values()))
    entries = {(a, b): model.xor_of(overlap(images[a], problem.logicals[b])) for a, b in places}
    for place, others in problem.offsets.items():
        entries[place] = model.xor_of([entries[place], *(entries[other] for other in others)])
    if problem.exact:
        for place, value in problem.action.items():
            model.clause([entries[place] if value else -entries[place]])
    else:
        model.clause(list({entries[place] for place in problem.action}))
    return chosen


def _select_one(model: Model, image: Mapping[int, int], domain: Rows) -> None:
    selectors = []
    users: dict[int, list[int]] = {qubit: [] for qubit in image}
    for pattern in domain:
        if all(qubit in image for qubit in pattern):
            selectors.append(selector := model.variable())
            for qubit in pattern:
                model.clause([-selector, image[qubit]])
                users[qubit].append(selector)
    for qubit, literals in users.items():
        model.clause([-image[qubit], *literals])
    model.clause(selectors)
    model.at_most(selectors, 1)
