"""Circuits of any Clifford gates, in layers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from diagate.extras import simulation_library
from diagate.linalg.bits import Support, unpack
from diagate.operators.circuit import joined_groups
from diagate.operators.pauli import Pauli
from diagate.operators.stim_paulis import letter_at


class CliffordGate(NamedTuple):
    """A gate on one or two ``qubits``, under its ``name`` in stim."""

    name: str
    qubits: Support

    def __str__(self) -> str:
        return f"{self.name}[{','.join(map(str, self.qubits))}]"


@dataclass(frozen=True, repr=False)
class CliffordCircuit:
    """``layers`` of gates in time order, each a CliffordGate.

    After them, qubit i is relabelled as ``permutation[i]``. That is no gate: it takes no time and has no faults.
    The permutation is empty if no qubit moves.
    """

    layers: tuple[tuple[CliffordGate, ...], ...] = ()
    permutation: tuple[int, ...] = ()

    @property
    def depth(self) -> int:
        """The number of layers."""
        return len(self.layers)

    @property
    def gates(self) -> tuple[CliffordGate, ...]:
        """Those of all layers."""
        return tuple(gate for layer in self.layers for gate in layer)

    def cells(self) -> tuple[tuple[Support, ...], ...]:
        """For each layer, the pairs of qubits that its gates join."""
        return tuple(joined_groups(gate.qubits for gate in layer) for layer in self.layers)

    def __repr__(self) -> str:
        relabelled = ", and a permutation" if self.permutation else ""
        return f"<CliffordCircuit of {len(self.gates)} gate(s) in {self.depth} layer(s){relabelled}>"


def moving(permutation: Iterable[int]) -> tuple[int, ...]:
    """Empty if it is the identity."""
    listed = tuple(permutation)
    return () if listed == tuple(range(len(listed))) else listed


def swaps_of(permutation: tuple[int, ...]) -> tuple[CliffordGate, ...]:
    """Gates that move each qubit where the relabelling would.

    >>> [str(gate) for gate in swaps_of((1, 2, 0))]
    ['SWAP[0,1]', 'SWAP[0,2]']
    """
    swaps, seen = [], set()
    for start, at in enumerate(permutation):
        while start not in seen and at != start:
            swaps.append(CliffordGate("SWAP", (start, at)))
            seen.add(at)
            at = permutation[at]
    return tuple(swaps)


def pauli_gates(pauli: Pauli) -> tuple[CliffordGate, ...]:
    return tuple(CliffordGate(letter_at(pauli, qubit), (qubit,)) for qubit in unpack(pauli.x | pauli.z))


def followed_by(circuit: CliffordCircuit, pauli: Pauli) -> CliffordCircuit:
    """The Pauli gates join the last layer, which comes before the relabelling."""
    gates = pauli_gates(pauli)
    if not gates:
        return circuit
    if circuit.permutation:
        gates = tuple(CliffordGate(name, (circuit.permutation.index(qubit),)) for name, (qubit,) in gates)
    *earlier, last = circuit.layers or ((),)
    return CliffordCircuit((*earlier, (*last, *gates)), circuit.permutation)


def gate_lines(gates: Iterable[CliffordGate]) -> Iterator[str]:
    """In stim's language. The gates need not commute, so they keep their order."""
    for name, alike in groupby(gates, lambda gate: gate.name):
        yield " ".join([name, *(str(qubit) for gate in alike for qubit in gate.qubits)])


def stim_circuit_of(gates: Iterable[CliffordGate]) -> Any:
    return simulation_library("stim").Circuit("\n".join(gate_lines(gates)))


def gates_in(circuit: Any, qubits: Support) -> Iterator[CliffordGate]:
    """Of a ``stim.Circuit`` whose qubit i stands for ``qubits[i]``."""
    for instruction in circuit:
        for group in instruction.target_groups():
            yield CliffordGate(instruction.name, tuple(qubits[target.value] for target in group))
