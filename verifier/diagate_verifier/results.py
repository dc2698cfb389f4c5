"""From result.json to its claim. This is the only reading of the question: ``diagate check`` prints what it gives."""

from __future__ import annotations

from dataclasses import replace
from math import comb
from typing import Any

from diagate_verifier import formats
from diagate_verifier.algebra import distinct_qubits, require
from diagate_verifier.claim import Claim, Kind
from diagate_verifier.question import Question, read_question, written_terms
from diagate_verifier.shapes import require_shape

SHAPES = {
    Kind.NO_CIRCUIT: formats.NO_CIRCUIT,
    Kind.NONE_ON_SUPPORTS: formats.NONE_ON_SUPPORTS,
    Kind.LEAST_DEPTH: formats.LEAST_DEPTH,
    Kind.LARGEST_DISTANCE: formats.LARGEST_DISTANCE,
    Kind.WHOLE_GROUP: formats.WHOLE_GROUP,
    Kind.OUTSIDE_GROUP: formats.OUTSIDE_GROUP,
}


def kind_of(result: dict[str, Any]) -> Kind:
    """Each kind has a field that the others must not have, so a file has at most one of the shapes."""
    if "generators" in result:
        kind = Kind.WHOLE_GROUP
    elif "layers" in result:
        kind = Kind.OUTSIDE_GROUP
    elif "minimize" in result:
        kind = Kind.LEAST_DEPTH
    elif "maximize" in result:
        kind = Kind.LARGEST_DISTANCE
    elif isinstance(result.get("search"), dict) and "supports" in result["search"]:
        kind = Kind.NONE_ON_SUPPORTS
    else:
        kind = Kind.NO_CIRCUIT
    require_shape(result, SHAPES[kind])
    return kind


def read_claim(kind: Kind, result: dict[str, Any], generators: list[dict[str, Any]]) -> Claim:
    """``generators`` are the certificate's, which only a claim about a group has."""
    question = read_question(result["code"], result["search"])
    if (points := result.get("coordinates")) is not None:
        are_alike = len({len(point) for point in points}) == 1 and all(points)
        require(len(points) == question.code.n and are_alike, "the coordinates are not one point for each qubit")
    require(question.depth >= 1, "the depth must be at least 1")
    if kind is Kind.LEAST_DEPTH:
        question = _one_layer_fewer(question, result)
    if kind is Kind.LARGEST_DISTANCE:
        question = _one_cell_more(question, result)
    if kind is Kind.OUTSIDE_GROUP:
        require(not result["layers"], "a product that is impossible has no layers")
    claim = Claim(kind, question, generators)
    if kind is Kind.WHOLE_GROUP:
        _require_same_group(claim, result, generators)
    return claim


def _one_layer_fewer(question: Question, result: dict[str, Any]) -> Question:
    least = result["minimize"]
    require(least["value"] == least["lower_bound"] == len(result["circuit"]), "the least depth is not the circuit's")
    require(1 <= least["value"] <= question.depth, "the least depth is not within the depth asked for")
    return replace(question, depth=least["value"] - 1)


def _one_cell_more(question: Question, result: dict[str, Any]) -> Question:
    """That the circuit attains the distance takes a search, which ``diagate check`` runs. Here it is only compared
    with the logical operators that the file itself names."""
    code, most, stated = question.code, result["maximize"], result["cell_distance"]
    require(question.depth == 1 and len(result["cells"]) <= 1, "a cell distance is for depth one")
    require(most["value"] == most["upper_bound"], "the largest cell distance is not its own bound")
    require(most["value"] >= question.distance, "the largest cell distance is below the one asked for")
    require(stated["lower"] <= most["value"] <= stated["upper"], "the largest cell distance is not the circuit's")
    cells = [distinct_qubits(cell, code.n) for layer in result["cells"] for cell in layer]
    witness = distinct_qubits([*{*stated["witness"]["x"], *stated["witness"]["z"]}], code.n)
    for qubits in witness, *code.logical_supports:
        met = [cell for cell in cells if cell & qubits]
        fits_in = len(met) + (qubits & ~sum(met)).bit_count()
        require(fits_in >= most["value"], f"a logical operator fits in {fits_in} of the circuit's cells")
    return replace(question, distance=most["value"] + 1)


def _require_same_group(claim: Claim, result: dict[str, Any], generators: list[dict[str, Any]]) -> None:
    k, level, listed = claim.code.k, claim.level, result["generators"]
    circuits = [generator["circuit"] for generator in listed]
    require(circuits == [generator["circuit"] for generator in generators], "its generators are not the certificate's")
    actions = [written_terms(generator["action"], k, level) for generator in listed]
    require(actions == claim.actions, "a generator does not have the action stated")
    require(result["level"] == level, "it states two levels")
    require(result["log2_order"] == claim.log2_order, f"the generators give 2^{claim.log2_order} actions")
    largest = sum(comb(k, size) * (level + 1 - size) for size in range(1, level + 1))
    require(result.get("largest_log2_order", largest) == largest, f"there are 2^{largest} actions of this level")
