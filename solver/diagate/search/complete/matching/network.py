"""The pairs and values that a level-2, depth-one circuit may still use."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import combinations_with_replacement
from operator import or_
from typing import Any

import numpy as np

from diagate.linalg import jit
from diagate.linalg.bits import Basis, Support, from_machine_words, pack, to_machine_words, unpack
from diagate.linalg.jit import Array
from diagate.linalg.machine_words import permuted
from diagate.linalg.sparse import SparseMatrix
from diagate.search.complete.matching.consistency import tighten
from diagate.search.complete.matching.domains import DomainLister
from diagate.search.complete.matching.pairs import TWO_PAIRS, allowed_mates, needed_mates, quartets
from diagate.search.complete.matching.probe import probe_check
from diagate.search.complete.matching.state import PAIR, PHASE_OPEN, UNPAIRED, WRITTEN, Probe, live_count, partners
from diagate.search.problem.task import Task
from diagate.symmetry.groups import moved, transversal
from diagate_encodings.layers import Layers
from diagate_encodings.matching import MatchingProblem

# Words of memory for all domains together.
MOST_DOMAIN_WORDS = 20_000_000
MOST_NODES = 20_000_000
DOMAIN, TIGHTEN, PROBE, CARRY = range(4)
Journal = Callable[[int, Any], object]
# Room for the changes that one probe may have to undo.
SPARE_TRAIL = 2_000_000
# The work that a certificate allows for listing a domain again, in units of 2^20 steps. It is generous.
LEAST_ALLOWANCE, WORK_PER_ALLOWANCE, MOST_ALLOWANCE = 2000, 3000, 999_999


class Network:
    """Domains are made lazily: as pairs are ruled out, checks that had too many images come within reach.

    A ``journal`` is given each step, as a certificate has it. ``shortcuts`` are steps that no certificate or formula
    can state: they leave out more pairs, and list domains in a way that the verifier could not repeat.
    """

    def __init__(self, task: Task, *, symmetric: bool, journal: Journal | None = None, shortcuts: bool = False) -> None:
        self._journal: Journal = journal or (lambda kind, numbers: None)
        light, self.task, self.n = task.light.whole, task, task.code.n
        self.checks = sorted(light.x_checks, key=len)
        self.logicals = light.x_logicals
        symmetries = task.symmetries if symmetric else []
        # A logical's image need only commute with the checks.
        self._listers = [
            DomainLister(self.checks, logicals, self.n, symmetries, shortcuts) for logicals in (self.logicals, ())
        ]
        self.orbits = list(self._orbits(symmetries))
        self._rows = rows = [*self.checks, *self.logicals]
        heaviest = max(map(len, self.checks), default=0)
        self.orbits += ({x: np.arange(self.n)} for x in range(len(self.checks), len(rows)) if len(rows[x]) < heaviest)
        packed = to_machine_words([pack(row) for row in rows], self.n)
        self._partners = partners(packed, 0)
        allowed = needed_mates(task, light) if shortcuts else allowed_mates(task, light)
        state = to_machine_words([*[0] * self._partners, *allowed], self.n)
        state[[UNPAIRED, PHASE_OPEN]] = to_machine_words([(1 << self.n) - 1], self.n)
        self._live = state[live_count(0) : self._partners : live_count(1) - live_count(0), 0]
        self._live[:] = -1
        by_qubit = SparseMatrix.from_supports(rows, self.n).transposed()
        own_quartets = quartets(light) if shortcuts else []
        quartets_by_qubit = SparseMatrix.from_supports(own_quartets, self.n).transposed()
        self.is_probed = False
        self._useless, self._left_out = Basis(), 0
        self._probe = Probe(
            rows=packed,
            starts=by_qubit.starts,
            rows_of=by_qubit.columns,
            quartet_starts=quartets_by_qubit.starts,
            quartets=np.array(own_quartets, np.int64).reshape(-1, TWO_PAIRS)[quartets_by_qubit.columns],
            values=packed[:0],
            order=np.zeros(0, np.int64),
            first=np.zeros(len(rows), np.int64),
            goal=self._goal(),
            exact=task.question.target is not None,
            known=np.zeros((0, 0), np.int64),
            residue=np.zeros((1, 0), np.int64),
            state=state,
            trail=np.empty((3 * state.size + SPARE_TRAIL, 3), np.int64),
            counters=np.zeros(4, np.int64),
            touched=np.zeros(len(rows), np.int64),
            moves=np.zeros((2 * self.n + len(rows), 4), np.int64),
            numbers=np.zeros(0, np.int64),
            nodes=np.empty((MOST_NODES if journal else 0, 2), np.int32),
        )
        if task.known is not None:
            self.leave_out_known()

    def leave_out_known(self) -> None:
        """Make the actions of the task's known group useless. Call it again when that has grown."""
        k = self.task.code.k
        if self.task.known:
            for terms in self.task.known.generators(self._left_out):
                self._left_out += 1
                # S gates are odd and CZs are 2; Paulis drop out.
                places = (qubits for qubits, units in terms.items() if units >> len(qubits) - 1 & 1)
                self._useless.add(pack(k * qubits[0] + qubits[-1] for qubits in places))
        rows, goal = self._useless.reduced_rows(), np.ones((k, k), np.int64)
        self._useless = Basis(rows.values())  # quicker to reduce next time
        goal.flat[list(rows)] = np.arange(len(rows)) + 2
        known = to_machine_words(list(rows.values()), k * k)
        self._probe = self._probe._replace(goal=goal, known=known, residue=np.zeros((1, known.shape[1]), np.int64))

    def has_domain(self, x: int) -> bool:
        return bool(self._live[x] >= 0)

    def size(self, x: int) -> int:
        return int(self._live[x])

    def pair_count(self) -> int:
        return int(np.bitwise_count(self._probe.state[self._partners :].view(np.uint64)).sum()) // 2

    def list_domains(self, *, work: float, most: int) -> bool:
        """Try the checks that have no domain, lightest first. Says whether any got one."""
        domains = {x: self._domain(x) for x in range(len(self._rows)) if self.has_domain(x)}
        before = len(domains)
        room = MOST_DOMAIN_WORDS // self._probe.rows.shape[1] - sum(map(len, domains.values()))
        failures: Counter[tuple[bool, int, int]] = Counter()
        for orbit in self.orbits:
            if (x := next(iter(orbit))) in domains:
                continue
            check, is_logical = self._rows[x], x >= len(self.checks)
            mates = [self._mates(qubit) & ~pack(check) for qubit in check]
            outside, reach = sum(map(bool, mates)), reduce(or_, mates)
            # Where several alike have failed, the rest will too.
            kind = is_logical, outside, reach.bit_count().bit_length()
            if failures[kind] >= 4 or room < len(orbit):
                continue
            share = work * len(orbit) ** 0.5
            domain = self._listers[is_logical].images(
                check, reach, outside, work=share, most=min(most, room // len(orbit))
            )
            if domain is None:
                failures[kind] += 1
                continue
            failures[kind] -= 1
            # The checker lists it again, in its own way and its own units of work.
            allowance = min(LEAST_ALLOWANCE + share // WORK_PER_ALLOWANCE, MOST_ALLOWANCE)
            self._journal(DOMAIN, [x, domain.by_sums, len(domain.images), allowance])
            packed = to_machine_words(domain.images, self.n)
            domains |= {y: _moved(packed, way) for y, way in orbit.items()}
            room -= len(packed) * len(orbit)
        if len(domains) > before:
            self._store(domains)
        self.tighten()
        return len(domains) > before

    def tighten(self, checks: Array | None = None) -> None:
        """Make pairs and domains consistent: everywhere to a fixed point, or once at the given checks."""
        chosen = np.flatnonzero(self._live >= 0) if checks is None else checks
        changed = True
        while changed:
            self._journal(TIGHTEN, chosen)
            changed = jit.kernel(tighten)(self._probe, chosen) and checks is None

    def probe_orbit(self, orbit: dict[int, Array], work: int, patience: int) -> list[Support] | None:
        """Probe one check, and carry what is refuted to the rest. Returns the pairs of a circuit, if one shows."""
        x, self.is_probed = next(iter(orbit)), True
        self.tighten(np.array([x]))
        before = self.size(x)
        depth = jit.kernel(probe_check)(self._probe, x, work, patience)
        if self.size(x) < before:
            self._journal(PROBE, self._probe.nodes[: self._probe.counters[WRITTEN]])
            self._journal(CARRY, [x])
            self._probe.counters[WRITTEN] = 0
            left = self._domain(x)
            if len(orbit) > 1:
                for y, way in orbit.items():
                    kept, own = set(_as_items(_moved(left, way))), self._values(y)
                    alive = np.array([image in kept for image in _as_items(self._domain(y))], bool)
                    own[: alive.sum()], self._live[y] = own[alive], alive.sum()
            self.tighten(np.array(list(orbit)))
        if depth < 0:
            return None
        return [(min(a, b), max(a, b)) for kind, a, b, _ in self._probe.moves[:depth].tolist() if kind == PAIR]

    def pairs(self) -> list[Support]:
        return [(a, b) for a in range(self.n) for b in unpack(self._mates(a) >> a << a)]

    def domains(self) -> dict[int, list[int]]:
        return {
            x: sorted(map(from_machine_words, self._domain(x))) for x in range(len(self._rows)) if self.has_domain(x)
        }

    def problem(self, pairs: Sequence[Support]) -> MatchingProblem:
        listed = self.domains()
        domains = [list(map(unpack, listed[x])) if x in listed else None for x in range(len(self._rows))]
        goal, exact = self._probe.goal, self._probe.exact
        places = combinations_with_replacement(range(len(goal)), 2)
        action = {place: int(goal[place]) for place in places if exact or goal[place] == 1}
        offsets = defaultdict(list)
        for matrix in self._probe.known:
            *others, pivot = (divmod(bit, len(goal)) for bit in unpack(from_machine_words(matrix)))
            for place in others:
                offsets[place].append(pivot)
        layers = Layers(pairs, 1, [1] * len(pairs), self.task.most_gates)
        return MatchingProblem(self.n, layers, self.checks, self.logicals, domains, action, exact, offsets)

    def _goal(self) -> Array:
        k, question = self.task.code.k, self.task.question
        if question.target is None:
            block = np.repeat(np.arange(question.block_count), list(map(len, self.task.logical_blocks)))
            return (1 + (block[:, None] != block) == question.block_count).astype(np.int64)
        goal = np.zeros((k, k), np.int64)
        for term in question.target:
            if term.level == 2:
                goal[term.qubits[0], term.qubits[-1]] = goal[term.qubits[-1], term.qubits[0]] = 1
        return goal

    def _orbits(self, generators: Sequence[Array]) -> Iterator[dict[int, Array]]:
        """Each orbit of checks, with the permutations that take its first check to the others."""
        index_of = {check: index for index, check in enumerate(self.checks)}
        seen: set[Support] = set()
        for check in self.checks:
            if check not in seen:
                orbit = transversal(generators, self.n, check, moved)
                seen.update(orbit)
                yield {index_of[image]: way for image, way in orbit.items()}

    def _mates(self, qubit: int) -> int:
        return from_machine_words(self._probe.state[self._partners + qubit])

    def _values(self, x: int) -> Array:
        return self._probe.order[self._probe.first[x] :][: self._live[x]]

    def _domain(self, x: int) -> Array:
        return self._probe.values[self._values(x)]

    def _store(self, domains: dict[int, Array]) -> None:
        total = 0
        numbers = [
            self._probe.numbers[self._values(x)] if self.has_domain(x) else np.arange(len(domains[x])) for x in domains
        ]
        for x, domain in domains.items():
            self._probe.first[x], self._live[x] = total, len(domain)
            total += len(domain)
        self._probe = self._probe._replace(
            values=np.concatenate(list(domains.values())), order=np.arange(total), numbers=np.concatenate(numbers)
        )


def _moved(images: Array, permutation: Array) -> Array:
    if (permutation == np.arange(len(permutation))).all():
        return images
    return jit.kernel(permuted)(images, permutation.astype(np.int64))


def _as_items(rows: Array) -> list[bytes]:
    return np.ascontiguousarray(rows).view(f"V{8 * rows.shape[1]}").ravel().tolist()
