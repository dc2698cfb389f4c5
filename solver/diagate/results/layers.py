"""The group that layers generate, and a gate as a product of such layers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from diagate.checker.question import Question
from diagate.operators.polynomial import Gate
from diagate.operators.span import Span, largest_log2_order
from diagate.results.advice import GROWING
from diagate.results.answers import Result
from diagate.results.findings import Generator, Group
from diagate.results.report import Ending, Row, Speller, code_rows, gates_text, logical_rows, numbered

MOST_SHOWN_TERMS, MOST_SHOWN_LAYERS = 6, 24


@dataclass(frozen=True, repr=False, kw_only=True)
class LayerGroup(Group):
    """Each generator is one layer that ``search`` allows. If the group is not ``complete``, ``reason`` says why.
    ``method``, ``seconds`` and ``interrupted`` are as for a Result."""

    search: Question
    method: str = ""
    reason: str = ""
    seconds: float = 0.0
    interrupted: bool = False

    @property
    def span(self) -> Span:
        return self._members

    @property
    def lone_gates(self) -> tuple[Gate, ...]:
        """For each set of logical qubits, the finest controlled-phase gate above level 1 that is in the group alone."""
        return tuple(self.span.lone_gates())

    @property
    def warnings(self) -> tuple[str, ...]:
        weak = sum(layer.cell_distance is not None and layer.cell_distance.upper == 1 for layer in self)
        advice = "so they are not fault-tolerant. Ask for --min-cell-distance 2"
        if not weak:
            return super().warnings
        return (*super().warnings, f"{weak} generator(s) have cell distance 1, {advice}")

    @property
    def _ending(self) -> Ending:
        return Ending.INTERRUPTED if self.interrupted else super()._ending

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict() | {"name": self.code.name, "search": self.search.to_dict()}
        data["largest_log2_order"] = largest_log2_order(self.code.k, self.level)
        data["lone_gates"] = [gates_text([gate]) for gate in self.lone_gates]
        notes = {"method": self.method, "reason": self.reason}
        return data | {"seconds": round(self.seconds, 4)} | {key: value for key, value in notes.items() if value}

    def _rows(self) -> Iterable[Row]:
        k, least = self.code.k, "" if self.complete else "at least "
        speller = Speller(self.code, self.basis)
        beyond = f"; {least}2^{self.log2_order - k} beyond the Paulis" if self.generators else ""
        yield "Group", f"{least}2^{self.log2_order} of the 2^{largest_log2_order(k, self.level)} actions{beyond}"
        yield "Complete", "yes: no layer adds anything" if self.complete else "no"
        yield "Reason", self.reason
        yield "Try", "" if self.complete else GROWING
        none = "no S, CZ or higher gate is in the group by itself" if self.complete else "none so far"
        lone = self.lone_gates
        yield "Single gates", f"{speller.action_counts(lone)}: {speller.action(lone, 40)}" if lone else none
        yield from (("Warning", warning) for warning in self.warnings)
        yield from code_rows(self.code, self.basis)
        yield "Asked", f"every product of logical layers; {self.search.layer_text()}"
        yield "How", f"{self.method}, {self.seconds:.2f} s"
        paulis = sum(layer.action.level == 1 for layer in self)
        yield "Generators", f"{len(self)}, of which the first {paulis} are Paulis" if paulis else f"{len(self)}"
        yield from numbered("Gate", _described(self.generators[paulis:], speller), MOST_SHOWN_LAYERS, paulis)
        yield from logical_rows(self.code, self.basis)


@dataclass(frozen=True, repr=False, kw_only=True)
class Product(Result):
    """The target as ``layers`` that are each logical. ``impossible`` means that no number of them makes it.

    ``minimize`` says whether so few are proved least. ``complete`` is about the group that they were taken from.
    """

    layers: tuple[Generator, ...] = ()
    complete: bool = False

    def _advice(self) -> str:
        return f"{GROWING}; or solve --minimize depth, whose layers need not each be logical"

    def to_dict(self) -> dict[str, Any]:
        parts = [layer.to_dict() for layer in self.layers]
        layers = [{"action": part["action"], "cell_distance": part.get("cell_distance")} for part in parts]
        return super().to_dict() | {"layers": layers, "complete": self.complete}

    def _rows(self) -> Iterable[Row]:
        for label, text in super()._rows():
            if label == "Asked":
                text = f"logical {self.search.target_text} as a product of logical layers; {self.search.layer_text()}"
            elif label == "Cell distance":
                text = f"{self.cell_distance}, in the weakest layer"
            if label == "How" and len(self.layers) > 1:
                yield label, text
                yield from numbered("Step", _described(self.layers, Speller(self.code, self.basis)), MOST_SHOWN_LAYERS)
            elif len(self.layers) <= 1 or not label.startswith("Layer"):
                yield label, text


def _described(layers: Sequence[Generator], speller: Speller) -> list[str]:
    return [
        f"{speller.action(layer.action, MOST_SHOWN_TERMS)}  by  {speller.counts(layer.circuit.gates)}; "
        f"cell distance {layer.cell_distance}"
        for layer in layers
    ]
