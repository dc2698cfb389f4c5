"""The one way to say that no circuit exists. Only this folder makes a RuledOut, and a test holds it to that."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from diagate.search.problem.found import Account, Candidate, Found
from diagate.search.problem.task import Task


@dataclass(frozen=True)
class RuledOut(Account):
    """``evidence`` is the folder of a certificate, if one was written."""

    status = "impossible"
    evidence: Path | None = None


CompleteSearch = Callable[[Task], Found | RuledOut]


def ruling(candidate: Candidate | None, backend: str, method: str) -> Found | RuledOut:
    """The end of a search that left nothing out."""
    return Found(backend, method, candidate) if candidate else RuledOut(backend, method)
