"""A result's gate as an object of stim or Qiskit. Its own methods, such as ``to_stim``, lead here."""

from __future__ import annotations

import math
from importlib import import_module
from typing import Any

from diagate.checker.question import logical_register
from diagate.errors import DiagateError, warn
from diagate.experiments.export import exported_experiment
from diagate.operators.clifford_circuit import stim_circuit_of
from diagate.operators.polynomial import HALF_TURN, Polynomial
from diagate.operators.stim_names import named_gates
from diagate.operators.stim_paulis import to_stim
from diagate.options.records import Experimenting
from diagate.results.exports import NAMED, Named, export, real_gates, shown_layers
from diagate.results.gadget import CliffordStage, Stage, gadget_of


def stim_circuit(result: Any) -> Any:
    return _library("stim").Circuit(export(gadget_of(result), "stim"))


def stim_tableau(result: Any) -> Any:
    gadget, stim = gadget_of(result), _library("stim")
    circuit = stim.Circuit(f"I {gadget.code.k - 1}" if gadget.code.k else "")
    for stage in gadget.stages:
        diagonal = stage if isinstance(stage, Stage) else stage.diagonal
        if isinstance(stage, CliffordStage) and stage.tableau and (k := gadget.code.k):
            images = [to_stim(image, k) for image in stage.tableau.images]
            circuit += stim.Tableau.from_conjugated_generators(xs=images[:k], zs=images[k:]).to_circuit()
        elif diagonal is not None:
            in_x_basis = logical_register(gadget.code, diagonal.basis).in_x_basis
            circuit += stim_circuit_of(named_gates(diagonal.action or Polynomial(), in_x_basis))
    return circuit.to_tableau()


def experiment_circuit(result: Any, options: Experimenting) -> Any:
    text, warnings = exported_experiment(gadget_of(result), options)
    for warning in warnings:
        warn(warning)
    return _library("stim").Circuit(text)


def qiskit_circuit(result: Any) -> Any:
    gadget = gadget_of(result)
    made = _library("qiskit").QuantumCircuit(gadget.code.n)
    for index, layer in enumerate(layer for stage in gadget.stages for layer in shown_layers(stage)):
        if index:
            made.barrier()
        for step in real_gates(layer):
            if isinstance(step, Named):
                getattr(made, step.name)(*step.qubits)
            elif step.phase == HALF_TURN and len(step.qubits) in (2, 3):
                (made.cz if len(step.qubits) == 2 else made.ccz)(*step.qubits)
            elif len(step.qubits) > 1:
                made.mcp(math.tau * step.phase, list(step.qubits[:-1]), step.qubits[-1])
            elif step.phase in NAMED:
                getattr(made, NAMED[step.phase])(*step.qubits)
            else:
                made.p(math.tau * step.phase, *step.qubits)
    return made


def _library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise DiagateError(f"{name} is not installed. Install it, or export the circuit as text") from None
