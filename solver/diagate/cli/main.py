"""The entry point. Commands import the library only when they run, which keeps --help quick."""

from __future__ import annotations

import atexit
import gc
import io
import json
import os
import sys
from typing import Annotated, NoReturn

import typer

from diagate import __version__
from diagate.cli import algebra, noise, searches, sweeps, terminal
from diagate.cli.options import with_groups
from diagate.cli.signals import end_as_ctrl_c_does
from diagate.errors import DiagateError
from diagate.logs import show_notices

# Almost nothing here forms a cycle, so the garbage collector would mostly waste time, and at exit too.
COLLECTOR_THRESHOLD = 2_000_000

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def warm_up() -> None:
    """Compile everything now, so that no later run has to."""
    from diagate.warm_up import warm_up as fill_cache

    fill_cache()
    print("Everything is compiled.")


for command in (
    searches.solve,
    algebra.gates,
    searches.clifford,
    algebra.check,
    algebra.canonical,
    searches.construct,
    algebra.info,
    algebra.convert,
    noise.export,
    noise.schedule,
    noise.distance,
    noise.simulate,
    algebra.families,
    searches.encode,
    searches.decode,
    sweeps.survey,
    sweeps.bench,
    sweeps.report,
    warm_up,
):
    app.command()(with_groups(command))


def _print_version(asked: bool) -> None:
    if asked:
        print(f"diagate {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Find the diagonal logical gates of a stabiliser code.

    Exit status: 0 found or done, 20 impossible or no, 30 unknown, 2 bad input, 130 interrupted.
    """


def _fail(message: str, status: int, word: str) -> NoReturn:
    terminal.say(f"error: {message}")
    if "--json" in sys.argv:
        terminal.show(json.dumps({"status": word, "reason": message}))
    sys.exit(status)


def main() -> None:
    # Threads cost more to start than the few dense products here take.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(COLLECTOR_THRESHOLD)
    atexit.register(gc.freeze)
    show_notices()
    terminal.show_input_warnings()
    end_as_ctrl_c_does()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            app(prog_name="diagate")
        finally:
            sys.stdout.flush()
    except DiagateError as error:
        _fail(str(error), terminal.BAD_INPUT, "error")
    except OSError as error:  # files have errors of their own, so this is standard output or the system
        sys.stdout = io.StringIO()
        _fail(f"{error.filename or 'input or output failed'}: {error.strerror or error}", terminal.BAD_INPUT, "error")
    except MemoryError:
        _fail("ran out of memory", terminal.UNKNOWN, "unknown")
    except KeyboardInterrupt:
        sys.exit(terminal.INTERRUPTED)
