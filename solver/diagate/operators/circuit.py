"""Circuits of diagonal gates, in layers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from diagate.linalg.bits import Support
from diagate.operators.polynomial import Gate, Polynomial, spell


@dataclass(frozen=True, repr=False)
class Circuit:
    """``layers`` of diagonal gates. All of them commute, so the layers do not change the operator. They do decide the
    depth, and how faults spread."""

    layers: tuple[tuple[Gate, ...], ...] = ()

    @classmethod
    def of(cls, layers: Iterable[Iterable[Gate]]) -> Circuit:
        """Drop trivial gates and empty layers."""
        kept = (tuple(gate for gate in layer if gate.phase and gate.qubits) for layer in layers)
        return cls(tuple(layer for layer in kept if layer))

    @classmethod
    def scheduled(cls, gates: Iterable[Gate]) -> Circuit:
        """Put each gate, widest first, in the first layer where its qubits are idle."""
        busy: defaultdict[int, int] = defaultdict(int)
        layers: defaultdict[int, list[Gate]] = defaultdict(list)
        for gate in sorted(gates, key=lambda gate: -len(gate.qubits)):
            taken = 0
            for qubit in gate.qubits:
                taken |= busy[qubit]
            first_free = ~taken & (taken + 1)
            layers[first_free].append(gate)
            for qubit in gate.qubits:
                busy[qubit] |= first_free
        return cls.of(layers[key] for key in sorted(layers))

    @property
    def depth(self) -> int:
        return len(self.layers)

    @property
    def gates(self) -> tuple[Gate, ...]:
        return tuple(gate for layer in self.layers for gate in layer)

    @cached_property
    def polynomial(self) -> Polynomial:
        """The operator that the whole circuit applies."""
        return Polynomial.of(self.gates)

    def cells(self) -> tuple[tuple[Support, ...], ...]:
        """For each layer, the groups of two or more qubits that its gates join."""
        return tuple(joined_groups(gate.qubits for gate in layer) for layer in self.layers)

    def __str__(self) -> str:
        return "\n".join(map(spell, self.layers)) or "I"

    def __repr__(self) -> str:
        return f"<Circuit of {len(self.gates)} gate(s) in {self.depth} layer(s)>"


def joined_groups(supports: Iterable[Support]) -> tuple[Support, ...]:
    """The connected components, of two or more qubits, of a family of supports."""
    group_of: dict[int, set[int]] = {}
    for support in supports:
        if len(support) < 2:
            continue
        groups = [group_of.setdefault(qubit, {qubit}) for qubit in support]
        largest = max(groups, key=len)
        for group in groups:
            if group is not largest:
                largest |= group
                group_of.update(dict.fromkeys(group, largest))
    distinct = {id(group): group for group in group_of.values()}
    return tuple(sorted(tuple(sorted(group)) for group in distinct.values()))
