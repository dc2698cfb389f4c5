"""A model as clauses."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, product
from math import isqrt

from diagate_encodings.model import FALSE, TRUE, Model, Weighted


class Cnf(Model):
    """Clauses go to ``sink`` as they are made or, with none, are kept in ``clauses``."""

    def __init__(self, sink: Callable[[list[int]], object] | None = None) -> None:
        self.clauses: list[list[int]] = []
        self._sink = sink or self.clauses.append
        self._xors: dict[tuple[int, ...], int] = {}
        super().__init__()

    def clause(self, literals: list[int]) -> None:
        self.constraints += 1
        self._sink(literals or [FALSE])

    def at_most(self, literals: Sequence[int], bound: int) -> None:
        if bound >= len(literals):
            return
        if bound < 0:
            self.clause([-TRUE])
        elif bound == 0:
            for literal in literals:
                self.clause([-literal])
        elif bound == 1:
            self._at_most_one(literals)
        else:
            self.clause([-self._unary_count(literals, bound + 1)[bound]])

    def xor_of(self, literals: Iterable[int]) -> int:
        odd: set[int] = set()
        sign = 1
        for literal in literals:
            odd ^= {abs(literal)}
            sign = -sign if literal < 0 else sign
        if TRUE in odd:
            sign = -sign
        layer = sorted(odd - {TRUE})
        while len(layer) > 1:
            layer = [self._xor_gate(tuple(layer[at : at + 3])) for at in range(0, len(layer), 3)]
        return sign * (layer[0] if layer else FALSE)

    def congruence(self, terms: Weighted, value: int, bits: int) -> None:
        """Add column by column, dropping the top carry."""
        columns: list[list[int]] = [[] for _ in range(bits)]
        for literal, weight in terms:
            weight %= 1 << bits
            if (-weight % (1 << bits)).bit_count() < weight.bit_count():  # w x = w - w (not x)
                literal, value, weight = -literal, value - weight, -weight % (1 << bits)
            for bit in range(bits):
                if weight >> bit & 1:
                    columns[bit].append(literal)
        for bit, column in enumerate(columns):
            at = 0
            while bit + 1 < bits and len(column) - at > 1:
                group = column[at : at + 3]
                at += len(group)
                column.append(self.xor_of(group))
                columns[bit + 1].append(self._majority([*group, FALSE][:3]))
            total = self.xor_of(column[at:])
            self.clause([total if value >> bit & 1 else -total])

    def dimacs(self, comments: Iterable[str] = ()) -> Iterator[str]:
        yield from (f"c {comment}\n" for comment in comments)
        yield f"p cnf {self.variables} {len(self.clauses)}\n"
        yield from (" ".join(map(str, clause)) + " 0\n" for clause in self.clauses)

    def _xor_gate(self, inputs: tuple[int, ...]) -> int:
        if len(inputs) == 1:
            return inputs[0]
        if inputs not in self._xors:
            self._xors[inputs] = result = self.variable()
            for signs in product((1, -1), repeat=len(inputs)):
                output = result if signs.count(-1) % 2 else -result
                self.clause([*(sign * literal for sign, literal in zip(signs, inputs)), output])
        return self._xors[inputs]

    def _majority(self, three: Sequence[int]) -> int:
        result = self.variable()
        for a, b in combinations(three, 2):
            self.clause([-a, -b, result])
            self.clause([a, b, -result])
        return result

    def _at_most_one(self, literals: Sequence[int]) -> None:
        """Chen's product encoding: two true literals would differ in a row or a column of a grid."""
        if len(literals) <= 6:
            for a, b in combinations(literals, 2):
                self.clause([-a, -b])
            return
        side = isqrt(len(literals) - 1) + 1
        rows = [self.variable() for _ in range(-(-len(literals) // side))]
        columns = [self.variable() for _ in range(side)]
        for index, literal in enumerate(literals):
            self.clause([-literal, rows[index // side]])
            self.clause([-literal, columns[index % side]])
        self._at_most_one(rows)
        self._at_most_one(columns)

    def _unary_count(self, literals: Sequence[int], most: int) -> Sequence[int]:
        """A totaliser: output i is true if more than i literals are."""
        if len(literals) == 1:
            return literals
        half = len(literals) // 2
        left, right = self._unary_count(literals[:half], most), self._unary_count(literals[half:], most)
        outputs = [self.variable() for _ in range(min(most, len(literals)))]
        for (i, a), (j, b) in product(enumerate([TRUE, *left]), enumerate([TRUE, *right])):
            if 0 < i + j <= len(outputs):
                self.clause([-a, -b, outputs[i + j - 1]])
        return outputs
