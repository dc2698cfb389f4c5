"""The commands that search: solve, clifford, encode, decode and construct."""

from __future__ import annotations

import json
import os
from dataclasses import asdict, replace
from typing import Annotated

from diagate.backends.processes import start_early
from diagate.cli import terminal
from diagate.cli.options import CodeNames, Json, Output, argument, option
from diagate.options.records import Asked, Compiling, Constructing, Loading, Solving


def solve(codes: CodeNames = None, *, loading: Loading, options: Solving, output: Output) -> None:
    """Find a shallow logical gate, or prove that there is none."""
    start_early("diagate.search.strategy")
    from diagate import api
    from diagate.io.codes.loader import load_blocks

    terminal.prepare(output)
    instance = load_blocks(codes, loading)
    with terminal.live_progress() as progress:
        result = api.solve(instance, **options.keywords(), progress=progress)
    terminal.finish(result, output)


def clifford(codes: CodeNames = None, *, loading: Loading, options: Compiling, output: Output) -> None:
    """Compile any logical Clifford, or count those that single layers make."""
    start_early("diagate.cliffords.compiler")
    from diagate import api
    from diagate.io.codes.loader import load_blocks

    terminal.prepare(output)
    instance = load_blocks(codes, loading)
    with terminal.live_progress() as progress:
        answer = api.clifford(instance, **options.keywords(), progress=progress)
    terminal.finish(answer, output)


def encode(
    codes: CodeNames = None,
    *,
    loading: Loading,
    asked: Asked,
    output: Annotated[
        str, option("The file; .pb or .pbtxt makes it a CP-SAT model.", "--output", "-o", metavar="FILE")
    ],
    to: Annotated[str | None, option("The kind of model, whatever the suffix.", metavar="dimacs|cpsat")] = None,
    as_json: Json = False,
) -> None:
    """Write a search as DIMACS or a CP-SAT model, for another solver."""
    from diagate.evidence.formulas import export_model
    from diagate.files import require_writable
    from diagate.io.codes.loader import load_blocks
    from diagate.search.problem.task import make_task

    require_writable(output)
    instance = load_blocks(codes, loading)
    facts = export_model(make_task(instance.code, instance.under(asked)), output, to)
    if not facts.complete:
        terminal.say("warning: the formula enforces a cell distance of 2 only; decode checks the rest")
    terminal.show(
        json.dumps(asdict(facts)) if as_json else f"{facts.variables:,} variables, {facts.constraints:,} constraints"
    )


def decode(
    formula: Annotated[str, argument("A DIMACS file that encode wrote.", "FORMULA")],
    model: Annotated[str, argument("The solver's output, or - for standard input.", "MODEL")],
    output: Output,
) -> None:
    """Read an outside solver's model back as a checked circuit."""
    from diagate.backends.pool import Deadline
    from diagate.evidence.formulas import read_model
    from diagate.search.api import result_of

    deadline = Deadline()
    terminal.prepare(output)
    terminal.finish(result_of(*read_model(formula, model), deadline), output)


def construct(
    target: Annotated[str, argument("The logical gate, such as 'T[0]'.", "G")],
    options: Constructing,
    output: Output,
) -> None:
    """Build a code on which single-qubit phase gates give G."""
    start_early("diagate.construct.api")
    from diagate import api
    from diagate.io.writers import format_for

    terminal.prepare(output)
    # A pipe or a device would get every code, one after another.
    files = (path for path in output.output or () if os.path.isfile(path) or not os.path.exists(path))
    if options.method == "search" and options.checkpoint is None:
        saved = (path for path in files if path.endswith(".json") or format_for(path, output.export) == "json")
        options = replace(options, checkpoint=next(saved, None))
    with terminal.live_progress() as progress:
        result = api.construct(target, **options.keywords(), progress=progress)
    terminal.finish(result, output)
