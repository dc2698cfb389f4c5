"""The user's own round of syndrome extraction, in the forms in which people publish one."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from diagate.codes.code import Code
from diagate.errors import DiagateError, brief, located, whole_number
from diagate.experiments.rounds.blocks import side_by_side
from diagate.experiments.rounds.flows import checked_round, measured_operators
from diagate.experiments.rounds.memories import one_round, read_out_data
from diagate.experiments.rounds.qasm_files import qasm_steps
from diagate.experiments.rounds.round import RESETS, Round, Step, checks_of, least_period, operations_in
from diagate.experiments.rounds.stim_files import read_blocks, steps_of
from diagate.extras import simulation_library
from diagate.io.circuits.qasm import looks_like_qasm
from diagate.io.documents import mapping, parse_json, required
from diagate.limits import MAX_EXPERIMENT_QUBITS
from diagate.linalg.bits import Support, unpack
from diagate.operators.pauli import Pauli
from diagate.results.report import shortened
from diagate.results.schedules import Schedule
from diagate.source import decode, opened
from diagate.symmetry.tanner import isomorphism

# A round may have so many times as many qubits as the largest code, for its ancillas.
QUBITS_PER_DATA_QUBIT = 4
MOST_LISTED_QUBITS = 12
DESCRIPTION = "the user's own"


class _Written(NamedTuple):
    """On the file's own qubits."""

    steps: tuple[Step, ...]
    period: int
    notes: tuple[str, ...] = ()


def published_round(given: Any, code: Code, data: Sequence[int] | None) -> Round:
    """From a ``stim.Circuit``, a Schedule, or a file. ``data`` has the code's qubits, if the user has named them."""
    if isinstance(given, Schedule):
        given = given.to_stim()
    if isinstance(given, simulation_library("stim").Circuit):
        with located("the schedule"):
            return _for_code_or_blocks(_read(str(given)), code, data)
    if not isinstance(given, str | os.PathLike):
        raise DiagateError(f"schedule must be auto, colouring, a stim circuit or the path of one, not {brief(given)}")
    with opened(given) as content:
        return _for_code_or_blocks(_read(decode(content)), code, data)


def _read(text: str) -> _Written:
    if text.lstrip().startswith("{"):
        text = str(required(mapping(parse_json(text), "it"), "round", "it"))
    if looks_like_qasm(text):
        return _Written(steps := qasm_steps(text), len(steps))
    whole = read_blocks(text)
    notes = ["its own noise is left out, and the experiment's takes its place"] if whole.has_noise else []
    loop = max(whole.inner, key=lambda block: block.repeats * block.measurement_count, default=None)
    if loop is None or not loop.measurement_count:
        return _Written(*steps_of(whole.operations()), tuple(notes))
    return _Written(*steps_of(loop.operations()), ("one round is taken from its REPEAT block", *notes))


def _for_code_or_blocks(written: _Written, code: Code, data: Sequence[int] | None) -> Round:
    if written.period < least_period(written.steps):
        raise DiagateError(f"the next round starts after {written.period} steps, while a qubit is still in use")
    try:
        return _for_code(written, code, data)
    except DiagateError as error:
        if len(code.blocks) == 1:
            raise
        try:
            rounds = {block: _for_code(written, block, data) for block in dict.fromkeys(code.blocks)}
        except DiagateError as own:
            raise DiagateError(f"as a round of all blocks, {error}. As a round of each, {own}") from None
    return side_by_side([rounds[block] for block in code.blocks], code.blocks)


def _for_code(written: _Written, code: Code, data: Sequence[int] | None) -> Round:
    steps, period, notes = written
    if not any(operation.is_measurement for operation in operations_in(steps)) and checks_of(code):
        raise DiagateError("it measures nothing")
    has_too_few_kept = len(_never_collapsed(steps)) < code.n and not _collapsed(steps).isdisjoint(data or range(code.n))
    if has_too_few_kept and (read_out := read_out_data(steps, code.n)):
        steps = one_round(steps, set(data or read_out))
        period, notes = len(steps), ("one round is taken from this memory experiment", *notes)
    named = _data_qubits(steps, code.n) if data is None else _as_given(data, steps, code.n)
    try:
        found = _checked(steps, period, code, named)
    except DiagateError:
        if twice := _repeated_twice(steps, period, code, named):
            found, notes = twice, (*notes, "it repeats only every second time, so two passes count as one round")
        elif data is None and (order := _matching_order(steps, code, named)):
            found, named = _checked(steps, period, code, order), order
            notes += ("its qubits are not in the code's order, and one that fits is chosen. --data-qubits sets it",)
        else:
            raise
    if data is None and named != list(range(code.n)):
        notes += (f"the code's qubits are taken to be {_listed(named)}",)
    return replace(found, notes=tuple(f"the schedule: {note}" for note in notes))


def _checked(steps: tuple[Step, ...], period: int, code: Code, data: Sequence[int]) -> Round:
    return checked_round(_renumbered(steps, data), period, code, DESCRIPTION)


def _repeated_twice(steps: tuple[Step, ...], period: int, code: Code, data: list[int]) -> Round | None:
    if period == len(steps):
        with suppress(DiagateError):
            return _checked(steps + steps, 2 * period, code, data)
    return None


def _matching_order(steps: tuple[Step, ...], code: Code, data: list[int]) -> list[int] | None:
    """One in which the Tanner graph of what it measures is the code's."""
    if not code.is_css:
        return None
    measured = [pauli for pauli in measured_operators(_renumbered(steps, data), code.n) if pauli and pauli.x | pauli.z]
    mapped = isomorphism(code.n, _supports(checks_of(code)), _supports(measured))
    return None if mapped is None else [data[place] for place in mapped]


def _supports(checks: Sequence[Pauli]) -> list[list[Support]]:
    return [[unpack(check.x) for check in checks if check.x], [unpack(check.z) for check in checks if check.z]]


def _collapsed(steps: Sequence[Step]) -> set[int]:
    return {operation.qubits[0] for operation in operations_in(steps) if operation.collapses}


def _never_collapsed(steps: Sequence[Step]) -> list[int]:
    return sorted({qubit for operation in operations_in(steps) for qubit in operation.qubits} - _collapsed(steps))


def _reset_among(steps: Sequence[Step], qubits: Sequence[int]) -> list[int]:
    return sorted({one.qubits[0] for one in operations_in(steps) if one.name in RESETS}.intersection(qubits))


def _data_qubits(steps: Sequence[Step], n: int) -> list[int]:
    """The n that are never reset or measured, or else the first n."""
    kept, first = _never_collapsed(steps), list(range(n))
    if len(kept) == n:
        return kept
    if reset := _reset_among(steps, first):
        raise DiagateError(
            f"it resets the data: qubit(s) {_listed(reset)}, among the first {n}. If other qubits are the code's, name "
            f"them with --data-qubits. It has {len(kept)} that are never reset or measured"
        )
    return first


def _as_given(data: Sequence[int], steps: Sequence[Step], n: int) -> list[int]:
    if len(data) != n:
        raise DiagateError(f"data_qubits names {len(data)} qubits, and the code has {n}")
    if reset := _reset_among(steps, data):
        raise DiagateError(f"it resets the data: qubit(s) {_listed(reset)}")
    return list(data)


def _renumbered(steps: tuple[Step, ...], data: Sequence[int]) -> tuple[Step, ...]:
    """The data come first, and then the ancillas in their order."""
    ancillas = sorted({qubit for operation in operations_in(steps) for qubit in operation.qubits}.difference(data))
    whole_number("the number of ancillas", len(ancillas), 0, QUBITS_PER_DATA_QUBIT * MAX_EXPERIMENT_QUBITS)
    number_of = {qubit: number for number, qubit in enumerate([*data, *ancillas])}
    return tuple(tuple(operation.renumbered(number_of) for operation in step) for step in steps)


def _listed(qubits: Sequence[int]) -> str:
    return shortened(list(map(str, qubits)), MOST_LISTED_QUBITS)
