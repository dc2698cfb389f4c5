"""Results out, in the form that a file's suffix or the user names."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from diagate.codes.code import Code
from diagate.errors import DiagateError, brief, one_of
from diagate.files import PathLike, write_text
from diagate.io.codes.instances import Instance
from diagate.results.exports import CIRCUIT_FORMATS, MOST_NAMED_GATES, SUFFIXES, action_text, export, stages_of
from diagate.results.report import Speller

SAVE_FORMATS = "json", *CIRCUIT_FORMATS


def format_for(path: PathLike, named: str | None) -> str:
    return one_of("the output format", named or SUFFIXES.get(Path(path).suffix.lower(), "json"), SAVE_FORMATS)


def as_text(result: Any, kind: str, barriers: bool = True) -> str:
    if one_of("the output format", kind, SAVE_FORMATS) == "json":
        saved = Instance(result) if isinstance(result, Code) else result
        if not hasattr(saved, "to_dict"):
            raise DiagateError(f"only a code or a result can be saved, not {brief(result)}")
        return json_text(saved.to_dict())
    stages = stages_of(result)
    code, action = result.code, action_text(result)
    basis = stages[0].basis if len(stages) == 1 else "z"
    if kind == "text" and len(stages) == 1:
        # There the gates have their names in the Z basis.
        action = Speller(code, "z").action(stages[0].action, MOST_NAMED_GATES)
    comments = [f"{code.name} [[{code.n},{code.k}]]".strip(), f"logical action: {action}"]
    if basis != "z":
        comments.append(f"basis: {basis}")
    return export(result, kind, comments, barriers)


def json_text(data: dict[str, Any]) -> str:
    """A line for each field."""
    return (
        "{"
        + ",\n ".join(f"{json.dumps(key)}: {json.dumps(value, separators=(',', ':'))}" for key, value in data.items())
        + "}\n"
    )


def save(result: Any, path: PathLike, named: str | None = None, barriers: bool = True) -> None:
    write_text(path, as_text(result, format_for(path, named), barriers))
