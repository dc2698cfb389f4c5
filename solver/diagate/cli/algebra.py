"""The commands that need no search: gates, check, canonical, and those about codes."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from diagate.backends.processes import start_early
from diagate.cli import terminal
from diagate.cli.options import CodeNames, Full, Json, Output, Saved, argument, option
from diagate.errors import DiagateError
from diagate.options.records import Allowed, Canonical, Checking, Copied, Listing, Loading, Measuring

if TYPE_CHECKING:
    from diagate.io.codes.instances import Instance


def gates(
    codes: CodeNames = None,
    *,
    loading: Loading,
    listing: Listing,
    identities: Annotated[bool, option("List the gates that act as the identity.", "--identities")] = False,
    output: Output,
) -> None:
    """List generators of all logical gates of a width, or compile one."""
    if (listing.width or 1) > 1 or listing.target:
        start_early("diagate.search.group")
    from diagate import api

    terminal.prepare(output)
    if identities:
        for name, value in listing.given():
            if name not in (*Allowed.names(), "verbose") and (name, value) != ("width", 1):
                raise DiagateError(f"--identities and --{name.replace('_', '-')} ask for different things. Give one")
        allowed = {name: value for name, value in listing.given() if name in Allowed.names()}
        terminal.finish(api.logical_identities(_loaded(codes, loading).code, **allowed), output)
    instance = _loaded(codes, loading)
    with terminal.live_progress() as progress:
        result = api.logical_gates(instance, **listing.keywords(), progress=progress)
    terminal.finish(result, output)


def check(
    words: Annotated[
        list[str] | None,
        argument("One or more codes, then gates or a file of them; or a result or a proof alone.", "CODE... CIRCUIT"),
    ] = None,
    *,
    loading: Loading,
    checking: Checking,
    as_json: Json = False,
    full: Full = False,
) -> None:
    """Say whether a circuit is logical; or recheck a result or a proof."""
    start_early("diagate.distances.deadlines")
    from diagate import api

    if not words:
        raise DiagateError("give a code and a circuit, or a result file, or a proof's folder")
    if len(words) == 1 and not loading.matrix_files:
        obeyed = ["format"] if loading.format == "instance" else []
        loading.require_only("a result or a proof", *obeyed)
        terminal.finish(api.check(words[0], **checking.keywords()), Output(as_json, full))
    terminal.finish(api.check(_loaded(words[:-1], loading), words[-1], **checking.keywords()), Output(as_json, full))


def canonical(codes: CodeNames = None, *, loading: Loading, wanted: Canonical, output: Output) -> None:
    """Write the canonical circuit for any logical action."""
    from diagate import api

    terminal.prepare(output)
    terminal.finish(api.canonical(_loaded(codes, loading).code, **wanted.keywords()), output)


def info(
    codes: CodeNames = None, *, loading: Loading, measuring: Measuring, as_json: Json = False, full: Full = False
) -> None:
    """Show a code's parameters, logical basis and distances."""
    from diagate import api

    terminal.finish(api.info(_loaded(codes, loading), **measuring.keywords()), Output(as_json, full))


def convert(
    codes: CodeNames = None, *, loading: Loading, repeated: Copied, output: Saved = None, as_json: Json = False
) -> None:
    """Turn any code files into one instance file."""
    from diagate.codes.basis_change import copied
    from diagate.files import write_text
    from diagate.io.writers import json_text

    instance = _loaded(codes, loading)
    if repeated.copies:
        search, code = replace(instance.search, copies=None), copied(instance.code, repeated.copies)
        expect = instance.expect if repeated.copies == (instance.search.copies or 1) else None
        instance = replace(instance, code=code, search=search, expect=expect)
    text = json_text(instance.to_dict())
    if output is not None:
        write_text(output, text)
    if output is None or as_json:
        terminal.show(text, end="")


def _loaded(codes: list[str] | None, loading: Loading) -> Instance:
    from diagate.io.codes.loader import load_blocks

    return load_blocks(codes, loading)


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
    terminal.show(
        json.dumps({"families": rows}) if as_json else "\n".join(f"{row['usage']:22}{row['summary']}" for row in rows)
    )
