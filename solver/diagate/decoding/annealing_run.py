"""One run of simulated annealing on each shot, compiled.

The state is a set of errors, and need not give the syndrome. Its energy is the errors' costs, log((1 - p) / p) each,
and a penalty for each detector that is wrong. A move takes an error out or forces one in, and then adds whichever
lower the energy most. Detectors that stay wrong get ever larger penalties, as in Morris's breakout method (1993).
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from diagate.linalg.bits import Support
from diagate.linalg.jit import Array, helper, kernel
from diagate.linalg.machine_words import below, next_random
from diagate.linalg.sparse import SparseMatrix

# Energies are whole numbers of 16 bits, for speed. So many make one unit of log-likelihood. The numbers below were
# tuned on the hardest shots of an S gate on the gross code.
UNIT = 16
# A detector's first penalty is about this. It is less for one that fires often, since that says less.
PENALTY, LEAST_PENALTY = 36, 5
# Each stage of a run adds this to the penalty of each wrong detector.
RAISE = 2
# An error with more detectors, or a larger cost, could overflow 16 bits.
MOST_DETECTORS, MOST_COST, BARRED = 48, 40 * UNIT, 8000
TEMPERATURE = 10
# Noise of this size is on the choice of each error that is added, and of this size on one that is forced in.
GREEDY_NOISE, FORCING_NOISE = 9, 128
# A stage has at least so many moves. One in so many forces an error in.
FEWEST_MOVES, MOVES_PER_FORCED = 2, 4
# The errors are scanned in blocks of so many, which the compiler turns into vector instructions.
BLOCK, NOISE_SHIFTS = 256, 4096
# Marsaglia's seed, and Knuth's multiplier.
FIRST_RANDOM, MULTIPLIER = 88172645463325252, 6364136223846793005
# A set has room for so many errors for each detector.
ROOM_PER_DETECTOR = 3
# The places in a run's totals.
ENERGY, WRONG = range(2)


class Effort(NamedTuple):
    """A run has at most so many ``stages``. Each has so many more moves for each error of the set."""

    stages: int
    moves_per_error: float


SHORT_RUN, LONG_RUN = Effort(80, 0.4), Effort(200, 1.5)


class Landscape:
    """The energy of each set of errors. Each error has its ``detectors``, of so many in all, and its chance."""

    def __init__(self, detectors: list[Support], detector_count: int, chances: Array) -> None:
        by_error = SparseMatrix.from_supports(detectors, detector_count)
        by_detector = by_error.transposed()
        chances = np.clip(chances, 1e-300, 0.49)
        costs = np.clip(np.round(UNIT * np.log((1 - chances) / chances)), 1, MOST_COST)
        biases = np.bincount(by_error.columns, np.log1p(-2 * chances)[by_error.rows], detector_count)
        odds = 2 * np.arctanh(np.exp(np.minimum(biases, -1e-12)))
        penalties = np.clip(np.round(PENALTY * odds / odds[biases < 0].mean()), LEAST_PENALTY, 2 * PENALTY)
        changes = np.full(-(-len(costs) // BLOCK) * BLOCK, BARRED, np.int16)
        changes[: len(costs)] = costs + np.bincount(by_error.rows, penalties[by_error.columns])
        noise = -GREEDY_NOISE * np.random.default_rng(0).gumbel(size=len(changes) + NOISE_SHIFTS)
        # The last entry is for padding.
        self.sizes = np.append(np.diff(by_error.starts), 0)
        self._problem = (
            *(part.astype(np.uint32) for part in (by_error.starts, by_error.columns)),
            *(part.astype(np.uint32) for part in (by_detector.starts, by_detector.columns)),
            costs.astype(np.int16),
            penalties.astype(np.int16),
            changes,
            noise.astype(np.int16),
        )

    def run(self, fired: Array, number: int, effort: Effort) -> tuple[Array, Array]:
        """For each shot: the cost of the cheapest set met that gives its syndrome, or -1; and that set, padded with -1.

        They depend on the shot and on the run's ``number`` alone.
        """
        errors = np.empty((len(fired), ROOM_PER_DETECTOR * (fired.shape[1] + 1)), np.int32)
        arguments: list[Any] = [*self._problem, np.ascontiguousarray(fired, np.uint8), errors, number, *effort]
        costs, sizes = kernel(_run_each)(*arguments)
        errors = errors[:, : sizes.max(initial=0)]
        return costs, np.where(np.arange(errors.shape[1]) < sizes[:, None], errors, -1)


@helper
def _branched(random: int) -> int:
    """A random state that does not follow this one, whose own successors have been used."""
    return next_random(random * MULTIPLIER | 1)


@helper
def _shift(detector: int, by: int, user_starts: Array, users: Array, changes: Array) -> None:
    step = np.int16(by)
    for at in range(user_starts[detector], user_starts[detector + 1]):
        changes[users[at]] += step


@helper
def _flip(error: int, model: tuple[Array, ...], state: tuple[Array, ...]) -> None:
    """``changes`` has what flipping each error would add to the energy."""
    starts, detectors, user_starts, users, costs = model
    is_on, is_wrong, penalties, changes, totals = state
    cost = -costs[error] if is_on[error] else costs[error]
    is_on[error] ^= 1
    changes[error] -= 2 * cost
    totals[ENERGY] += cost
    for at in range(starts[error], starts[error + 1]):
        detector = detectors[at]
        sign = -1 if is_wrong[detector] else 1
        is_wrong[detector] ^= 1
        totals[WRONG] += sign
        totals[ENERGY] += sign * penalties[detector]
        _shift(detector, -2 * sign * penalties[detector], user_starts, users, changes)


@helper
def _best_error(changes: Array, noise: Array) -> int:
    least, best_block = np.int16(2 * BARRED), 0
    for start in range(0, changes.size, BLOCK):
        own, own_noise, in_block = changes[start : start + BLOCK], noise[start : start + BLOCK], least
        for at in range(BLOCK):
            in_block = min(in_block, np.int16(own[at] + own_noise[at]))
        if in_block < least:
            least, best_block = in_block, start
    for error in range(best_block, best_block + BLOCK):
        if changes[error] + noise[error] == least:
            return error
    return 0


@helper
def _forced_error(model: tuple[Array, ...], state: tuple[Array, ...], random: int) -> int:
    """A good one for a random wrong detector, or -1 if no error has that detector."""
    user_starts, users, is_wrong, changes, totals = model[2], model[3], state[1], state[3], state[4]
    skipped, detector = below(random, 40, totals[WRONG]), -1
    while skipped >= 0:
        detector += 1
        skipped -= 1 if is_wrong[detector] else 0
    least, best = 4 * BARRED, -1
    for at in range(user_starts[detector], user_starts[detector + 1]):
        random = next_random(random)
        noisy = changes[users[at]] + below(random, 20, FORCING_NOISE)
        if noisy < least:
            least, best = noisy, users[at]
    return best


@helper
def _move(
    first: int, moved: Array, model: tuple[Array, ...], state: tuple[Array, ...], noise: Array, random: int
) -> int:
    """Flip the ``first`` error, unless that is -1, and then the best others. Returns how many are in ``moved``."""
    is_on, changes, totals = state[0], state[3], state[4]
    count = 0
    if first >= 0:
        _flip(first, model, state)
        moved[0], count = first, 1
        changes[first] += BARRED
    while totals[WRONG] and count < moved.size:
        random = next_random(random)
        error = _best_error(changes, noise[below(random, 20, NOISE_SHIFTS) :])
        # The first flip is answered by another, even at a loss.
        is_answer = first >= 0 and count == 1
        if error >= is_on.size or (changes[error] >= 0 and not is_answer):
            break
        _flip(error, model, state)
        moved[count], count = error, count + 1
    if first >= 0:
        changes[first] -= BARRED
    return count


@helper
def _copy(source: Array, target: Array) -> None:
    for at in range(source.size):
        target[at] = source[at]


@helper
def _run(
    model: tuple[Array, ...],
    state: tuple[Array, ...],
    noise: Array,
    spare: tuple[Array, ...],
    random: int,
    stages: int,
    moves_per_error: float,
) -> tuple[int, int]:
    """The least cost that it meets with no detector wrong, or -1; and that set's size. It is then in ``best_set``."""
    starts, detectors, user_starts, users, _ = model
    is_on, is_wrong, penalties, changes, totals = state
    moved, chosen, best_set, saved_changes, saved_totals = spare
    size, best, best_size = 0, -1, 0
    for stage in range(stages):
        was_right, move = stage > 0 and not totals[WRONG], 0
        for detector in range(is_wrong.size):
            if is_wrong[detector] and stage == 0:
                _shift(detector, -2 * penalties[detector], user_starts, users, changes)
                totals[WRONG] += 1
                totals[ENERGY] += penalties[detector]
            elif is_wrong[detector]:
                _shift(detector, -RAISE, user_starts, users, changes)
                penalties[detector] += RAISE
                totals[ENERGY] += RAISE
        while move <= FEWEST_MOVES + moves_per_error * size:
            _copy(changes, saved_changes)
            _copy(totals, saved_totals)
            random, first = next_random(random), -1
            if move > 0 and totals[WRONG] and (not size or below(random, 0, MOVES_PER_FORCED) == 0):
                first = _forced_error(model, state, random)
            elif move > 0 and size:
                first = chosen[below(random, 20, size)]
            count = _move(first, moved, model, state, noise, random)
            move, random = move + 1, _branched(random)
            slack = -TEMPERATURE * np.log((below(random, 20, 1 << 20) + 1) / (1 << 20))
            if totals[ENERGY] > saved_totals[ENERGY] + slack or size + count > chosen.size:
                for error in moved[:count]:
                    is_on[error] ^= 1
                    for at in range(starts[error], starts[error + 1]):
                        is_wrong[detectors[at]] ^= 1
                _copy(saved_changes, changes)
                _copy(saved_totals, totals)
                continue
            _copy(moved[:count], chosen[size:])
            listed, size = size + count, 0
            for error in chosen[:listed]:
                if is_on[error] == 1:
                    is_on[error], chosen[size], size = 2, error, size + 1
            for error in chosen[:size]:
                is_on[error] = 1
            if not totals[WRONG] and not 0 <= best <= totals[ENERGY]:
                best, best_size = totals[ENERGY], size
                _copy(chosen[:size], best_set)
        if was_right and not totals[WRONG]:
            break
    for error in chosen[:size]:
        is_on[error] = 0
    return best, best_size


def _run_each(
    starts: Array,
    detectors: Array,
    user_starts: Array,
    users: Array,
    costs: Array,
    first_penalties: Array,
    first_changes: Array,
    noise: Array,
    shots: Array,
    errors: Array,
    number: int,
    stages: int,
    moves_per_error: float,
) -> tuple[Array, Array]:
    """Returns the cost and the size of each shot's set of ``errors``."""
    model, (count, width) = (starts, detectors, user_starts, users, costs), shots.shape
    is_on, is_wrong, totals = np.zeros(costs.size, np.uint8), np.zeros(width, np.uint8), np.zeros(2, np.int64)
    penalties, changes = first_penalties.copy(), first_changes.copy()
    state = is_on, is_wrong, penalties, changes, totals
    moved, best_set = np.zeros(width + 1, np.int64), np.zeros(errors.shape[1], np.int64)
    spare = moved, best_set.copy(), best_set, changes.copy(), totals.copy()
    least, sizes = np.zeros(count, np.int64), np.zeros(count, np.int64)
    for shot in range(count):
        random = _branched(FIRST_RANDOM + 2 * number)
        for detector in range(width):
            if shots[shot, detector]:
                random = next_random(random + 2 * detector | 1)
        _copy(shots[shot], is_wrong)
        _copy(first_penalties, penalties)
        _copy(first_changes, changes)
        totals[:] = 0
        least[shot], sizes[shot] = _run(model, state, noise, spare, _branched(random), stages, moves_per_error)
        _copy(best_set[: sizes[shot]], errors[shot])
    return least, sizes
