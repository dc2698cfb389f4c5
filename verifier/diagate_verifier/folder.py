"""A certificate's folder, from the claim to the method that proves it."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from diagate_verifier.aids import Aids
from diagate_verifier.algebra import require, step
from diagate_verifier.claim import Claim
from diagate_verifier.cnf import Formula
from diagate_verifier.equations import Equations
from diagate_verifier.forms import check_forms
from diagate_verifier.lrat import check_refutation
from diagate_verifier.matching import Replay

RESULT, CERTIFICATE, STEPS, PROOF = "result.json", "certificate.json", "steps.bin.gz", "proof-{}.lrat.gz"
VERSION = 1
MOST_JSON_BYTES = 2**27


def verify(folder: Path, write_formulas: bool = False) -> str:
    """What the certificate proves of the code and the search in the result. Raises Rejected if it does not."""
    result, certificate = _read(folder / RESULT), _read(folder / CERTIFICATE)
    with step(RESULT):
        claim = Claim(result, certificate.get("generators"))

    def refute(formula: Formula, index: int = 0) -> None:
        check_refutation(formula, folder / PROOF.format(index), write_formulas)

    with step(CERTIFICATE):
        require(certificate["certificate"] == VERSION, f"its version is not {VERSION}")
        aids, method = Aids(claim, certificate), certificate["method"]
    with step(f"the method {str(method)[:20]}"):
        if method == "plain":
            require(is_plainly_true(aids), "some action is wanted, and no cells are always tight")
        elif method == "linear":
            Equations(aids).check_sums(certificate["sums"])
        elif method == "formula":
            refute(Equations(aids).formula())
        elif method == "matching":
            replay = Replay(aids)
            replay.run(folder / STEPS)
            refute(replay.formula())
        else:
            require(method == "forms", "it is unknown")
            check_forms(aids, certificate, refute)
    return claim.text


def is_plainly_true(aids: Aids) -> bool:
    """No action is wanted, or a logical operator fits too few cells whatever the circuit."""
    claim = aids.claim
    always = set(claim.partition or ())
    return (claim.target is None and not claim.wanted) or any(always.issuperset(cells) for cells in aids.tight)


def _read(path: Path) -> dict[str, Any]:
    with step(path.name), path.open("rb") as stream:
        document = json.loads(stream.read(MOST_JSON_BYTES))
        require(isinstance(document, dict), "it is no JSON object")
        return document
