"""The one way to say that no circuit exists. Only this folder makes a RuledOut, and a test holds it to that."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from diagate.search.problem.found import Account, Candidate, Found
from diagate.search.problem.task import Task


@dataclass(frozen=True)
class RuledOut(Account):
    """``evidence`` maps the names of a proof's files to their text."""

    status = "impossible"
    evidence: dict[str, str] = field(default_factory=dict)


CompleteSearch = Callable[[Task], Found | RuledOut]


def ruling(candidate: Candidate | None, backend: str, method: str) -> Found | RuledOut:
    """The end of a search that left nothing out."""
    return Found(backend, method, candidate) if candidate else RuledOut(backend, method)
