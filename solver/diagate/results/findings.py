"""What the polynomial algorithms and the checker report."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from diagate.checker.question import logical_register
from diagate.codes.basis_change import x_basis_qubits
from diagate.codes.code import Code
from diagate.codes.distance import Distance
from diagate.linalg.bits import Support, pack
from diagate.operators.circuit import Circuit
from diagate.operators.clifford import Clifford
from diagate.operators.clifford_circuit import pauli_gates
from diagate.operators.clifford_words import tableau_text
from diagate.operators.notation import Register, as_circuit
from diagate.operators.pauli import Pauli
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial
from diagate.operators.span import Span
from diagate.results.advice import CHECKING
from diagate.results.exportable import Exportable
from diagate.results.faults import CAUTIOUS_ONLY, FaultDistance
from diagate.results.gadget import Gadget, Stage
from diagate.results.report import (
    FORMAT,
    MOST_SHOWN_ROWS,
    Ending,
    Report,
    Row,
    Speller,
    circuit_data,
    code_data,
    code_rows,
    coordinates_data,
    gates_text,
    logical_rows,
    numbered,
    shortened,
    terms_data,
)

MOST_SHOWN_FAULTS, MOST_REPR_GATES = 12, 6


@dataclass(frozen=True, repr=False)
class Generator(Exportable):
    """A logical ``circuit`` with its ``action``, on the ``code`` and in the ``basis`` of its group. A single layer from
    a search has its ``cells`` of two or more qubits, and its ``cell_distance``."""

    circuit: Circuit
    action: Polynomial
    cells: tuple[Support, ...] = ()
    cell_distance: Distance | None = None
    code: Code | None = field(default=None, compare=False, repr=False)
    basis: str = "z"

    def __repr__(self) -> str:
        return f"<Generator: {gates_text(self.action, MOST_REPR_GATES)}, by {len(self.circuit.gates)} gate(s)>"

    @property
    def _gadget(self) -> Gadget | None:
        if self.code is None:
            return None
        cells = (self.cells,) if self.cells else self.circuit.cells()
        return Gadget(self.code, (Stage(self.basis, self.circuit, self.action, cells, None, self.code),))

    def to_dict(self) -> dict[str, Any]:
        data = circuit_data(self.circuit) | {"action": terms_data(self.action)}
        if self.cell_distance is None:
            return data
        return data | {"cells": [[list(cell) for cell in self.cells]], "cell_distance": self.cell_distance.to_dict()}


@dataclass(frozen=True, repr=False)
class Group(Report):
    """The ``generators`` of a group of diagonal gates of some ``level``, on a ``code`` and in a ``basis``. They come
    lowest level and lightest first, and ``action in group`` says whether it holds an action.

    ``log2_order`` counts distinct logical actions or, for a group of ``identities``, distinct operators. It is a lower
    bound unless the group is ``complete``. If it has only Paulis, ``richer_basis`` may name one that has more, and so
    do the ``warnings``.
    """

    code: Code
    level: int
    generators: tuple[Generator, ...]
    log2_order: int
    identities: bool = False
    complete: bool = True
    basis: str = "z"
    richer_basis: str = ""

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self.richer_basis:
            return ()
        found = f"there are only Paulis in this basis, but the {self.richer_basis.upper()} basis has more"
        return (f"{found}. Try --basis {self.richer_basis}",)

    @property
    def _ending(self) -> Ending:
        return Ending.YES if self.complete else Ending.OPEN

    def __iter__(self) -> Iterator[Generator]:
        return iter(self.generators)

    def __getitem__(self, index: int) -> Generator:
        return self.generators[index]

    def __len__(self) -> int:
        return len(self.generators)

    def __contains__(self, item: object) -> bool:
        """Whether the generators give a logical action: a Polynomial, a Circuit or gates as text. For a group of
        ``identities`` it is an operator on the code's qubits. A Generator is in the group if it is one of its own.

        A group that is not ``complete`` holds only what has been found.
        """
        if isinstance(item, Generator):
            return item in self.generators
        if not isinstance(item, str | Circuit | Polynomial):
            return False
        if self.identities:
            register = Register(self.code.n, x_basis_qubits(self.code, self.basis))
        else:
            register = logical_register(self.code, self.basis)
        operator = as_circuit(item, "the gates", register).polynomial
        return operator in self._members

    @cached_property
    def _members(self) -> Span:
        return Span(self.level, (one.circuit.polynomial if self.identities else one.action for one in self))

    def to_dict(self) -> dict[str, Any]:
        generators = [one.to_dict() for one in self]
        data = {
            "format": FORMAT,
            "code": code_data(self.code, self.basis),
            **coordinates_data(self.code),
            "level": self.level,
            "generators": generators,
        }
        data |= {} if self.basis == "z" else {"search": {"basis": self.basis}}
        data |= {"warnings": list(self.warnings)} if self.warnings else {}
        if self.identities:
            return data | {"log2_order": 0, "log2_identities": self.log2_order}
        return data | {"log2_order": self.log2_order, "complete": self.complete}

    def _rows(self) -> Iterable[Row]:
        speller = Speller(self.code, self.basis)
        counted = "logical identities" if self.identities else "logical actions"
        yield "Group", f"2^{self.log2_order} {counted} at level {self.level}, from {len(self)} generator(s)"
        yield from (("Warning", warning) for warning in self.warnings)
        texts = [f"{speller.action(one.action)}  by  {speller.gates(one.circuit.gates)}" for one in self]
        yield from numbered("Gate", texts)
        yield from code_rows(self.code, self.basis)
        yield from logical_rows(self.code, self.basis)


@dataclass(frozen=True, repr=False, kw_only=True)
class Verdict(Report, Exportable):
    """What ``check`` says of a ``claim`` about a ``code``, in a ``basis``. It is true if the claim holds.

    A yes about your own circuit can be exported and drawn as a result can, with any corrections.

    Attributes:
        ok: True, False, or None if the check could not be finished.
        reason, failed_check, warnings: Why it fails, and the X-check or stabiliser that is not preserved, if any.
            For a circuit that is not diagonal, a CSS code's Z-checks count on from its X-checks.
        logical, action: Whether the circuit is logical, and what it does. An action that is too long to list is None.
        tableau: In place of ``action``, if the circuit or the target is a Clifford that is not diagonal.
        correction, x_correction: Qubits whose Z gates, and X gates, make the circuit logical or give the target. The
            action is then with those. The second goes only with a ``tableau``.
        depth: It is None where layers had to be merged.
        fault_distance, bounds_note: Proved bounds, and why they have not met.
        rechecked: With a certificate, what was confirmed of the result's own circuits.
    """

    ok: bool | None
    code: Code
    claim: str
    logical: bool | None = None
    action: Polynomial | None = None
    failed_check: int | None = None
    reason: str = ""
    correction: Support | None = None
    basis: str = "z"
    rechecked: str = ""
    warnings: tuple[str, ...] = ()
    depth: int | None = None
    fault_distance: FaultDistance | None = None
    bounds_note: str = ""
    tableau: Clifford | None = None
    x_correction: Support | None = None
    _gadget: Gadget | None = field(default=None, compare=False)

    @property
    def _ending(self) -> Ending:
        return {True: Ending.YES, False: Ending.NO, None: Ending.OPEN}[self.ok]

    def __bool__(self) -> bool:
        return self.ok is True

    def to_dict(self) -> dict[str, Any]:
        action = None if self.action is None else terms_data(self.action)
        correction = None if self.correction is None else list(self.correction)
        data = {"format": FORMAT, **vars(self), "code": code_data(self.code, "x" if self.tableau else self.basis)}
        del data["_gadget"]
        data["fault_distance"] = self.fault_distance and self.fault_distance.to_dict()
        data["tableau"] = self.tableau and self.tableau.to_dict()
        data["x_correction"] = None if self.x_correction is None else list(self.x_correction)
        return data | {"action": action, "correction": correction, "warnings": list(self.warnings)}

    def _rows(self) -> Iterable[Row]:
        speller = Speller(self.code, self.basis)
        if self.ok is None:
            yield "Answer", f"could not check: {self.reason}"
            yield "Try", CHECKING
        else:
            yield "Answer", "yes" if self.ok else f"no: {self.reason}"
        corrected = ", after the correction" if self.correction or self.x_correction else ""
        if self.x_correction:
            gates = pauli_gates(Pauli(pack(self.x_correction), pack(self.correction or ())))
            yield "Correction", shortened(list(map(str, gates)))
        elif self.correction:
            yield "Correction", speller.gates(Gate((qubit,), HALF_TURN) for qubit in self.correction)
        if self.action is not None:
            yield "Action", speller.action(self.action) + corrected
        if self.tableau is not None:
            yield "Action", tableau_text(self.tableau, MOST_SHOWN_ROWS) + corrected
        yield "Depth", "" if self.depth is None else str(self.depth)
        if faults := self.fault_distance:
            yield "Fault distance", "; ".join(filter(None, [str(faults), self.bounds_note]))
            yield from numbered("Fault", list(map(str, faults.faults)), MOST_SHOWN_FAULTS)
            yield "Faults", CAUTIOUS_ONLY if faults.cautious_only else ""
        elif self.bounds_note:
            yield "Fault distance", f"not bounded: {self.bounds_note}"
        yield from (("Warning", warning) for warning in self.warnings)
        yield "Checked", self.claim
        yield "Rechecked", self.rechecked
        yield from code_rows(self.code, self.basis)
        # A tableau is about both kinds of logical.
        yield from logical_rows(self.code, "x" if self.tableau else self.basis)


@dataclass(frozen=True, repr=False)
class Info(Report):
    """A ``code`` and its ``distance``. ``distance_x`` and ``distance_z`` are for CSS codes. With k = 0 all are None."""

    code: Code
    distance: Distance | None = None
    distance_x: Distance | None = None
    distance_z: Distance | None = None

    def _headline(self) -> str:
        return f"distance {self.distance.short()}" if self.distance else "no logical qubit"

    def _distances(self) -> Sequence[tuple[str, str, Distance]]:
        named = (
            ("x", "X-distance", self.distance_x),
            ("z", "Z-distance", self.distance_z),
            ("overall", "Distance", self.distance),
        )
        return [(key, label, distance) for key, label, distance in named if distance]

    def to_dict(self) -> dict[str, Any]:
        code = self.code
        data = {"format": FORMAT, "name": code.name, "n": code.n, "k": code.k, "css": code.is_css}
        data |= {"code": code.to_dict(), "distances": {key: d.to_dict() for key, _, d in self._distances()}}
        if not code.is_css:
            parts = code.reduction()
            data["reduction"] = {"css": parts.css.to_dict(), "q": list(parts.q), "d": terms_data(parts.d)}
        return data

    def _rows(self) -> Iterable[Row]:
        yield from code_rows(self.code)
        for _, label, distance in self._distances():
            parts = ("X", distance.witness_x), ("Z", distance.witness_z)
            witness = ", ".join(f"{kind} on {shortened(list(map(str, on)), 80)}" for kind, on in parts if on)
            yield label, f"{distance}; witness: {witness}"
        yield from logical_rows(self.code, "z", MOST_SHOWN_ROWS, most_qubits=80)
        if not self.code.is_css:
            reduction = self.code.reduction()
            yield "Reduction", "the code is D Q C', for the CSS code C' with these X-checks"
            yield "D", gates_text(reduction.d)
            yield "Q", f"X on {' '.join(map(str, reduction.q))}" if reduction.q else "I"
            yield from numbered("X-check", [" ".join(map(str, check)) for check in reduction.css.x_checks])
