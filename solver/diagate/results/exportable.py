"""The methods by which a result hands its circuit to other libraries."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from diagate.options.keywords import with_keywords
from diagate.options.records import Experimenting

if TYPE_CHECKING:
    import qiskit
    import stim


class Exportable:
    """What stands for one logical gate. Neither stim nor Qiskit is a dependency of diagate."""

    def to_stim(self) -> stim.Circuit:
        """The circuit as a ``stim.Circuit``, with a TICK between layers."""
        return _api().stim_circuit(self)

    def to_tableau(self) -> stim.Tableau:
        """A Clifford gate's action on the logical qubits, as a ``stim.Tableau``."""
        return _api().stim_tableau(self)

    def to_qiskit(self) -> qiskit.QuantumCircuit:
        """The circuit as a Qiskit ``QuantumCircuit``, with a barrier between layers."""
        return _api().qiskit_circuit(self)

    @with_keywords(Experimenting)
    def to_experiment(self, *, options: Experimenting) -> stim.Circuit:
        """The gate between rounds of syndrome extraction, with noise of strength ``p``, detectors and observables."""
        return _api().experiment_circuit(self, options)


def _api() -> Any:
    """Exports and experiments are built on results, so a result reaches them only as a user would."""
    return import_module("diagate.conversions")
