"""The annealing schedules, and when each is used.

All their numbers were chosen by trial on the suite deep. Each attempt draws them from a range, since no one value suits
every code. They affect only how soon a circuit is found, never whether it is right.
"""

from __future__ import annotations

import random

from diagate.search.finders.local_search.annealing import Schedule

# From a circuit that is far above the record, the heat is this share of its degree: at level 2, and above.
FAR_HEAT_SHARE, FAR_HEAT_SHARE_ABOVE_LEVEL_TWO, LEAST_FAR_HEAT = 0.1, 0.35, 2.5
# Near the record, the pull is one of these shares of it, less 1. While the record is falling it can be bolder.
PULLS_WHILE_GAINING, PULLS_WHILE_STALLED = (0.75, 0.85), (1, 1, 1, 0.85, 0.7)
POWER_LAW_SHARE = 0.25
HINGE_SLOPES = 0.08, 0.12, 0.2, 0.3


def for_fewer_gates(steps: int, heat: float, depth: int, chance: random.Random) -> Schedule:
    """Every gate costs much, and a qubit costs more only as it nears the depth that is allowed."""
    hot = heat * chance.uniform(0.8, 2.5)
    return Schedule(steps=steps, hot=hot, cold=0.25, pull=depth - 0.2, slope=chance.choice([0.5, 1]), power=None)


def from_far_above(steps: int, heat: float, degree: int, chance: random.Random) -> Schedule:
    """A square law, which suits any degree."""
    share = FAR_HEAT_SHARE if heat == 1 else FAR_HEAT_SHARE_ABOVE_LEVEL_TWO
    hot = max(LEAST_FAR_HEAT, share * degree) * chance.uniform(0.8, 1.5)
    return Schedule(steps=steps, hot=hot, cold=0.4, pull=2, slope=0, power=2)


def just_below(degree: float, steps: int, heat: float, is_gaining: bool, chance: random.Random) -> Schedule:
    """A pull that is too weak lets the circuit melt into a dense random one, from which there is no way back."""
    pull = max(1, degree * chance.choice(PULLS_WHILE_GAINING if is_gaining else PULLS_WHILE_STALLED) - 1)
    if chance.random() < POWER_LAW_SHARE:
        hot = heat * chance.uniform(1.2, 2.2)
        return Schedule(steps=steps, hot=hot, cold=0.2, pull=pull, slope=0, power=chance.choice([3, 4]))
    slope = chance.choice(HINGE_SLOPES)
    return hinged(steps, heat * chance.uniform(0.8, 1.3), pull, slope)


def hinged(steps: int, heat: float, pull: float, slope: float) -> Schedule:
    """A steeper slope needs more heat to move at all."""
    return Schedule(steps=steps, hot=heat * (0.3 + 4 * slope), cold=0.1 + slope / 3, pull=pull, slope=slope, power=None)
