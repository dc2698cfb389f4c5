"""The commands that take a saved circuit further: export and simulate."""

from __future__ import annotations

import json
from typing import Annotated, Any

from diagate.backends.processes import start_early
from diagate.cli import terminal
from diagate.cli.options import Json, Output, Saved, argument, option
from diagate.errors import DiagateError
from diagate.options.records import Experimenting, Loading, Simulating, Subjected

_SUBJECT = argument("A result file; or one or more codes, then gates or a file of them.", "RESULT | CODE... CIRCUIT")


def _given(words: list[str] | None, loading: Loading) -> tuple[Any, str | None]:
    """A result's file and None, or a code and a circuit."""
    from diagate.codes.parts import with_logicals
    from diagate.io.codes.loader import load_blocks

    if not words:
        raise DiagateError("give a result file, or a code and a circuit")
    if len(words) == 1 and not loading.matrix_files:
        loading.require_only("a result")
        return words[0], None
    return with_logicals(load_blocks(words[:-1], loading).code), words[-1]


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
    """Recheck a saved result, and export or draw its circuit; or write any gate's experiment."""
    from diagate.evidence.saved_claims import saved_result

    terminal.prepare(output)
    given, circuit = _given(words, loading)
    if experiment:
        _export_experiment(given, circuit, subjected, experimenting, output)
        return
    if circuit is not None:
        raise DiagateError("a code and a circuit go with --experiment. Without that, give one result file")
    for name, value in (*experimenting.given(), *subjected.given()):
        if value is not False and name != "generator":
            raise DiagateError(f"--{name.replace('_', '-')} goes with --experiment")
    terminal.finish(saved_result(given, subjected.generator), output)


def _export_experiment(
    given: Any, circuit: str | None, subjected: Subjected, options: Experimenting, output: Output
) -> None:
    from diagate.evidence.gadgets import checked_gadget
    from diagate.experiments.clifford import experiment_text
    from diagate.extras import simulation_library
    from diagate.files import write_text
    from diagate.results.exports import SUFFIXES

    other_suffixes = (".json", *(suffix for suffix in SUFFIXES if suffix.startswith(".qasm")))
    is_misnamed = any(path.lower().endswith(other_suffixes) for path in output.output or ())
    if output.plot or output.export not in (None, "stim") or is_misnamed:
        raise DiagateError("an experiment can only be written for stim. Give -o FILE.stim")
    if output.as_json and not output.output:
        raise DiagateError("--json and --experiment both want standard output. Give the experiment a file with -o")
    gadget = checked_gadget(given, circuit, subjected)
    text = experiment_text(gadget, options)
    for path in output.output or ():
        write_text(path, text)
    for warning in gadget.warnings:
        terminal.say(f"warning: {warning}")
    if not output.output:
        terminal.show(text, end="")
        return
    made = simulation_library("stim").Circuit(text)
    facts = {"qubits": made.num_qubits, "detectors": made.num_detectors, "observables": made.num_observables}
    in_words = ", ".join(f"{count:,} {name}" for name, count in facts.items())
    terminal.show(json.dumps(facts) if output.as_json else in_words)


def simulate(
    words: Annotated[list[str] | None, _SUBJECT] = None,
    *,
    loading: Loading,
    options: Simulating,
    output: Saved = None,
    as_json: Json = False,
) -> None:
    """Measure a gate's logical error rate under noise, beside idling's."""
    start_early("diagate.distances.deadlines")
    from diagate import api
    from diagate.io.writers import format_for

    if output is not None and format_for(output, None) != "json":
        raise DiagateError("-o saves the rates as JSON. For the experiment's circuit, use export --experiment")
    terminal.prepare(wanted := Output(as_json, output=None if output is None else [output]))
    given = _given(words, loading)
    with terminal.live_progress() as progress:
        rates = api.simulate(*given, **options.keywords(), progress=progress)
    terminal.finish(rates, wanted)
