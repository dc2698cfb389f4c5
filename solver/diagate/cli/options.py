"""Options that several commands share, declared once."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from typing import Annotated, Any, get_type_hints

import typer


def option(text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, show_default=False)


def argument(text: str, metavar: str) -> Any:
    return typer.Argument(help=text, metavar=metavar, show_default=False)


Level = Annotated[int | None, option("Gates have at most this level. Default: the target's, else 2.", metavar="T")]
Target = Annotated[str | None, option("This exact logical action, such as 'S[0] CZ[1,2]'.", metavar="G")]
TimeLimit = Annotated[float | None, option("Seconds for the whole run.", metavar="S")]
Workers = Annotated[int | None, option("Processes to use. Default: all cores.", metavar="N")]
Seed = Annotated[int | None, option("Seed of the search. Default: 0.", metavar="N")]
Scheduler = Annotated[str | None, option("Run on the Dask cluster at this address.", metavar="ADDRESS")]
Json = Annotated[bool, option("Print one JSON object.", "--json")]


@dataclass(frozen=True)
class Source:
    code: Annotated[str | None, argument("A file, - for standard input, or a family such as toric:5.", "CODE")] = None
    hx: Annotated[str | None, option("The X-checks, in place of CODE.", metavar="FILE")] = None
    hz: Annotated[str | None, option("The Z-checks.", metavar="FILE")] = None
    lx: Annotated[str | None, option("The X-logicals.", metavar="FILE")] = None
    format: Annotated[
        str | None,
        option(
            "Read as instance, challenge, qecirc, codetables, pauli, text, csv, mtx, alist, npy or npz.", metavar="NAME"
        ),
    ] = None
    layout: Annotated[
        str | None, option("What a lone matrix is: xz, zx, interleaved, or both (H_X = H_Z).", metavar="NAME")
    ] = None
    transpose: Annotated[
        bool | None, option("Whether the files have a row for each qubit.", "--transpose/--no-transpose")
    ] = None
    qubit_order: Annotated[str | None, option("right-to-left for Qiskit's Pauli strings.", metavar="ORDER")] = None
    ignore_logicals: Annotated[
        bool, option("Choose a logical basis even if the file has one.", "--ignore-logicals")
    ] = False

    def reading(self) -> Any:
        from diagate.io.codes.loading import Reading

        return Reading(self.format, self.layout, self.transpose, self.qubit_order, self.ignore_logicals)

    def load(self) -> Any:
        from diagate.io.codes.loading import load_instance

        return load_instance(self.code, self.reading(), x_checks=self.hx, z_checks=self.hz, x_logicals=self.lx)


@dataclass(frozen=True)
class Asked:
    level: Level = None
    target: Target = None
    gates: Annotated[
        str | None,
        option("A cell holds any diagonal gate (default), one controlled phase or one rotation.", metavar="any|cp|rp"),
    ] = None
    width: Annotated[int | None, option("Most qubits in a cell. Default: the level.", metavar="W")] = None
    partition: Annotated[str | None, option("The cells, one a line.", metavar="FILE")] = None
    connectivity: Annotated[
        str | None, option("Edges, one a line, through which cells must be connected.", metavar="FILE")
    ] = None
    depth: Annotated[int | None, option("Most layers. Default: 1.", metavar="D")] = None
    copies: Annotated[int | None, option("Work on this many copies of the code.", metavar="B")] = None
    min_cell_distance: Annotated[int | None, option("No logical operator may fit inside fewer cells.", metavar="D")] = (
        None
    )


@dataclass(frozen=True)
class Output:
    as_json: Json = False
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


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer each dataclass parameter as its fields, and hand the command the dataclass."""
    hints = get_type_hints(command, include_extras=True)
    groups = {name: hint for name, hint in hints.items() if isinstance(hint, type) and is_dataclass(hint)}
    flat = []
    for name, parameter in inspect.signature(command).parameters.items():
        own = inspect.signature(groups[name]).parameters.values() if name in groups else [parameter]
        types = get_type_hints(groups[name], include_extras=True) if name in groups else hints
        flat += [part.replace(kind=part.KEYWORD_ONLY, annotation=types[part.name]) for part in own]

    @functools.wraps(command)
    def grouped(**values: Any) -> None:
        built = {name: group(**{f.name: values.pop(f.name) for f in fields(group)}) for name, group in groups.items()}
        command(**built, **values)

    vars(grouped)["__signature__"] = inspect.Signature(flat)
    grouped.__annotations__ = {part.name: part.annotation for part in flat}
    return grouped
