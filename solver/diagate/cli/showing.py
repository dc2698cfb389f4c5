"""Results, progress and errors on the terminal, and the exit status."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NoReturn, cast

from diagate.cli.options import Output
from diagate.errors import DiagateError

if TYPE_CHECKING:
    from diagate.results.answers import Result
    from diagate.results.cliffords import CliffordGroup
    from diagate.results.findings import Group, Info, Verdict
    from diagate.results.rates import Simulation
    from diagate.results.report import Report

    Answer = Result | Group | CliffordGroup | Verdict | Info | Simulation

DONE, NO, UNKNOWN, BAD_INPUT, INTERRUPTED = 0, 20, 30, 2, 130


def say(message: str) -> None:
    from diagate.results.report import printable

    print(printable(message), file=sys.stderr)


@contextmanager
def live_progress() -> Iterator[Callable[[str], None] | None]:
    """A spinner with the latest message, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    from diagate.results.report import printable

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as display:
        task = display.add_task("starting")
        yield lambda message: display.update(task, description=printable(message))


def prepare(output: Output) -> None:
    """Refuse now what would fail after the work is done."""
    from diagate.files import require_writable
    from diagate.io import saving
    from diagate.io.pictures import figures

    saving.format_for("", output.export)
    if output.export and output.as_json and not output.output:
        raise DiagateError("--json and --export both want standard output. Give the circuit a file with -o")
    for path in output.output or ():
        require_writable(path)
    if output.plot:
        figures.require_drawable(output.plot)


def exit_status(answer: Report) -> int:
    from diagate.results.report import Ending, ending_of

    statuses = {Ending.YES: DONE, Ending.NO: NO, Ending.OPEN: UNKNOWN, Ending.INTERRUPTED: INTERRUPTED}
    return statuses[ending_of(answer)]


def finish(answer: Answer, output: Output) -> NoReturn:
    """Print first and save JSON next, so that a circuit that cannot be exported loses nothing."""
    from diagate.results.findings import Info

    if output.as_json:
        print(json.dumps(answer.to_dict()), flush=True)
    else:
        print(answer, file=sys.stderr if _prints_circuit(output) else sys.stdout, flush=True)
    if not isinstance(answer, Info):
        for warning in answer.warnings:
            say(f"warning: {warning}")
    try:
        _write(answer, output)
    except DiagateError as error:
        say(f"error: {error}")
        sys.exit(BAD_INPUT)
    sys.exit(exit_status(answer))


def _prints_circuit(output: Output) -> bool:
    return bool(output.export) and not output.output


def _write(answer: Answer, output: Output) -> None:
    from diagate import api
    from diagate.io import saving
    from diagate.results.answers import Result

    lacks_circuit = isinstance(answer, Result) and answer.status != "found"
    kinds = {}
    for path in output.output or ():
        kinds[path] = saving.format_for(path, None if path.endswith(".json") else output.export)
    for path in sorted(kinds, key=lambda path: kinds[path] != "json"):
        if lacks_circuit and kinds[path] != "json":
            say(f"warning: there is no circuit, so {path} is not written")
        else:
            api.save(answer, path, format=kinds[path])
    # These two refuse an answer that is not one circuit, and say why.
    if _prints_circuit(output) and not lacks_circuit:
        print(api.export(cast(Result, answer), format=output.export or ""), end="")
    if output.plot and lacks_circuit:
        say(f"warning: there is no circuit, so {output.plot} is not drawn")
    elif output.plot:
        api.plot(cast(Result, answer), output.plot)
