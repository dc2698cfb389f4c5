"""An experiment as a stim file, with a header that says what it is."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from diagate.errors import DiagateError
from diagate.experiments.choice import setup_of
from diagate.experiments.circuits.clifford import CliffordExperiment
from diagate.experiments.circuits.one_basis import one_basis_text
from diagate.experiments.circuits.setup import Setup
from diagate.extras import simulation_library
from diagate.options.records import DEFAULT_RATE, Experimenting
from diagate.results.gadget import Gadget

HEADER_WIDTH = 110


class Exported(NamedTuple):
    text: str
    warnings: tuple[str, ...]


def exported_experiment(gadget: Gadget, options: Experimenting) -> Exported:
    simulation_library("stim")
    if gadget.level > 2 and not options.idle:
        raise DiagateError(
            "stim has only Clifford gates, so it cannot hold this experiment. simulate runs a circuit of level 3"
        )
    if options.memory_basis and not gadget.is_memory:
        raise DiagateError("memory_basis is for a memory. Give a code alone, with no circuit")
    if options.idle and gadget.is_memory:
        raise DiagateError("idle goes with a gate, and a code alone is a memory")
    setup = setup_of(gadget.taking_time().idling() if options.idle else gadget, options)
    p = DEFAULT_RATE if options.p is None else options.p
    if options.memory_basis:
        body = one_basis_text(setup, options.memory_basis.upper(), setup.noise.at(p))
    else:
        body = CliffordExperiment(setup).text(p)
    lines = []
    for fact in _facts(setup, p, options):
        # Wrapping turns any line break in a code's name into a space.
        plain = fact.encode("ascii", "backslashreplace").decode()
        lines += textwrap.wrap(plain, HEADER_WIDTH, initial_indent="# ", subsequent_indent="#   ")
    return Exported("\n".join([*lines, body]), setup.warnings)


def _facts(setup: Setup, p: float, options: Experimenting) -> Iterator[str]:
    gadget, code = setup.gadget, setup.gadget.code
    name, basis = f"{code.name} [[{code.n},{code.k}]]".strip(), (options.memory_basis or "").upper()
    if gadget.is_memory:
        yield f"{name}: a memory{f' in the {basis} basis' if basis else ''}, of {setup.rounds} noisy round(s)."
    else:
        what = "idling" if options.idle else f"the logical gate {gadget.action_text()}"
        between = ", and between its stages" if len(gadget.layers) > 1 else ""
        yield f"{name}: {what}, in {len(gadget.steps)} step(s)."
        yield f"Rounds: {setup.rounds} noisy on each side of the gate{between}."
    yield f"Noise: p = {p}, {setup.noise.description}."
    if setup.rounds:
        yield f"A round has {setup.round.period} steps, and is {setup.round.description}."
    yield "Detectors: the coordinates are the check's number within its round, and the round's."
    if basis:
        yield f"Qubits: the code has 0 to {code.n - 1}, and ancillas follow. Observable i is {basis}-logical i."
        return
    yield "Noiseless rounds come first and last."
    yield f"Qubits: the code has 0 to {code.n - 1}. Ancillas follow, and then {code.k} noiseless reference(s)."
    yield f"Observables: i is X-logical i at the end, and {code.k} + i is Z-logical i, each with its reference."
