"""The commands that search: solve, encode, decode and construct."""

from __future__ import annotations

import json
import time
from typing import Annotated

from diagate.backends.processes import start_early
from diagate.cli import showing
from diagate.cli.options import (
    Asked,
    Json,
    Level,
    Output,
    Scheduler,
    Seed,
    Source,
    TimeLimit,
    Workers,
    argument,
    option,
)


def solve(
    source: Source,
    asked: Asked,
    output: Output,
    minimize: Annotated[str | None, option("Least depth, or fewest multi-qubit gates.", metavar="depth|gates")] = None,
    backend: Annotated[
        str | None, option("auto (default), sat, sat:NAME, cpsat, residue or dimacs:COMMAND.", metavar="NAME")
    ] = None,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    seed: Seed = None,
    proof: Annotated[
        str | None, option("If the answer is no, save a DRAT proof in this folder.", metavar="DIR")
    ] = None,
    cubes: Annotated[int | None, option("Split the complete search into this many parts.", metavar="N")] = None,
    scheduler: Scheduler = None,
) -> None:
    """Find a shallow logical gate, or prove that there is none."""
    own = {name: value for name, value in locals().items() if name not in ("source", "asked", "output")}
    started = time.monotonic()
    start_early("diagate.search.strategy")
    from diagate.api import solve_instance

    showing.prepare(output)
    instance = source.load()
    with showing.live_progress() as progress:
        result = solve_instance(instance, vars(asked) | own, started, progress)
    showing.finish(result, output)


def encode(
    source: Source,
    asked: Asked,
    output: Annotated[
        str, option("The file; .pb or .pbtxt makes it a CP-SAT model.", "--output", "-o", metavar="FILE")
    ],
    to: Annotated[str | None, option("The kind of model, whatever the suffix.", metavar="dimacs|cpsat")] = None,
    as_json: Json = False,
) -> None:
    """Write a search as DIMACS or a CP-SAT model, for another solver."""
    from diagate.files import require_writable
    from diagate.io.evidence import export_model
    from diagate.search.api import make_task

    require_writable(output)
    instance = source.load()
    facts = export_model(make_task(instance.code, instance.options(vars(asked))), output, to)
    if not facts["complete"]:
        showing.say("warning: the formula enforces a cell distance of 2 only; decode checks the rest")
    print(json.dumps(facts) if as_json else f"{facts['variables']:,} variables, {facts['constraints']:,} constraints")


def decode(
    formula: Annotated[str, argument("A DIMACS file that encode wrote.", "FORMULA")],
    model: Annotated[str, argument("The solver's output, or - for standard input.", "MODEL")],
    output: Output,
) -> None:
    """Read an outside solver's model back as a checked circuit."""
    from diagate.backends.running import Deadline
    from diagate.io.evidence import read_model
    from diagate.search.api import result_of

    deadline = Deadline()
    showing.prepare(output)
    showing.finish(result_of(*read_model(formula, model), deadline), output)


def construct(
    target: Annotated[str, argument("The logical gate, such as 'T[0]'.", "G")],
    output: Output,
    distance: Annotated[
        int | None, option("Least distance; for toric, the toric code's. Default: 2.", metavar="D")
    ] = None,
    method: Annotated[
        str, option("A search for the smallest (default), or Algorithm 8.", metavar="search|toric")
    ] = "search",
    distance_x: Annotated[int | None, option("Least X-distance, in place of --distance.", metavar="D")] = None,
    distance_z: Annotated[int | None, option("Least Z-distance, in place of --distance.", metavar="D")] = None,
    max_qubits: Annotated[int | None, option("Most qubits.", metavar="N")] = None,
    max_checks: Annotated[int | None, option("Most X-checks.", metavar="R")] = None,
    level: Level = None,
    backend: Annotated[
        str | None, option("The solver of the complete search. Default: cpsat.", metavar="cpsat|sat")
    ] = None,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    seed: Seed = None,
) -> None:
    """Build a code on which single-qubit phase gates give G."""
    own = {name: value for name, value in locals().items() if name != "output"}
    start_early("diagate.construct.api")
    from diagate import api
    from diagate.construct.api import INTERRUPTED

    showing.prepare(output)
    with showing.live_progress() as progress:
        result = api.construct(**own, progress=progress)
    showing.finish(result, output, showing.INTERRUPTED if result.reason == INTERRUPTED else None)
