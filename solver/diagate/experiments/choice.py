"""The round and the noise that the options ask for, once the experiment is known to be within the limits."""

from __future__ import annotations

from collections.abc import Callable

from diagate.codes.code import Code
from diagate.errors import DiagateError, TooLargeError, whole_number
from diagate.experiments.circuits.noise import noise_model
from diagate.experiments.circuits.setup import Setup
from diagate.experiments.rounds.colouring import colouring_round
from diagate.experiments.rounds.published import published_round
from diagate.experiments.rounds.round import Round, checks_of, one_bit_each
from diagate.experiments.scheduling.search import default_round, distance_ceiling
from diagate.limits import MAX_EXPERIMENT_QUBITS, MAX_FAULT_SITES, MAX_NOISY_CELL
from diagate.options.records import Rounds
from diagate.results.gadget import Gadget

# Between noiseless first and last rounds, one is enough to show what a gate does to a faulty round.
DEFAULT_ROUNDS = 1
BUILT_IN_ROUNDS: dict[str, Callable[[Code], Round]] = {"auto": default_round, "colouring": colouring_round}


def require_small_code(n: int) -> None:
    whole_number("the number of qubits of a code in an experiment", n, 1, MAX_EXPERIMENT_QUBITS)


def setup_of(gadget: Gadget, options: Rounds, default_rounds: int = DEFAULT_ROUNDS) -> Setup:
    """By default a memory has as many rounds as the code's distance, as is usual."""
    gadget, noise = gadget.taking_time(), noise_model(options.noise)
    code = gadget.code
    require_small_code(code.n)
    if not code.k:
        raise DiagateError("the code has no logical qubit, so it has no logical error rate")
    widest = max((len(cell) for layer in gadget.steps for cell in layer.cells), default=1)
    whole_number("the width of a cell in an experiment", widest, 1, MAX_NOISY_CELL)
    if options.rounds is not None:
        rounds = options.rounds
    else:
        rounds = distance_ceiling(code) if gadget.is_memory else default_rounds
    if gadget.is_memory and not rounds:
        raise DiagateError("a memory needs 1 round or more. For noise on the data alone, give I as the circuit")
    setup = Setup(gadget, _round(gadget, options, rounds), rounds, noise)
    require_few_sites(gadget, setup.round.qubits, setup.step_count)
    return setup


def _round(gadget: Gadget, options: Rounds, rounds: int) -> Round:
    code, schedule = gadget.code, "auto" if options.schedule is None else options.schedule
    is_built_in = isinstance(schedule, str) and schedule in BUILT_IN_ROUNDS
    if options.data_qubits is not None and is_built_in:
        raise DiagateError("data_qubits is for a --schedule of your own")
    if not is_built_in and not rounds:
        raise DiagateError("with 0 rounds the schedule would not be used. Give --rounds 1 or more")
    if not is_built_in:
        return published_round(schedule, code, options.data_qubits)
    checks = checks_of(code)
    if not rounds:
        return Round(steps=(), period=0, qubits=code.n, bits=one_bit_each(checks), description="none")
    # Building the round takes long if the checks are heavy, and it has at least so many steps.
    heaviest = max(((check.x | check.z).bit_count() for check in checks), default=0)
    require_few_sites(gadget, code.n + len(checks), len(gadget.steps) + (len(gadget.stages) + 1) * rounds * heaviest)
    return BUILT_IN_ROUNDS[schedule](code)


def require_few_sites(gadget: Gadget, qubits: int, steps: int) -> None:
    # Stim has no channel for a wider cell, which so takes an error for each of its Pauli strings.
    in_wide_cells = sum(4 ** len(cell) for layer in gadget.steps for cell in layer.cells if len(cell) > 2)
    if (sites := qubits * steps + in_wide_cells) > MAX_FAULT_SITES:
        raise TooLargeError(
            f"the experiment has at least {sites:,} places for a fault ({qubits:,} qubits, {steps:,} steps), and the "
            f"most that fits is {MAX_FAULT_SITES:,}. Fewer rounds, or lighter checks, may fit"
        )
