"""A quick estimate of a Clifford circuit's error rate, for ranking circuits.

It samples the gate between perfect rounds, with some idling on each side, and gives each shot one short run of the
annealer. That fails far more often than the real decoder, and so shows in a second which circuit leaves errors that are
harder to tell apart. Failures are too rare at a low p. So it samples at a higher one, and scales that down as the fault
distance says.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from diagate.checker.rules import Cells
from diagate.codes.code import Code
from diagate.decoding.annealing import Annealer, Patience, likeliest_errors, suits_annealing
from diagate.decoding.gate_model import GateModel
from diagate.errors import DiagateError, Undecided
from diagate.linalg.bits import to_machine_words, to_matrix
from diagate.operators.circuit import Circuit

# It samples at p, or at this rate if that is higher.
LEAST_SAMPLED_RATE = 0.003
ONE_RUN = Patience(most_agreeing=1, most_runs=1)
SHOTS_AT_ONCE = 250
# What a shot costs, and what each of its faults does for each symptom of the model.
SHOT_WORK, FAULT_WORK = 1e-5, 1e-8


def require_estimable(k: int, level: int, p: float | None) -> None:
    if level != 2:
        raise DiagateError("the error rate can be minimised only at level 2. Use --maximize distance")
    if not k:
        raise DiagateError("the code has no logical qubit, so it has no logical error rate")
    if p == 0:
        raise DiagateError("at p = 0 no circuit has any errors")


@dataclass
class Estimate:
    """Of the ``shots``, so many were ``failures``. That share times the ``scale`` is the ``rate``."""

    scale: float
    shots: int = 0
    failures: int = 0

    @property
    def rate(self) -> float:
        """It is never 0, so that more shots with no failure count for more."""
        return self.scale * (self.failures + 1) / (self.shots + 1)

    def is_clearly_above(self, other: Estimate, deviations: float) -> bool:
        spread = np.hypot(self.rate / np.sqrt(self.failures + 1), other.rate / np.sqrt(other.failures + 1))
        return bool(self.rate - other.rate > deviations * spread)


class Estimator:
    """For one circuit, which no fewer than ``distance`` faults defeat."""

    def __init__(self, code: Code, circuit: Circuit, cells: Cells, distance: int, p: float, seed: int) -> None:
        sampled, model = max(p, LEAST_SAMPLED_RATE), GateModel(code, circuit, cells)
        symptoms, chances = model.symptoms, {word: min(0.4, sampled * weight) for word, weight in model.weights.items()}
        errors, merged = likeliest_errors(symptoms, chances)
        if not suits_annealing(errors):
            raise Undecided("one fault fires too many checks for the estimate, or none fires any")
        self._annealer, self._random = Annealer(errors, merged), np.random.default_rng(seed)
        self._cumulative = np.cumsum([chances[word] for word in symptoms.words])
        self._words, self._symptoms = symptoms.words, symptoms
        self._fall, self.estimate = p / sampled, Estimate(1)
        self.set_distance(distance)

    def set_distance(self, distance: int) -> None:
        self.estimate.scale = self._fall ** ((distance + 1) // 2)

    def take_shots(self, count: int = SHOTS_AT_ONCE) -> float:
        """Returns their work, whose unit is about a second."""
        symptoms, total = self._symptoms, self._cumulative[-1]
        shots = []
        for fault_count in self._random.poisson(total, count):
            word = 0
            for fault in np.searchsorted(self._cumulative, total * self._random.random(fault_count)).tolist():
                word ^= self._words[fault]
            shots.append(word)
        fired = to_matrix([word >> symptoms.observable_count for word in shots], symptoms.detector_count)
        decoded = self._annealer.decode(fired, ONE_RUN)
        flipped = to_machine_words(list(map(symptoms.observables_of, shots)), symptoms.observable_count)
        is_right = decoded.is_solved & (decoded.observables == flipped).all(axis=1)
        self.estimate.shots += count
        self.estimate.failures += count - int(is_right.sum())
        return count * (SHOT_WORK + FAULT_WORK * total * len(self._words))
