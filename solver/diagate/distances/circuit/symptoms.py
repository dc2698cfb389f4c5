"""The distinct symptoms of an experiment's faults, and their independent parts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

from diagate.errors import TooLargeError
from diagate.limits import MAX_MODEL_BITS, MAX_MODEL_ERRORS
from diagate.linalg.bits import Support, unpack


@dataclass(frozen=True)
class Symptoms:
    """A *symptom* is what a fault flips, as a word. Its lowest bits are the observables, and the detectors follow."""

    words: tuple[int, ...]
    detector_count: int
    observable_count: int

    def detectors_of(self, word: int) -> Support:
        return unpack(word >> self.observable_count)

    def observables_of(self, word: int) -> int:
        return word & ((1 << self.observable_count) - 1)

    @cached_property
    def detectors(self) -> list[Support]:
        return list(map(self.detectors_of, self.words))

    @cached_property
    def observables(self) -> list[int]:
        return list(map(self.observables_of, self.words))

    def with_words(self, words: Iterable[int]) -> Symptoms:
        """Each once, and without the empty one."""
        return Symptoms(tuple(filter(None, dict.fromkeys(words))), self.detector_count, self.observable_count)

    def targets_of(self, word: int) -> str:
        """As stim writes an error's."""
        detectors = (f"D{index}" for index in self.detectors_of(word))
        return " ".join([*detectors, *(f"L{index}" for index in unpack(self.observables_of(word)))])


def symptoms_of(model: Any) -> tuple[Symptoms, dict[int, float]]:
    """Of a ``stim.DetectorErrorModel``. With them comes the chance that an odd number of errors have each."""
    detectors, observables, errors = model.num_detectors, model.num_observables, model.num_errors
    bits = detectors + observables
    if errors > MAX_MODEL_ERRORS or bits * max(errors, bits) > MAX_MODEL_BITS:
        raise TooLargeError(
            f"the error model has {errors:,} errors, {detectors:,} detectors and {observables:,} observables, which "
            "is too large. Fewer rounds may fit"
        )
    bit_of = {f"L{index}": 1 << index for index in range(observables)} | {"^": 0}
    bit_of |= {f"D{index}": 1 << observables + index for index in range(detectors)}
    chances: dict[int, float] = {}
    # Reading stim's text is several times quicker than walking through its objects.
    for line in str(model.flattened()).split("\n"):
        if not line.startswith("error"):
            continue
        head, _, targets = line.rpartition(")")
        chance, word = float(head.rpartition("(")[2]), 0
        for target in targets.split():
            word ^= bit_of[target]
        if chance and word:
            before = chances.get(word, 0.0)
            chances[word] = before + chance - 2 * before * chance
    return Symptoms(tuple(chances), detectors, observables), chances


def independent_parts(symptoms: Symptoms) -> list[Symptoms]:
    """Those that have an observable. The least of their distances is the whole's. A CSS memory has two, X and Z.

    Each symptom is a sum of pieces, one in each part, and each piece is a symptom too. So a set of faults that defeats
    the whole has pieces in some part that do, and those are real faults.
    """
    *_, masks = growing_parts(symptoms)
    watched = [mask for mask in masks if symptoms.observables_of(mask)]
    return [symptoms.with_words(word & mask for word in symptoms.words) for mask in watched]


def growing_parts(symptoms: Symptoms) -> Iterator[list[int]]:
    """The bits of each part, as ever heavier symptoms join them. One joins its parts unless its pieces are symptoms."""
    known, lightest_first = set(symptoms.words), sorted(symptoms.words, key=int.bit_count)
    bits = symptoms.detector_count + symptoms.observable_count
    owner, masks = list(range(bits)), {bit: 1 << bit for bit in range(bits)}
    yield list(masks.values())
    # Joining parts changes the pieces of the symptoms that came before.
    count_before = None
    while len(masks) != count_before:
        count_before = len(masks)
        for _, alike in groupby(lightest_first, int.bit_count):
            count = len(masks)
            for word in alike:
                met, rest, is_sum = [], word, True
                while rest:
                    met.append(owner[rest.bit_length() - 1])
                    piece = rest & masks[met[-1]]
                    rest, is_sum = rest ^ piece, is_sum and piece in known
                if not is_sum:
                    *smaller, largest = sorted(met, key=lambda part: masks[part].bit_count())
                    for part in smaller:
                        for bit in unpack(masks[part]):
                            owner[bit] = largest
                        masks[largest] |= masks.pop(part)
            if len(masks) < count:
                yield list(masks.values())
