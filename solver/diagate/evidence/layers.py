"""Saved groups of layers, and products of them, read back through the checker."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from diagate.checker.action import ActionChecker
from diagate.checker.question import Question, pose
from diagate.checker.rules import judge_layer
from diagate.codes.basis_change import BasisChange, basis_change
from diagate.codes.code import Code
from diagate.codes.distance import Distance
from diagate.codes.parts import with_logicals
from diagate.codes.rows import listed, supports
from diagate.errors import DiagateError, brief, located, whole_number
from diagate.io.circuits.reader import basis_of, circuit_of, polynomial_of
from diagate.io.documents import mapping, required
from diagate.operators.polynomial import Polynomial, spell
from diagate.options.records import Asked
from diagate.results.findings import Generator
from diagate.results.layers import LayerGroup


class Untrue(DiagateError):
    """A file is well formed, but what it states is false."""


def saved_question(code: Code, fields: dict[str, Any]) -> Question:
    search = mapping(required(fields, "search", "the result"), "search")
    return pose(code, Asked(**{name: search.get(name) for name in Asked.names()}))


def saved_basis_change(code: Code, fields: dict[str, Any]) -> BasisChange:
    return basis_change(with_logicals(code), basis=basis_of(fields), keep_logicals=True)


def saved_group(change: BasisChange, fields: dict[str, Any]) -> LayerGroup:
    question, checker = saved_question(change.code, fields), ActionChecker(change.code)
    generators = tuple(
        _layer(checker, change, question, entry, f"generator {index}")
        for index, entry in enumerate(listed(fields["generators"], "a list of generators"))
    )
    if not isinstance(complete := required(fields, "complete", "the group"), bool):
        raise DiagateError(f"complete must be true or false, not {brief(complete)}")
    stated = whole_number("log2_order", required(fields, "log2_order", "the group"), 0)
    group = LayerGroup(
        change.shown,
        question.level,
        generators,
        stated,
        complete=complete,
        basis=change.basis,
        search=question,
        method="read from a file",
        reason=str(fields.get("reason") or ""),
    )
    if group.span.log2_order != stated:
        raise Untrue(f"the generators give 2^{group.span.log2_order} actions, not 2^{stated}")
    if "lone_gates" in fields and fields["lone_gates"] != [spell([gate]) for gate in group.lone_gates]:
        raise Untrue("the single gates that it lists are not those of the group")
    return group


def saved_layers(change: BasisChange, fields: dict[str, Any]) -> tuple[Generator, ...]:
    """The layers of a product, if each is logical and together they make the target."""
    question, checker = saved_question(change.code, fields), ActionChecker(change.code)
    parts = [
        listed(required(fields, name, "the result"), f"a list as {name}") for name in ("circuit", "cells", "layers")
    ]
    if len({len(part) for part in parts}) > 1:
        raise DiagateError("circuit, cells and layers must have one entry for each layer")
    entries = (mapping(own, "a layer") | {"circuit": [gates], "cells": [cells]} for gates, cells, own in zip(*parts))
    layers = tuple(_layer(checker, change, question, entry, f"layer {index}") for index, entry in enumerate(entries))
    if (action := Polynomial.of(term for layer in layers for term in layer.action)) != question.target:
        raise Untrue(f"its action is {action}, not {question.target}")
    return layers


def _layer(checker: ActionChecker, change: BasisChange, question: Question, entry: Any, place: str) -> Generator:
    code = change.code
    with located(place):
        fields = mapping(entry, "it")
        circuit = circuit_of(required(fields, "circuit", "it"))
        stated = polynomial_of(required(fields, "action", "it"))
        cells = tuple(
            cell
            for layer in listed(required(fields, "cells", "it"), "a list of layers as cells")
            for cell in supports(layer, code.n, "cell")
        )
        action = judge_layer(checker, code, replace(question, target=None, depth=1), circuit, cells)
        distance = _distance(code, mapping(required(fields, "cell_distance", "it"), "cell_distance"))
    if action != stated:
        raise Untrue(f"{place}: {action if isinstance(action, str) else f'its action is not {stated}'}")
    return Generator(circuit, stated, cells, distance, change.shown, change.basis)


def _distance(code: Code, fields: dict[str, Any]) -> Distance:
    lower, upper = (whole_number(name, required(fields, name, "cell_distance")) for name in ("lower", "upper"))
    witness = mapping(required(fields, "witness", "cell_distance"), "witness")
    return Distance(lower, upper, *supports([witness.get("x", []), witness.get("z", [])], code.n, "witness"))
