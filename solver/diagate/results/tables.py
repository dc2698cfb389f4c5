"""Rows as text in columns, and as CSV."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Sequence
from typing import Any

from diagate.results.report import printable

# A spreadsheet would run the first kind of text, and make a number or a date of the second, such as 7-1-3.
_FORMULA, _NUMBER_OR_DATE = re.compile(r"\s*[=+\-@]"), re.compile(r"\s*[0-9][0-9\s.,:/eE+%-]*")


def in_columns(records: Sequence[dict[str, Any]]) -> str:
    lines = [
        list(records[0]),
        *(["-" if value is None else printable(str(value)) for value in record.values()] for record in records),
    ]
    widths = [max(map(len, column)) for column in zip(*lines)]
    return "\n".join("  ".join(cell.ljust(width) for cell, width in zip(line, widths)).rstrip() for line in lines)


def csv_text(rows: Sequence[dict[str, Any]]) -> str:
    """Text that a spreadsheet would change starts with an apostrophe."""
    columns = list(dict.fromkeys(column for row in rows for column in row))
    text = io.StringIO()
    csv.writer(text).writerows([map(_cell, columns), *([_cell(row.get(column)) for column in columns] for row in rows)])
    return text.getvalue()


def _cell(value: Any) -> Any:
    if not isinstance(value, str):
        return json.dumps(value) if isinstance(value, dict | list) else value
    text = printable(value)
    return f"'{text}" if _FORMULA.match(text) or _NUMBER_OR_DATE.fullmatch(text) else text
