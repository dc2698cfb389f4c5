"""What benchmark rows add up to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean, geometric_mean
from typing import Any

from diagate.errors import one_of
from diagate.results.report import FORMAT
from diagate.sweeps.rows import Row

ANSWERS = "found", "impossible"
# Below this, a baseline's time is mostly noise.
SLOW_SECONDS = 1.0


def latest(rows: Sequence[Row]) -> list[Row]:
    """A run that was repeated under another time limit counts once, as its last row."""
    return list({(row["source"], row["backend"], row["seed"]): row for row in rows}.values())


def by_backend(rows: Sequence[Row]) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in latest(rows):
        groups[row["backend"]].append(row)
    return groups


def contradictions(rows: Sequence[Row]) -> list[dict[str, Any]]:
    """The instances with both answers, counting what their files expect."""
    claims: dict[str, dict[str, set[str]]] = defaultdict(lambda: {answer: set() for answer in ANSWERS})
    for row in rows:
        for answer, claimant in (row["status"], row["backend"]), (row.get("expect"), "expect"):
            if answer in ANSWERS:
                claims[row["source"]][answer].add(claimant)
    return [
        {"source": source} | {answer: sorted(names) for answer, names in sides.items()}
        for source, sides in claims.items()
        if all(sides.values())
    ]


def summarise(rows: Sequence[Row], baseline: str | None) -> dict[str, Any]:
    groups = by_backend(rows)
    base = None if baseline is None else groups[one_of("the baseline", baseline, list(groups))]
    backends = {}
    for name, own in groups.items():
        facts: dict[str, Any] = {
            status: sum(row["status"] == status for row in own) for status in (*ANSWERS, "unknown", "error")
        }
        penalised = [(row["seconds"] or 0) if row["status"] in ANSWERS else 2 * row["time_limit"] for row in own]
        facts = {"runs": len(own), "solved": facts["found"] + facts["impossible"]} | facts
        facts["par2"] = round(fmean(penalised), 3)
        facts["peak_memory_mib"] = max(row["peak_memory_mib"] or 0 for row in own)
        backends[name] = facts | ({} if base is None else _speedups(own, base))
    return {"format": FORMAT, "baseline": baseline, "backends": backends, "disagreements": contradictions(rows)}


def _search_time(row: Row) -> float:
    """An unsettled run counts as its limit."""
    seconds = row["search_seconds"] or row["seconds"] if row["status"] in ANSWERS else row["time_limit"]
    return max(seconds or 0, 1e-4)


def _speedups(own: Sequence[Row], base: Sequence[Row]) -> dict[str, Any]:
    """Geometric means of the baseline's search time over this back end's. Errors have no time, and are left out."""
    times = {(row["source"], row["seed"]): _search_time(row) for row in base if row["status"] != "error"}
    pairs = [
        (times[key], _search_time(row))
        for row in own
        if (key := (row["source"], row["seed"])) in times and row["status"] != "error"
    ]
    slow = [pair for pair in pairs if pair[0] >= SLOW_SECONDS]

    def mean(chosen: list[tuple[float, float]]) -> float | None:
        return round(geometric_mean(theirs / mine for theirs, mine in chosen), 2) if chosen else None

    return {"speedup": mean(pairs), "speedup_where_slow": mean(slow), "slow_runs": len(slow)}
