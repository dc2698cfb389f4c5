"""The encoding for any level, gate model and depth: bits for each gate's power, and one sum for each row."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from diagate_encodings.congruences import Congruence, column_bits
from diagate_encodings.layers import Layers, encode_layers
from diagate_encodings.model import Model


@dataclass(frozen=True)
class GeneralProblem:
    """A column may be non-zero only if one of its ``holders`` is in some layer; None means always.

    All ``equations`` hold, and if ``one_of`` is not None, at least one of those, which are mod 2.
    """

    layers: Layers
    holders: Sequence[Sequence[int] | None]
    equations: Sequence[Congruence]
    one_of: Sequence[Congruence] | None


def encode_general(model: Model, problem: GeneralProblem) -> tuple[list[list[int]], list[int]]:
    """Returns the literals of ``encode_layers``, and one for each equation of ``one_of``."""
    chosen = encode_layers(model, problem.layers)
    sizes = column_bits(len(problem.holders), [*problem.equations, *(problem.one_of or ())])
    numbers = [[model.variable() for _ in range(size)] for size in sizes]
    held: list[list[int]] = [[] for _ in problem.layers.resources]
    for number, holders in zip(numbers, problem.holders):
        if holders is not None and number:
            room = model.or_of(layer[cell] for layer in chosen for cell in holders)
            for literal in number:
                model.clause([-literal, room])
            for cell in holders:
                held[cell] += number
    # A cell with no gate would only multiply the solutions.
    for cell, literals in enumerate(held):
        for layer in chosen:
            model.clause([-layer[cell], *literals])
        model.at_most([layer[cell] for layer in chosen], 1)
    rivals = _rivals(problem)
    for equation in problem.equations:
        model.congruence(_merged(model, equation, numbers, rivals), equation.value, equation.bits)
    sums = (_merged(model, equation, numbers, rivals) for equation in problem.one_of or ())
    holding = [model.xor_of(literal for literal, _ in terms) for terms in sums]
    if problem.one_of is not None:
        model.clause(holding)
    return chosen, holding


def _rivals(problem: GeneralProblem) -> list[Sequence[int]]:
    """For each column, resources such that at most one column listing each can be non-zero."""
    only = [holders[0] if holders and len(holders) == 1 else None for holders in problem.holders]
    shared = Counter(only)
    exclusive = problem.layers.depth == 1
    return [
        problem.layers.resources[cell] if exclusive and cell is not None and shared[cell] == 1 else () for cell in only
    ]


def _merged(
    model: Model, equation: Congruence, numbers: Sequence[Sequence[int]], rivals: Sequence[Sequence[int]]
) -> list[tuple[int, int]]:
    """The row's terms. The sum of gates that exclude each other is an OR, which propagates far better."""
    popularity = Counter(resource for column, _ in equation.terms for resource in rivals[column])
    terms = []
    groups = defaultdict(list)
    for column, literal, weight in equation.weighted_bits(numbers):
        if rivals[column]:
            groups[max(rivals[column], key=popularity.__getitem__), weight].append(literal)
        else:
            terms.append((literal, weight))
    return terms + [(model.or_of(group), weight) for (_, weight), group in groups.items()]
