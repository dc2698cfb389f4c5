"""Work is counted, never timed, so that a run can be repeated. Its unit is one option that the search looks at."""

from __future__ import annotations

import math

from diagate.errors import Undecided
from diagate.linalg.erasure_search import Ending, Stop

# Measured on circuits of 100 to 300 qubits.
WORK_PER_SECOND = 7e7
_RAN_OUT = "the work allowed for the fault distance ran out"


class Work:
    """An allowance, which may be a part of a ``larger`` one. Going past it raises Undecided."""

    def __init__(self, seconds: float = math.inf, larger: Work | None = None) -> None:
        self._allowed, self._spent, self._larger = seconds * WORK_PER_SECOND, 0.0, larger

    @property
    def left(self) -> float:
        return max(0.0, self._allowed - self._spent)

    @property
    def seconds(self) -> float:
        """What has been spent."""
        return self._spent / WORK_PER_SECOND

    @property
    def seconds_left(self) -> float:
        return self.left / WORK_PER_SECOND

    def at_most(self, seconds: float) -> Work:
        return Work(min(seconds, self.seconds_left), self)

    def spend(self, amount: float) -> None:
        self._spent += amount
        if self._larger:
            self._larger.spend(amount)
        if self._spent > self._allowed:
            raise Undecided(_RAN_OUT)

    def spend_seconds(self, seconds: float) -> None:
        self.spend(min(seconds * WORK_PER_SECOND, self.left))

    def spent_on(self, ending: Ending) -> Ending:
        self.spend(ending.work)
        if ending.stop is Stop.OUT_OF_WORK:
            raise Undecided(_RAN_OUT)
        return ending
