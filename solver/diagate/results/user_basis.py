"""An answer about the code that the algorithms saw, as an answer about the user's."""

from __future__ import annotations

from dataclasses import fields, replace
from typing import Any, TypeVar

from diagate.codes.basis_change import BasisChange
from diagate.codes.code import Code
from diagate.codes.distance import Distance
from diagate.linalg.bits import Support
from diagate.results.answers import Result
from diagate.results.faults import Fault, FaultDistance
from diagate.results.findings import Generator, Group

Answer = TypeVar("Answer", bound=Result | Group | Generator)
Bounds = TypeVar("Bounds", Distance, FaultDistance)


def presented(answer: Answer, change: BasisChange, code: Code | None = None) -> Answer:
    """Circuits and actions stay as they are, while errors change their letters. With ``change.code`` as the ``code``,
    this is the way back."""
    code = code or change.shown
    if change.basis == "z" and answer.code is code:
        return answer
    changes: dict[str, Any] = {"code": code}
    for name, value in ((field.name, getattr(answer, field.name)) for field in fields(answer)):
        if name == "basis":
            changes[name] = change.basis
        elif name == "search":
            changes[name] = replace(value, basis=change.basis)
        elif name in ("generators", "layers"):
            changes[name] = tuple(presented(one, change, code) for one in value)
        elif isinstance(value, Result):
            changes[name] = presented(value, change, code)
        elif isinstance(value, Distance) and change.in_x_basis:
            changes[name] = conjugated_distance(value, change.in_x_basis)
    return replace(answer, **changes)


def conjugated_distance(distance: Bounds, in_x_basis: frozenset[int]) -> Bounds:
    def swapped(x: Support, z: Support) -> tuple[Support, Support]:
        moved = (set(x) ^ set(z)) & in_x_basis
        return tuple(sorted(moved.symmetric_difference(x))), tuple(sorted(moved.symmetric_difference(z)))

    x, z = swapped(distance.witness_x, distance.witness_z)
    if isinstance(distance, FaultDistance):
        faults = (Fault(one.layer, one.cell, *swapped(one.x, one.z), one.spread) for one in distance.faults)
        return replace(distance, faults=tuple(faults), witness_x=x, witness_z=z)
    return replace(distance, witness_x=x, witness_z=z)
