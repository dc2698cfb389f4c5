"""The gadget that a user names, once the checker has passed it: a result, its file, or a code and a circuit."""

from __future__ import annotations

from typing import Any

from diagate.backends.pool import Deadline
from diagate.errors import DiagateError
from diagate.evidence.saved_claims import result_of
from diagate.evidence.verdicts import check_action
from diagate.io.circuits.layers import MERGED, read_gadget
from diagate.options.records import Checking, OwnCircuit, Subjected
from diagate.results.gadget import AnyStage, Gadget, gadget_of


def checked_gadget(given: Any, circuit: Any, options: Subjected) -> Gadget:
    """Of a result or its file, if there is no ``circuit``; and otherwise of that circuit on the ``given`` Code."""
    if circuit is None:
        for name, value in options.given():
            if value and name in OwnCircuit.names():
                raise DiagateError(f"{name} goes with a code and a circuit; a result states its own question")
        gadget = gadget_of(result_of(given, options.generator))
    elif options.generator is not None:
        raise DiagateError("generator is for a saved group, and not for a code and a circuit")
    else:
        gadget = read_gadget(given, circuit, options, keep_logicals=False)
    return gadget.with_stages(_checked(gadget.with_stages([stage]), options) for stage in gadget.stages)


def _checked(gadget: Gadget, options: Subjected) -> AnyStage:
    """Its one stage, with its action, and with the Pauli corrections that it may lack."""
    verdict = check_action(gadget, Checking(up_to_paulis=options.up_to_paulis), Deadline())
    if not verdict:
        raise DiagateError(f"the circuit is not a logical gate: {verdict.reason}")
    if gadget.is_merged:
        raise DiagateError(
            f"the circuit: {MERGED}. Its error rate would not be that of your circuit. Write it in diagonal gates"
        )
    return gadget_of(verdict).stages[0]
