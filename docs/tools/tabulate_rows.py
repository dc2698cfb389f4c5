"""``python docs/tools/tabulate_rows.py FOLDER``: fill the tables of results.md from the rows of a benchmark.

A table follows a comment ``<!-- rows: NAME -->``, and is made from ``FOLDER/NAME.jsonl`` if that exists.
"""

from __future__ import annotations

import re
import sys
from collections import defaultdict
from pathlib import Path

from diagate.sweeps.rows import Row, read_rows

PAGE = Path(__file__).parent.parent / "results.md"


def bounds(row: Row, name: str) -> str | None:
    lower, upper = row.get(f"proved_{name}"), row.get(name)
    if lower is None:
        return None
    return str(lower) if lower == upper else f"{lower} to {upper}"


def cells_of(row: Row) -> dict[str, object]:
    """The answer is that of the back end auto, and each other one adds only its time."""
    seconds = {"unknown": "unsettled", "error": "refused"}.get(row["status"], f"{row['seconds']:.1f}")
    if "rate" in row:
        return {"Decoder": row["decoder"], "Rate": row["rate"], "Known": row.get("known"), "Seconds": seconds}
    if row["backend"] != "auto":
        checking = f"{row['check_seconds']:.1f}" if row.get("check_seconds") else None
        size = f"{row['certificate_bytes'] // 1000:,}" if row.get("certificate_bytes") else None
        return {f"With `{row['backend']}`": seconds, "Of which checking": checking, "kB": size}
    return {
        "Qubits": row.get("n"),
        "Answer": row["status"],
        "Depth": row.get("depth"),
        "Fault distance": bounds(row, "fault_distance"),
        "Steps": row.get("steps"),
        "Circuit distance": bounds(row, "circuit_distance"),
        "log2 of the order": row.get("log2_order"),
        "Seconds": seconds,
        "MiB": round(row["peak_memory_mib"]),
    }


def table(rows: list[Row]) -> str:
    """A line for each instance. Where its seeds differ, a cell has each one's value."""
    lines: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    columns: dict[str, bool] = {}
    for row in rows:
        for column, value in cells_of(row).items():
            columns[column] = columns.get(column, False) or value is not None
            if value is not None:
                lines[row["instance"]][column].append(str(value))
    shown = [column for column, is_used in columns.items() if is_used]
    text = [f"| Instance | {' | '.join(shown)} |", "|---" * (1 + len(shown)) + "|"]
    for instance, line in lines.items():
        cells = (line[column][:1] if len(set(line[column])) == 1 else line[column] for column in shown)
        text.append(f"| `{instance}` | {' | '.join(', '.join(cell) for cell in cells)} |")
    return "\n".join(text) + "\n"


def filled(page: str, folder: Path) -> str:
    def new_table(match: re.Match[str]) -> str:
        path = folder / f"{match[1]}.jsonl"
        return f"<!-- rows: {match[1]} -->\n\n{table(read_rows(str(path)))}" if path.exists() else match[0]

    return re.sub(r"<!-- rows: ([\w-]+) -->\n\n(?:\|.*\n)*", new_table, page)


if __name__ == "__main__":
    PAGE.write_text(filled(PAGE.read_text(encoding="utf-8"), Path(sys.argv[1])), encoding="utf-8")
