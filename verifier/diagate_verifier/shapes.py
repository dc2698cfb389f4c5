"""Reading JSON strictly. A file has one of the shapes declared for it, so that every reader sees the same in it."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from diagate_verifier.algebra import Rejected, require, step, within_limit

MOST_JSON_BYTES = 2**27


@dataclass(frozen=True)
class Record:
    """An object with all the ``required`` keys, any of the ``optional`` ones, and no other."""

    required: Fields
    optional: Fields = field(default_factory=dict)


@dataclass(frozen=True)
class ListOf:
    item: Shape


class OneOf:
    """Any of some types or exact values."""

    def __init__(self, *options: type | str | int | None) -> None:
        self.options = options


Shape = Record | ListOf | OneOf | type
Fields = dict[str, Shape]
_TYPE_NAMES = {int: "a whole number", float: "a number", str: "text", bool: "true or false", dict: "an object"}


def require_shape(value: Any, shape: Shape, place: str = "it") -> None:
    if isinstance(shape, Record):
        _require_record(value, shape, place)
    elif isinstance(shape, ListOf):
        require(type(value) is list, f"{place} must be a list")
        for index, item in enumerate(value):
            if type(item) is not shape.item:  # which passes a plain number at once
                require_shape(item, shape.item, f"{place}[{index}]")
    else:
        options = shape.options if isinstance(shape, OneOf) else (shape,)
        if not any(_is_option(value, option) for option in options):
            names = (_TYPE_NAMES[option] if isinstance(option, type) else json.dumps(option) for option in options)
            raise Rejected(f"{place} must be {' or '.join(names)}")


def _is_option(value: Any, option: object) -> bool:
    """Types are compared exactly, since Python takes true for 1."""
    if isinstance(option, type):
        return type(value) is option
    return type(value) is type(option) and value == option


def _require_record(value: Any, record: Record, place: str) -> None:
    require(type(value) is dict, f"{place} must be an object")
    known = record.required | record.optional
    for key in value:
        require(key in known, f"{place} has a field that does not belong there, {key[:40]!a}")
    for key in record.required:
        require(key in value, f"{place} has no field {key!r}")
    for key, item in value.items():
        require_shape(item, known[key], key if place == "it" else f"{place}.{key}")


def read_object(path: Path) -> dict[str, Any]:
    with step(path.name):
        require(path.is_file(), "it is missing")
        within_limit(path.stat().st_size <= MOST_JSON_BYTES, f"it has over {MOST_JSON_BYTES >> 20} MiB")
        text = path.read_bytes().decode("utf-8-sig")
        document = json.loads(text, object_pairs_hook=_without_repeated_keys)
        require_shape(document, dict)
        return document


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(dict(pairs)) == len(pairs), "a field is given twice")
    return dict(pairs)
