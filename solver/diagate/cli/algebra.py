"""The commands that need no search: gates, check, canonical, and those about codes."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Annotated

from diagate.cli import showing
from diagate.cli.options import Json, Level, Output, Source, Target, argument, option
from diagate.errors import DiagateError

Saved = Annotated[str | None, option("Save it in this file.", "--output", "-o", metavar="FILE")]


def gates(
    source: Source,
    output: Output,
    level: Level = None,
    target: Target = None,
    identities: Annotated[bool, option("List the gates that act as the identity.", "--identities")] = False,
    supports: Annotated[
        str | None, option("Also allow gates on these groups of qubits, one a line.", metavar="FILE")
    ] = None,
    model: Annotated[str, option("What a support may hold. Default: any.", "--gates", metavar="any|cp|rp")] = "any",
) -> None:
    """List generators of all transversal logical gates, or find one."""
    from diagate import api

    if identities and target is not None:
        raise DiagateError("--identities and --target ask for different things. Give one")
    showing.prepare(output)
    code = source.load().code
    if identities:
        showing.finish(api.logical_identities(code, level=level, supports=supports, gates=model), output)
    showing.finish(api.logical_gates(code, level=level, target=target, supports=supports, gates=model), output)


def check(
    source: Source,
    circuit: Annotated[
        str | None, argument("Gates, or a file of them in any form that diagate writes.", "CIRCUIT")
    ] = None,
    target: Target = None,
    as_json: Json = False,
) -> None:
    """Say whether a circuit is logical; or recheck a result or a proof."""
    from diagate import api

    if source.hx is not None and circuit is None:
        source, circuit = replace(source, code=None), source.code
    if circuit is None and (source.code is None or (source.hx, source.hz, source.lx) != (None, None, None)):
        raise DiagateError("give a code and a circuit, or a result file, or a proof's folder")
    if circuit is None:
        source.reading().require_only("a result or a proof", *["format"] * (source.format == "instance"))
    subject = source.code if circuit is None else source.load().code
    showing.finish(api.check(subject, circuit, target=target), Output(as_json))


def canonical(
    source: Source,
    output: Output,
    target: Annotated[str, option("The logical action, such as 'T[0]'.", metavar="G")],
    model: Annotated[str, option("Controlled-phase gates (default) or rotations.", "--gates", metavar="cp|rp")] = "cp",
) -> None:
    """Write the canonical circuit for any logical action."""
    from diagate import api

    showing.prepare(output)
    showing.finish(api.canonical(source.load().code, target=target, gates=model), output)


def info(
    source: Source,
    time_limit: Annotated[float, option("Seconds to spend on distances. Default: 10.", metavar="S")] = 10,
    as_json: Json = False,
) -> None:
    """Show a code's parameters, logical basis and distances."""
    from diagate import api

    showing.finish(api.info(source.load().code, time_limit=time_limit), Output(as_json))


def convert(source: Source, output: Saved = None, as_json: Json = False) -> None:
    """Turn any code file into an instance file."""
    from diagate.files import write_text
    from diagate.io.saving import json_text

    text = json_text(source.load().to_dict())
    if output is not None:
        write_text(output, text)
    if output is None or as_json:
        print(text, end="")


def export(saved: Annotated[str, argument("A result file.", "RESULT")], output: Output) -> None:
    """Recheck a saved result, and export or draw its circuit."""
    from diagate.io.rechecking import saved_result

    showing.prepare(output)
    showing.finish(saved_result(saved), output)


def families(as_json: Json = False) -> None:
    """List the built-in codes."""
    from diagate.codes.families import FAMILIES

    rows = [
        {
            "name": name,
            "usage": family.usage(name),
            "example": f"{name}:{family.example}".rstrip(":"),
            "summary": family.summary,
        }
        for name, family in FAMILIES.items()
    ]
    print(
        json.dumps({"families": rows}) if as_json else "\n".join(f"{row['usage']:22}{row['summary']}" for row in rows)
    )
