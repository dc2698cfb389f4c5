"""JSON and YAML as plain data, within the limit on nesting."""

from __future__ import annotations

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np

from diagate.errors import DiagateError, TooLargeError, brief, one_of
from diagate.limits import MAX_NESTING

MOST_ALIASES = 100


def parse_json(text: str) -> Any:
    text = re.sub(r"\A(?:\s*+(?:#|//).*+)++", lambda comments: "\n" * comments[0].count("\n"), text)
    marks = np.frombuffer(re.sub(r'"(?:[^"\\]|\\.)*+"?', "", text).encode("ascii", "ignore"), np.uint8) | 0x20
    brackets = marks[(marks == ord("{")) | (marks == ord("}"))]
    _require_shallow(int(np.cumsum(ord("|") - brackets.astype(np.int32), dtype=np.int32).max(initial=0)))
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_float=_number)
    except json.JSONDecodeError as error:
        stray = text[error.pos : error.pos + 1]
        cause = error.msg if stray.isascii() else f"{stray!r} is a {unicodedata.name(stray, 'stray').lower()} character"
        raise DiagateError(f"line {error.lineno}, column {error.colno}: not valid JSON: {cause}") from None
    except DiagateError:
        raise
    except ValueError:
        raise DiagateError("it holds a number with thousands of digits") from None


def parse_yaml(text: str) -> Any:
    """Every scalar stays a string, so that a row such as 0101 is not read as a number."""
    import yaml

    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    depth = aliases = 0
    try:
        for event in yaml.parse(text, loader):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            _require_shallow(depth)
            if (aliases := aliases + isinstance(event, yaml.AliasEvent)) > MOST_ALIASES:
                raise TooLargeError(f"it has over {MOST_ALIASES} YAML aliases. Save it without them")
        return yaml.load(text, loader)
    except (yaml.YAMLError, UnicodeError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"line {mark.line + 1}: " if mark else ""
        raise DiagateError(f"{place}not valid YAML: {getattr(error, 'problem', None) or 'a stray character'}") from None


def mapping(value: Any, name: str, known: Collection[str] | None = None) -> dict[str, Any]:
    """An object, with its keys in lower case and - as _. Given ``known``, any other key is an error."""
    if not isinstance(value, dict):
        raise DiagateError(f"{name} must be an object with named fields, not {brief(value)}")
    fields = _without_repeats([(str(key).strip().lower().replace("-", "_"), item) for key, item in value.items()])
    if known is not None:
        for key in fields:
            one_of(f"a field of {name}", key, known)
    return fields


def required(fields: dict[str, Any], key: str, name: str) -> Any:
    if fields.get(key) is None:
        raise DiagateError(f'{name} has no "{key}"')
    return fields[key]


def _number(text: str) -> float:
    """Some writers make every number a float."""
    return int(value) if (value := float(text)).is_integer() and abs(value) < 2**53 else value


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise DiagateError(f"the field {brief(key)} is given twice")
    return fields


def _require_shallow(depth: int) -> None:
    if depth > MAX_NESTING:
        raise TooLargeError(f"it is nested more than {MAX_NESTING} deep, the limit")
