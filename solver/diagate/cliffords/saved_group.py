"""A saved group of both bases, against its own claims."""

from __future__ import annotations

import re
from dataclasses import replace
from decimal import Decimal
from typing import Any

from diagate.backends.pool import Deadline
from diagate.cliffords.group import DEFAULT_SECONDS, better_counts, cnot_bases, first_count, symplectic_generators
from diagate.cliffords.order.transvections import clifford_count
from diagate.codes.basis_change import BasisChange, basis_change, in_both_bases
from diagate.codes.parts import with_logicals
from diagate.errors import DiagateError, Undecided, brief, located
from diagate.evidence.layers import Untrue, saved_group
from diagate.evidence.stages import saved_free_gates
from diagate.io.circuits.reader import basis_of
from diagate.io.codes.instances import read_instance
from diagate.io.documents import mapping, required
from diagate.options.records import Allowing
from diagate.results.findings import Verdict
from diagate.results.layers import LayerGroup

CLAIM = (
    "each layer's cells and action, and the order that the layers generate. "
    "Only the search itself shows that no layer is missing"
)


def check_clifford_group(fields: dict[str, Any], deadline: Deadline) -> Verdict:
    """The order is counted again. A stated one that is not exact is a lower bound, and has only to be reached."""
    changes = in_both_bases(with_logicals(read_instance(fields).code), None)
    passed = Verdict(ok=True, code=changes["z"].shown, claim=CLAIM, logical=True)
    for basis in cnot_bases(passed.code, Allowing(allow=fields.get("allow")).allow or ()):
        changes[basis] = basis_change(passed.code, basis=basis, keep_logicals=True)
    if not re.fullmatch("[0-9]+", text := str(fields["order"])):
        raise DiagateError(f"order must be a whole number, not {brief(fields['order'])}")
    order, is_exact = int(Decimal(text)), fields.get("exact") is True
    try:
        groups = {basis: _layers(change, mapping(fields["groups"], "groups")) for basis, change in changes.items()}
        free = saved_free_gates(fields, passed.code, groups["z"].search.connectivity)
        _require_consistent(fields, groups, is_full=order == clifford_count(passed.code.k))
    except Untrue as error:
        return replace(passed, ok=False, logical=None, reason=str(error))
    if not deadline.is_set:
        deadline = Deadline(DEFAULT_SECONDS, deadline.started)
    generators, cause = symplectic_generators(groups, free), deadline.reason
    count = first_count(groups)
    counts = better_counts(generators, count, 0, deadline)
    try:
        while count.order <= order and count.chance_short and (is_exact or count.order < order):
            count = next(counts)
    except StopIteration:
        cause = count.method if deadline.left else cause
    except Undecided as error:
        cause = str(error)
    finally:
        counts.close()
    if count.order >= order and not is_exact:
        return passed
    if count.chance_short and count.order <= order:
        return replace(passed, ok=None, reason=f"the order was not counted to the end: {cause}")
    if count.order == order:
        return passed
    relation = "more" if count.order > order else "fewer"
    return replace(passed, ok=False, reason=f"its layers generate {relation} Cliffords than the order that it states")


def _layers(change: BasisChange, groups: dict[str, Any]) -> LayerGroup:
    with located(f"the layers of basis {change.basis}"):
        fields = mapping(required(groups, change.basis, "groups"), "it")
        required(fields, "generators", "it")
        if basis_of(fields) != change.basis or with_logicals(read_instance(fields).code) != change.shown:
            raise Untrue("they are for another code or basis")
        return saved_group(change, fields)


def _require_consistent(fields: dict[str, Any], groups: dict[str, LayerGroup], is_full: bool) -> None:
    is_complete = fields.get("has_all_free_gates", True) is True and all(group.complete for group in groups.values())
    if fields.get("full") != is_full:
        raise Untrue(f"the order that it states is {'' if is_full else 'not '}that of every Clifford")
    if fields.get("complete") != is_complete or (fields.get("exact") and not is_complete and not is_full):
        raise Untrue("it is said to be complete or exact, or not to be, against what its parts state")
