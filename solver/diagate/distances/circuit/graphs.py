"""The distance where no fault fires over two detectors. Faults are then the edges of a graph, with one more vertex for
the boundary, and the answer is its shortest cycle that flips an observable."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from diagate.distances.circuit.symptoms import Symptoms


def is_graph(symptoms: Symptoms) -> bool:
    return all(len(detectors) <= 2 for detectors in symptoms.detectors)


def shortest_cycle(symptoms: Symptoms) -> tuple[int, ...]:
    """Its symptoms. None are given if no cycle flips an observable."""
    best: tuple[int, ...] = ()
    for observable in range(symptoms.observable_count):
        for cycle in _shorter_cycles(symptoms, observable, len(best) or np.inf):
            best = cycle
    return best


def _shorter_cycles(symptoms: Symptoms, observable: int, length: float) -> Iterator[tuple[int, ...]]:
    """Each vertex has a twin, and an edge that flips the observable crosses over. A path to a twin is such a cycle."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import dijkstra

    boundary, word_of, starts = symptoms.detector_count, {}, set()
    for word, detectors in zip(symptoms.words, symptoms.detectors):
        first, last = (*detectors, boundary, boundary)[:2]
        crosses = word >> observable & 1
        for side in 0, 1:
            word_of[2 * first + side, 2 * last + (side ^ crosses)] = word
            word_of[2 * last + (side ^ crosses), 2 * first + side] = word
        if crosses:
            starts.add(2 * last)
    if not starts:
        return
    graph = csr_matrix((np.ones(len(word_of)), tuple(zip(*word_of))), shape=(2 * boundary + 2,) * 2)
    for start in sorted(starts, reverse=True):
        steps, before = dijkstra(graph, indices=start, limit=length - 1, return_predecessors=True)
        if steps[start + 1] < length:
            vertex, cycle = start + 1, set[int]()
            while vertex != start:
                cycle ^= {word_of[before[vertex], vertex]}
                vertex = before[vertex]
            length = len(cycle)
            yield tuple(sorted(cycle))
