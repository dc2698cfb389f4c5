"""Folders with a certificate, for whoever doubts a "no"."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from diagate.codes.code import Code
from diagate.errors import DiagateError, located
from diagate.evidence.formulas import task_of
from diagate.evidence.proofs import FORMULA, INSTANCE, PROOF, RESULT
from diagate.files import PathLike, make_folder, write_text
from diagate.io.codes.instances import Instance
from diagate.results.findings import Verdict
from diagate.search.certificates import FINISHED, Answer
from diagate.source import read_text

CERTIFICATE, NOTE = "certificate.json", "assumptions.txt"
# What a proof leaves in its folder. The result comes first, so that a folder that is half cleared never checks.
_PROOF_FILES = (
    RESULT,
    INSTANCE,
    CERTIFICATE,
    NOTE,
    FORMULA,
    PROOF,
    "steps.bin.gz",
    "proof-[0-9]*.lrat.gz",
    "proof-[0-9]*.cnf",
)
_ASSUMPTIONS = """\
Claim: {claim}.
result.json states the code and the question. `python -m diagate_verifier FOLDER` derives the claim from them and the
other files, with no search, and prints it in full. It takes only this mathematics on trust.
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


def keep_certificate(drafts: Path | None, answer: Answer, given: Code | None = None) -> Answer:
    """With the code as it was ``given`` to solve, an instance file too. A folder that has its result is complete."""
    if drafts is None:
        return answer
    folder = drafts.parent
    try:
        if not (drafts / FINISHED).exists():
            return _without_certificate(folder, answer)
        for stale in _proof_files(folder):
            stale.unlink()
        for path in list((drafts / FINISHED).iterdir()):
            path.replace(folder / path.name)
    except OSError as error:
        raise DiagateError(f"cannot write in {folder}: {error.strerror}") from None
    write_text(folder / NOTE, _ASSUMPTIONS.format(claim=_headline(answer)))
    if given is not None:
        write_text(folder / INSTANCE, json.dumps(Instance(given, answer.search.as_search()).to_dict()) + "\n")
    write_text(folder / RESULT, json.dumps(answer.to_dict()) + "\n")
    return answer


def _proof_files(folder: Path) -> list[Path]:
    return [path for pattern in _PROOF_FILES for path in folder.glob(pattern)]


def _without_certificate(folder: Path, answer: Answer) -> Answer:
    """An earlier certificate would pass for this run's. It may have taken long to make, so it is kept aside."""
    if not (folder / CERTIFICATE).exists() and not (folder / PROOF).exists():
        return answer
    aside = next(path for number in count(1) if not (path := folder / f"earlier-{number}").exists())
    aside.mkdir()
    for path in _proof_files(folder):
        path.replace(aside / path.name)
    note = f"this run gave no certificate, and the earlier one is now in {aside}"
    return replace(answer, reason="; ".join(filter(None, [answer.reason, note])))


def _headline(answer: Any) -> str:
    question = answer.search
    if hasattr(answer, "complete"):
        outside = "" if question.target is None else f", and {question.target_text} is outside it"
        return f"no logical layer adds to the group{outside}; {question.layer_text()}"
    if answer.minimize and answer.minimize.objective != "errors":
        question = replace(question, depth=int(answer.minimize.value) - 1)
    if answer.maximize:
        question = replace(question, min_cell_distance=answer.maximize.value + 1)
    return f"no circuit gives {question}"


def check_certificate(folder: Path, stated: dict[str, Any], unchecked: Verdict) -> Verdict:
    """The claim is the verifier's own sentence: the question is not read a second time here."""
    from diagate_verifier.algebra import Rejected, Unchecked
    from diagate_verifier.folder import verify

    if (folder / INSTANCE).exists():
        with located(folder / INSTANCE):
            task = task_of(read_text(folder / INSTANCE))
        if (unchecked.code, stated.get("search")) != (task.change.shown, task.question.to_dict()):
            return replace(unchecked, ok=False, reason=f"{RESULT} and {INSTANCE} state different questions")
    try:
        return replace(unchecked, ok=True, claim=verify(folder))
    except Rejected as rejection:
        return replace(unchecked, ok=False, reason=str(rejection))
    except Unchecked as cause:
        return replace(unchecked, ok=None, reason=str(cause))
