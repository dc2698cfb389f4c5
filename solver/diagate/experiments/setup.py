"""A gate with its rounds, once it is known to be within the limits."""

from __future__ import annotations

from dataclasses import dataclass, replace

from diagate.errors import DiagateError, TooLargeError, whole_number
from diagate.experiments.own_round import own_round
from diagate.experiments.rounds import Round, checks_of, default_round
from diagate.limits import MAX_EXPERIMENT_QUBITS, MAX_FAULT_SITES, MAX_NOISY_CELL
from diagate.options.records import Rounds
from diagate.results.gadget import Gadget

# Between noiseless first and last rounds, one is enough to show what a gate does to a faulty round.
DEFAULT_ROUNDS = 1


@dataclass(frozen=True)
class Setup:
    """So many noisy ``rounds`` stand before and after each stage of the gate."""

    gadget: Gadget
    round: Round
    rounds: int

    def idling(self) -> Setup:
        return replace(self, gadget=self.gadget.idling())


def require_small_code(n: int) -> None:
    whole_number("the number of qubits of a code in an experiment", n, 1, MAX_EXPERIMENT_QUBITS)


def setup_of(gadget: Gadget, options: Rounds, default_rounds: int = DEFAULT_ROUNDS) -> Setup:
    gadget = gadget.taking_time()
    code, rounds = gadget.code, default_rounds if options.rounds is None else options.rounds
    require_small_code(code.n)
    if not code.k:
        raise DiagateError("the code has no logical qubit, so it has no logical error rate")
    widest = max((len(cell) for layer in gadget.steps for cell in layer.cells), default=1)
    whole_number("the width of a cell in an experiment", widest, 1, MAX_NOISY_CELL)
    if options.schedule is not None and not rounds:
        raise DiagateError("with 0 rounds the schedule would not be used. Give --rounds 1 or more")
    if options.schedule is not None:
        one_round = own_round(options.schedule, code)
    elif rounds:
        # Building the round takes long if the checks are heavy, and it has at least so many steps.
        checks = checks_of(code)
        heaviest = max(((check.x | check.z).bit_count() for check in checks), default=0)
        _require_few_sites(gadget, code.n + len(checks), heaviest, rounds)
        one_round = default_round(code)
    else:
        one_round = Round((), code.n, checks_of(code), "none")
    _require_few_sites(gadget, one_round.qubits, len(one_round.steps), rounds)
    return Setup(gadget, one_round, rounds)


def _require_few_sites(gadget: Gadget, qubits: int, steps_per_round: int, rounds: int) -> None:
    steps = len(gadget.steps) + (len(gadget.layers) + 1) * rounds * steps_per_round
    # Stim has no channel for a wider cell, which so takes an error for each of its Pauli strings.
    in_wide_cells = sum(4 ** len(cell) for layer in gadget.steps for cell in layer.cells if len(cell) > 2)
    if (sites := qubits * steps + in_wide_cells) > MAX_FAULT_SITES:
        raise TooLargeError(
            f"the experiment has at least {sites:,} places for a fault ({qubits:,} qubits, {steps:,} steps), and the "
            f"most that fits is {MAX_FAULT_SITES:,}. Fewer rounds, or lighter checks, may fit"
        )
