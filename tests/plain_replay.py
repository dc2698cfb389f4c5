"""The steps of a matching certificate, replayed on Python's sets as docs/reference/certificate-format.md states them.

It copies its state at each split, and shares no code with the verifier's matching rules.
"""

from dataclasses import dataclass, replace
from itertools import combinations, combinations_with_replacement, product

SPLIT_CZ, SPLIT_S, SPLIT_VALUE, EMPTY_DOMAIN, WRONG_OVERLAP, USELESS_GATES = range(6)


class DoesNotHold(Exception):
    pass


@dataclass(frozen=True)
class Known:
    """``pairs`` may still have a CZ, and ``live`` has the numbers of each domain's live values."""

    pairs: frozenset
    live: dict
    czs: frozenset = frozenset()
    phases: frozenset = frozenset()
    decided_phases: frozenset = frozenset()

    def cz_is_open(self, p, q):
        return frozenset((p, q)) in self.pairs and not any(p in cz or q in cz for cz in self.czs)

    def image(self, row):
        image = set(self.phases & row)
        for p, q in self.czs:
            image ^= {q} if p in row else set()
            image ^= {p} if q in row else set()
        return image


class PlainReplay:
    """``target`` is the set of the entries (a, b) that are 1, or None to want any action that is no Pauli."""

    def __init__(self, checks, logicals, automorphisms, target):
        self.rows, self.checks = [frozenset(row) for row in [*checks, *logicals]], len(checks)
        self.automorphisms, self.target = automorphisms, target
        self.qubits = sorted(set().union(*self.rows))
        self.known = Known(frozenset(map(frozenset, combinations(self.qubits, 2))), {})
        self.domains, self.orbits = {}, {}

    def domain_of(self, x):
        row = self.rows[x]
        leaving = [pair for pair in self.known.pairs if len(pair & row) == 1]
        outside, senders = set().union(*leaving) - row, set().union(*leaving) & row
        others = self.rows if x < self.checks else self.rows[: self.checks]
        parts = product(subsets(row, len(row)), subsets(outside, len(senders)))
        values = [own | far for own, far in parts if all(len((own | far) & other) % 2 == 0 for other in others)]
        return sorted(values, key=lambda value: sum(2**qubit for qubit in value))

    def list_domain(self, x):
        self.domains[x], self.orbits[x] = self.domain_of(x), [x]
        if x < self.checks:
            for y in self.orbits[x]:
                for move in self.automorphisms:
                    z = self.rows.index(frozenset(move[qubit] for qubit in self.rows[y]))
                    if z not in self.orbits[x]:
                        self.orbits[x].append(z)
                        self.domains[z] = [frozenset(move[qubit] for qubit in value) for value in self.domains[y]]
        live = {y: frozenset(range(len(self.domains[x]))) for y in self.orbits[x]}
        self.known = replace(self.known, live=self.known.live | live)

    def narrowed(self, known, x):
        if x not in known.live:
            return known
        row, image = self.rows[x], known.image(self.rows[x])

        def is_in_reach(value):
            missing = (value ^ image) - (row - known.decided_phases)
            links = [(p, q) for p in row for q in missing if known.cz_is_open(p, q)]
            return {q for _, q in links} == missing and len({p for p, _ in links}) >= len(missing)

        kept = frozenset(at for at in known.live[x] if is_in_reach(self.domains[x][at]))
        return replace(known, live=known.live | {x: kept})

    def tighten(self, x):
        known, row = self.narrowed(self.known, x), self.rows[x]
        usable = row.union(*(self.domains[x][at] for at in known.live[x]))
        self.known = replace(known, pairs=frozenset(pair for pair in known.pairs if not pair & row or pair <= usable))

    def carry_deletions(self, x):
        live = self.known.live
        self.known = replace(self.known, live=live | {y: live[y] & live[x] for y in self.orbits[x]})

    def probe(self, next_node):
        """``next_node`` is told what is known, so that a test can make up a tree as it goes."""
        kind, a, b = next_node(self.known)
        if kind != SPLIT_VALUE:
            raise DoesNotHold
        self.known = self._split(self.known, kind, a, b, next_node)

    def _split(self, known, kind, a, b, next_node):
        """Refute the yes, and return the no."""
        pair = frozenset((a, b))
        if kind == SPLIT_CZ and known.cz_is_open(a, b):
            yes, no = replace(known, czs=known.czs | {pair}), replace(known, pairs=known.pairs - {pair})
        elif kind == SPLIT_S and a == b and a not in known.decided_phases:
            no = replace(known, decided_phases=known.decided_phases | {a})
            yes = replace(no, phases=known.phases | {a})
        elif kind == SPLIT_VALUE and a in known.live:
            yes = replace(known, live=known.live | {a: known.live[a] & {b}})
            no = replace(known, live=known.live | {a: known.live[a] - {b}})
        else:
            raise DoesNotHold
        node = next_node(yes)
        if kind == SPLIT_CZ and node[0] <= SPLIT_VALUE:
            for x, row in enumerate(self.rows):
                yes = self.narrowed(yes, x) if row & pair else yes
        while node[0] <= SPLIT_VALUE:
            yes = self._split(yes, *node, next_node)
            node = next_node(yes)
        if not self.leaf_holds(yes, *node):
            raise DoesNotHold
        return no

    def leaf_holds(self, known, kind, x, y):
        def overlap(x, y):
            return len(known.image(self.rows[x]) & self.rows[y]) % 2

        if kind == EMPTY_DOMAIN:
            return x in known.live and not self.narrowed(known, x).live[x]
        if kind == USELESS_GATES:
            everything = combinations_with_replacement(range(len(self.rows)), 2)
            return bool(known.czs or known.phases) and not any(overlap(*rows) for rows in everything)
        a, b = sorted((x - self.checks, y - self.checks))
        if (a >= 0 and self.target is None) or overlap(x, y) == (a >= 0 and (a, b) in self.target):
            return False
        shared = self.rows[x] & self.rows[y]
        joining = (pair for pair in product(self.rows[x], self.rows[y]) if not shared.issuperset(pair))
        return shared <= known.decided_phases and not any(known.cz_is_open(*pair) for pair in joining)

    def live_values(self):
        return {x: {self.domains[x][at] for at in live} for x, live in self.known.live.items()}


def subsets(qubits, most):
    return [frozenset(chosen) for size in range(most + 1) for chosen in combinations(qubits, size)]
