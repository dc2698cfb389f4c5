"""Any saved result as the object that was saved. Its circuits pass the checker again, and the rest is as it states."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields as fields_of
from dataclasses import replace
from decimal import Decimal
from typing import Any, TypeVar

from diagate.checker.question import Question
from diagate.codes.code import Code
from diagate.codes.distance import Distance
from diagate.codes.rows import listed, supports
from diagate.errors import DiagateError, located, one_of
from diagate.evidence.layers import saved_basis_change, saved_group, saved_layers, saved_question
from diagate.evidence.saved_claims import check_document
from diagate.evidence.stages import saved_compilation, saved_free_gates, saved_target
from diagate.files import PathLike
from diagate.io.circuits.reader import basis_of, circuit_of, polynomial_of
from diagate.io.codes.instances import is_clifford_group, is_layer_group, is_result, is_survey, read_instance
from diagate.io.documents import mapping, parse_json, required
from diagate.operators import notation
from diagate.operators.circuit import Circuit
from diagate.operators.disjoint import Disjoint
from diagate.results.answers import Construction, Maximum, Minimum, Result
from diagate.results.circuit_distances import CircuitDistance, CircuitFault, ExperimentDistance
from diagate.results.cliffords import CliffordGroup, Compilation
from diagate.results.faults import Fault, FaultDistance
from diagate.results.findings import Generator, Group, Info, Verdict
from diagate.results.layers import LayerGroup, Product
from diagate.results.leading_orders import LeadingOrder
from diagate.results.rates import Point, Simulation
from diagate.results.schedules import Schedule
from diagate.results.surveys import Survey
from diagate.source import decode, opened

Saved = Result | Group | CliffordGroup | Verdict | Info | Simulation | Schedule | ExperimentDistance | Survey
Fields = dict[str, Any]
Part = TypeVar("Part")


def read_saved(path: PathLike) -> Saved:
    with opened(path) as data:
        fields = mapping(parse_json(decode(data)), "a result")
        if not is_result(fields):
            raise DiagateError("it holds a code, and no result. load reads it")
        with _blaming_fields():
            return _saved(fields)


def result_from(stated: Any) -> Result:
    """The answer to a search for one circuit, from the content of its file."""
    with _blaming_fields():
        return _result(mapping(stated, "it"), read_instance(stated).code)


@contextmanager
def _blaming_fields() -> Iterator[None]:
    try:
        yield
    except DiagateError:
        raise
    except KeyError as error:
        raise DiagateError(f"it lacks the field {error}") from None
    except (TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise DiagateError(f"a field is not as diagate writes it: {error}") from None


def _saved(fields: Fields) -> Saved:
    if is_survey(fields):
        rows = [mapping(row, "a row") for row in listed(fields["rows"], "a list of rows")]
        results = tuple(stated and result_from(stated) for stated in listed(fields["results"], "a list of results"))
        return _filled(Survey, fields, rows=rows, results=results)
    if fields.get("code") is None and "minimal" in fields:
        return _result(fields, Code([], [], n=notation.parse(fields["search"]["target"]).polynomial.qubit_count))
    bounds = _part(fields, "circuit_distance", _circuit_distance)
    if "experiment" in fields:
        own = None if fields.get("code") is None else read_instance(fields).code
        return _filled(ExperimentDistance, fields, code=own, circuit_distance=bounds)
    code = read_instance(fields).code
    if "least_steps" in fields:
        return _filled(Schedule, fields, code=code, circuit_distance=bounds)
    if is_clifford_group(fields):
        layers = {f"{basis}_layers": _saved(fields["groups"][basis]) for basis in "zx"}
        cnots = tuple(_saved(group) for basis, group in fields["groups"].items() if len(basis) > 1)
        others = {"cnot_layers": cnots, "free_gates": saved_free_gates(fields, code, None)}
        return _filled(CliffordGroup, fields, code=code, order=int(Decimal(fields["order"])), **layers, **others)
    if "generators" in fields:
        return _group(fields, code)
    if "points" in fields:
        points = tuple(_filled(Point, point) for point in fields["points"])
        has_failed = fields["status"] != "done" and bool(points) and all(point.shots for point in points)
        faults = _part(fields, "fault_distance", _faults)
        term = _part(fields, "leading_order", lambda stated: _filled(LeadingOrder, stated))
        return _filled(
            Simulation,
            fields,
            code=code,
            points=points,
            fault_distance=faults,
            circuit_distance=bounds,
            leading_order=term,
            failed=has_failed,
        )
    if "claim" in fields:
        parts = {
            "action": _part(fields, "action", polynomial_of),
            "fault_distance": _part(fields, "fault_distance", _faults),
            "tableau": _part(fields, "tableau", lambda stated: saved_target(stated, code.k)[0]),
            "_gadget": None,
        }
        return _filled(Verdict, fields, code=code, **parts)
    if "css" in fields:
        return Info(code, *(_part(fields["distances"], name, _distance) for name in ("overall", "x", "z")))
    return _result(fields, code)


def _group(fields: Fields, code: Code) -> Group:
    _require_true(fields)
    change = saved_basis_change(code, fields)
    if is_layer_group(fields):
        group: LayerGroup = saved_group(change, fields)
        return replace(group, method=fields.get("method", ""), seconds=fields.get("seconds", 0.0))
    generators = tuple(
        Generator(_circuit(one), polynomial_of(one["action"]), code=change.shown, basis=change.basis)
        for one in fields["generators"]
    )
    order: int = fields["log2_identities" if "log2_identities" in fields else "log2_order"]
    # The only warning of such a group is that the other basis has more.
    richer = {"z": "x", "x": "z"}.get(change.basis, "") if fields.get("warnings") else ""
    is_complete = fields.get("complete", True)
    return Group(
        change.shown, fields["level"], generators, order, "log2_identities" in fields, is_complete, change.basis, richer
    )


def _result(fields: Fields, code: Code) -> Result:
    status = one_of("status", required(fields, "status", "the result"), ("found", "impossible", "unknown"))
    if status == "found":
        _require_true(fields)
    change = saved_basis_change(code, fields)
    parts: Fields = {
        "code": change.shown,
        "search": _question(change.code, fields),
        "circuit": _circuit(fields) if fields.get("circuit") is not None else None,
        "action": _part(fields, "action", polynomial_of),
        "cells": _part(fields, "cells", lambda cells: tuple(supports(layer, code.n, "cell") for layer in cells)),
        "cell_distance": _part(fields, "cell_distance", _distance),
        "fault_distance": _part(fields, "fault_distance", _faults),
        "disjoint": _part(fields, "disjoint", lambda stated: _disjoint(stated, code.k)),
        "minimize": _part(fields, "minimize", lambda stated: _filled(Minimum, stated)),
        "maximize": _part(fields, "maximize", lambda stated: _filled(Maximum, stated)),
        "closest": _part(fields, "closest", _saved),
        "statistics": tuple(fields.get("statistics", {}).items()),
        "needs_no_time": status == "unknown" and "--time-limit" not in fields.get("advice", "--time-limit"),
    }
    if "stages" in fields:
        stages = saved_compilation(fields).stages if status == "found" else ()
        distances = (_part(entry, "fault_distance", _faults) for entry in fields["stages"])
        parts["stages"] = tuple(replace(stage, fault_distance=own) for stage, own in zip(stages, distances))
        parts["target"], parts["target_text"] = saved_target(fields["target"], code.k)
        return _filled(Compilation, fields, **parts, allow=tuple(fields["search"].get("allow", ())))
    if "layers" in fields:
        return _filled(Product, fields, **parts, layers=saved_layers(change, fields) if status == "found" else ())
    if "minimal" in fields:
        parts |= {f"distance_{kind}": _part(fields.get("distances", {}), kind, _distance) for kind in "xz"}
        return _filled(Construction, fields, **parts, started_from=fields.get("started_from") or "")
    return _filled(Result, fields, **parts)


def _require_true(fields: Fields) -> None:
    if not (verdict := check_document(fields)):
        raise DiagateError(f"it fails the check: {verdict.reason}")


def _question(code: Code, fields: Fields) -> Question:
    question, stated = saved_question(code, fields), fields["search"].get("supports")
    return replace(question, supports=None if stated is None else supports(stated, code.n), basis=basis_of(fields))


def _filled(kind: Callable[..., Part], stated: Any, **parts: Any) -> Part:
    """A dataclass with these parts, and with whichever of its other fields the file has."""
    plain = mapping(stated, "it")
    for field in fields_of(kind):  # type: ignore[arg-type]
        if field.name in plain and field.name not in parts:
            value = plain[field.name]
            parts[field.name] = tuple(value) if isinstance(value, list) else value
    return kind(**parts)


def _part(fields: Fields, name: str, read: Callable[[Any], Part]) -> Part | None:
    with located(name):
        return None if fields.get(name) is None else read(fields[name])


def _circuit(fields: Fields) -> Circuit:
    """Rotations are in the notation, and the checker has seen only their terms."""
    circuit = circuit_of(fields["circuit"])
    written = _part(fields, "notation", notation.parse)
    return (
        written if written and written.polynomial == circuit.polynomial and written.depth == circuit.depth else circuit
    )


def _distance(stated: Fields) -> Distance:
    return Distance(stated["lower"], stated["upper"], tuple(stated["witness"]["x"]), tuple(stated["witness"]["z"]))


def _faults(stated: Fields) -> FaultDistance:
    witness = stated["witness"]
    faults = tuple(_filled(Fault, fault) for fault in listed(witness["faults"], "a list of faults"))
    return FaultDistance(**vars(_distance(stated)), faults=faults, cautious_only=witness.get("cautious_only", False))


def _circuit_distance(stated: Fields) -> CircuitDistance:
    errors = tuple(_filled(CircuitFault, error) for error in listed(stated["errors"], "a list of faults"))
    return _filled(CircuitDistance, stated, errors=errors)


def _disjoint(stated: Fields, k: int) -> Disjoint:
    """A file has no bound on a count that is not exact, and k is one."""
    gates = notation.parse(stated["gates"]).polynomial
    return Disjoint(
        gates, tuple(map(tuple, stated["x_logicals"])), len(gates) if stated["exact"] else max(k, len(gates) + 1)
    )
