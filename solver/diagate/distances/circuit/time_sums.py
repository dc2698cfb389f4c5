"""Summing each check's detectors over time, which makes wrong outcomes free.

That is a linear map of the symptoms, so faults that defeat the experiment also defeat the summed problem, which is far
smaller. Any such map is sound. These are chosen to lose little.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from diagate.distances.circuit.symptoms import Symptoms
from diagate.linalg.bits import Support, pack


def wrong_outcomes(circuit: Any) -> list[Support]:
    """The detectors of each measurement that is compared with later ones. The first is declared before the others, and
    so a final readout of the data is not among them. The ``stim.Circuit`` must be flat."""
    users: defaultdict[int, list[int]] = defaultdict(list)
    measured, declared_after = 0, list[int]()
    for instruction in circuit:
        if instruction.name == "DETECTOR":
            for target in instruction.targets_copy():
                users[measured + target.value].append(len(declared_after))
            declared_after.append(measured)
        measured += instruction.num_measurements
    return [tuple(own) for own in users.values() if len(own) > 1 and declared_after[own[0]] < declared_after[own[1]]]


def likely_wrong_outcomes(symptoms: Symptoms, chances: dict[int, float]) -> list[Support]:
    """An error model does not say which errors they are. So take chains of those that flip just two detectors."""
    pairs = [word for word in symptoms.words if word.bit_count() == 2 and not symptoms.observables_of(word)]
    chained, earlier, later = list[Support](), set[int](), set[int]()
    for first, second in map(symptoms.detectors_of, sorted(pairs, key=chances.__getitem__, reverse=True)):
        if first not in earlier and second not in later:
            chained.append((first, second))
            earlier.add(first)
            later.add(second)
    return chained


def summed_words(symptoms: Symptoms, free: Iterable[Support]) -> list[int]:
    """Each symptom, with the first detector of each ``free`` set replaced by the sum of the others."""
    others_of = {first: others for first, *others in free}
    images: dict[int, int] = {}
    kept = 0
    for detector in reversed(range(symptoms.detector_count)):
        if detector in others_of:
            images[detector] = 0
            for other in others_of[detector]:
                images[detector] ^= images[other]
        else:
            images[detector] = pack([symptoms.observable_count + kept])
            kept += 1
    words = []
    for detectors, word in zip(symptoms.detectors, symptoms.observables):
        for detector in detectors:
            word ^= images[detector]
        words.append(word)
    return words
