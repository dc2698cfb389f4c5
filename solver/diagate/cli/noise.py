"""The commands that take a gate or a memory further: export, schedule, distance and simulate."""

from __future__ import annotations

import json
from typing import Annotated, Any

from diagate.backends.processes import start_early
from diagate.cli import terminal
from diagate.cli.options import CodeNames, Full, Json, Output, Saved, argument, option
from diagate.errors import DiagateError
from diagate.options.records import Bounding, Experimenting, Loading, Scheduling, Simulating, Subjected
from diagate.source import rereading

_SUBJECT = argument(
    "A result file; or one or more codes, then gates or a file of them; or a code alone, for a memory.",
    "RESULT | CODE... CIRCUIT | CODE",
)


def _given(words: list[str] | None, loading: Loading) -> tuple[Any, str | None]:
    """A file that holds a result or a noisy circuit, and None; or a code, and its circuit if it has one."""
    from diagate.experiments.subjects import foreign_experiment, holds_gate
    from diagate.io.codes.loader import load_blocks

    if not words and not loading.matrix_files:
        raise DiagateError("give a result file, a code and a circuit, or a code alone")
    if not words:
        return load_blocks(None, loading).code, None
    if len(words) > 1 or loading.matrix_files:
        return load_blocks(words[:-1], loading).code, words[-1]
    if holds_gate(words[0]) or foreign_experiment(words[0]):
        loading.require_only("a result or a noisy circuit")
        return words[0], None
    return load_blocks(words, loading).code, None


def export(
    words: Annotated[list[str] | None, _SUBJECT] = None,
    *,
    output: Output,
    experiment: Annotated[
        bool, option("Write the gate between rounds of syndrome extraction, with noise, for stim.", "--experiment")
    ] = False,
    experimenting: Experimenting,
    subjected: Subjected,
    loading: Loading,
) -> None:
    """Check a saved result or your own circuit, and export or draw it; or write any gate's experiment."""
    from diagate import api
    from diagate.evidence.saved_claims import saved_result

    terminal.prepare(output)
    if experiment:
        with rereading():
            _export_experiment(*_given(words, loading), subjected, experimenting, output)
        return
    if not words:
        raise DiagateError("give a result file, or a code and a circuit")
    for name, value in experimenting.given():
        if value is not False:
            raise DiagateError(f"--{name.replace('_', '-')} goes with --experiment")
    own = {name: value for name, value in subjected.given() if value is not False and name != "generator"}
    if len(words) > 1 or loading.matrix_files:
        if subjected.generator is not None:
            raise DiagateError("--generator is for a saved group")
        if not (verdict := api.check(*_given(words, loading), **own)):
            raise DiagateError(f"the circuit is not a logical gate: {verdict.reason}")
        terminal.finish(verdict, output)
    for name in own:
        raise DiagateError(f"--{name.replace('_', '-')} goes with a code and a circuit")
    loading.require_only("a result")
    terminal.finish(saved_result(words[0], subjected.generator), output)


def _export_experiment(
    given: Any, circuit: str | None, subjected: Subjected, options: Experimenting, output: Output
) -> None:
    from diagate.experiments.export import exported_experiment
    from diagate.experiments.subjects import gadget_for
    from diagate.extras import simulation_library
    from diagate.files import write_text
    from diagate.results.exports import SUFFIXES

    other_suffixes = (".json", *(suffix for suffix in SUFFIXES if suffix.startswith(".qasm")))
    is_misnamed = any(path.lower().endswith(other_suffixes) for path in output.output or ())
    if output.plot or output.export not in (None, "stim") or is_misnamed:
        raise DiagateError("an experiment can only be written for stim. Give -o FILE.stim")
    if output.as_json and not output.output:
        raise DiagateError("--json and --experiment both want standard output. Give the experiment a file with -o")
    text, warnings = exported_experiment(gadget_for(given, circuit, subjected), options)
    for path in output.output or ():
        write_text(path, text)
    for warning in warnings:
        terminal.say(f"warning: {warning}")
    if not output.output:
        terminal.show(text, end="")
        return
    made = simulation_library("stim").Circuit(text)
    facts = {"qubits": made.num_qubits, "detectors": made.num_detectors, "observables": made.num_observables}
    in_words = ", ".join(f"{count:,} {name}" for name, count in facts.items())
    terminal.show(json.dumps(facts) if output.as_json else in_words)


def schedule(
    codes: CodeNames = None,
    *,
    loading: Loading,
    options: Scheduling,
    output: Annotated[
        list[str] | None,
        option(
            "Save the round, if FILE ends in .stim; or else the answer. May be repeated.",
            "--output",
            "-o",
            metavar="FILE",
        ),
    ] = None,
    as_json: Json = False,
    full: Full = False,
) -> None:
    """Find a short round of syndrome extraction, and prove the circuit distance of its memory."""
    start_early("diagate.experiments.api")
    from diagate import api
    from diagate.io.codes.loader import load_blocks
    from diagate.io.writers import format_for

    if any(format_for(path, None) not in ("json", "stim") for path in output or ()):
        raise DiagateError("a round can only be written for stim. Give -o FILE.stim")
    terminal.prepare(wanted := Output(as_json, full, output))
    code = load_blocks(codes, loading).code
    with terminal.live_progress() as progress:
        found = api.schedule(code, **options.keywords(), progress=progress)
    terminal.finish(found, wanted)


def distance(
    words: Annotated[
        list[str] | None,
        argument("As for simulate; or a noisy stim circuit with detectors, or a .dem file.", "SUBJECT | FILE"),
    ] = None,
    *,
    loading: Loading,
    options: Bounding,
    output: Saved = None,
    as_json: Json = False,
    full: Full = False,
) -> None:
    """Bound the fewest faults, anywhere in an experiment, that cause a logical error unseen."""
    start_early("diagate.experiments.api")
    from diagate import api

    wanted = _json_output(output, as_json, full)
    with rereading(), terminal.live_progress() as progress:
        bounds = api.circuit_distance(*_given(words, loading), **options.keywords(), progress=progress)
    terminal.finish(bounds, wanted)


def _json_output(path: str | None, as_json: bool, full: bool) -> Output:
    from diagate.io.writers import format_for

    if path is not None and format_for(path, None) != "json":
        raise DiagateError("-o saves the answer as JSON. For the experiment's circuit, use export --experiment")
    terminal.prepare(wanted := Output(as_json, full, None if path is None else [path]))
    return wanted


def simulate(
    words: Annotated[list[str] | None, _SUBJECT] = None,
    *,
    loading: Loading,
    options: Simulating,
    output: Saved = None,
    as_json: Json = False,
    full: Full = False,
) -> None:
    """Measure the logical error rate of a gate beside idling's, or of a memory."""
    start_early("diagate.distances.deadlines")
    from diagate import api

    wanted = _json_output(output, as_json, full)
    with rereading(), terminal.live_progress() as progress:
        rates = api.simulate(*_given(words, loading), **options.keywords(), progress=progress)
    terminal.finish(rates, wanted)
