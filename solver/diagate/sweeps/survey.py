"""``survey``, from checked options to a ranked table."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from diagate.backends.messages import Job
from diagate.backends.pool import Deadline, worker_count
from diagate.codes.code import Code
from diagate.errors import DiagateError, located
from diagate.evidence.saved_results import result_from
from diagate.files import PathLike, make_folder, spared_outputs, write_text
from diagate.io.writers import json_text
from diagate.options.records import SURVEY_SECONDS, Asked, Surveying
from diagate.results.report import FORMAT
from diagate.results.surveys import Entry, Survey, blank_row, ranked
from diagate.sweeps.code_lists import Listed, listed_codes
from diagate.sweeps.one_code import surveyed
from diagate.sweeps.rows import Row, appending, key_of
from diagate.sweeps.runner import Pending, lacking, new_rows

ROWS_FILE = "rows.jsonl"
# A kept circuit's file is named by so much of its code's name, and of the digest that tells it from others.
LONGEST_STEM, DIGEST_LENGTH = 60, 12


def survey(given: Sequence[Any], options: Surveying, deadline: Deadline) -> Survey:
    """What it writes is no code, even if that lies in a folder of them."""
    codes = listed_codes(given, options, [*spared_outputs(), *filter(None, [options.keep])])
    if not codes:
        raise DiagateError("there is no code to survey")
    asked = Asked().over(options)
    runs = {entry: _pending(entry.name, entry.code, asked, options) for entry in codes if entry.code}
    is_interrupted = False
    with _kept_rows(options.keep) as (rows, append):
        # A code whose run failed is tried again.
        todo = lacking(list(runs.values()), [row for row in rows if row["status"] != "error"])
        try:
            with closing(new_rows(todo, worker_count(options.workers), options.scheduler)) as finished:
                for count, row in enumerate(finished, len(runs) - len(todo) + 1):
                    rows.append(row)
                    append(row)
                    _keep_circuit(row, options.keep)
                    options.say(f"{count} of {len(runs)}: {row['instance']}: {row['status']}")
        except KeyboardInterrupt:
            is_interrupted = True
    latest = {key_of(row): row for row in rows}
    entries = [_entry(one, latest.get(key_of(runs[one].identity)) if one.code else None, options) for one in codes]
    if all(row["status"] == "error" for row, _ in entries):
        raise DiagateError(entries[0][0]["reason"])
    table, results = zip(*ranked(entries))
    return Survey(
        rows=list(table),
        results=results,
        search=_stated(asked) | {"time_limit": options.time_limit or SURVEY_SECONDS},
        seconds=deadline.elapsed,
        interrupted=is_interrupted,
    )


def _stated(asked: Asked) -> dict[str, Any]:
    return {name: str(value) if name == "target" else value for name, value in asked.given()}


def _pending(name: str, code: Code, asked: Asked, options: Surveying) -> Pending:
    """A row is found again by the code itself and the question, so an edited file is surveyed afresh."""
    digest = hashlib.sha256(json.dumps([name, code.to_dict(), _stated(asked)]).encode()).hexdigest()
    seconds, seed = options.time_limit or SURVEY_SECONDS, options.seed or 0
    identity = {
        "format": FORMAT,
        "instance": name,
        "source": digest[:DIGEST_LENGTH],
        "backend": "auto",
        "seed": seed,
        "time_limit": seconds,
    }
    return Pending(identity, Job(name, _run, (identity, code, asked)), partial(_failed, identity))


def _run(identity: Row, code: Code, asked: Asked) -> Row:
    facts, result = surveyed(code, asked, identity["time_limit"], identity["seed"])
    return identity | facts | {"result": result.to_dict() if result.found else None}


def _failed(identity: Row, reason: str) -> Row:
    return identity | {"status": "error", "reason": f"{identity['instance']}: {reason}"}


@contextmanager
def _kept_rows(folder: PathLike | None) -> Iterator[tuple[list[Row], Callable[[Row], None]]]:
    if folder is None:
        yield [], lambda row: None
    else:
        with appending(str(make_folder(folder) / ROWS_FILE)) as kept:
            yield kept


def _file_for(row: Row, folder: PathLike | None) -> Path | None:
    if folder is None or not row.get("result"):
        return None
    stem = re.sub(r"[^A-Za-z0-9]+", "-", row["instance"]).strip("-")[-LONGEST_STEM:]
    run = hashlib.sha256(f"{row['source']} {row['seed']} {row['time_limit']:g}".encode()).hexdigest()
    return Path(folder) / f"{stem}-{run[:DIGEST_LENGTH]}.json"


def _keep_circuit(row: Row, folder: PathLike | None) -> str | None:
    """Returns its file."""
    if (file := _file_for(row, folder)) is None:
        return None
    if not file.exists():
        write_text(file, json_text(row["result"]))
    return str(file)


def _entry(listed: Listed, kept: Row | None, options: Surveying) -> Entry:
    """A gate passes the checker again, since it may come from a file."""
    row = blank_row(listed.name)
    if listed.code is None:
        return row | {"status": "error", "reason": listed.fault}, None
    if kept is None:
        return row | {"n": listed.code.n, "reason": "interrupted"}, None
    row |= {name: kept[name] for name in row if name in kept}
    with located(f"the gate that is kept for {listed.name}"):
        result = result_from(kept.get("result")) if kept["status"] == "found" else None
    return row | {"n": listed.code.n, "file": _keep_circuit(kept, options.keep)}, result
