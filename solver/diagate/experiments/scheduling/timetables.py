"""The timetables of one shape, by SAT."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence

from diagate.backends.solvers import PySatSolver
from diagate.errors import Undecided
from diagate.experiments.scheduling.hooks import Hook, HookProblem
from diagate.experiments.scheduling.shapes import Shape
from diagate.experiments.scheduling.tanner import TannerGraph
from diagate_encodings.timetables import Gates, Timetables

# If ties leave so few orbits of edges, timetables are simply tried at random.
MOST_SAMPLED_ORBITS = 60
# For each timetable after the first, and for each random choice in one.
CONFLICTS, SAMPLING_CONFLICTS = 2000, 100
# A solver's answer costs about so much work for each orbit of edges.
ORBIT_WORK = 5000
# So many timetables in a row may fail to get nearer the aim.
PATIENCE = 40


class Formula:
    """A timetable is the layer of each edge."""

    def __init__(self, graph: TannerGraph, shape: Shape) -> None:
        self._graph, self.shape, self._orbit = graph, shape, shape.tie.edges
        windows = dict(zip(self._orbit, shape.windows))
        clashes = {tuple(sorted(self._orbit[edge] for edge in edges)) for edges in (*graph.of_check, *graph.of_qubit)}
        crossings = {tuple(sorted((self._orbit[a], self._orbit[b]) for a, b in pairs)) for pairs in graph.crossings}
        self._solver = PySatSolver()
        gates = Gates([windows[orbit] for orbit in range(len(windows))], sorted(clashes), sorted(crossings))
        self._timetables = Timetables(self._solver.model, gates)
        self._partings: dict[Hook, int] = {}
        self.orbit_count = len(windows)

    def solve(self, conflicts: int = CONFLICTS, near: Sequence[int] | None = None) -> list[int] | None:
        """None if there is none, or if none is found within so many conflicts."""
        if near is not None:
            layer_of = dict(zip(self._orbit, near))
            self._solver.prefer(
                literal if layer == layer_of[orbit] else -literal
                for orbit, literals in enumerate(self._timetables.at)
                for layer, literal in literals.items()
            )
        return self._solved(conflicts, ())

    def sample(self, chance: random.Random) -> list[int] | None:
        """The solver's own answers stay close to each other. So each orbit in turn gets a random layer, if it can."""
        layers, assumed = self._solved(CONFLICTS, ()), list[int]()
        if layers is None:
            return None
        for literals in chance.sample(self._timetables.at, self.orbit_count):
            literal = chance.choice(list(literals.values()))
            if other := self._solved(SAMPLING_CONFLICTS, [*assumed, literal]):
                layers = other
                assumed.append(literal)
        return layers

    def _solved(self, conflicts: int, assumed: Sequence[int]) -> list[int] | None:
        try:
            true = self._solver.solve(conflicts, assumed)
        except Undecided:
            return None
        if true is None:
            return None
        layers = self._timetables.layers(true)
        return [layers[orbit] for orbit in self._orbit]

    def forbid(self, layers: Sequence[int]) -> None:
        literals = {-self._timetables.at[orbit][layer] for orbit, layer in zip(self._orbit, layers)}
        self._solver.model.clause(sorted(literals))

    def forbid_together(self, hooks: Sequence[Hook]) -> None:
        for hook in hooks:
            if hook not in self._partings:
                others = [self._orbit[edge] for edge in self._graph.of_check[hook.check] if edge not in hook.edges]
                self._partings[hook] = self._timetables.parting([self._orbit[edge] for edge in hook.edges], others)
        self._solver.model.clause([-self._partings[hook] for hook in hooks])


def more_timetables(
    graph: TannerGraph, shape: Shape, hooks: HookProblem, ceiling: int, chance: random.Random
) -> Iterator[list[int] | None]:
    """Those that are worth a look, and None after each stretch of work with no such one. The shape has a first."""
    formula = Formula(graph, shape)
    if shape.tie.order > 1 and formula.orbit_count <= MOST_SAMPLED_ORBITS:
        while layers := formula.sample(chance):
            hooks.work += ORBIT_WORK * formula.orbit_count
            formula.forbid(layers)
            yield layers
        return
    assert shape.layers is not None
    layers = list(shape.layers)
    best = hooks.estimate(layers, ceiling).distance
    # Where the code's whole distance can be kept, most culprits are single hooks, and it is reached soonest at once.
    aim = ceiling
    while best < ceiling:
        before = best
        for layers_now, distance in _steered(formula, hooks, layers, aim):
            if distance > best:
                layers, best = layers_now, distance
            yield None
        if best > before:
            yield layers
        if best + 1 == aim:
            return
        if best < aim:
            formula = Formula(graph, shape)
        aim = best + 1


def _steered(formula: Formula, hooks: HookProblem, start: list[int], aim: int) -> Iterator[tuple[list[int], int]]:
    """Timetables with their estimates. Each lacks all the sets of hooks that have kept earlier ones from the aim."""
    layers: list[int] | None = start
    stale = 0
    while layers and stale < PATIENCE:
        distance, culprits = hooks.estimate(layers, aim)
        yield layers, distance
        if not culprits:
            return
        for together in culprits:
            formula.forbid_together(together)
        stale = 0 if any(len(together) == 1 for together in culprits) else stale + 1
        hooks.work += ORBIT_WORK * formula.orbit_count
        layers = formula.solve(near=layers)
