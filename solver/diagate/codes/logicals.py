"""Light logical operators of a CSS code, found from its checks."""

from __future__ import annotations

from itertools import islice, permutations

from diagate.errors import DiagateError, whole_number
from diagate.limits import MAX_DENSE_QUBITS
from diagate.linalg import gf2
from diagate.linalg.bits import Basis, Support, combine, null_vectors, pack, transposed, unpack
from diagate.linalg.descent import Descent
from diagate.linalg.gf2 import PACKED_COLUMNS, Rows
from diagate.linalg.low_weight import random_echelon_forms

# Trying sums of two logicals is quadratic in their number.
MOST_MIXED = 24
# These decide the default logical basis, which targets refer to. So they must never change.
STEPS_PER_QUBIT, FEW_STEPS_PER_QUBIT, MOST_ROUNDS, QUBIT_ROUNDS = 300, 10, 40, 4000


def find_x_logicals(x_checks: Rows, z_checks: Rows, n: int) -> tuple[Support, ...]:
    """A light basis of the X-logicals, lightest first."""
    # Every class has just one member that avoids the X-checks' pivots.
    x_space = gf2.NullSpace(x_checks, n)
    place = {qubit: index for index, qubit in enumerate(x_space.free)}
    restricted = [tuple(place[qubit] for qubit in check if qubit in place) for check in z_checks]
    classes = gf2.NullSpace(restricted, len(place))
    whole_number("the number of logical qubits", len(classes.free), 0, MAX_DENSE_QUBITS)
    logicals = [tuple(x_space.free[index] for index in word) for word in classes.vectors(classes.free)]
    if logicals and n <= PACKED_COLUMNS:
        duals = x_space.vectors([x_space.free[index] for index in classes.free])
        logicals = _lightest_basis(x_checks, logicals, duals, n)
    descent = Descent(x_checks, n)
    logicals = descent.lighten(logicals, _steps(n))
    if n > PACKED_COLUMNS and len(logicals) <= MOST_MIXED:
        for a, b in permutations(range(len(logicals)), 2):
            if len(logicals[a]) >= len(logicals[b]):
                both = tuple(set(logicals[a]) ^ set(logicals[b]))
                (mixed,) = descent.lighten([both], 2 * _steps(n) // len(logicals) ** 2)
                logicals[a] = min(logicals[a], mixed, key=len)
    return tuple(sorted(logicals, key=lambda logical: (len(logical), logical)))


def dual_logicals(checks: Rows, logicals: Rows, n: int, kind: str) -> list[Support]:
    """Operators of the other type that commute with ``checks``, each anticommuting with one logical alone."""
    goals = [(len(checks) + index,) for index in range(len(logicals))]
    duals = gf2.solve([*checks, *logicals], n, goals)
    dependent = [index for index, dual in enumerate(duals) if dual is None]
    if dependent:
        raise DiagateError(
            f"{kind}-logical {dependent[-1]} is a product of {kind}-checks and other {kind}-logicals. "
            "The logicals must be independent"
        )
    return [dual for dual in duals if dual is not None]


def lighten(logicals: Rows, checks: Rows, n: int) -> tuple[Support, ...]:
    """Lighter members of the same classes."""
    if logicals and n <= PACKED_COLUMNS:
        best = [pack(logical) for logical in logicals]
        for form in islice(random_echelon_forms([pack(check) for check in checks], n), _rounds(n)):
            # A column that only one row has is as good as its pivot.
            once = twice = 0
            for row in form:
                once, twice = once | row, twice | once & row
            pivots = [(row & ~twice & -(row & ~twice), row) for row in form]
            for index, word in enumerate(best):
                for pivot, row in pivots:
                    word ^= row if word & pivot else 0
                best[index] = min(best[index], word, key=int.bit_count)
        logicals = [unpack(word) for word in best]
    return tuple(Descent(checks, n).lighten(logicals, _steps(n)))


def orthogonal_complement(rows: Rows, n: int) -> tuple[Support, ...]:
    """A basis of the vectors orthogonal to all rows."""
    whole_number("the number of qubits of a code given without Z-checks", n, 1, MAX_DENSE_QUBITS)
    return tuple(map(unpack, null_vectors(map(pack, rows), n).values()))


def _steps(n: int) -> int:
    """Few enough on a small code that numba need not load."""
    return n * (STEPS_PER_QUBIT if n > PACKED_COLUMNS else FEW_STEPS_PER_QUBIT)


def _rounds(n: int) -> int:
    return max(2, min(MOST_ROUNDS, QUBIT_ROUNDS // n))


def _lightest_basis(checks: Rows, logicals: Rows, duals: Rows, n: int) -> list[Support]:
    """A greedy basis of the classes, from the light words of random echelon forms."""
    candidates: set[int] = set()
    for form in islice(random_echelon_forms([pack(row) for row in (*checks, *logicals)], n), _rounds(n)):
        candidates.update(form)
    classes = transposed([pack(dual) for dual in duals], n)
    spanned = Basis()
    ordered = sorted(candidates, key=lambda word: (word.bit_count(), word))
    independent = (unpack(word) for word in ordered if spanned.add(combine(classes, word)))
    return list(islice(independent, len(logicals)))
