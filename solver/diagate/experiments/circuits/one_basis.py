"""A memory in the usual form: one basis, plain resets and a transversal readout."""

from __future__ import annotations

from collections.abc import Sequence

from diagate.codes.parts import paulis_of
from diagate.errors import DiagateError
from diagate.experiments.circuits.noise import Noise, line, noisy_step
from diagate.experiments.circuits.repeated import Writer, unchanged
from diagate.experiments.circuits.setup import Setup
from diagate.experiments.rounds.round import RESET_TO, Operation, start_states
from diagate.linalg.bits import Support, unpack
from diagate.operators.pauli import Pauli


def one_basis_text(setup: Setup, basis: str, noise: Noise, other_detectors: bool = True) -> str:
    """In the ``basis`` X or Z. The checks of the other basis have detectors from the second round on, if at all."""
    code, one_round, writer = setup.gadget.code, setup.round, Writer(setup.round, noise)
    if not code.is_css:
        raise DiagateError("a transversal readout needs a CSS code. Leave --memory-basis out")
    supports = [_support_in(bit.stabilizer, basis) for bit in one_round.bits]
    first: list[Support | None] = [None if support is None else () for support in supports]
    later: list[Support | None] = list(unchanged(one_round))
    if not other_detectors:
        later = [None if support is None else earlier for support, earlier in zip(supports, later)]
    for qubit, point in enumerate(code.coordinates or ()):
        writer.lines.append(f"QUBIT_COORDS({', '.join(f'{value:g}' for value in point)}) {qubit}")
    states = dict.fromkeys(range(code.n), basis) | start_states(one_round.steps, code.n)
    resets = sorted(Operation.on(RESET_TO[state], qubit) for qubit, state in states.items())
    writer.lines += noisy_step(tuple(resets), code.n, noise)
    writer.add_noisy_rounds(setup.rounds, lambda number: later if number else first)
    readout = tuple(Operation.on("MX" if basis == "X" else "M", qubit) for qubit in range(code.n))
    *lines, _ = noisy_step(readout, code.n, noise)
    writer.lines += lines
    start, writer.measured = writer.measured, writer.measured + code.n

    def outcomes(qubits: Sequence[int] | None) -> Support:
        return tuple(start + qubit for qubit in qubits or ())

    last = [(index,) if support else None for index, support in enumerate(supports)]
    writer.lines += writer.detectors(list(map(outcomes, supports)), last)[:-1]
    _, x_logicals, z_logicals = paulis_of(code)
    logicals = x_logicals if basis == "X" else z_logicals
    for index, logical in enumerate(logicals):
        writer.lines.append(line(f"OBSERVABLE_INCLUDE({index})", writer.records(outcomes(_support_in(logical, basis)))))
    return writer.text()


def _support_in(pauli: Pauli, basis: str) -> Support | None:
    """None if it has another letter too."""
    own, other = (pauli.x, pauli.z) if basis == "X" else (pauli.z, pauli.x)
    return None if other else unpack(own)
