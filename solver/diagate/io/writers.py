"""Results out, in the form that a file's suffix or the user names."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from diagate.codes.code import Code
from diagate.errors import DiagateError, brief, one_of
from diagate.files import PathLike, write_text
from diagate.io.codes.instances import Instance
from diagate.results.exports import CIRCUIT_FORMATS, SUFFIXES, export
from diagate.results.gadget import MOST_NAMED_GATES, gadget_of
from diagate.results.report import Speller, printable
from diagate.results.schedules import Schedule
from diagate.results.surveys import Survey

SAVE_FORMATS = "json", *CIRCUIT_FORMATS


def format_for(path: PathLike, named: str | None) -> str:
    return one_of("the output format", named or SUFFIXES.get(Path(path).suffix.lower(), "json"), SAVE_FORMATS)


def as_text(result: Any, kind: str, barriers: bool = True) -> str:
    if one_of("the output format", kind, SAVE_FORMATS) == "json":
        saved = Instance(result) if isinstance(result, Code) else result
        if not hasattr(saved, "to_dict"):
            raise DiagateError(f"only a code or a result can be saved, not {brief(result)}")
        return json_text(saved.to_dict())
    if isinstance(result, Schedule):
        if kind != "stim" or result.round is None:
            raise DiagateError("a round can only be written for stim, and only if one was found")
        return _round_header(result) + result.round
    gadget = gadget_of(result)
    code, action = gadget.code, gadget.action_text()
    if kind == "text" and gadget.is_one_diagonal_stage:
        # There the gates have their names in the Z basis.
        action = Speller(code, "z").action(gadget.diagonal[0].action or (), MOST_NAMED_GATES)
    comments = [f"{code.name} [[{code.n},{code.k}]]".strip(), f"logical action: {action}"]
    if gadget.basis != "z":
        comments.append(f"basis: {gadget.basis}")
    return export(gadget, kind, comments, barriers)


def _round_header(schedule: Schedule) -> str:
    code, distance = schedule.code, schedule.circuit_distance or "not bounded"
    name = printable(f"{code.name} [[{code.n},{code.k}]]").encode("ascii", "backslashreplace").decode().strip()
    return (
        f"# A round of syndrome extraction for {name}, in {schedule.steps} steps.\n"
        f"# Qubits 0 to {code.n - 1} are the code's.\n"
        f"# Circuit distance of its memory of {schedule.rounds} rounds: {distance}.\n"
    )


def json_text(data: dict[str, Any]) -> str:
    """A line for each field."""
    return (
        "{"
        + ",\n ".join(f"{json.dumps(key)}: {json.dumps(value, separators=(',', ':'))}" for key, value in data.items())
        + "}\n"
    )


def save(result: Any, path: PathLike, named: str | None = None, barriers: bool = True) -> None:
    if isinstance(result, Survey) and Path(path).suffix.lower() == ".csv":
        write_text(path, result.to_csv())
    else:
        write_text(path, as_text(result, format_for(path, named), barriers))
