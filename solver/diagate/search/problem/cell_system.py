"""A search as data for the general encoding, with the cells in one orbit of a group tied together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from diagate.checker.question import disconnected
from diagate.errors import TooLargeError
from diagate.limits import MAX_ENCODED_ENTRIES
from diagate.linalg.bits import Support, pack
from diagate.linalg.gf2 import Rows
from diagate.linalg.jit import Array
from diagate.linalg.sparse import SparseMatrix
from diagate.search.problem.cell_choice import Encoding
from diagate.search.problem.cells import supports_held
from diagate.search.problem.circuits import system_on
from diagate.search.problem.outside import forms_outside
from diagate.search.problem.task import Task
from diagate.transversal.gate_sets import gates_on, single_qubits
from diagate.transversal.system import System
from diagate_encodings.congruences import Congruence
from diagate_encodings.general import GeneralProblem, encode_general
from diagate_encodings.layers import Layers
from diagate_encodings.model import Model


class Orbits:
    """Orbits of supports under a group, given as all its elements; None is the trivial group."""

    def __init__(self, group: Array | None) -> None:
        self._group = group
        self._known: dict[Support, tuple[Support, ...]] = {}

    def of(self, support: Support) -> tuple[Support, ...]:
        """Sorted, so that the first member names the orbit."""
        if self._group is None:
            return (support,)
        if support not in self._known:
            orbit = tuple(sorted(set(map(tuple, np.sort(self._group[:, list(support)]).tolist()))))
            self._known.update(dict.fromkeys(orbit, orbit))
        return self._known[support]


class CellSystem:
    """The linear system of all gates on some cells, and which cells hold each column."""

    def __init__(self, task: Task, cells: Rows, model: str, group: Array | None = None) -> None:
        level, orbits = task.question.level, Orbits(group)
        self._model, self._counts_gates = model, task.question.min_disjoint > 1
        self._known = task.known
        distinct = {orbit[0]: orbit for orbit in map(orbits.of, cells)}.values()
        # An orbit is chosen as a whole, so its members must not overlap.
        self.orbits = [orbit for orbit in distinct if len(set().union(*orbit)) == len(orbit) * len(orbit[0])]
        if group is not None and (edges := task.question.connectivity) is not None:
            allowed = set(edges)
            self.orbits = [orbit for orbit in self.orbits if not disconnected(orbit, allowed)]
        holders = defaultdict(list)
        for index, orbit in enumerate(self.orbits):
            for name in {orbits.of(support)[0] for support in supports_held(orbit[0], model, level)}:
                holders[name].append(index)
        singles = {orbits.of(single)[0] for single in single_qubits(task.code.n)} if model == "any" else set()
        gates = gates_on([*singles, *holders], "rp" if model == "rp" else "cp", level)
        columns = [[gate._replace(qubits=support) for support in orbits.of(gate.qubits)] for gate in gates]
        self.system: System = system_on(task, columns, model)
        self.holders = [holders.get(gate.qubits) for gate in gates]
        resources = [sorted({orbits.of((qubit,))[0][0] for qubit in orbit[0]}) for orbit in self.orbits]
        costs = [len(orbit) if len(orbit[0]) > 1 else 0 for orbit in self.orbits]
        self.layers = Layers(resources, task.question.depth, costs, task.most_gates)

    def encode(self, model: Model, *, top_only: bool = False) -> Encoding:
        """With ``top_only``, each equation is kept only mod 2, so the cells of a solution may hold no circuit."""
        system, level = self.system, self.system.level
        equations = list(congruences(system.checks, np.zeros(system.checks.height, int), level))
        one_of, terms, holders = None, [], self.holders
        if self._known is not None:
            # Some power of an action outside the group has its square inside, so each form may be 0 or a half.
            forms = forms_outside(system, self._known)
            halves, holders = range(len(holders), len(holders) + forms.height), [*holders, *[None] * forms.height]
            rows, columns = (
                np.append(forms.rows, np.arange(forms.height)),
                np.append(forms.columns, np.array(halves, int)),
            )
            values = np.append(forms.values, np.full(forms.height, 2 ** (level - 1)))
            joined = SparseMatrix.from_entries((forms.height, len(holders)), rows, columns, values, bits=level)
            equations += congruences(joined, np.zeros(forms.height, int), level)
            one_of = [Congruence([(half, 1)], 1, 1) for half in halves]
        elif system.target is None:
            forms = system.top_level_forms()
            terms = [pack(term) for term, length in zip(system.top_level_terms, forms.lengths) if length]
            forms = forms.take(np.flatnonzero(forms.lengths))
            one_of = list(
                congruences(forms, np.full(forms.height, 2 ** (level - 1)), level, distinct=not self._counts_gates)
            )
        else:
            equations += congruences(system.actions, system.target_vector(), level)
        if top_only:
            equations = [Congruence(terms, value % 2, 1) for terms, value, _ in equations]
        literals, holding = encode_general(model, GeneralProblem(self.layers, holders, equations, one_of))
        return Encoding(self.orbits, literals, self._model, dict(zip(terms, holding)) if self._counts_gates else None)


def congruences(matrix: SparseMatrix, values: Array, level: int, distinct: bool = True) -> Iterator[Congruence]:
    """The distinct rows of matrix @ z = values mod 2^level, each divided by the power of 2 that it shares."""
    seen = set()
    entries = 0
    for (start, end), value in zip(pairwise(matrix.starts.tolist()), values.tolist()):
        columns, coefficients = matrix.columns[start:end], matrix.values[start:end]
        key = columns.tobytes(), coefficients.tobytes(), value
        if (distinct and key in seen) or not (value or end > start):
            continue
        seen.add(key)
        if (entries := entries + end - start) > MAX_ENCODED_ENTRIES:
            raise TooLargeError(
                f"the search is too large to build: its equations have over {MAX_ENCODED_ENTRIES:,} entries. "
                "Allow fewer cells, with a --partition or a --connectivity with fewer edges"
            )
        shared = int(np.bitwise_or.reduce(coefficients, initial=value))
        shift = (shared & -shared).bit_length() - 1
        yield Congruence(list(zip(columns.tolist(), (coefficients >> shift).tolist())), value >> shift, level - shift)
