"""Showing top-level terms to be 0 one by one, with more work each round; and then the whole form in one formula."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, filterfalse, islice
from typing import NamedTuple

import numpy as np

from diagate.backends.messages import report
from diagate.backends.solvers import PySatSolver
from diagate.checker.question import disconnected
from diagate.errors import Undecided
from diagate.linalg.bits import Support
from diagate.linalg.jit import Array
from diagate.operators.circuit import joined_groups
from diagate.search.complete.ruled_out import RuledOut
from diagate.search.complete.trilinear.members import Members, scattered_triples
from diagate.search.complete.trilinear.packing import Packing
from diagate.search.complete.trilinear.zero_terms import Vanishing, arguments
from diagate.search.problem.cells import cell_distance_test, connected_sets, is_one_narrow_layer, neighbours
from diagate.search.problem.circuits import acceptable_on, circuit_on, too_close
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task
from diagate.symmetry.groups import random_elements
from diagate_encodings.forms import FormProblem, Triple, encode_form

# Qubits: for the spread, for packing, and for the whole formula. Below the last, formulas are quicker than packing.
MOST_QUBITS, MOST_PACKED_QUBITS, MOST_ENCODED_QUBITS, FEWEST_PACKED_QUBITS = 2500, 200, 100, 20
MOST_LOGICALS, MOST_TERMS, MOST_FALSE_LEADS = 150, 5000, 200
# For a term that resists: the moved triples that are tried, each the best of so many draws.
MOVED_TRIES, DRAWS = 3, 30
# How far apart two classes keep is judged by so many of their lightest members.
COMPARED_MEMBERS = 20
BY_LEMMAS = "a complete search of the trilinear form, by cells that must meet three logicals"


class Effort(NamedTuple):
    """For each term: that of packing, and that of a formula, which is for so many qubits at most. A round ends when
    ``patience`` terms in a row have resisted."""

    batches: int
    hope: float
    conflicts: int
    qubits: int
    patience: int


# Chosen by trial on the suite certificates. Each round tries harder on the terms that are left.
ROUNDS = (
    Effort(batches=300, hope=0.9, conflicts=30_000, qubits=50, patience=150),
    Effort(batches=800, hope=1.0, conflicts=100_000, qubits=50, patience=60),
    Effort(batches=1200, hope=1.05, conflicts=300_000, qubits=100, patience=3),
)
BRIEF_ROUND = ROUNDS[0]._replace(patience=1)


class Lemma(NamedTuple):
    """T is 0 on the classes of these pools, by ``weights`` for the triples or, with none, by a formula."""

    pools: list[Array]
    triples: Array
    weights: Array | None = None

    def rows(self) -> list[Triple]:
        def row(side: int, index: int) -> Support:
            return tuple(np.flatnonzero(self.pools[side][index]).tolist())

        return [(row(0, a), row(1, b), row(2, c)) for a, b, c in self.triples.tolist()]


def suits_forms(task: Task) -> bool:
    return is_one_narrow_layer(task) and task.code.n <= MOST_QUBITS and task.code.k <= MOST_LOGICALS


def search_forms(task: Task) -> Found | RuledOut | None:
    search = FormSearch(task)
    if search.rules_out():
        return RuledOut("forms", BY_LEMMAS)
    return search.whole_form() if task.code.n <= MOST_ENCODED_QUBITS else None


@dataclass(frozen=True)
class BriefForms:
    """It tries for only so many lemmas, and gives up at the first term that resists."""

    lemmas: int

    def __call__(self, task: Task) -> RuledOut | None:
        return RuledOut("forms", BY_LEMMAS) if FormSearch(task).rules_out(self.lemmas) else None


class FormSearch:
    """For any gates, so its "no" holds for every model."""

    def __init__(self, task: Task) -> None:
        self.task, self.lemmas, self._members = task, list[Lemma](), Members(task.light.whole)
        self.spread, values = zip(*map(self._members.spread, range(task.code.k)))
        self._known = Vanishing(task, values)

    @cached_property
    def forbidden_cells(self) -> list[Support]:
        return list(filterfalse(cell_distance_test(self.task), self._wide_cells))

    @cached_property
    def _wide_cells(self) -> list[Support]:
        question, qubits = self.task.question, range(self.task.code.n)
        if question.connectivity is not None:
            return connected_sets(qubits, neighbours(question.connectivity), question.width)
        return [cell for size in range(2, question.width + 1) for cell in combinations(qubits, size)]

    @cached_property
    def _cell_array(self) -> Array:
        n, forbidden = self.task.code.n, set(self.forbidden_cells)
        return np.array(
            [(*cell, n, n)[:3] for cell in (*zip(range(n)), *self._wide_cells) if cell not in forbidden]
        ).T.copy()

    def rules_out(self, most_lemmas: int | None = None) -> bool:
        known = self._known
        if self.task.code.n > MOST_PACKED_QUBITS or len(known.terms) > MOST_TERMS:
            return known.is_enough
        rounds = ROUNDS if most_lemmas is None else (BRIEF_ROUND,)
        for effort in rounds:
            resisting = 0
            for pools in islice(self._candidates(), most_lemmas):
                report(f"{sum(term not in known for term in known.wanted):,} top-level terms left")
                try:
                    if (lemma := self._lemma(pools, effort)) is None:
                        return False
                except Undecided:
                    if (resisting := resisting + 1) == effort.patience:
                        break
                    continue
                self.lemmas.append(lemma)
                known.add(_lightest(pools))
                resisting = 0
        return known.is_enough

    def _candidates(self) -> Iterator[list[Array]]:
        """The pools of each open term. If it stays open, automorphisms move them apart, to other classes."""
        known, task = self._known, self.task
        moves = random_elements(task.symmetries, task.code.n, task.seed)
        for term in known.wanted:
            if known.is_enough:
                return
            if term in known:
                continue
            yield (pools := sorted(map(self._members.of, arguments(term)), key=lambda pool: pool[0].sum()))
            if task.code.k <= 2:
                continue
            for _ in range(MOVED_TRIES):
                if term in known or known.is_enough:
                    break
                draws = ([pool[:, move] for pool, move in zip(pools, moves)] for _ in range(DRAWS))
                if fresh := [drawn for drawn in draws if known.is_news(_lightest(drawn))]:
                    yield min(fresh, key=_overlap)

    def _lemma(self, pools: list[Array], effort: Effort) -> Lemma | None:
        """None if there is none. Raises Undecided if the work runs out."""
        n = self.task.code.n
        if n >= FEWEST_PACKED_QUBITS:
            packing = Packing(pools, self._cell_array, self.task.seed)
            if (weights := packing.play(effort.batches, effort.hope)) is not None:
                return Lemma(pools, packing.triples, weights)
        if n > effort.qubits:
            raise Undecided
        lemma = Lemma(pools, scattered_triples(pools))
        return lemma if self.refutes(lemma, effort.conflicts) else None

    def refutes(self, lemma: Lemma, conflicts: int) -> bool:
        """Whether no level-2 gate on the cells that meet the first member is the derivative along it."""
        rows, solver = lemma.rows(), PySatSolver(seed=self.task.seed)
        encode_form(solver.model, replace(self._problem([rows[:1]]), met=rows, along=rows[0][0]))
        return solver.solve(conflicts) is None

    def _problem(self, odd: list[list[Triple]]) -> FormProblem:
        light, width = self.task.light.whole, self.task.question.width
        pairs = sorted({pair for cell in self._wide_cells for pair in combinations(cell, 2)})
        return FormProblem(light.n, width, pairs, self.forbidden_cells, light.x_checks, light.x_logicals, odd)

    def whole_form(self) -> Found | RuledOut | None:
        """A form may hold no circuit. Then another pair must share a cell. None if that gets nowhere."""
        task, known, logicals = self.task, self._known, self.task.light.whole.x_logicals

        def triples(terms: list[Support]) -> list[Triple]:
            return [(logicals[a], logicals[b], logicals[c]) for a, b, c in map(arguments, terms)]

        if len(known.terms) > MOST_TERMS:
            return None
        wanted, solver = triples(known.wanted), PySatSolver(seed=task.seed)
        even = [term for term in known.terms if term in known or (known.is_exact and term not in known.wanted)]
        odd = [[triple] for triple in wanted] if known.is_exact else [wanted]
        together = encode_form(solver.model, replace(self._problem(odd), even=triples(even)))
        report("the whole form")
        for _ in range(MOST_FALSE_LEADS):
            if (true := solver.solve()) is None:
                return RuledOut("forms", "a complete search of the trilinear form")
            cells = joined_groups(pair for pair, literal in together.items() if literal in true)
            if (close := too_close(task, cells)) is not None:
                solver.model.clause(
                    [-together[pair] for pair in together if together[pair] in true and close.issuperset(pair)]
                )
                continue
            if circuit_on(task.relaxed(), [cells]) is None:
                solver.model.clause([literal for literal in together.values() if literal not in true])
                continue
            fits = task.question.gates == "any" and not disconnected(cells, task.question.connectivity)
            if fits and (candidate := acceptable_on(task, cells)):
                return Found("forms", "a search of the trilinear form, then linear algebra", candidate)
            break
        return None


def _lightest(pools: list[Array]) -> list[Support]:
    return [tuple(np.flatnonzero(pool[0]).tolist()) for pool in pools]


def _overlap(pools: list[Array]) -> float:
    """Classes whose light members keep apart are the easiest to pack."""
    shares = [pool[:COMPARED_MEMBERS].mean(axis=0) for pool in pools]
    return sum(float(first @ second) for first, second in combinations(shares, 2))
