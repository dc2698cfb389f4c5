"""Noisy rounds in a row, with their detectors, as lines of a stim circuit."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import Any

from diagate.experiments.circuits.noise import Noise, line, noisy_step
from diagate.experiments.rounds.round import Operation, Round
from diagate.extras import simulation_library
from diagate.linalg.bits import Support, unpack
from diagate.operators.stim_paulis import letter_at, product_text

# For each syndrome bit, those of the round before that predict it. None if it has no detector.
Predictors = Sequence[Support | None]


def unchanged(one_round: Round) -> list[Support]:
    """A flag needs no predictor."""
    return [() if bit.is_flag else (index,) for index, bit in enumerate(one_round.bits)]


class Writer:
    """``lines`` is the circuit so far. Measurements are numbered from its start, and ``latest`` has those that give
    each syndrome bit's latest value."""

    def __init__(self, one_round: Round, noise: Noise) -> None:
        self._round, self._noise = one_round, noise
        self.lines: list[str] = []
        self.measured = 0
        self.latest: list[Support] = [()] * len(one_round.bits)

    def text(self) -> str:
        text = "\n".join(self.lines) + "\n"
        if not self._round.frame:
            return text
        # The frame is written as gates that outcomes control. Stim moves it into the detectors and observables.
        circuit: Any = simulation_library("stim").Circuit(text)
        return f"{circuit.with_inlined_feedback()}\n"

    def records(self, measurements: Iterable[int]) -> list[str]:
        """One that is named twice cancels."""
        odd: dict[int, bool] = {}
        for measurement in measurements:
            odd[measurement] = not odd.get(measurement)
        return [f"rec[{measurement - self.measured}]" for measurement, is_odd in odd.items() if is_odd]

    def add_perfect_round(self, predictors: Predictors | None) -> None:
        for bit in self._round.bits:
            self.lines.append("MPAD 0" if bit.is_flag else f"MPP {product_text(bit.stabilizer)}")
        values: list[Support] = [(self.measured + index,) for index in range(len(self._round.bits))]
        self.measured += len(values)
        if predictors is not None:
            self.lines += self.detectors(values, predictors)
        self.latest = values

    def add_noisy_rounds(
        self, count: int, predictors_of: Callable[[int], Predictors], first_apart: bool = False
    ) -> None:
        """A round's detectors come after its last step. Periods that are alike make a REPEAT block."""
        steps, period = self._round.steps, self._round.period
        if not steps:
            return
        outcomes: list[list[int]] = [[] for _ in range(count)]
        periods: list[list[str]] = []
        noisy: dict[tuple[int, ...], list[str]] = {}
        for time in range(self._round.step_count(count)):
            if time % period == 0:
                periods.append([])
            running, own_times = zip(*self._round.running_at(time, count))
            operations: list[Operation] = []
            for number, own_time in zip(running, own_times):
                operations += steps[own_time]
                made = sum(operation.is_measurement for operation in steps[own_time])
                outcomes[number] += range(self.measured, self.measured + made)
                self.measured += made
            if own_times not in noisy:
                noisy[own_times] = list(noisy_step(tuple(operations), self._round.qubits, self._noise))
            periods[-1] += noisy[own_times]
            if own_times[0] == len(steps) - 1:
                periods[-1] += self._ending(outcomes[running[0]], predictors_of(running[0]))
        if first_apart:
            self.lines += periods.pop(0)
        for lines, alike in groupby(periods):
            repeats = len(list(alike))
            self.lines += lines if repeats == 1 else [f"REPEAT {repeats} {{", *lines, "}"]

    def _ending(self, outcomes: Sequence[int], predictors: Predictors) -> list[str]:
        values = [tuple(outcomes[outcome] for outcome in bit.outcomes) for bit in self._round.bits]
        lines = self.detectors(values, predictors)
        for outcome, pauli in self._round.frame:
            (record,) = self.records([outcomes[outcome]])
            lines += (f"C{letter_at(pauli, qubit)} {record} {qubit}" for qubit in unpack(pauli.x | pauli.z))
        self.latest = values
        return lines

    def detectors(self, values: Sequence[Support], predictors: Predictors) -> list[str]:
        """Their coordinates are the syndrome bit's number within its round, and the round's."""
        lines = []
        for index, (own, earlier) in enumerate(zip(values, predictors)):
            if earlier is not None:
                records = self.records([*own, *(record for other in earlier for record in self.latest[other])])
                lines.append(line(f"DETECTOR({index}, 0)", records))
        return [*lines, "SHIFT_COORDS(0, 1)"]
