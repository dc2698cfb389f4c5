"""The shapes in which a code has a round of so many steps, and the fewest steps for which one is found."""

from __future__ import annotations

from collections.abc import Iterator

from diagate.experiments.rounds.colouring import colouring_timetable
from diagate.experiments.rounds.timetable import round_of
from diagate.experiments.scheduling.shapes import MOST_LAG, Shape, interleaved, staggered
from diagate.experiments.scheduling.tanner import ANCILLA_STEPS, TannerGraph, Tie
from diagate.experiments.scheduling.timetables import Formula

# For the first timetable of an interleaved shape.
CONFLICTS = 5000
# Its *choices* are its orbits of edges times its steps. With more than the first number, it has fewer conflicts in
# proportion, and with more than the second it is not tried.
FEW_CHOICES, MOST_CHOICES = 4000, 40_000
# Each shape is tried for only so many numbers of steps, from the least.
MOST_INTERLEAVED_LENGTHS, MOST_STAGGERED_LENGTHS = 3, 6
# Of edges.
MOST_TIED_FIRST = 6000
# With heavier checks, a few steps fewer are not worth the search.
HEAVIEST_CHECK = 40


class Shapes:
    """Each comes with a first timetable."""

    def __init__(self, graph: TannerGraph) -> None:
        self._graph, self._is_heavy = graph, max(map(len, graph.of_check), default=0) > HEAVIEST_CHECK
        timetable = colouring_timetable(graph.checks)
        layers = [timetable[edge] for edge in graph.edges]
        # Any order of a family's gates will do, and the families are those of one letter if the code is CSS.
        spans = {
            letter: [at for at, own in zip(layers, graph.letters) if own == letter] for letter in set(graph.letters)
        }
        windows = {letter: range(min(own), max(own) + 1) for letter, own in spans.items()}
        free = [windows[letter] if graph.is_css else range(max(layers) + 1) for letter in graph.letters]
        self.colouring = Shape("from edge colourings", free, graph.untied, layers)
        self.most_steps = round_of(timetable, graph.checks, graph.n, "").period
        self._staggered: dict[int, Shape | None] = {}
        self._interleaved: dict[tuple[int, tuple[int, ...]], Shape | None] = {}

    def shorter(self) -> Iterator[tuple[int, Shape]]:
        """Ever fewer steps, with a shape for each. What is quick to find comes first."""
        least, best = self._graph.least_steps, self.most_steps
        yield best, self.colouring
        if self._is_heavy:
            return
        for steps in range(least, min(best, least + MOST_STAGGERED_LENGTHS)):
            if shape := self._staggered_in(steps):
                yield (best := steps), shape
                break
        for steps in range(least, min(best, least + MOST_INTERLEAVED_LENGTHS)):
            if shape := next(self._interleaved_in(steps), None):
                yield steps, shape
                return

    def within(self, steps: int) -> Iterator[Shape]:
        """Interleaved ones come first. They overlap less with the next round, and so take fewer steps beside a gate."""
        if not self._is_heavy:
            yield from self._interleaved_in(steps)
            if shape := self._staggered_in(steps):
                yield shape
        if steps >= self.most_steps:
            yield self.colouring

    def _staggered_in(self, steps: int) -> Shape | None:
        if steps not in self._staggered:
            graph, shape = self._graph, None
            # Finding the symmetries of a large graph takes longer than doing without them.
            if len(graph.edges) <= MOST_TIED_FIRST and graph.ties:
                shape = staggered(graph, steps, graph.ties[0])
            shape = shape or staggered(graph, steps, graph.untied)
            if shape is None and len(graph.edges) > MOST_TIED_FIRST and graph.ties:
                shape = staggered(graph, steps, graph.ties[0])
            self._staggered[steps] = shape
        return self._staggered[steps]

    def _interleaved_in(self, steps: int) -> Iterator[Shape]:
        """With ties, if any have one."""
        has_any = False
        for tie in self._graph.ties:
            if shape := self._with_least_lag(steps, tie):
                has_any = True
                yield shape
        if not has_any and (shape := self._with_least_lag(steps, self._graph.untied)):
            yield shape

    def _with_least_lag(self, steps: int, tie: Tie) -> Shape | None:
        graph, key = self._graph, (steps, tuple(tie.edges))
        choices = max(1, len(graph.edges) // tie.order * steps)
        if key in self._interleaved or choices > MOST_CHOICES:
            return self._interleaved.get(key)
        self._interleaved[key] = None
        least_lag = max(0, max(map(len, graph.of_qubit)) - (steps - ANCILLA_STEPS))
        for lag in range(least_lag, MOST_LAG + 1):
            shape = interleaved(graph, steps, tie, lag)
            if layers := Formula(graph, shape).solve(min(CONFLICTS, CONFLICTS * FEW_CHOICES // choices)):
                self._interleaved[key] = shape._replace(layers=layers)
                break
        return self._interleaved[key]
