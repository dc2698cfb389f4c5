"""Hook errors. A fault on an ancilla leaves an error on the qubits of its check that are still to come.

Counting each as one error on the code gives an estimate of the circuit distance that is quick, and that says which
hooks are to blame. It takes no account of time, so it may be too low.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from diagate.codes.code import Code
from diagate.codes.parts import paulis_of
from diagate.distances.circuit.bounds import narrowing_bounds
from diagate.distances.circuit.symptoms import Symptoms
from diagate.experiments.scheduling.tanner import TannerGraph
from diagate.linalg.bits import Support, pack, unpack
from diagate.linalg.gf2 import columns_of

# One search for a light set of errors has so much work for each of them.
ERROR_WORK = 20_000


class Hook(NamedTuple):
    """Some edges of a check, which all come before its others or all after them."""

    check: int
    edges: Support


class Estimate(NamedTuple):
    """The fewest errors found to make a logical one, up to the aim. Each set of hooks in ``culprits`` has too few."""

    distance: int
    culprits: list[tuple[Hook, ...]]


class HookProblem:
    """An error on the code is known by the logical operators and the checks that it anticommutes with."""

    def __init__(self, graph: TannerGraph, code: Code) -> None:
        self._graph, self.work = graph, 0.0
        _, x_logicals, z_logicals = paulis_of(code)
        operators = [*x_logicals, *z_logicals, *graph.checks]
        x_errors = list(map(pack, columns_of((unpack(operator.z) for operator in operators), code.n)))
        z_errors = list(map(pack, columns_of((unpack(operator.x) for operator in operators), code.n)))
        self._errors = {"X": x_errors, "Z": z_errors, "Y": [x ^ z for x, z in zip(x_errors, z_errors)]}
        self._no_errors = Symptoms((), len(graph.checks), 2 * code.k)
        # In a CSS code, X errors and Z errors can be taken apart.
        self._sides = ["X", "Z"] if graph.is_css else ["XYZ"]
        self._is_culprit: dict[tuple[Hook, int], bool] = {}

    def estimate(self, layers: Sequence[int], aim: int) -> Estimate:
        """Culprits are sought for a distance below the ``aim``."""
        distance, culprits = aim, list[tuple[Hook, ...]]()
        for side in self._sides:
            weight, hooks, spread = self._lightest(side, list(self._hooks(layers, side)), aim)
            distance = min(distance, weight)
            if weight < aim:
                # A hook that is to blame by itself rules out far more timetables.
                alone = [hook for hook in hooks if spread - self._saving_of(hook) < aim]
                alone = alone or [hook for hook in hooks if self._is_culprit_alone(hook, side, aim)]
                culprits += [(hook,) for hook in alone] or [hooks]
        return Estimate(distance, culprits)

    def _hooks(self, layers: Sequence[int], side: str) -> Iterator[Hook]:
        """A hook and the rest of its check differ by a stabiliser, so it is named by whichever has the first edge."""
        for check, edges in enumerate(self._graph.of_check):
            if self._graph.letters[edges[0]] in side:
                order = sorted(edges, key=layers.__getitem__)
                for cut in range(2, len(order) - 1):
                    yield Hook(check, tuple(sorted(order[:cut] if edges[0] in order[:cut] else order[cut:])))

    def _saving_of(self, hook: Hook) -> int:
        """How many more errors it takes to do the same with no hook."""
        return min(len(hook.edges), len(self._graph.of_check[hook.check]) - len(hook.edges)) - 1

    def _is_culprit_alone(self, hook: Hook, side: str, aim: int) -> bool:
        if (hook, aim) not in self._is_culprit:
            self._is_culprit[hook, aim] = self._lightest(side, [hook], aim)[0] < aim
        return self._is_culprit[hook, aim]

    def _lightest(self, side: str, hooks: Sequence[Hook], aim: int) -> tuple[int, tuple[Hook, ...], int]:
        """The weight of the lightest set that is found, its hooks, and its weight with each hook as plain errors."""
        plain = [error for letter in side for error in self._errors[letter]]
        hook_of = {self._error_of(hook): hook for hook in hooks}
        for error in plain:
            hook_of.pop(error, None)
        errors = self._no_errors.with_words([*plain, *hook_of])
        for bounds in narrowing_bounds(errors, ()):
            if bounds.lower >= aim or bounds.work > ERROR_WORK * len(errors.words):
                break
        self.work += bounds.work
        used = tuple(hook_of[error] for error in bounds.witness if error in hook_of)
        return bounds.upper, used, bounds.upper + sum(map(self._saving_of, used))

    def _error_of(self, hook: Hook) -> int:
        total = 0
        for edge in hook.edges:
            total ^= self._errors[self._graph.letters[edge]][self._graph.edges[edge][1]]
        return total
