"""Generators of the logical identities (Algorithm 1) and of the logical gates (Algorithm 4)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from diagate.codes.code import Code
from diagate.codes.parts import Words, words_of
from diagate.errors import TooLargeError
from diagate.limits import MAX_LEVEL, MAX_TERMS
from diagate.linalg import howell
from diagate.linalg.bits import Support
from diagate.linalg.elimination import Kernel
from diagate.linalg.gf2 import Rows
from diagate.linalg.jit import Array
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial
from diagate.transversal.gate_sets import gates_on, single_qubits
from diagate.transversal.signs import pauli_corrections
from diagate.transversal.system import System

# Identities are listed in Howell form, which is dense.
MOST_IDENTITY_COLUMNS = 6000
# Up to this many columns, gates are lightened by every identity.
MOST_LIGHTENED_COLUMNS = 200
# The terms of a logical action, in units of 1/2^MAX_LEVEL of a turn.
Action = dict[Support, int]


def identity_generators(code: Code, cells: Rows, model: str, level: int) -> tuple[list[list[Gate]], int]:
    """The Howell basis of the gates that fix every code state, and log2 of the number of those operators."""
    gates = gates_on(cells, model, level)
    if len(gates) > MOST_IDENTITY_COLUMNS:
        raise TooLargeError(
            f"identities can be listed for up to {MOST_IDENTITY_COLUMNS:,} qubits or gates, not {len(gates):,}. "
            "The logical gates alone would fit"
        )
    system = System(words_of(code), [[gate] for gate in gates], level=level)
    phases = _identity_phases(system)
    if np.count_nonzero(phases) > 5 * MAX_TERMS:
        raise TooLargeError(f"the identities have over {5 * MAX_TERMS:,} gates. A smaller code would fit")
    orders = _pivot_orders(phases, level)
    if any(gate.rotation for gate in gates):  # different powers of rotations can be one operator
        bare = Words(code.n, tuple(single_qubits(code.n)), ())
        trivial = _pivot_orders(_identity_phases(System(bare, system.columns, level=level)), level)
        orders = {column: order - trivial.get(column, 0) for column, order in orders.items()}
    needed = (row for row, order in zip(phases, orders.values()) if order)
    return [system.powers_of_columns(row // system.units) for row in needed], sum(orders.values())


def _pivot_orders(form: Array, level: int) -> dict[int, int]:
    """By leading column, log2 of the number of values that each row of a Howell form gives it."""
    columns = howell.leading_columns(form).tolist()
    return {column: level + 1 - int(row[column]).bit_length() for row, column in zip(form, columns)}


def gate_generators(code: Code, cells: Rows, model: str, level: int) -> list[list[Gate]]:
    """Logical gates, each of which doubles the group of actions that those before it generate.

    Each level adds to the one below, since the square of a gate is a level lower. The cells must
    include every single qubit, so that level 1 is the Z-logicals and signs are free.
    """
    words = words_of(code)
    # The largest system comes first, so that a refusal comes at once.
    systems = [
        System(words, [[gate] for gate in gates_on(cells, model, step)], level=step, free_signs=True)
        for step in range(level, 1, -1)
    ]
    found = [[Gate((qubit,), HALF_TURN) for qubit in row] for row in code.z_logicals]
    actions: list[Action] = []
    for system in reversed(systems):
        powers = _new_generators(system, actions)
        if system.level < level:
            actions += (_action(system, row) for row in powers)
        corrections = pauli_corrections(words, [_wrong_signs(system, row) for row in powers])
        gates = [_merged(system.powers_of_columns(row), extra) for row, extra in zip(powers, corrections)]
        found += _lightened(system, gates)
    return found


def _identity_phases(system: System) -> Array:
    """In units of 1/2^level of a turn, so that each operator has one vector."""
    kernel = Kernel(system.pullback.matrix, bits=system.level)
    return howell.howell(kernel.generators(kernel.free) * system.units, bits=system.level)


def _new_generators(system: System, actions: list[Action]) -> Array:
    """Solutions whose actions extend ``actions``, a generating set of the lower levels'."""
    bits = system.level
    parameters, image = system.kernel.image(system.actions)
    # Terms of high degree lead, so that reduction clears them where it can.
    order = np.argsort([-len(monomial) for monomial in system.action_monomials], kind="stable")
    size = len(order)
    form = howell.with_identity(image[order].T)
    if len(system.columns) <= MOST_LIGHTENED_COLUMNS:
        form = howell.howell(form, bits=bits)[::-1]
    else:  # mixing gates for simpler actions makes them heavy, and here nothing would lighten them again
        form = form[np.argsort(np.count_nonzero(system.kernel.generators(parameters), axis=1), kind="stable")]
    form = form[form[:, :size].any(axis=1)]
    candidates = [*(system.action_vector(action, MAX_LEVEL)[order] for action in actions), *form[:, :size]]
    stacked = np.array(candidates, howell.ENTRY).reshape(len(candidates), size)
    # The relations among all these, newest first, have an odd leading entry where one is redundant.
    relations = howell.kernel(stacked[::-1].T, bits=bits)
    leading = howell.leading_columns(relations)
    redundant = len(stacked) - 1 - leading[relations[np.arange(len(relations)), leading] == 1]
    fresh = np.setdiff1d(np.arange(len(form)), redundant - len(actions))
    return system.kernel.lift(parameters, form[fresh, size:])


def _action(system: System, powers: Array) -> Action:
    pulled = system.pullback.matrix.times(powers, bits=system.level)
    values = (pulled[system.pullback.is_logical] << MAX_LEVEL - system.level).tolist()
    return {monomial: value for monomial, value in zip(system.action_monomials, values) if value}


def _wrong_signs(system: System, powers: Array) -> Support:
    linear = np.flatnonzero(system.pullback.degrees == 1)
    values = system.pullback.matrix.take(linear).times(powers, bits=system.level)
    return tuple(system.pullback.monomials[linear[2 * values >= 2**system.level], 0].tolist())


def _merged(gates: Sequence[Gate], paulis: Sequence[Gate]) -> list[Gate]:
    singles = Polynomial.of([*(gate for gate in gates if len(gate.qubits) == 1), *paulis])
    return [*singles, *(gate for gate in gates if len(gate.qubits) > 1)]


def _lightened(system: System, circuits: list[list[Gate]]) -> list[list[Gate]]:
    """Multiply each circuit by identities for as long as that removes gates."""
    if not circuits or len(system.columns) > MOST_LIGHTENED_COLUMNS:
        return circuits
    modulus = 2**system.level
    identities = _identity_phases(system)
    factors = (
        range(1, modulus) if modulus <= 16 else [sign << shift for shift in range(system.level) for sign in (1, -1)]
    )
    moves = np.concatenate([identities.astype(np.int64) * factor % modulus for factor in factors])
    place = {column[0].qubits: index for index, column in enumerate(system.columns)}
    lightened = []
    for gates in circuits:
        phases = np.zeros(len(place), np.int64)
        phases[[place[gate.qubits] for gate in gates]] = [int(gate.phase * modulus) for gate in gates]
        while len(moves):
            options = (phases + moves) % modulus
            weights = np.count_nonzero(options, axis=1)
            if weights.min() >= np.count_nonzero(phases):
                break
            phases = options[weights.argmin()]
        lightened.append(system.powers_of_columns(phases // system.units))
    return lightened
