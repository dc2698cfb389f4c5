"""Folders with a certificate, for whoever doubts a "no"."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from diagate.backends.messages import DONE, Job
from diagate.backends.running import Deadline, run_jobs
from diagate.codes.code import Code
from diagate.errors import DiagateError, located
from diagate.evidence.formulas import task_of
from diagate.evidence.proofs import FORMULA, INSTANCE, PROOF, RESULT
from diagate.files import PathLike, make_folder, write_text
from diagate.io.codes.instances import Instance
from diagate.io.documents import mapping
from diagate.io.source import read_text
from diagate.results.findings import Verdict
from diagate.search.certificates import FINISHED

CERTIFICATE, NOTE = "certificate.json", "assumptions.txt"
# What an earlier proof in the same folder may have left.
_STALE = RESULT, INSTANCE, CERTIFICATE, FORMULA, PROOF, "steps.bin.gz", "proof-[0-9]*.lrat.gz", "proof-[0-9]*.cnf"
_ASSUMPTIONS = """\
Claim: {claim}.
result.json states the code and the question. `python -m diagate_verifier FOLDER` derives the claim from them and the
other files, with no search. It takes only this mathematics on trust.
- A diagonal gate sees a stabiliser code only through the strings of its basis states. It is logical exactly when its
  phase, as a polynomial in the bits that pick X-checks and X-logicals, has no term with a check's bit.
- At level 2, up to Z gates, that makes the gate a symmetric matrix mod 2 that maps each X-check to a Z-stabiliser.
- At level 3, its third derivative is a symmetric trilinear form mod 2 that vanishes on each X-check.
- An automorphism of the question maps a circuit to another with as many gates.
"""


@contextmanager
def drafts_in(folder: PathLike | None) -> Iterator[Path | None]:
    """A place to write certificates, on the same disk as their folder."""
    if folder is None:
        yield None
        return
    try:
        drafts = tempfile.TemporaryDirectory(prefix=".drafts-", dir=make_folder(folder), ignore_cleanup_errors=True)
    except OSError as error:
        raise DiagateError(f"cannot write in {folder}: {error.strerror}") from None
    with drafts as name:
        yield Path(name).resolve()


def keep_certificate(drafts: Path | None, answer: Any, given: Code | None = None) -> None:
    """With the code as it was ``given`` to solve, an instance file too. A folder that has its result is complete."""
    if drafts is None or not (drafts / FINISHED).exists():
        return
    folder = drafts.parent
    for stale in [path for pattern in _STALE for path in folder.glob(pattern)]:
        stale.unlink()
    for path in list((drafts / FINISHED).iterdir()):
        path.replace(folder / path.name)
    write_text(folder / NOTE, _ASSUMPTIONS.format(claim=_claim(answer)))
    if given is not None:
        write_text(folder / INSTANCE, json.dumps(Instance(given, answer.search.as_search()).to_dict()) + "\n")
    write_text(folder / RESULT, json.dumps(answer.to_dict()) + "\n")


def _claim(answer: Any) -> str:
    question = answer.search
    if hasattr(answer, "complete"):
        outside = "" if question.target is None else f", and {question.target} is outside it"
        return f"no logical layer adds to the group{outside}; {question.layer_text()}"
    if answer.minimize:
        question = replace(question, depth=answer.minimize.value - 1)
    if answer.maximize:
        question = replace(question, min_cell_distance=answer.maximize.value + 1)
    return f"no circuit gives {question}"


def check_certificate(folder: Path, stated: dict[str, Any], verdict: Verdict) -> Verdict:
    """``verdict`` is on the circuits of the folder's result, if it has any."""
    if (folder / INSTANCE).exists():
        with located(folder / INSTANCE):
            task = task_of(read_text(folder / INSTANCE))
        if (verdict.code, stated.get("search")) != (task.frame.shown, task.question.to_dict()):
            return replace(verdict, ok=False, reason=f"{RESULT} and {INSTANCE} state different questions")
    least = stated.get("minimize") or {}
    if stated.get("status") == "found" and least and mapping(least, "minimize").get("value") != len(stated["circuit"]):
        return replace(verdict, ok=False, reason="the least depth that it states is not its circuit's")
    *_, (_, kind, value) = run_jobs([Job("certificate", _verified, (folder.resolve(),))], 1, Deadline())
    ok, text = value if kind == DONE else (False, f"its checker failed: {value}")
    claim = "; and ".join(
        filter(None, [verdict.claim, f"by its certificate, that {text}" if ok else "its certificate"])
    )
    return replace(verdict, ok=ok, claim=claim, reason="" if ok else text)


def _verified(folder: Path) -> tuple[bool, str]:
    """In a child process, which Ctrl-C can end."""
    from diagate_verifier.algebra import Rejected
    from diagate_verifier.folder import verify

    try:
        return True, verify(folder)
    except Rejected as rejection:
        return False, str(rejection)
