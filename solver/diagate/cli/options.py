"""Showing typer the records of options, and the options that only the command line has."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from typing import Annotated, Any, get_type_hints

import typer

from diagate.cli.distinct_files import sparing_files
from diagate.clock import one_run
from diagate.options.declaration import SWITCH, Option, Options


def option(text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, show_default=False)


def argument(text: str, metavar: str) -> Any:
    return typer.Argument(help=text, metavar=metavar, show_default=False)


def declared(record: type[Options], name: str) -> Any:
    """The annotation that shows typer one of a record's options."""
    (field,) = (field for field in fields(record) if field.name == name)
    own, flag = field.metadata[Option], name.replace("_", "-")
    # A switch that may be left open has a negative form too.
    names = []
    if own.kind is SWITCH:
        names.append(f"--{flag}/--no-{flag}" if field.default is None else f"--{flag}")
    typed = own.kind.typed | None if field.default is None else own.kind.typed
    return Annotated[typed, option(own.help, *names, metavar=own.metavar)]


Json = Annotated[bool, option("Print one JSON object.", "--json")]
Full = Annotated[bool, option("Print everything: the gates, the faults and the logical basis.", "--full")]
Saved = Annotated[str | None, option("Save it in this file.", "--output", "-o", metavar="FILE")]
CodeNames = Annotated[
    list[str] | None,
    argument("A file, - for standard input, or a family such as toric:5. Several are blocks side by side.", "CODE..."),
]


@dataclass(frozen=True)
class Output:
    as_json: Json = False
    full: Full = False
    output: Annotated[
        list[str] | None,
        option(
            "Save the result; as a circuit if FILE ends in .stim, .qasm, .qasm3 or .txt. May be repeated.",
            "--output",
            "-o",
            metavar="FILE",
        ),
    ] = None
    export: Annotated[
        str | None,
        option(
            "Write the circuit as stim, qasm2, qasm3 or text: to -o if given, else to standard output.", metavar="NAME"
        ),
    ] = None
    plot: Annotated[str | None, option("Draw the circuit as SVG, PNG or PDF.", metavar="FILE")] = None
    no_barriers: Annotated[
        bool, option("Leave barrier out of OpenQASM, for Cirq. The file then has no layers.", "--no-barriers")
    ] = False


def _parameters(group: type) -> list[inspect.Parameter]:
    if issubclass(group, Options):
        types = {field.name: declared(group, field.name) for field in fields(group) if Option in field.metadata}
    else:
        types = get_type_hints(group, include_extras=True)
    own = inspect.signature(group).parameters
    return [own[name].replace(annotation=annotation) for name, annotation in types.items()]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer each dataclass parameter as its fields, and hand the command the dataclass."""
    hints = get_type_hints(command, include_extras=True)
    groups = {name: _parameters(hint) for name, hint in hints.items() if isinstance(hint, type) and is_dataclass(hint)}
    flat = [
        part.replace(kind=part.KEYWORD_ONLY)
        for name, parameter in inspect.signature(command).parameters.items()
        for part in groups.get(name, [parameter.replace(annotation=hints[name])])
    ]

    @functools.wraps(command)
    def grouped(**values: Any) -> None:
        given = dict(values)
        built = {
            name: hints[name](**{part.name: values.pop(part.name) for part in own}) for name, own in groups.items()
        }
        with one_run(), sparing_files(given):
            command(**built, **values)

    grouped.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    grouped.__annotations__ = {part.name: part.annotation for part in flat}
    return grouped
