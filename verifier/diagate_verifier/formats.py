"""The shapes of result.json, one for each kind of claim, and the parts that they share with certificate.json."""

from __future__ import annotations

from diagate_verifier.shapes import Fields, ListOf, OneOf, Record

NULL, YES = OneOf(None), OneOf(True)
QUBITS = ListOf(int)
ROWS = ListOf(QUBITS)
STRINGS = ListOf(str)
TERMS = ListOf(Record({"qubits": QUBITS, "phase": str}))
CIRCUIT = ListOf(TERMS)

_BLOCKS = ListOf(Record({"n": int}, {"name": str}))
CSS_CODE = Record(
    {"n": int, "x_checks": ROWS, "z_checks": ROWS, "x_logicals": ROWS}, {"z_logicals": ROWS, "blocks": _BLOCKS}
)
ANY_CODE = Record({"n": int, "stabilizers": STRINGS, "x_logicals": STRINGS, "z_logicals": STRINGS}, {"blocks": _BLOCKS})

_ASKED: Fields = {"level": int, "gates": OneOf("any", "cp", "rp"), "width": int}
_FRAME: Fields = {"copies": int, "basis": str}
_LAYER: Fields = _FRAME | {"min_cell_distance": int, "connectivity": ROWS}
_CIRCUIT_SEARCH = Record(_ASKED | {"target": OneOf(str, None), "depth": int}, _LAYER | {"partition": ROWS})
_SUPPORTS_SEARCH = Record(_ASKED | {"target": str, "depth": OneOf(1), "supports": ROWS}, _FRAME)
_GROUP_SEARCH = Record(_ASKED | {"target": NULL, "depth": OneOf(1)}, _LAYER)
_PRODUCT_SEARCH = Record(_ASKED | {"target": str, "depth": OneOf(1)}, _LAYER)

# The code has one of the two shapes above, which code.py tells apart.
_HEAD: Fields = {"format": OneOf(1), "code": dict}
# Remarks on the run. No claim rests on them.
_REMARKS: Fields = {
    "name": str,
    "coordinates": ListOf(ListOf(OneOf(int, float))),
    "backend": str,
    "method": str,
    "reason": str,
    "seconds": OneOf(int, float),
    "statistics": dict,
    "warnings": STRINGS,
}

_IMPOSSIBLE: Fields = _HEAD | {"status": OneOf("impossible")}
_NO_CIRCUIT: Fields = _REMARKS | {"circuit": NULL, "action": NULL}
NO_CIRCUIT = Record(_IMPOSSIBLE | {"search": _CIRCUIT_SEARCH}, _NO_CIRCUIT)
NONE_ON_SUPPORTS = Record(_IMPOSSIBLE | {"search": _SUPPORTS_SEARCH}, _NO_CIRCUIT)
OUTSIDE_GROUP = Record(_IMPOSSIBLE | {"search": _PRODUCT_SEARCH, "layers": ListOf(dict), "complete": YES}, _NO_CIRCUIT)

_BOUNDS: Fields = {"lower": int, "upper": int, "exact": bool}
_OPERATOR: Fields = {"x": QUBITS, "z": QUBITS}
_FAULT = Record(_OPERATOR | {"layer": int, "cell": QUBITS, "spread": QUBITS})
_FAULTS = Record(_OPERATOR | {"faults": ListOf(_FAULT)}, {"cautious_only": YES})
_CELL_DISTANCE = Record(_BOUNDS | {"witness": Record(_OPERATOR)})
_GATE: Fields = {"circuit": CIRCUIT, "action": TERMS, "cells": ListOf(ROWS)}
_FOUND: Fields = _HEAD | _GATE | {"status": OneOf("found"), "search": _CIRCUIT_SEARCH}
_ABOUT_CIRCUIT: Fields = _REMARKS | {
    "notation": str,
    "cell_distance": _CELL_DISTANCE,
    "fault_distance": Record(_BOUNDS | {"witness": _FAULTS}),
    "disjoint": Record({"count": int, "exact": bool, "x_logicals": ROWS, "gates": str}),
}
_MINIMUM = Record({"objective": OneOf("depth"), "value": int, "lower_bound": int, "proved": YES})
_MAXIMUM = Record({"objective": OneOf("distance"), "value": int, "upper_bound": int, "proved": YES})
LEAST_DEPTH = Record(_FOUND | {"minimize": _MINIMUM}, _ABOUT_CIRCUIT)
LARGEST_DISTANCE = Record(_FOUND | {"maximize": _MAXIMUM, "cell_distance": _CELL_DISTANCE}, _ABOUT_CIRCUIT)

_GENERATOR = Record(_GATE | {"cell_distance": _CELL_DISTANCE}, {"notation": str})
WHOLE_GROUP = Record(
    _HEAD
    | {"search": _GROUP_SEARCH, "level": int, "generators": ListOf(_GENERATOR), "log2_order": int, "complete": YES},
    _REMARKS | {"largest_log2_order": int, "lone_gates": STRINGS},
)
