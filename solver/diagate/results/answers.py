"""The answer to a search for one circuit."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from diagate.checker.question import Question, logical_register
from diagate.checker.rules import Cells
from diagate.codes.code import Code
from diagate.codes.distance import Distance
from diagate.operators.circuit import Circuit
from diagate.operators.disjoint import Disjoint
from diagate.operators.polynomial import Polynomial
from diagate.results.advice import CONSTRUCTING, advice_on_search
from diagate.results.exportable import Exportable
from diagate.results.faults import FaultDistance
from diagate.results.gadget import Gadget, Stage
from diagate.results.report import (
    FORMAT,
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

Status = Literal["found", "impossible", "unknown"]
MOST_SHOWN_GATES, MOST_HEADLINE_GATES = 30, 3


@dataclass(frozen=True)
class Minimum:
    """The circuit has this ``value`` of the ``objective``, and none has less than ``lower_bound``. It is ``proved``
    least if the two are equal. For ``errors`` the value is an estimate that serves only to rank circuits."""

    objective: str
    value: float
    lower_bound: int

    @property
    def proved(self) -> bool:
        return self.value == self.lower_bound

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "proved": self.proved}

    def __str__(self) -> str:
        if self.objective == "errors":
            return f"errors, to an estimate of {self.value:.1e}. That only ranks circuits: simulate gives the rate"
        proof = "proved least" if self.proved else f"not proved least; at least {self.lower_bound}"
        return f"{self.objective} = {self.value} ({proof})"


@dataclass(frozen=True)
class Maximum:
    """The circuit has at least this ``value`` of the ``objective``, and none has more than ``upper_bound``. It is
    ``proved`` largest if the two are equal."""

    objective: str
    value: int
    upper_bound: int

    @property
    def proved(self) -> bool:
        return self.value == self.upper_bound

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "proved": self.proved}

    def __str__(self) -> str:
        proof = "proved largest" if self.proved else f"not proved largest; at most {self.upper_bound}"
        return f"{self.objective} = {self.value} ({proof})"


@dataclass(frozen=True, repr=False, kw_only=True)
class Result(Report, Exportable):
    """The answer to a search for one circuit.

    Attributes:
        status: ``found``, with a checked circuit; ``impossible``, after a complete search; or ``unknown``.
        code, search, basis: The code with all its blocks, the Question that was answered, and its basis.
        circuit, action: The physical gates, and what they do to the logical qubits. None unless it is ``found``.
        cells: Each layer's cells of two or more qubits.
        cell_distance, fault_distance: Proved bounds on each. The first is for depth one.
        disjoint: How many gates on separate logical qubits the action amounts to.
        minimize, maximize: The objective's value and its proved bound, if there is an objective.
        closest: With ``unknown``, the Result for the best circuit that has too many layers or too low a fault distance.
        reason, warnings: Why the search ended early, and what a user should know of the answer.
        backend, method, seconds, statistics: What settled it, as a name and in words; its time; and its sizes.
        interrupted, needs_no_time: Whether Ctrl-C ended it, and whether more time would not have helped.
    """

    status: Status
    code: Code
    search: Question
    circuit: Circuit | None = None
    action: Polynomial | None = None
    cells: Cells | None = None
    cell_distance: Distance | None = None
    fault_distance: FaultDistance | None = None
    disjoint: Disjoint | None = None
    minimize: Minimum | None = None
    maximize: Maximum | None = None
    closest: Result | None = None
    backend: str = ""
    method: str = ""
    reason: str = ""
    seconds: float = 0.0
    statistics: tuple[tuple[str, float], ...] = ()
    interrupted: bool = False
    needs_no_time: bool = False

    @property
    def _ending(self) -> Ending:
        if self.interrupted:
            return Ending.INTERRUPTED
        return {"found": Ending.YES, "impossible": Ending.NO, "unknown": Ending.OPEN}[self.status]

    @property
    def _gadget(self) -> Gadget | None:
        if self.circuit is None:
            return None
        cells = self.cells
        if cells is None and self.search.partition is not None:
            cells = (self.search.partition,) * self.circuit.depth
        stage = Stage(
            self.basis, self.circuit, self.action, cells or self.circuit.cells(), self.fault_distance, self.code
        )
        return Gadget(self.code, (stage,))

    @property
    def found(self) -> bool:
        """Whether the status is ``found``."""
        return self.status == "found"

    @property
    def depth(self) -> int | None:
        """The number of layers, or None if nothing was found."""
        return None if self._gadget is None else self._gadget.depth

    @property
    def basis(self) -> str:
        return self.search.basis

    @property
    def warnings(self) -> tuple[str, ...]:
        distance = self.cell_distance or self.fault_distance
        if distance is None or distance.upper > 2:
            return ()
        name = "cell" if self.cell_distance else "fault"
        if isinstance(distance, FaultDistance) and distance.cautious_only:
            return (f"the fault distance is {distance} in the cautious model, so it is not shown to correct one fault",)
        if distance.upper == 2:
            return (f"the {name} distance is {distance}: two faults make a logical error, so one cannot be corrected",)
        advice = f"Ask for --min-{name}-distance 2"
        cause = "one cell holds a whole logical operator" if self.cell_distance else "one fault ends as a logical error"
        return (f"the {name} distance is 1: {cause}, so this circuit is not fault-tolerant. {advice}",)

    @property
    def advice(self) -> str:
        """What to try after an ``unknown``."""
        return self._advice() if self.status == "unknown" else ""

    def _advice(self) -> str:
        closest = self.closest.search if self.closest else None
        return advice_on_search(self.search, self.backend, closest, self.needs_no_time)

    def to_dict(self) -> dict[str, Any]:
        """The content of a result file."""
        data: dict[str, Any] = {"format": FORMAT, "status": self.status}
        if self.code.name:
            data["name"] = self.code.name
        data |= {
            "code": code_data(self.code, self.basis),
            **coordinates_data(self.code),
            "search": self.search.to_dict(),
            "circuit": None,
            "action": None,
        }
        if self.circuit is not None and self.action is not None:
            data |= circuit_data(self.circuit) | {"action": terms_data(self.action)}
        if self.cells is not None:
            data["cells"] = [[list(cell) for cell in layer] for layer in self.cells]
        for name in "cell_distance", "fault_distance", "disjoint", "minimize", "maximize", "closest":
            if (part := getattr(self, name)) is not None:
                data[name] = part.to_dict()
        notes = {
            "reason": self.reason,
            "advice": self.advice,
            "warnings": list(self.warnings),
            "statistics": dict(self.statistics),
        }
        data |= {"backend": self.backend, "method": self.method, "seconds": round(self.seconds, 4)}
        return data | {key: value for key, value in notes.items() if value}

    def _headline(self) -> str:
        if (gadget := self._gadget) is None:
            return "; ".join(filter(None, [self.status, self.reason]))
        distance = f", fault distance {self.fault_distance.short()}" if self.fault_distance else ""
        return f"found, depth {gadget.depth}{distance}, {gadget.action_text(MOST_HEADLINE_GATES)}"

    def _rows(self) -> Iterable[Row]:
        speller = Speller(self.code, self.basis)
        yield "Answer", self.status
        yield "Reason", self.reason
        yield "Try", self.advice
        if self.circuit is not None and self.action is not None:
            yield "Action", speller.action(self.action, MOST_SHOWN_GATES)
            yield "Amounts to", self._amount() if len(self.action) > 1 else ""
            yield "Depth", str(self.circuit.depth)
            yield "Gates", speller.counts(self.circuit.gates)
        if self.cell_distance:
            yield "Cell distance", f"{self.cell_distance}; at depth one it is the fault distance"
        else:
            yield "Fault distance", str(self.fault_distance or "")
        yield from (("Warning", warning) for warning in self.warnings)
        yield "Minimised", str(self.minimize or "")
        yield "Maximised", str(self.maximize or "")
        yield from code_rows(self.code, self.basis)
        yield "Asked", str(self.search)
        yield "How", f"{self.method or self.backend}, {self.seconds:.2f} s"
        if self.disjoint and len(self.action or ()) > 1:
            in_x_basis = logical_register(self.code, self.basis).in_x_basis
            factors = (
                [f"{'Z' if index in in_x_basis else 'X'}{index}" for index in logical]
                for logical in self.disjoint.x_logicals
            )
            gates = gates_text(self.disjoint.gates, 8, self._x_basis_sums())
            yield "Shows as", f"{gates} on the logicals {shortened(list(map('*'.join, factors)), 24)}"
        if self.circuit is not None:
            yield from speller.circuit_rows(self.circuit)
        yield from logical_rows(self.code, self.basis)

    def _x_basis_sums(self) -> set[int]:
        """Which of the logical qubits that show the disjoint gates are in the X basis."""
        in_x_basis = logical_register(self.code, self.basis).in_x_basis
        sums = self.disjoint.x_logicals if self.disjoint else ()
        return {index for index, logical in enumerate(sums) if logical[0] in in_x_basis}

    def _amount(self) -> str:
        return self.disjoint.text(self._x_basis_sums()) if self.disjoint else ""


@dataclass(frozen=True, repr=False, kw_only=True)
class Construction(Result):
    """A code on which the target is transversal.

    Attributes:
        distance_x, distance_z: The code's distances.
        minimal, minimal_for_checks: What is proved of its size: least ``overall``; least ``for-checks``, among codes
            with one of these numbers of X-checks; or ``nothing``.
        powers, started_from: The option ``powers``, and the name of any code that the search was given to start from.
    """

    distance_x: Distance | None = None
    distance_z: Distance | None = None
    minimal: Literal["overall", "for-checks", "nothing"] = "nothing"
    minimal_for_checks: tuple[int, ...] = ()
    powers: str = "any"
    started_from: str = ""

    def _advice(self) -> str:
        return CONSTRUCTING

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict()
        if self.distance_x and self.distance_z:
            data["distances"] = {"x": self.distance_x.to_dict(), "z": self.distance_z.to_dict()}
        else:
            data["code"] = None
        data |= {"powers": self.powers, "started_from": self.started_from or None}
        return data | {"minimal": self.minimal, "minimal_for_checks": list(self.minimal_for_checks)}

    def _rows(self) -> Iterable[Row]:
        if self.status != "found":
            yield from (row for row in super()._rows() if not row[0].startswith(("Code", "Logical")))
            return
        answer, *rest = super()._rows()
        yield answer
        yield from code_rows(self.code)
        yield "X-distance", str(self.distance_x)
        yield "Z-distance", str(self.distance_z)
        counts = ", ".join(map(str, self.minimal_for_checks))
        claims = {
            "overall": "no code within the given bounds has fewer qubits",
            "for-checks": f"no code with {counts} X-checks has fewer qubits; other numbers are open",
            "nothing": "nothing about smaller codes",
        }
        yield "Proved", claims[self.minimal]
        yield "Powers", "the phase gate and its inverse only" if self.powers == "unit" else ""
        yield "Started from", self.started_from
        yield from (row for row in rest if row[0] != "Code")
        yield from numbered("X-check", [shortened([str(q) for q in check], 80) for check in self.code.x_checks])
