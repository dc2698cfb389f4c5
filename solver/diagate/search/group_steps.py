"""The ways to add layers to a group, as a child process runs them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from diagate.backends.messages import report
from diagate.distances.cells import Ruler
from diagate.results.findings import Generator
from diagate.search.complete.ruled_out import RuledOut
from diagate.search.complete.whole_group import exhaust, plainly_whole, widen_by
from diagate.search.finders.involutions import involution_partitions
from diagate.search.finders.layers.collection import Collection
from diagate.search.finders.orbits import find_on_orbits
from diagate.search.problem.task import Task

Keep = Callable[[Generator], Generator]


class Ending(NamedTuple):
    """A method's presolved task, the order that it reached, and its proof that this is all, if it has one."""

    task: Task
    log2_order: int
    whole: RuledOut | None

    @property
    def summary(self) -> str:
        return f"2^{self.log2_order} actions, {'which are all' if self.whole else 'and there may be more'}"


# From the task, what to call with each new layer, and the layers so far.
Grower = Callable[[Task, Keep, Sequence[Generator]], Ending]


def run_grower(grower: Grower, task: Task, layers: Sequence[Generator]) -> Ending:
    """It reports each new layer as it comes."""
    ruler = Ruler(task.code, task.question.min_cell_distance)

    def keep(layer: Generator) -> Generator:
        layer = ruler.measured(layer)
        report(replace(layer, code=None))
        return layer

    return grower(task, keep, layers)


def without_search(task: Task, keep: Keep, layers: Sequence[Generator]) -> Ending:
    collection = Collection(task, keep, layers)
    collection.open()
    return _ending(collection, plainly_whole(collection.task))


def by_matchings(task: Task, keep: Keep, layers: Sequence[Generator]) -> Ending:
    """A group of its own, of the layers that are matchings. Its end proves nothing of wider layers."""
    collection = Collection(task.as_matching(), keep)
    collection.open()
    exhaust(collection.task, collection.widen, "probing")
    return _ending(collection, None)


def by_involutions(task: Task, keep: Keep, layers: Sequence[Generator]) -> Ending:
    collection = Collection(task, keep, layers)
    for cells in involution_partitions(collection.task):
        collection.widen(cells)
        if whole := plainly_whole(collection.task):
            return _ending(collection, whole)
    return _ending(collection, None)


def on_orbits(task: Task, keep: Keep, layers: Sequence[Generator]) -> Ending:
    collection = Collection(task, keep, layers)
    while found := find_on_orbits(collection.task):
        widen_by(collection.widen, found)
    return _ending(collection, None)


@dataclass(frozen=True)
class Exhaustively:
    """Ask the back end for a layer outside the group, until there is none."""

    backend: str

    def __call__(self, task: Task, keep: Keep, layers: Sequence[Generator]) -> Ending:
        collection = Collection(task, keep, layers)
        return _ending(collection, exhaust(collection.task, collection.widen, self.backend))


def _ending(collection: Collection, whole: RuledOut | None) -> Ending:
    return Ending(replace(collection.task, known=None), collection.span.log2_order, whole)
