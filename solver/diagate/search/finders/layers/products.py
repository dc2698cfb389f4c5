"""A target as a product of few logical layers, by sampling information sets."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from diagate.checker.rules import wrong_shape
from diagate.errors import TooLargeError
from diagate.linalg.bits import Support
from diagate.linalg.chain import Chain
from diagate.linalg.jit import Array
from diagate.operators.circuit import Circuit, joined_groups
from diagate.operators.polynomial import Polynomial
from diagate.operators.span import Span
from diagate.results.findings import Generator
from diagate.search.finders.layers.collection import Collection
from diagate.search.finders.layers.single_layer import Shaper, as_circuit, used_cells
from diagate.search.finders.local_search.goal import Goal
from diagate.search.problem.circuits import too_close, with_proved_distance
from diagate.search.problem.found import Candidate, Found
from diagate.search.problem.task import Task

# The gates in all the images of layers that are tried, and the row operations over all information sets.
IMAGE_WORK, SAMPLING_WORK = 15_000, 150_000
MOST_SAMPLES, MOST_MERGED = 60, 4
MOST_QUBITS = 1000

Cells = tuple[Support, ...]


def improve_as_product(task: Task, goal: Goal) -> Iterator[Found]:
    """The product of logical layers, if there is one with any fault distance that the goal asks for."""
    with suppress(TooLargeError):
        product = find_as_product(task.unguarded())
        if product and goal.distance <= 1:
            yield product
        elif product and product.candidate.circuit.depth <= goal.depth:
            faults = with_proved_distance(task, product.candidate)
            if faults:
                yield replace(product, faults=faults)


def find_as_product(task: Task) -> Found | None:
    """From the layers that need no search. The circuit may have any depth."""
    target, layers = task.question.target, list[Generator]()
    if target is None or task.code.n > MOST_QUBITS:
        return None

    def keep(layer: Generator) -> Generator:
        layers.append(layer)
        return layer

    (collection := Collection(task.for_any_layer(), keep)).open()
    if target not in collection.span:
        return None
    product = compiled(collection.task, layers, target, collection.task.symmetries)
    circuit = Circuit.of(layer.circuit.gates for layer in product)
    return Found("layers", "a product of logical layers", Candidate(circuit, tuple(layer.cells for layer in product)))


def compiled(
    task: Task, layers: Sequence[Generator], target: Polynomial, symmetries: Sequence[Array]
) -> list[Generator]:
    """Checked layers whose actions multiply to the target, which must be in the group that ``layers`` generate."""
    shaper = Shaper(task.code, task.question)
    pool = with_images(shaper, layers, symmetries if target.level > 1 else ())
    options = (_product(task, pool, chosen, target) for chosen in _Sampler(task, pool).choices(target))
    distances = {layer.cells: layer.cell_distance for layer in pool}
    product = (shaper.layer(operator, cells) for operator, cells in min(options, key=len))
    return [replace(layer, cell_distance=distances.get(layer.cells)) for layer in product]


def with_images(shaper: Shaper, layers: Sequence[Generator], symmetries: Sequence[Array]) -> list[Generator]:
    pool, seen, work = list(layers), {layer.action for layer in layers}, 0
    for layer in pool:
        if not layer.cells or work >= IMAGE_WORK:
            continue
        for image in shaper.images(layer, symmetries):
            work += len(layer.circuit.gates) + len(layer.action)
            if image.action not in seen:
                seen.add(image.action)
                pool.append(image)
    return pool


class _Sampler:
    """Layers on the same cells cost one layer together. Those on single qubits are counted as free."""

    def __init__(self, task: Task, pool: Sequence[Generator]) -> None:
        self._span = span = Span(task.question.level, (layer.action for layer in pool if not layer.cells))
        self._chance = random.Random(task.seed)
        self._words: dict[Cells, list[int]] = {}
        for layer in pool:
            if layer.cells:
                self._words.setdefault(layer.cells, []).append(span.word(layer.action))
        self._cell_distance = {layer.cells: layer.cell_distance.upper if layer.cell_distance else 0 for layer in pool}

    def choices(self, target: Polynomial) -> list[frozenset[Cells]]:
        """The smallest sets of partitions that were seen to be enough, and of those the ones with the largest cell
        distance."""
        goal, partitions = self._span.word(target), list(self._words)
        seen: set[frozenset[Cells]] = set()
        work = 0
        for _ in range(MOST_SAMPLES):
            chain, owners, needed = self._information_set(partitions)
            # Each guess puts one layer from outside the information set into the product.
            guesses = [((), 0), *(((cells,), word) for cells in partitions for word in self._words[cells])]
            tags = [(chain.reduce(chain.sum(goal, word))[1] & needed, extra) for extra, word in guesses]
            for tag, extra in sorted(tags, key=lambda guess: guess[0].bit_count() + len(guess[1]))[:MOST_MERGED]:
                seen.add(frozenset([*extra, *(owners[place] for place, _ in chain.entries(tag))]))
            if (work := work + len(guesses) * len(owners)) > SAMPLING_WORK or min(map(len, seen)) <= 1:
                break
            self._chance.shuffle(partitions)
        return sorted(
            seen, key=lambda chosen: (len(chosen), -min(map(self._cell_distance.__getitem__, chosen), default=0))
        )[:MOST_MERGED]

    def _information_set(self, partitions: Sequence[Cells]) -> tuple[Chain, list[Cells], int]:
        """A chain whose tags count each layer's uses, each layer's cells, and the bits of a tag that are not free."""
        free = self._span.chain
        chain, owners, needed = free.copy(), list[Cells](), 0
        for cells in partitions:
            for word in self._words[cells]:
                if chain.add(word, chain.packed([(len(owners), 1)])):
                    order = 1
                    while word not in free:
                        word, order = chain.sum(word, word), 2 * order
                    needed |= chain.packed([(len(owners), order - 1)])
                    owners.append(cells)
        return chain, owners, needed


def _product(
    task: Task, pool: Sequence[Generator], chosen: frozenset[Cells], target: Polynomial
) -> list[tuple[Polynomial, Cells]]:
    """The target from the layers on these partitions or on single qubits, merged where they fit together."""
    span = Span(task.question.level)
    layers = sorted(
        (layer for layer in pool if not layer.cells or layer.cells in chosen), key=lambda one: len(one.cells)
    )
    for place, layer in enumerate(layers):
        span.chain.add(span.word(layer.action), span.chain.packed([(place, 1)]))
    merged: list[tuple[Polynomial, Cells]] = []
    for place, power in span.chain.entries(span.chain.reduce(span.word(target))[1]):
        operator = layers[place].circuit.polynomial ** -power
        factor = operator, used_cells(task.question, operator, layers[place].cells)
        for index, earlier in enumerate(merged):
            if both := _together(task, earlier, factor):
                merged[index] = both
                break
        else:
            merged.append(factor)
    return [factor for factor in merged if len(factor[0])]


def _together(
    task: Task, first: tuple[Polynomial, Cells], second: tuple[Polynomial, Cells]
) -> tuple[Polynomial, Cells] | None:
    question, cells = task.question, joined_groups((*first[1], *second[1]))
    if any(len(cell) > question.width for cell in cells):
        return None
    cells = used_cells(question, operator := first[0] * second[0], cells)
    circuit = as_circuit(question, operator, cells)
    fits = circuit.polynomial == operator and not wrong_shape(question, circuit, (cells,))
    return (operator, cells) if fits and too_close(task, cells) is None else None
