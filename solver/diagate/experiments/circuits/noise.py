"""Circuit-level noise, as lines of a circuit."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, product
from numbers import Real
from typing import Any, NamedTuple, cast

from diagate.errors import DiagateError, brief, located, suggestion
from diagate.experiments.rounds.round import MEASUREMENTS, RESETS, Step
from diagate.io.documents import mapping, parse_json
from diagate.linalg.bits import Support
from diagate.options.declaration import HIGHEST_RATE
from diagate.results.gadget import Layer
from diagate.source import decode, opened

# The error that spoils the eigenstate of each Pauli.
FLIPS = {"Z": "X", "X": "Z", "Y": "X"}
STIM_WIDEST_CHANNEL = 2
# The shape of an error model is the same at any rate but 0.
ANY_RATE = 0.001


class Noise(NamedTuple):
    """For each kind of place, the chance of a fault; or in a model, its multiple of p. A ``two_qubit_gate`` stands for
    any wider cell too. In a step with a measurement or a reset, each other qubit has a ``waiting`` fault besides."""

    single_qubit_gate: float = 1
    two_qubit_gate: float = 1
    reset: float = 1
    measurement: float = 1
    idle: float = 1
    waiting: float = 0

    def at(self, p: float) -> Noise:
        chances = Noise(*(multiple * p for multiple in self))
        if max(chances) > HIGHEST_RATE:
            kind = self._fields[self.index(max(self))]
            raise DiagateError(
                f"at p = {p:g}, each {kind} fails with a chance of {max(chances):g}, over {HIGHEST_RATE}"
            )
        return chances

    def at_any_rate(self) -> Noise:
        return self.at(ANY_RATE / max(1, *self))

    @property
    def name(self) -> str:
        """In a result."""
        named = next((name for name, model in MODELS.items() if model == self), "")
        return named or ", ".join(f"{kind} {multiple:g}p" for kind, multiple in zip(self._fields, self))

    @property
    def description(self) -> str:
        if self == UNIFORM:
            return (
                "uniform circuit-level depolarising. With probability p each: a gate, or a cell of the logical gate, "
                "is followed by a random Pauli error on its qubits; an idle qubit has one in each step; a reset or an "
                "outcome is flipped"
            )
        multiples = ", ".join(f"{kind} {multiple:g}" for kind, multiple in zip(self._fields, self))
        return f"circuit-level depolarising, with these multiples of p: {multiples}"


UNIFORM = Noise()
# Gidney, Newman, Fowler and Broughton, arXiv:2108.10457, Table 2.
SI1000 = Noise(single_qubit_gate=0.1, two_qubit_gate=1, reset=2, measurement=5, idle=0.1, waiting=2)
MODELS = {"uniform": UNIFORM, "si1000": SI1000}


def noise_model(given: Any) -> Noise:
    """From its name, or from multiples of p in a dictionary or a JSON file."""
    if given is None:
        return UNIFORM
    if isinstance(given, Mapping):
        with located("noise"):
            return _with_multiples(dict(given))
    if isinstance(given, str) and given.lower() in MODELS:
        return MODELS[given.lower()]
    if not isinstance(given, str | os.PathLike) or not (os.path.exists(given) or given == "-"):
        raise DiagateError(f"noise cannot be {brief(given)}, which is no file. {suggestion(given, MODELS)}")
    with opened(given) as data:
        return _with_multiples(parse_json(decode(data)))


def _with_multiples(given: Any) -> Noise:
    multiples = mapping(given, "a noise model", Noise._fields)
    for kind, value in multiples.items():
        if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= cast(float, value) < 1e12:
            raise DiagateError(f"{kind} must be a multiple of p, such as 0.1, not {brief(value)}")
    return Noise(**{kind: float(value) for kind, value in multiples.items()})


def line(name: str, targets: Iterable[object]) -> str:
    return " ".join([name, *map(str, targets)])


def after_layer(layer: Layer, others: Iterable[int], noise: Noise, widest: int = STIM_WIDEST_CHANNEL) -> Iterator[str]:
    """Noise on each cell, and on the ``others`` outside them. The language has channels up to the ``widest``."""
    yield from _depolarising(places_after(layer, others, noise), widest)


def places_after(layer: Layer, others: Iterable[int], noise: Noise) -> list[tuple[Support, float]]:
    """Each with the chance of a fault there."""
    gated = layer.gated_qubits
    places = [(cell, noise.two_qubit_gate if len(cell) > 1 else noise.single_qubit_gate) for cell in layer.cells]
    for qubit in sorted(set(others).difference(*layer.cells)):
        places.append(((qubit,), noise.single_qubit_gate if qubit in gated else noise.idle))
    return places


def _depolarising(places: Sequence[tuple[Support, float]], widest: int = STIM_WIDEST_CHANNEL) -> Iterator[str]:
    def kind(place: tuple[Support, float]) -> tuple[int, float]:
        return len(place[0]), place[1]

    for (width, chance), alike in groupby(sorted(places, key=kind), kind):
        if not chance:
            continue
        if width <= widest:
            yield line(f"DEPOLARIZE{width}({chance})", (qubit for cell, _ in alike for qubit in cell))
            continue
        for cell, _ in alike:
            yield from _as_independent_errors(cell, chance)


def _as_independent_errors(cell: Support, p: float) -> Iterator[str]:
    """The same channel exactly. Half of all strings anticommute with any one, which gives the root."""
    strings = 4 ** len(cell)
    each = -math.expm1(math.log1p(-p * strings / (strings - 1)) / (strings // 2)) / 2
    for letters in product("IXYZ", repeat=len(cell)):
        if factors := [f"{letter}{qubit}" for letter, qubit in zip(letters, cell) if letter != "I"]:
            yield line(f"E({each})", factors)


def noisy_operations(step: Step, noise: Noise) -> Iterator[str]:
    """With the noise of its resets and outcomes."""
    for name, alike in groupby(step, lambda operation: operation.name):
        operations = list(alike)
        is_noisy = operations[0].is_measurement and noise.measurement
        yield line(f"{name}({noise.measurement})" if is_noisy else name, (one.targets for one in operations))
        if name in RESETS and noise.reset:
            yield line(f"{FLIPS[RESETS[name]]}_ERROR({noise.reset})", (one.qubits[0] for one in operations))


def noisy_step(step: Step, qubits: int, noise: Noise) -> Iterator[str]:
    """One step of a round. A qubit that is only measured counts as idle too, if it is measured with others."""
    yield from noisy_operations(step, noise)
    collapsed = {one.qubits[0] for one in step if one.name in RESETS or one.name in MEASUREMENTS}
    gates = [one.qubits for one in step if not one.collapses and not one.is_measurement]
    places = [(own, noise.two_qubit_gate if len(own) > 1 else noise.single_qubit_gate) for own in gates]
    places += (((qubit,), noise.idle) for qubit in sorted(set(range(qubits)).difference(collapsed, *gates)))
    yield from _depolarising(places)
    if noise.waiting and len(gates) < len(step):
        yield from _depolarising([((qubit,), noise.waiting) for qubit in range(qubits) if qubit not in collapsed])
    yield "TICK"
