"""A benchmark report as text, as CSV and as a cactus plot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from diagate.bench.summary import ANSWERS, by_backend, latest
from diagate.files import write_text
from diagate.io.pictures.figures import new_figure, save_figure
from diagate.results.report import printable
from diagate.results.tables import csv_text, in_columns
from diagate.sweeps.rows import Row

MOST_LISTED_RUNS = 100
FIRST_COLUMNS = "instance", "backend", "seed", "status", "n", "depth"
OPTIONAL_COLUMNS = "fault_distance", "steps", "circuit_distance", "log2_order"
LAST_COLUMNS = "seconds", "goal_seconds", "search_seconds", "peak_memory_mib"


def as_text(rows: Sequence[Row], facts: dict[str, Any]) -> str:
    parts = []
    if 0 < len(runs := latest(rows)) <= MOST_LISTED_RUNS:
        filled = [name for name in OPTIONAL_COLUMNS if any(row.get(name) is not None for row in runs)]
        columns = [*FIRST_COLUMNS, *filled, *LAST_COLUMNS]
        parts.append(in_columns([{column: _shown(row, column) for column in columns} for row in runs]))
    parts.append(
        in_columns([{"backend": name} | own for name, own in facts["backends"].items()]) if runs else "No rows."
    )
    errors = [
        f"error: {row['instance']}, {row['backend']}: {row.get('reason')}" for row in runs if row["status"] == "error"
    ]
    clashes = [
        f"DISAGREEMENT on {clash['source']}: "
        + "; ".join(f"{answer} by {', '.join(clash[answer])}" for answer in ANSWERS)
        for clash in facts["disagreements"]
    ]
    verdict = "\n".join(map(printable, [*(clashes or ["No disagreement."]), *errors]))
    return "\n\n".join([verdict, *reversed(parts)])


def _shown(row: Row, column: str) -> Any:
    """Rows of earlier releases have only the upper bound on the fault distance."""
    value = row.get(column)
    if not column.endswith("_distance") or value is None or value == (lower := row.get(f"proved_{column}")):
        return value
    return f"{lower or 1} to {value}"


def write_csv(rows: Sequence[Row], path: str) -> None:
    write_text(path, csv_text(rows))


def draw_cactus(rows: Sequence[Row], path: str) -> None:
    figure = new_figure(6.5, 4.2)
    axes = figure.subplots()
    groups = by_backend(rows)
    for own in groups.values():
        times = sorted(row["seconds"] for row in own if row["status"] in ANSWERS and row["seconds"])
        axes.plot(range(1, len(times) + 1), times, marker="o", markersize=3)
    axes.set(xlabel="runs settled", ylabel="seconds, whole process")
    if any(len(line.get_xdata()) for line in axes.lines):
        axes.set_yscale("log")
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.grid(alpha=0.3)
    for label in axes.legend(axes.lines, [printable(name)[:40] for name in groups]).get_texts():
        label.set_parse_math(False)
    save_figure(figure, path)
