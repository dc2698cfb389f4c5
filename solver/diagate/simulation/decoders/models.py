"""Stim's detector error models, as our decoders read them and as other people's are given them.

Faults with one syndrome may flip different observables. Several libraries merge such faults, and keep the observables
of the first or of the last, however unlikely. So they get a model in which each syndrome has only its likeliest.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from diagate.extras import simulation_library
from diagate.linalg.bits import Support, unpack
from diagate.linalg.jit import Array


class Symptom(NamedTuple):
    """What a fault does. Bit i of ``observables`` says whether it flips observable i."""

    detectors: Support
    observables: int


class Mechanism(NamedTuple):
    """One error of a model. In a model for matching its ``parts`` are edges, and otherwise it has one part."""

    chance: float
    symptom: Symptom
    parts: tuple[Symptom, ...]


class ErrorModel:
    """Independent errors. ``source`` is a ``stim.DetectorErrorModel``."""

    def __init__(self, source: Any) -> None:
        self.source = source
        self.detector_count: int = source.num_detectors
        self.observable_count: int = source.num_observables
        self.mechanisms: list[Mechanism] = []
        self._declarations: list[str] = []
        # Reading stim's text is several times quicker than walking through its objects.
        for line in str(source.flattened()).splitlines():
            if line.startswith("error"):
                self.mechanisms.append(_mechanism(line))
            else:
                self._declarations.append(line)

    @cached_property
    def chances(self) -> dict[Symptom, float]:
        """Of each symptom that a single fault can have."""
        return _merged((one.symptom, one.chance) for one in self.mechanisms)

    @cached_property
    def likeliest(self) -> dict[Support, int]:
        """For each syndrome of a single fault, the observables that are likeliest to come with it."""
        return _likeliest(self.chances)

    @cached_property
    def syndrome_chances(self) -> dict[Support, float]:
        """Of each such syndrome but the empty one, whatever its observables."""
        merged = _merged((Symptom(symptom.detectors, 0), chance) for symptom, chance in self.chances.items())
        return {symptom.detectors: chance for symptom, chance in merged.items() if symptom.detectors}

    @cached_property
    def _likeliest_of_parts(self) -> dict[Support, int]:
        """An edge that no fault fires alone goes by the errors that it is a part of."""
        edges = _merged((part, one.chance) for one in self.mechanisms for part in one.parts)
        return _likeliest(edges) | self.likeliest

    @cached_property
    def is_ambiguous(self) -> bool:
        """Whether some error, or some edge of one, lacks the likeliest observables of its syndrome."""
        symptoms = (symptom for one in self.mechanisms for symptom in (one.symptom, *one.parts))
        return any(symptom.observables != self._likeliest_of_parts[symptom.detectors] for symptom in symptoms)

    def with_likeliest_observables(self, needs_edges: bool) -> Any:
        """A ``stim.DetectorErrorModel`` that fires the detectors just as this one does.

        The likeliest observables of an error's edges may not add up to its own. Such an error is written whole, unless
        it is no edge and the decoder ``needs_edges``.
        """
        if not self.is_ambiguous:
            return self.source
        lines = []
        for chance, symptom, own_parts in self.mechanisms:
            if not symptom.detectors:
                continue
            whole = Symptom(symptom.detectors, self.likeliest[symptom.detectors])
            parts = [Symptom(edge, self._likeliest_of_parts[edge]) for edge, _ in own_parts if edge]
            if _product(parts) != whole and (len(whole.detectors) <= 2 or not needs_edges):
                parts = [whole]
            lines.append(f"error({chance!r}) {' ^ '.join(map(_targets_text, parts))}")
        lines += self._declarations
        lines += (f"logical_observable L{index}" for index in range(self.observable_count))
        return simulation_library("stim").DetectorErrorModel("\n".join(lines))


def model_of(circuit: Any, as_graph: bool = False) -> Any:
    """Raises ValueError if a graph is asked for, and some error is no product of edges."""
    return circuit.detector_error_model(decompose_errors=as_graph, approximate_disjoint_errors=True)


def packed_rows(rows: Sequence[Iterable[int]], width: int) -> Array:
    """A row of bytes for each support, with its lowest bit first, as sinter packs shots."""
    supports = [tuple(row) for row in rows]
    columns = np.array([column for support in supports for column in support], np.int64)
    numbers = np.repeat(np.arange(len(supports)), [len(support) for support in supports])
    packed = np.zeros((len(supports), (width + 7) // 8), np.uint8)
    np.bitwise_or.at(packed, (numbers, columns // 8), (1 << columns % 8).astype(np.uint8))
    return packed


def _mechanism(line: str) -> Mechanism:
    """
    >>> _mechanism("error(0.125) D0 D1 L2 ^ D1").symptom
    Symptom(detectors=(0,), observables=4)
    """
    head, _, targets = line.rpartition(")")
    parts = []
    for text in targets.split("^"):
        detectors, observables = [], 0
        for word in text.split():
            if word[0] == "D":
                detectors.append(int(word[1:]))
            else:
                observables ^= 1 << int(word[1:])
        parts.append(Symptom(tuple(sorted(detectors)), observables))
    return Mechanism(float(head.rpartition("(")[2]), _product(parts), tuple(parts))


def _product(parts: Sequence[Symptom]) -> Symptom:
    if len(parts) == 1:
        return parts[0]
    detectors: set[int] = set()
    observables = 0
    for part in parts:
        detectors.symmetric_difference_update(part.detectors)
        observables ^= part.observables
    return Symptom(tuple(sorted(detectors)), observables)


def _merged(errors: Iterable[tuple[Symptom, float]]) -> dict[Symptom, float]:
    """For each symptom, the chance that an odd number of its errors happen."""
    chances: defaultdict[Symptom, float] = defaultdict(float)
    for symptom, chance in errors:
        before = chances[symptom]
        chances[symptom] = before + chance - 2 * before * chance
    return dict(chances)


def _likeliest(chances: dict[Symptom, float]) -> dict[Support, int]:
    """With no detector fired, no fault at all is likelier than any."""
    rising = sorted(chances, key=chances.__getitem__)
    return {symptom.detectors: symptom.observables for symptom in rising} | {(): 0}


def _targets_text(symptom: Symptom) -> str:
    return " ".join([*(f"D{index}" for index in symptom.detectors), *(f"L{i}" for i in unpack(symptom.observables))])
