"""A table with a row for each of many codes."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from diagate.results.answers import Result
from diagate.results.report import FORMAT, Ending, Report, html_text, printable
from diagate.results.tables import csv_text, in_columns

Fields = dict[str, Any]
# A row, and the result that has its gate.
Entry = tuple[Fields, Result | None]
FIELDS = "code n k distance log2_order complete status gate action depth fault_distance file reason seconds"
# Within one status, rows are ranked by their figures.
STATUSES = "found", "unknown", "impossible", "error"
MOST_NAMED_GATES = 200
# What one screen has room for: rows, errors, and letters of a gate.
MOST_BRIEF_ROWS, MOST_BRIEF_ERRORS, GATE_WIDTH = 15, 3, 28


def blank_row(name: str) -> Fields:
    return dict.fromkeys(FIELDS.split()) | {"code": name, "complete": False, "status": "unknown", "reason": ""}


def ranked(entries: Iterable[Entry]) -> list[Entry]:
    """A larger proved fault distance comes first, then a larger group, then a higher
    rate k/n, and then a larger proved distance."""

    def standing(entry: Entry) -> tuple[float, ...]:
        row, _ = entry
        rate = (row["k"] or 0) / (row["n"] or 1)
        figures = _lower(row["fault_distance"]), row["log2_order"] or 0, rate, _lower(row["distance"])
        return STATUSES.index(row["status"]), *(-figure for figure in figures)

    return sorted(entries, key=standing)


def _lower(bounds: Fields | None) -> int:
    return bounds["lower"] if bounds else 0


@dataclass(frozen=True, repr=False, kw_only=True)
class Survey(Report):
    """What ``survey`` has found out about each code, best first.

    Attributes:
        rows: A dictionary for each code, as the JSON has it. ``pandas.json_normalize(survey.rows)`` makes a table.
        results: For each row, the Result that has its best gate, or None.
        search: What was asked of each code.
        seconds, interrupted: As for a Result.
    """

    rows: list[Fields]
    results: tuple[Result | None, ...]
    search: Fields
    seconds: float = 0.0
    interrupted: bool = False

    @property
    def _ending(self) -> Ending:
        return Ending.INTERRUPTED if self.interrupted else Ending.YES

    def to_dict(self) -> Fields:
        return {
            "format": FORMAT,
            "status": "unknown" if self.interrupted else "done",
            "search": self.search,
            "rows": self.rows,
            "results": [result and result.to_dict() for result in self.results],
            "seconds": round(self.seconds, 4),
            "interrupted": self.interrupted,
        }

    def to_csv(self) -> str:
        """The table. Each distance is its proved lower bound, and has its upper bound in the next column."""
        return csv_text([_flat(row) for row in self.rows])

    def _headline(self) -> str:
        counts = Counter(row["status"] for row in self.rows)
        parts = ", ".join(f"{counts[status]} {status}" for status in STATUSES if counts[status])
        return f"{len(self.rows)} code(s): {parts}"

    def _text(self, most_rows: int | None = None, most_errors: int | None = None) -> str:
        errors = [f"error: {printable(row['reason'])}" for row in self.rows if row["status"] == "error"]
        read = [row for row in self.rows if row["status"] != "error"]
        lines = [self._headline() + (". It was interrupted" if self.interrupted else "")]
        lines += [in_columns([_shown(row) for row in read[:most_rows]]), *errors[:most_errors]]
        if len(read[:most_rows]) + len(errors[:most_errors]) < len(self.rows):
            lines.append("--full prints every row, and -o FILE.csv writes the table")
        if files := [row["file"] for row in self.rows if row["file"]]:
            lines.append(f"Each gate is kept as a result file, the first as {printable(files[0])}")
        return "\n".join(lines)

    def _brief_text(self) -> str:
        return self._text(MOST_BRIEF_ROWS, MOST_BRIEF_ERRORS)

    def __str__(self) -> str:
        return self._text()

    def _repr_html_(self) -> str:
        shown = [_shown(row) | {"reason": row["reason"]} for row in self.rows]
        lines = [_html_row("th", list(shown[0])), *(_html_row("td", list(row.values())) for row in shown)]
        return f"<table>{''.join(lines)}</table>"


def _html_row(tag: str, cells: Sequence[Any]) -> str:
    texts = (html_text("" if cell is None else str(cell)) for cell in cells)
    return "<tr>" + "".join(f'<{tag} style="text-align:left">{text}</{tag}>' for text in texts) + "</tr>"


def _flat(row: Fields) -> Fields:
    flat: Fields = {}
    for name, value in row.items():
        if name in ("distance", "fault_distance"):
            flat |= {name: value and value["lower"], f"{name}_upper": value and value["upper"]}
        elif name == "action":
            flat[name] = row["gate"]
        elif name != "gate":
            flat[name] = value
    return flat


def _shown(row: Fields) -> Fields:
    group = None
    if row["log2_order"] is not None:
        group = f"{'' if row['complete'] else 'at least '}2^{row['log2_order']}"
    if row["status"] == "found":
        gate = textwrap.shorten(row["gate"] or "I", GATE_WIDTH, placeholder=" ...")
    else:
        gate = row["status"]
    return {
        "code": row["code"],
        "n": row["n"],
        "k": row["k"],
        "distance": _bounds_text(row["distance"]),
        "group": group,
        "depth": row["depth"],
        "fault distance": _bounds_text(row["fault_distance"]),
        "best gate": gate,
    }


def _bounds_text(bounds: Fields | None) -> str | None:
    if bounds is None:
        return None
    return str(bounds["lower"]) if bounds["exact"] else f"{bounds['lower']} to {bounds['upper']}"
