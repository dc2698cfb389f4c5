"""The commands survey, bench and report."""

from __future__ import annotations

import json
import os
import sys
from dataclasses import dataclass, replace
from typing import Annotated, Any, NoReturn

from diagate.cli import terminal
from diagate.cli.options import Json, Output, argument, option
from diagate.options.records import Search, Surveying


@dataclass(frozen=True)
class Reporting:
    baseline: Annotated[str | None, option("Compare the other back ends with this one.", metavar="NAME")] = None
    csv: Annotated[str | None, option("Write the rows as CSV.", metavar="FILE")] = None
    plot: Annotated[str | None, option("Draw a cactus plot.", metavar="FILE")] = None
    as_json: Json = False


def survey(
    codes: Annotated[
        list[str], argument("Families, code files, folders of them, or text files with a name on each line.", "CODE...")
    ],
    options: Surveying,
    output: Annotated[
        list[str] | None,
        option("Save the table, as CSV if FILE ends in .csv. May be repeated.", "--output", "-o", metavar="FILE"),
    ] = None,
    as_json: Json = False,
    full: Annotated[bool, option("Print every row.", "--full")] = False,
) -> None:
    """Rank many codes by their gates, with their distances and groups."""
    from diagate import api

    terminal.prepare(saving := Output(as_json=as_json, full=full, output=output))
    files = [path for path in output or () if os.path.isfile(path) or not os.path.exists(path)]
    keep = options.keep or f"{os.path.splitext(files[0])[0] if files else 'survey'}-gates"
    with terminal.live_progress() as progress:
        table = api.survey(codes, **replace(options, keep=keep).keywords(), progress=progress or terminal.say)
    terminal.finish(table, saving)


def bench(
    paths: Annotated[
        list[str], argument("Code files, folders of them, families, or suites such as suite:depth-one.", "PATH...")
    ],
    reporting: Reporting,
    out: Annotated[
        str,
        option("Append a row here for each run; rows already there are not run again.", "--out", "-o", metavar="FILE"),
    ] = "bench.jsonl",
    backend: Annotated[list[str] | None, option("Back ends, parted by commas. Default: auto.", metavar="A,B")] = None,
    seed: Annotated[
        str | None, option("Seeds, parted by commas. Each relabels the qubits. Default: 0.", metavar="A,B")
    ] = None,
    seeds: Annotated[int | None, option("Use the seeds from 0 to N - 1.", metavar="N")] = None,
    time_limit: Annotated[
        float | None, option("Seconds for each run. Default: the instance's, else 60.", metavar="S")
    ] = None,
    memory_limit: Annotated[
        float, option("MiB for each run, over all its processes. Default: 4096.", metavar="MIB")
    ] = 4096,
    workers: Annotated[int | None, option("Processes in each run. Default: all cores.", metavar="N")] = None,
    jobs: Annotated[int, option("Runs at a time, without a scheduler. Default: 1.", metavar="N")] = 1,
    scheduler: Annotated[
        str | None, option("Send the runs to the Dask cluster at this address.", metavar="ADDRESS")
    ] = None,
    level: Annotated[int | None, option("Ask for a gate of this level, whatever each file asks.", metavar="T")] = None,
    min_cell_distance: Annotated[
        int | None, option("Ask for this cell distance, in the same way.", metavar="D")
    ] = None,
    gates_width: Annotated[
        int | None, option("Ask for each code's whole group, as gates --width W does.", metavar="W")
    ] = None,
    grade: Annotated[bool, option("Measure the fault distance of each file's circuit.", "--grade")] = False,
    clifford: Annotated[bool, option("Ask for the group of each code's layers in both bases.", "--clifford")] = False,
) -> None:
    """Run instances against back ends, each run in its own process."""
    from diagate.bench import run_list, sweep

    _prepare(reporting)
    limits = run_list.Limits(time_limit, memory_limit, workers)
    backends, seed_list = run_list.backend_names(backend), run_list.seed_list(seed, seeds)
    search = Search(level=level, min_cell_distance=min_cell_distance)
    runs = run_list.plan(paths, backends, seed_list, limits, out, gates_width, grade, clifford, search)
    with terminal.live_progress() as progress:
        rows = sweep.sweep(runs, out, jobs, scheduler, progress or terminal.say)
    _finish(rows, reporting)


def report(
    paths: Annotated[list[str], argument("Files of rows that bench wrote.", "FILE...")], reporting: Reporting
) -> None:
    """Summarise benchmark rows: solved counts, PAR-2, ratios."""
    from diagate.sweeps.rows import read_rows

    _prepare(reporting)
    _finish([row for path in paths for row in read_rows(path)], reporting)


def _prepare(reporting: Reporting) -> None:
    terminal.prepare(Output(output=[reporting.csv] if reporting.csv else None, plot=reporting.plot))


def _finish(rows: list[dict[str, Any]], reporting: Reporting) -> NoReturn:
    from diagate.bench import summary, tables

    facts = summary.summarise(rows, reporting.baseline)
    if reporting.csv:
        tables.write_csv(rows, reporting.csv)
    if reporting.plot:
        tables.draw_cactus(rows, reporting.plot)
    terminal.show(json.dumps(facts) if reporting.as_json else tables.as_text(rows, facts))
    sys.exit(terminal.NO if facts["disagreements"] else terminal.DONE)
