"""A certificate's folder, from the claim to the method that proves it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from diagate_verifier.aids import Aids
from diagate_verifier.algebra import require, step
from diagate_verifier.claim import GROUP_KINDS, Kind
from diagate_verifier.cnf import Formula
from diagate_verifier.equations import Equations
from diagate_verifier.formats import CIRCUIT, QUBITS, ROWS
from diagate_verifier.forms import check_forms
from diagate_verifier.lrat import check_refutation
from diagate_verifier.matching.formula import matching_formula
from diagate_verifier.matching.steps import Replay
from diagate_verifier.results import kind_of, read_claim
from diagate_verifier.sentence import sentence
from diagate_verifier.shapes import Fields, ListOf, OneOf, Record, read_object, require_shape

RESULT, CERTIFICATE, STEPS, PROOF = "result.json", "certificate.json", "steps.bin.gz", "proof-{}.lrat.gz"
VERSION = 1


@dataclass(frozen=True)
class Evidence:
    """What a method has to work with."""

    aids: Aids
    certificate: dict[str, Any]
    folder: Path
    write_formulas: bool

    def refute(self, formula: Formula, index: int = 0) -> None:
        check_refutation(formula, self.folder / PROOF.format(index), self.write_formulas)


@dataclass(frozen=True)
class Method:
    """The kinds of claim that it ``proves``, and the ``fields`` that it adds to certificate.json."""

    check: Callable[[Evidence], None]
    proves: frozenset[Kind]
    fields: Fields


def is_plainly_true(aids: Aids) -> bool:
    """No action is wanted, or a logical operator fits too few cells whatever the circuit."""
    claim = aids.claim
    always = set(claim.partition or ())
    nothing_is_wanted = claim.target is None and not claim.wanted
    return nothing_is_wanted or any(always.issuperset(cells) for cells in aids.tight)


def _by_plain(evidence: Evidence) -> None:
    require(is_plainly_true(evidence.aids), "some action is wanted, and no cells are always tight")


def _by_linear(evidence: Evidence) -> None:
    Equations(evidence.aids).check_sums(evidence.certificate["sums"])


def _by_formula(evidence: Evidence) -> None:
    evidence.refute(Equations(evidence.aids).formula())


def _by_matching(evidence: Evidence) -> None:
    replay = Replay(evidence.aids)
    replay.run(evidence.folder / STEPS)
    evidence.refute(matching_formula(evidence.aids, replay.pairs(), replay.domains()))


def _by_forms(evidence: Evidence) -> None:
    check_forms(evidence.aids, evidence.certificate, evidence.refute)


_CIRCUIT_KINDS = frozenset([Kind.NO_CIRCUIT, Kind.LEAST_DEPTH, Kind.LARGEST_DISTANCE])
_LEMMA = Record({"members": ROWS, "triples": ROWS}, {"weights": ListOf(int)})
METHODS = {
    "plain": Method(_by_plain, _CIRCUIT_KINDS | GROUP_KINDS, {}),
    "linear": Method(_by_linear, frozenset(Kind), {"sums": ListOf(ROWS)}),
    "formula": Method(_by_formula, _CIRCUIT_KINDS | GROUP_KINDS, {}),
    "matching": Method(_by_matching, _CIRCUIT_KINDS | GROUP_KINDS, {}),
    # It speaks only of the top level, and a layer can leave a group at any level.
    "forms": Method(_by_forms, _CIRCUIT_KINDS, {"spread": ListOf(ROWS), "lemmas": ListOf(_LEMMA)}),
}
_COMMON_FIELDS: Fields = {
    "certificate": OneOf(VERSION),
    "method": str,
    "checks": ROWS,
    "logicals": ROWS,
    "automorphisms": ROWS,
    "tight": ListOf(Record({"x": QUBITS, "z": QUBITS, "cells": ROWS})),
}
_GROUP_FIELDS: Fields = {"generators": ListOf(Record({"circuit": CIRCUIT}, {"notation": str}))}


def verify(folder: Path, write_formulas: bool = False) -> str:
    """The claim that the folder proves, in words. Raises Rejected if it does not, and Unchecked if that stays open."""
    result, certificate = read_object(folder / RESULT), read_object(folder / CERTIFICATE)
    with step(RESULT):
        kind = kind_of(result)
    with step(CERTIFICATE):
        method = _method_for(kind, certificate)
    with step(RESULT):
        claim = read_claim(kind, result, certificate.get("generators", []))
    with step(CERTIFICATE):
        aids = Aids(claim, certificate)
    with step(f"the method {certificate['method']}"):
        method.check(Evidence(aids, certificate, folder, write_formulas))
    return sentence(claim)


def _method_for(kind: Kind, certificate: dict[str, Any]) -> Method:
    require_shape(certificate.get("method"), OneOf(*METHODS), "method")
    method = METHODS[certificate["method"]]
    require(kind in method.proves, f"the method {certificate['method']} cannot prove {kind.value}")
    fields = _COMMON_FIELDS | method.fields
    if kind in GROUP_KINDS:
        fields |= _GROUP_FIELDS
    require_shape(certificate, Record(fields))
    return method
