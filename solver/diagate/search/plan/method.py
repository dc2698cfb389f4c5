"""What the plan knows of a method: when it applies, what it is likely to gain and to cost, and what it can do."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, IntEnum

from diagate.search.finders.local_search.goal import Goal
from diagate.search.group_steps import Grower
from diagate.search.problem.found import Finder
from diagate.search.problem.task import Task
from diagate.search.steps import Certifier, Decider, Improver, Opener


class Purpose(Enum):
    OPEN = "that need no search"
    IMPROVE = "of local search"
    SETTLE = "to find a circuit or rule it out"
    CERTIFY = "to certify a no"
    SETTLE_WITH_PROOF = "to find a circuit, or rule it out with a certificate"
    # These two run on one worker, while the others search locally.
    BESIDE_LOCAL_SEARCH = "to settle it beside the local search"
    BOUND = "to raise a lower bound beside the local search"
    GROW = "to grow the whole group"


@dataclass(frozen=True)
class Situation:
    """With ``local_search_waits``, a long search would keep a local search from its turn.

    A local search has a ``goal``, and may be the first of its objective's runs.
    """

    task: Task
    purpose: Purpose
    workers: int
    local_search_waits: bool = False
    goal: Goal | None = None
    is_first_run: bool = False

    @property
    def is_beside_local_search(self) -> bool:
        return self.purpose in (Purpose.BESIDE_LOCAL_SEARCH, Purpose.BOUND)


class Gain(IntEnum):
    """How likely a method is to end the search soon. The likeliest starts first."""

    LIKELY = 0
    GOOD = 1
    FAIR = 2
    SLIM = 3


class Cost(IntEnum):
    """What a method should take: next to nothing, some seconds, or perhaps more than there is."""

    TINY = 0
    SMALL = 1
    LARGE = 2


@dataclass(frozen=True)
class Prospect:
    """With an ``effort``, the method gives up after so much, in its own units. One that is ``before_local_search`` ends
    by itself, and is likelier to settle the question than they are."""

    gain: Gain
    cost: Cost
    why: str
    effort: int | None = None
    before_local_search: bool = False


@dataclass(frozen=True)
class LeftOut:
    why: str


class Spare(Enum):
    """What a method does with workers that no other needs."""

    NOTHING = "nothing"
    SEEDS = "it runs again with other seeds"
    THREADS = "it takes them as threads"
    PATIENCE = "it goes on for longer if no other method is waiting for its worker"


@dataclass(frozen=True, kw_only=True)
class Method:
    """A method has some of these abilities, and is considered only for the purposes that they serve.

    A ``finder`` can only find a circuit. A ``decider`` can also rule one out, and ``brief`` makes one that gives up
    after some effort. A ``certifier`` writes a certificate of its "no", and a ``grower`` adds layers to a group.

    An ``opener`` needs no search. All openers run in one job, in order, before anything else. An ``improver`` is a
    local search, which yields ever better circuits towards a goal.
    """

    name: str
    prospect: Callable[[Situation], Prospect | LeftOut]
    opener: Opener | None = None
    improver: Improver | None = None
    finder: Finder | None = None
    decider: Decider | None = None
    brief: Callable[[int], Decider] | None = None
    certifier: Certifier | None = None
    grower: Grower | None = None
    # It lists all cells, and so is refused at once if they are too many.
    lists_cells: bool = False
    # It runs only after another method has failed.
    is_fallback: bool = False
    spare: Spare = Spare.NOTHING

    def serves(self, purpose: Purpose) -> bool:
        if purpose is Purpose.OPEN:
            return self.opener is not None
        if purpose is Purpose.IMPROVE:
            return self.improver is not None
        if purpose is Purpose.GROW:
            return self.grower is not None
        if purpose is Purpose.CERTIFY:
            return self.certifier is not None
        if purpose is Purpose.SETTLE_WITH_PROOF:
            return self.certifier is not None or self.finder is not None
        return self.decider is not None or self.finder is not None
