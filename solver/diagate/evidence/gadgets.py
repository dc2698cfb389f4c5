"""The gadget that a user names, once the checker has passed it: a result, its file, or a code and a circuit."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from diagate.backends.pool import Deadline
from diagate.errors import DiagateError
from diagate.evidence.saved_claims import result_of
from diagate.evidence.verdicts import check_action
from diagate.io.circuits.layers import MERGED, read_gadget
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import HALF_TURN, Gate
from diagate.options.records import Checking, OwnCircuit, Subjected
from diagate.results.gadget import Gadget, Stage, gadget_of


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
    checked = gadget.with_stages(_checked(stage, options.up_to_paulis) for stage in gadget.stages)
    if gadget.is_merged:
        raise DiagateError(
            f"the circuit: {MERGED}. Its error rate would not be that of your circuit. Write it in diagonal gates"
        )
    return checked


def _checked(stage: Stage, up_to_paulis: bool) -> Stage:
    """With its action, and with the Pauli corrections that it may lack."""
    verdict = check_action(gadget_of(stage), Checking(up_to_paulis=up_to_paulis), Deadline())
    if not verdict:
        raise DiagateError(f"the circuit is not a logical gate: {verdict.reason}")
    circuit = stage.circuit
    if verdict.correction:
        *earlier, last = circuit.layers
        circuit = Circuit((*earlier, (*last, *(Gate((qubit,), HALF_TURN) for qubit in verdict.correction))))
    return replace(stage, circuit=circuit, action=verdict.action)
