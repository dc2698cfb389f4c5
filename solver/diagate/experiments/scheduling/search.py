"""One worker's search: the fewest steps, and then the largest circuit distance. It counts work, and never reads the
clock, so that it gives the same round each time."""

from __future__ import annotations

import math
import random
from collections import deque
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from diagate.codes.code import Code
from diagate.codes.distance import distance_within
from diagate.distances.circuit.bounds import Bounds, narrowing_bounds
from diagate.distances.circuit.symptoms import symptoms_of
from diagate.distances.circuit.time_sums import wrong_outcomes
from diagate.experiments.circuits.clifford import CliffordExperiment
from diagate.experiments.circuits.noise import UNIFORM
from diagate.experiments.circuits.one_basis import one_basis_text
from diagate.experiments.circuits.setup import Setup
from diagate.experiments.rounds.blocks import side_by_side
from diagate.experiments.rounds.round import Round, checks_of
from diagate.experiments.rounds.timetable import round_of
from diagate.experiments.scheduling.hooks import HookProblem
from diagate.experiments.scheduling.shapes import Shape
from diagate.experiments.scheduling.shortest import Shapes
from diagate.experiments.scheduling.tanner import TannerGraph
from diagate.experiments.scheduling.timetables import more_timetables
from diagate.extras import simulation_library
from diagate.logs import log
from diagate.results.gadget import memory_of

# Candidates are compared in a memory of so many rounds. The lightest sets of faults seldom span more.
COMPARED_ROUNDS = 3
# One candidate may take this share of the search's work, and no more than the most, unless a distance is to be proved.
CANDIDATE_SHARE, MOST_CANDIDATE_WORK = 0.15, 3e9
# Writing a memory and reading its error model cost about so much work for each edge of the Tanner graph.
EDGE_WORK = 12_000
# On a larger graph, comparing candidates would take too long.
MOST_COMPARED_EDGES = 6000
# The code's distance is bounded with so many rounds of its search.
DISTANCE_ROUNDS = 3
# If more steps may be tried, each number of them has this share of the work.
LENGTH_SHARE = 0.25
# A shape has so much work before the next gets a turn.
TURN_WORK = 6e8
# The default round has so much work for each edge of the Tanner graph, up to about three seconds'. A larger graph
# has the last number for each edge, which is what it takes to steer all the hooks of a surface code.
DEFAULT_EDGE_WORK, USUAL_DEFAULT_WORK, LARGE_EDGE_WORK = 2e6, 6e8, 6e5
KEPT_CODES = 8


class Wanted(NamedTuple):
    """The search for a larger distance ends after so much ``work``. A unit takes about 3 ns."""

    work: float
    most_steps: float = math.inf
    distance: int | None = None


class Candidate(NamedTuple):
    """``lower`` and ``upper`` bound its circuit distance in a short memory. They are 0 if it has not been measured."""

    round: Round
    lower: int = 0
    upper: int = 0

    def rank(self, wanted: Wanted) -> tuple[bool, int, int, int, int]:
        """Lower is better."""
        is_short_of_it = self.lower < (wanted.distance or 0)
        return is_short_of_it, self.round.period, -self.upper, -self.lower, len(self.round.steps)


@lru_cache(maxsize=KEPT_CODES)
def default_round(code: Code) -> Round:
    *_, best = better_rounds(code, Wanted(default_work(code)))
    return best.round


def default_work(code: Code) -> float:
    edges = sum((check.x | check.z).bit_count() for check in checks_of(code))
    return max(min(USUAL_DEFAULT_WORK, DEFAULT_EDGE_WORK * edges), LARGE_EDGE_WORK * edges)


@lru_cache(maxsize=KEPT_CODES)
def distance_ceiling(code: Code) -> int:
    """No round has a larger circuit distance."""
    return distance_within(code, rounds=DISTANCE_ROUNDS).upper


def better_rounds(code: Code, wanted: Wanted, seed: int = 0) -> Iterator[Candidate]:
    """Ever better ones. The first comes at once. Each block has a round of its own, and copies have the same."""
    if len(code.blocks) == 1:
        yield from _of_one_block(code, wanted, seed)
        return
    blocks = list(dict.fromkeys(code.blocks))
    searches = {block: _of_one_block(block, wanted._replace(work=wanted.work / len(blocks)), seed) for block in blocks}
    best: dict[Code, Candidate] = {}
    while searches:
        for block in list(searches):
            if (candidate := next(searches[block], None)) is None:
                del searches[block]
            else:
                best[block] = candidate
        measured = [own for block, own in best.items() if block.k and own.round.steps]
        lower, upper = min((own.lower for own in measured), default=0), min((own.upper for own in measured), default=0)
        yield Candidate(side_by_side([best[block].round for block in code.blocks], code.blocks), lower, upper)


def _of_one_block(code: Code, wanted: Wanted, seed: int) -> Iterator[Candidate]:
    graph = TannerGraph(code)
    shapes = Shapes(graph)
    for steps, shape in shapes.shorter():
        log.info("round: %s steps, %s", steps, shape.name)
        yield (best := Candidate(_round(graph, shape, shape.layers or ())))
    if not code.k or not graph.edges or steps > wanted.most_steps:
        return
    if len(graph.edges) > MOST_COMPARED_EDGES and not wanted.distance:
        return
    # More steps leave more freedom, so they are tried if the distance asks for it.
    last = int(min(wanted.most_steps, shapes.most_steps + 1)) if wanted.distance else steps
    for allowed in range(steps, last + 1):
        work = wanted.work if allowed == last else LENGTH_SHARE * wanted.work
        search = _Search(code, graph, wanted._replace(work=work), seed)
        for candidate in search.candidates(shapes.within(allowed)):
            if candidate.rank(wanted) < best.rank(wanted) or not best.upper:
                yield (best := candidate)
        if best.lower >= (wanted.distance or 0):
            return


class _Search:
    """Among the rounds of one number of steps."""

    def __init__(self, code: Code, graph: TannerGraph, wanted: Wanted, seed: int) -> None:
        self._code, self._graph, self._wanted, self._chance = code, graph, wanted, random.Random(seed)
        self._hooks, self._aim = HookProblem(graph, code), wanted.distance or distance_ceiling(code)
        self._measuring_work, self._largest = 0.0, 0

    @property
    def _work(self) -> float:
        return self._measuring_work + self._hooks.work

    def candidates(self, shapes: Iterator[Shape]) -> Iterator[Candidate]:
        """Each has a larger distance than the last, as far as can be told. The shapes take turns."""
        waiting: deque[tuple[Shape, Iterator[Sequence[int] | None]]] = deque()
        while self._work < self._wanted.work and self._largest < self._aim:
            if (fresh := next(shapes, None)) is not None:
                waiting.appendleft((fresh, self._timetables(fresh)))
            if not waiting:
                return
            shape, timetables = waiting.popleft()
            end = min(self._work + TURN_WORK, self._wanted.work)
            for layers in timetables:
                if layers and (candidate := self._if_better(_round(self._graph, shape, layers))):
                    yield candidate
                if self._work >= end or self._largest >= self._aim:
                    waiting.append((shape, timetables))
                    break

    def _timetables(self, shape: Shape) -> Iterator[Sequence[int] | None]:
        yield shape.layers
        yield from more_timetables(self._graph, shape, self._hooks, self._aim, self._chance)

    def _if_better(self, one_round: Round) -> Candidate | None:
        lower = upper = self._graph.n
        for text in self._memories(one_round):
            circuit = simulation_library("stim").Circuit(text).flattened()
            symptoms, _ = symptoms_of(circuit.detector_error_model())
            self._measuring_work += EDGE_WORK * len(self._graph.edges)
            bounds = self._narrowed(narrowing_bounds(symptoms, wrong_outcomes(circuit)), upper)
            lower, upper = min(lower, bounds.lower), min(upper, bounds.upper)
            if upper <= self._largest:
                return None
        log.info("round: %s steps, circuit distance %s to %s", one_round.period, lower, upper)
        self._largest = upper
        return Candidate(one_round, lower, upper)

    def _narrowed(self, search: Iterator[Bounds], ceiling: int) -> Bounds:
        """Until the round is known to be no better than the best, or its work is spent."""
        allowed = min(CANDIDATE_SHARE * self._wanted.work, MOST_CANDIDATE_WORK)
        for bounds in search:
            may_be_wanted = bounds.lower < (self._wanted.distance or 0) <= min(bounds.upper, ceiling)
            is_spent = bounds.work > allowed and not may_be_wanted
            if bounds.upper <= self._largest or bounds.lower >= min(ceiling, self._aim) or is_spent:
                break
        self._measuring_work += bounds.work
        return bounds

    def _memories(self, one_round: Round) -> Iterator[str]:
        """For a CSS code, each basis apart is far smaller."""
        setup, noise = Setup(memory_of(self._code), one_round, COMPARED_ROUNDS), UNIFORM.at_any_rate()
        if not self._code.is_css:
            yield CliffordExperiment(setup).text_with(noise)
            return
        for basis in "XZ":
            yield one_basis_text(setup, basis, noise, other_detectors=False)


def _round(graph: TannerGraph, shape: Shape, layers: Sequence[int]) -> Round:
    description = f"{shape.name}, with one ancilla for each check"
    return round_of(dict(zip(graph.edges, layers)), graph.checks, graph.n, description)
