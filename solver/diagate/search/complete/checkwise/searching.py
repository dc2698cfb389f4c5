"""Ruling out level 3 by showing that the checks' knots, if there are any, cannot be joined."""

from __future__ import annotations

import math
from collections.abc import Iterator

from diagate.backends.messages import report
from diagate.codes.distance import operator_below
from diagate.codes.light_logicals import light_logical_supports
from diagate.errors import Undecided
from diagate.linalg.bits import pack
from diagate.search.complete.checkwise.clumps import Budget, Clumps
from diagate.search.complete.checkwise.knots import Knot, Knots, may_be_knotted
from diagate.search.complete.checkwise.shapes import needs
from diagate.search.complete.checkwise.untying import Tangle
from diagate.search.complete.ruling import RuledOut
from diagate.search.problem.task import Task

# Heavier checks call for lists of stabilisers that no code's search would finish.
HEAVIEST_CHECK = 12
# Where there is one knot there are mostly too many to list, and other methods should have their turn.
STEPS_AFTER_A_KNOT = 1.5e6
BY_CHECKS = "a complete search of the top level, check by check"


def search_check_by_check(task: Task, steps: float) -> RuledOut | None:
    """For any gates, so its "no" holds for every model. None if knots are left, or past so many steps."""
    has_lone_parity = task.question.min_cell_distance == 1 and operator_below(task.code.reduction().css, 4, "Z")
    if has_lone_parity or max(map(len, task.light.whole.x_checks), default=0) > HEAVIEST_CHECK:
        return None
    try:
        if not has_joined_knots(task, Budget(steps), STEPS_AFTER_A_KNOT):
            return RuledOut("checkwise", BY_CHECKS)
        report("some knots may be joined")
    except Undecided as error:
        report(str(error))
    return None


def has_joined_knots(task: Task, budget: Budget, steps_after_a_knot: float = math.inf) -> bool:
    """Raises Undecided if the budget runs out."""
    tangle, tried_at = Tangle(task.light.whole, task.symmetries, budget), 0
    for check, knots in all_knots(task, budget):
        if knots:
            budget.left = min(budget.left, steps_after_a_knot)
        tangle.add(check, knots)
        # Where there is a gate, this ends the search early.
        if len(tangle) > 2 * tried_at:
            if tangle.holds():
                return True
            tried_at = len(tangle)
    return tangle.holds()


def all_knots(task: Task, budget: Budget) -> Iterator[tuple[int, list[Knot]]]:
    """Up to symmetry, a few at a time, with their check's index among the light ones."""
    light = task.light.whole
    clumps, checks = Clumps(light, task.symmetries, budget), list(map(pack, light.x_checks))
    unsafe = light_logical_supports(task.code, 3) if task.question.min_cell_distance > 1 else ()
    knots, seen = Knots(clumps.classes, unsafe, budget), set()
    for shape, parts in needs(max(map(len, light.x_checks), default=0)):
        report(f"{shape.stabilizers} Z-stabilisers on {shape.qubits} qubits")
        if not all(map(clumps.has_shape, parts)):
            continue
        for clump in clumps.of_shape(shape):
            if clump in seen:
                continue
            seen.add(clump)
            budget.spend(Budget.CHECK * len(checks))
            for index, check in enumerate(checks):
                if may_be_knotted(clump, check):
                    yield index, knots.on(clump, check)
