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
# An interleaved shape is tried only if its orbits of edges, times its steps, are at most so many.
MOST_CHOICES = 25_000
# And for only so many numbers of steps, from the least.
MOST_INTERLEAVED_LENGTHS = 3


class Shapes:
    """Each comes with a first timetable."""

    def __init__(self, graph: TannerGraph) -> None:
        self._graph = graph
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
        for steps in range(least, best):
            if shape := self._staggered_in(steps):
                yield (best := steps), shape
                break
        for steps in range(least, min(best, least + MOST_INTERLEAVED_LENGTHS)):
            if shape := next(self._interleaved_in(steps), None):
                yield steps, shape
                return

    def within(self, steps: int) -> Iterator[Shape]:
        """Interleaved ones come first. They overlap less with the next round, and so take fewer steps beside a gate."""
        yield from self._interleaved_in(steps)
        if shape := self._staggered_in(steps):
            yield shape
        if steps >= self.most_steps:
            yield self.colouring

    def _staggered_in(self, steps: int) -> Shape | None:
        if steps not in self._staggered:
            shapes = (staggered(self._graph, steps, tie) for tie in (*self._graph.ties[:1], self._graph.untied))
            self._staggered[steps] = next(filter(None, shapes), None)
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
        if key in self._interleaved or len(graph.edges) // tie.order * steps > MOST_CHOICES:
            return self._interleaved.get(key)
        self._interleaved[key] = None
        least_lag = max(0, max(map(len, graph.of_qubit)) - (steps - ANCILLA_STEPS))
        for lag in range(least_lag, MOST_LAG + 1):
            shape = interleaved(graph, steps, tie, lag)
            if layers := Formula(graph, shape).solve(CONFLICTS):
                self._interleaved[key] = shape._replace(layers=layers)
                break
        return self._interleaved[key]
