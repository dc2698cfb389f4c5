"""Each way to a certificate. One that is for any gates gives None if it finds a circuit that the question bars."""

from __future__ import annotations

import gzip
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from diagate.checker.rules import CheckerRefusal
from diagate.linalg.elimination import Kernel
from diagate.linalg.jit import Array
from diagate.linalg.sparse import SparseMatrix
from diagate.operators.circuit import Circuit
from diagate.search.complete.certifying.draft import Draft
from diagate.search.complete.encoding import with_quick_domains
from diagate.search.complete.matching.network import Network
from diagate.search.complete.matching.rounds import prune
from diagate.search.complete.ruled_out import RuledOut
from diagate.search.complete.trilinear.search import FormSearch, Lemma
from diagate.search.problem.cells import require_room
from diagate.search.problem.circuits import acceptable_on, solved_on
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task
from diagate_verifier.derivative import derivative_formula
from diagate_verifier.equations import Equations
from diagate_verifier.folder import PROOF, STEPS, is_plainly_true
from diagate_verifier.forms import read_triples
from diagate_verifier.matching.formula import matching_formula


def certify(
    way: str, task: Task, parent: Path, generators: Sequence[Circuit] | None, effort: int | None = None
) -> Found | RuledOut | None:
    """The ways are linear, probing, forms, domains and formula; sat is whichever of the last two suits the task."""
    draft = Draft(task, parent, generators, symmetric=way != "linear")
    if is_plainly_true(draft.aids):
        return draft.finish("plain", "counting, or a distance search")
    if way == "linear":
        return _by_sums(draft)
    if way == "probing":
        return _by_matching(draft, probing=True)
    if way == "forms":
        return _by_forms(draft, effort)
    if way == "tables" or (way == "sat" and task.is_matching):
        return _by_matching(draft, probing=False)
    return _by_formula(draft)


def _by_sums(draft: Draft) -> RuledOut:
    equations, bits = Equations(draft.aids), draft.task.question.level
    rows, known = [*equations.zero, *equations.wanted], len(equations.zero)
    entries = np.array([(column, at, value) for at, row in enumerate(rows) for column, value in row.items()], np.int64)
    columns, places, values = entries.reshape(-1, 3).T
    # The unknowns weigh the rows. Each wanted one gets -1 in turn, and the other wanted ones 0.
    matrix = SparseMatrix.from_entries((len(equations.gates) + 1, len(rows)), columns, places, values, bits=bits)
    chosen = SparseMatrix.from_supports([(at,) for at in range(known, len(rows))], len(rows))
    goals = np.eye(len(equations.wanted), dtype=np.int32) * (2**bits - 1)
    solutions = Kernel(matrix, bits=bits).solve(chosen, goals) if len(goals) else []
    sums = []
    for weights in solutions:
        if weights is None:
            raise CheckerRefusal("linear algebra does not rule it out after all")
        sums.append([[at, int(weights[at])] for at in np.flatnonzero(weights[:known]).tolist()])
    return draft.finish("linear", "linear algebra", sums=sums)


def _by_formula(draft: Draft) -> Found | RuledOut:
    if (layers := draft.solve(Equations(draft.aids).formula)) is None:
        return draft.finish("formula", "a complete search with sat")
    return Found("sat", "a complete search with sat", solved_on(draft.task, layers))


def _by_matching(draft: Draft, probing: bool) -> Found | RuledOut | None:
    task, relaxed = draft.task, draft.task.relaxed()
    with gzip.open(draft.folder / STEPS, "wb", compresslevel=1) as stream:

        def write(kind: int, numbers: Any) -> None:
            body = np.asarray(numbers, "<i4")
            stream.write(np.array([kind, body.size], "<i4").tobytes() + body.tobytes())

        network = Network(relaxed, symmetric=True, journal=write)
        if not probing:
            with_quick_domains(network)
        elif (pairs := next(prune(network), None)) is not None and (candidate := acceptable_on(relaxed, pairs)):
            return Found("probe", "growing a circuit from one check's image", candidate) if task.is_matching else None
    require_room(network.pair_count(), 2, 1)
    method = "a complete search with sat, after probing" if network.is_probed else "a complete search with sat"
    if (layers := draft.solve(lambda: matching_formula(draft.aids, network.pairs(), network.domains()))) is None:
        return draft.finish("matching", method)
    return Found("sat", method, solved_on(task, layers)) if task.is_matching else None


class _CertifiedForms(FormSearch):
    def __init__(self, draft: Draft) -> None:
        super().__init__(draft.task)
        self._draft = draft

    def refutes(self, lemma: Lemma, conflicts: int) -> bool:
        formula = derivative_formula(self._draft.aids, read_triples(self._draft.aids, _lemma_data(lemma)))
        return self._draft.model_of(formula, len(self.lemmas), conflicts) is None


def _by_forms(draft: Draft, most_lemmas: int | None) -> RuledOut | None:
    search = _CertifiedForms(draft)
    for cell in search.forbidden_cells:
        draft.note_if_tight([cell], below=2)
    if not search.rules_out(most_lemmas):
        return None
    for index in (index for index, lemma in enumerate(search.lemmas) if lemma.weights is not None):
        (draft.folder / PROOF.format(index)).unlink(missing_ok=True)
    lemmas, spread = list(map(_lemma_data, search.lemmas)), list(map(_supports, search.spread))
    return draft.finish("forms", "a complete search of the trilinear form", spread=spread, lemmas=lemmas)


def _lemma_data(lemma: Lemma) -> dict[str, Any]:
    members: list[list[int]] = []
    columns = []
    for pool, indices in zip(lemma.pools, lemma.triples.T):
        used, places = np.unique(indices, return_inverse=True)
        columns.append(len(members) + places)
        members += _supports(pool[used])
    data = {"members": members, "triples": np.column_stack(columns).tolist()}
    return data if lemma.weights is None else data | {"weights": lemma.weights.tolist()}


def _supports(rows: Array) -> list[list[int]]:
    return [np.flatnonzero(row).tolist() for row in rows]
