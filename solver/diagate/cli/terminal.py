"""Results, progress and errors on the terminal, and the exit status."""

from __future__ import annotations

import json
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NoReturn, TextIO, cast

from diagate.cli.options import Output
from diagate.cli.signals import interrupts_put_off
from diagate.errors import DiagateError, InputWarning

if TYPE_CHECKING:
    from diagate.results.answers import Result
    from diagate.results.circuit_distances import ExperimentDistance
    from diagate.results.cliffords import CliffordGroup
    from diagate.results.findings import Group, Info, Verdict
    from diagate.results.rates import Simulation
    from diagate.results.report import Report
    from diagate.results.schedules import Schedule
    from diagate.results.surveys import Survey

    Answer = Result | Group | CliffordGroup | Verdict | Info | Simulation | Schedule | ExperimentDistance | Survey

DONE, NO, UNKNOWN, BAD_INPUT, INTERRUPTED = 0, 20, 30, 2, 130


def say(message: str) -> None:
    from diagate.results.report import printable

    _print_to(sys.stderr, printable(message) + "\n")


def show(text: str, end: str = "\n") -> None:
    _print_to(sys.stdout, text + end)


def _print_to(stream: TextIO, text: str) -> None:
    """A reader that has gone, as head does, is no fault of the command."""
    try:
        print(text, end="", file=stream, flush=True)
    except BrokenPipeError:
        # Python flushes the stream again when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


_input_warnings: list[str] = []


def show_input_warnings() -> None:
    """From now on, once each and as the other warnings are, without Python's file and line."""
    show_other = warnings.showwarning

    def show_one(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, InputWarning):
            show_other(message, category, *place, **more)
        elif str(message) not in _input_warnings:
            _input_warnings.append(str(message))
            say(f"warning: {message}")

    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = show_one


def with_input_warnings(data: dict[str, Any]) -> dict[str, Any]:
    """A program that reads only the JSON should see them too."""
    if not _input_warnings:
        return data
    return data | {"warnings": [*_input_warnings, *data.get("warnings", ())]}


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
    from diagate.io import writers
    from diagate.io.pictures import figures

    writers.format_for("", output.export)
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
    """Files come first, since whatever reads the printed answer may be gone. No failure to write one loses the rest."""
    from diagate.results.report import brief_text

    with interrupts_put_off():
        problems = _write_files(answer, output)
    if output.as_json:
        show(json.dumps(with_input_warnings(answer.to_dict())))
    else:
        text = str(answer) if output.full else brief_text(answer)
        _print_to(sys.stderr if _prints_circuit(output) else sys.stdout, text + "\n")
    for warning in getattr(answer, "warnings", ()):
        say(f"warning: {warning}")
    try:
        _show_circuit(answer, output)
    except DiagateError as error:
        problems.append(f"error: {error}")
    for problem in problems:
        say(problem)
    has_failed = any(problem.startswith("error") for problem in problems)
    sys.exit(BAD_INPUT if has_failed else exit_status(answer))


def _prints_circuit(output: Output) -> bool:
    return bool(output.export) and not output.output


def _lacks_circuit(answer: Answer) -> bool:
    from diagate.results.answers import Result
    from diagate.results.schedules import Schedule

    return isinstance(answer, Result | Schedule) and answer.status != "found"


def _write_files(answer: Answer, output: Output) -> list[str]:
    """Returns a warning or an error for each file that is not written."""
    from diagate.io import writers

    kinds, problems = {}, []
    for path in output.output or ():
        kinds[path] = writers.format_for(path, None if path.endswith(".json") else output.export)
    for path in sorted(kinds, key=lambda path: kinds[path] != "json"):
        if _lacks_circuit(answer) and kinds[path] != "json":
            problems.append(f"warning: there is no circuit, so {path} is not written")
            continue
        try:
            writers.save(answer, path, kinds[path], barriers=not output.no_barriers)
        except DiagateError as error:
            problems.append(f"error: {error}")
    return problems


def _show_circuit(answer: Answer, output: Output) -> None:
    """Exporting and drawing refuse an answer that is not one circuit, and say why."""
    from diagate import api

    if _lacks_circuit(answer):
        if output.plot:
            say(f"warning: there is no circuit, so {output.plot} is not drawn")
        return
    if output.plot:
        api.plot(cast("Result", answer), output.plot)
    if _prints_circuit(output):
        text = api.export(cast("Result", answer), format=output.export or "", barriers=not output.no_barriers)
        show(text, end="")
