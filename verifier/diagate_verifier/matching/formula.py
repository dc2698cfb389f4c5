"""The formula for the pairs and the values that the steps have left. The order of its clauses is part of the
format."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from diagate_verifier.aids import Aids
from diagate_verifier.algebra import Monomial, holders, support
from diagate_verifier.cnf import FALSE, Formula
from diagate_verifier.layers import choose_layers
from diagate_verifier.matching.goal import Goal, Place, goal_of

# For each qubit that a row's image may have, the literal that says that it does.
Image = dict[int, int]


def matching_formula(aids: Aids, pairs: Sequence[Monomial], domains: dict[int, list[int]]) -> Formula:
    """Lemma. If there is a counterexample, then it or its image under an automorphism satisfies the formula."""
    goal, formula = goal_of(aids.claim), Formula()
    n, checks = aids.claim.code.n, len(aids.checks)
    choose_layers(formula, aids, pairs, depth=1)
    has_s = [formula.variable() for _ in range(n)]
    has_cz: list[dict[int, int]] = [{} for _ in range(n)]
    for (p, q), literal in formula.layers[0].items():
        has_cz[p][q] = has_cz[q][p] = literal
    rows_of = holders(aids.rows, n)
    action: dict[Place, int] = {}
    for x, row in enumerate(aids.rows):
        image = _image(formula, support(row), has_s, has_cz)
        if x in domains:
            _require_value(formula, image, sorted(domains[x]))
        for y, overlap in sorted(_overlaps(image, rows_of).items()):
            if checks <= x <= y:
                action[x - checks, y - checks] = formula.odd(overlap)
            elif x < checks and x not in domains:  # a domain has only images that are orthogonal to all rows
                formula.add([-formula.odd(overlap)])
    _require_goal(formula, goal, action, has_target=aids.claim.target is not None)
    return formula


def _image(formula: Formula, row: Monomial, has_s: list[int], has_cz: list[dict[int, int]]) -> Image:
    """A qubit has one CZ at most, so the sum over its partners in the row is an OR."""
    senders: dict[int, list[int]] = defaultdict(list, {qubit: [] for qubit in row})
    for p in row:
        for q, literal in has_cz[p].items():
            senders[q].append(literal)
    image = {}
    for q in sorted(senders):
        by_cz = formula.any_of(senders[q])
        image[q] = formula.odd([by_cz, has_s[q] if q in row else FALSE])
    return image


def _overlaps(image: Image, rows_of: list[list[int]]) -> dict[int, list[int]]:
    """For each row, the literals whose sum is its overlap with the image."""
    overlaps = defaultdict(list)
    for qubit, literal in image.items():
        for y in rows_of[qubit]:
            overlaps[y].append(literal)
    return overlaps


def _require_value(formula: Formula, image: Image, domain: list[int]) -> None:
    """Just one value is chosen, and the image has just its qubits."""
    choices, choices_with = [], defaultdict(list)
    for value in domain:
        choice = formula.variable()
        choices.append(choice)
        for qubit in support(value):
            formula.add([-choice, image.get(qubit, FALSE)])
            choices_with[qubit].append(choice)
    for qubit, literal in image.items():
        formula.add([-literal, *choices_with[qubit]])
    formula.add(choices)
    formula.at_most(choices, 1)


def _require_goal(formula: Formula, goal: Goal, action: dict[Place, int], has_target: bool) -> None:
    if has_target:
        for place, value in goal.matrix.items():
            literal = action.get(place, FALSE)
            formula.add([literal if value else -literal])
    else:
        formula.add([formula.odd(action.get(place, FALSE) for place in form) for form in goal.forms])
