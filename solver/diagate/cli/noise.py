"""The commands that take a saved circuit further: export and simulate."""

from __future__ import annotations

import json
import time
from dataclasses import replace
from typing import Annotated

from diagate.backends.processes import start_early
from diagate.cli import showing
from diagate.cli.options import Json, Output, Saved, argument, option
from diagate.errors import DiagateError
from diagate.options.records import Experimenting, Loading, Simulating


def export(
    saved: Annotated[str, argument("A result file, or a group's.", "RESULT")],
    output: Output,
    *,
    generator: Annotated[int | None, option("Which generator of a group, from 0.", metavar="I")] = None,
    experiment: Annotated[
        bool, option("Write the gate between rounds of syndrome extraction, with noise, for stim.", "--experiment")
    ] = False,
    experimenting: Experimenting,
) -> None:
    """Recheck a saved result, and export or draw its circuit."""
    from diagate.evidence.rechecking import saved_result

    showing.prepare(output)
    if experiment:
        _export_experiment(saved, generator, experimenting, output)
        return
    for name, value in experimenting.given():
        if value is not False:
            raise DiagateError(f"--{name} goes with --experiment")
    showing.finish(saved_result(saved, generator), output)


def _export_experiment(saved: str, generator: int | None, options: Experimenting, output: Output) -> None:
    from diagate.evidence.rechecking import saved_result
    from diagate.experiments.clifford import experiment_text
    from diagate.extras import simulation_library
    from diagate.files import write_text
    from diagate.results.exports import SUFFIXES, logical_gate

    other_suffixes = (".json", *(suffix for suffix in SUFFIXES if suffix.startswith(".qasm")))
    is_misnamed = any(path.lower().endswith(other_suffixes) for path in output.output or ())
    if output.plot or output.export not in (None, "stim") or is_misnamed:
        raise DiagateError("an experiment can only be written for stim. Give -o FILE.stim")
    if output.as_json and not output.output:
        raise DiagateError("--json and --experiment both want standard output. Give the experiment a file with -o")
    text = experiment_text(logical_gate(saved_result(saved, generator)), options)
    if not output.output:
        print(text, end="")
        return
    for path in output.output:
        write_text(path, text)
    circuit = simulation_library("stim").Circuit(text)
    facts = {"qubits": circuit.num_qubits, "detectors": circuit.num_detectors, "observables": circuit.num_observables}
    print(json.dumps(facts) if output.as_json else ", ".join(f"{count:,} {name}" for name, count in facts.items()))


def simulate(
    words: Annotated[
        list[str] | None,
        argument("A result file; or one or more codes, then gates or a file of them.", "RESULT | CODE... CIRCUIT"),
    ] = None,
    *,
    loading: Loading,
    options: Simulating,
    output: Saved = None,
    as_json: Json = False,
) -> None:
    """Measure a gate's logical error rate under noise, beside idling's."""
    started = time.monotonic()
    start_early("diagate.safety.measuring")
    from diagate import api
    from diagate.io.codes.loading import load_blocks
    from diagate.io.saving import format_for

    if output is not None and format_for(output, None) != "json":
        raise DiagateError("-o saves the rates as JSON. For the experiment's circuit, use export --experiment")
    showing.prepare(wanted := Output(as_json, None if output is None else [output]))
    if not words:
        raise DiagateError("give a result file, or a code and a circuit")
    if len(words) == 1 and not loading.matrix_files:
        loading.require_only("a result")
        given: tuple[object, object] = words[0], None
    else:
        given = load_blocks(words[:-1], loading).code, words[-1]
    with showing.live_progress() as progress:
        rates = api.simulate_with(*given, replace(options, progress=progress), started)
    showing.finish(rates, wanted)
