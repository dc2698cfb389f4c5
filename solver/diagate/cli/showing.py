"""Results, progress and errors on the terminal, and the exit status."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

from diagate.cli.options import Output
from diagate.errors import DiagateError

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


def exit_status(result: Any) -> int:
    from diagate.results.answers import Result
    from diagate.results.findings import Group, Verdict

    if getattr(result, "interrupted", False):
        return INTERRUPTED
    if isinstance(result, Result):
        return {"found": DONE, "impossible": NO, "unknown": UNKNOWN}[result.status]
    if isinstance(result, Verdict):
        return {True: DONE, False: NO, None: UNKNOWN}[result.ok]
    if isinstance(result, Group) and not result.complete:
        return UNKNOWN
    return DONE


def finish(result: Any, output: Output) -> NoReturn:
    """Print first and save JSON next, so that a circuit that cannot be exported loses nothing."""
    from diagate import api
    from diagate.io import saving

    lacks_circuit = getattr(result, "status", "found") != "found"
    exported = output.export and not output.output and not lacks_circuit
    if output.as_json:
        print(json.dumps(result.to_dict()), flush=True)
    else:
        print(result, file=sys.stderr if output.export and not output.output else sys.stdout, flush=True)
    for warning in getattr(result, "warnings", ()):
        say(f"warning: {warning}")
    paths = {
        path: saving.format_for(path, None if path.endswith(".json") else output.export) for path in output.output or ()
    }
    try:
        for path, kind in sorted(paths.items(), key=lambda item: item[1] != "json"):
            if lacks_circuit and kind != "json":
                say(f"warning: there is no circuit, so {path} is not written")
            else:
                api.save(result, path, format=kind)
        if exported:
            print(api.export(result, format=output.export or ""), end="")
        if output.plot and lacks_circuit:
            say(f"warning: there is no circuit, so {output.plot} is not drawn")
        elif output.plot:
            api.plot(result, output.plot)
    except DiagateError as error:
        say(f"error: {error}")
        sys.exit(BAD_INPUT)
    sys.exit(exit_status(result))
