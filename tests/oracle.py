"""Brute force over code words and partitions. It shares no algorithm with the package."""

import random
from fractions import Fraction
from functools import cache
from itertools import combinations, product

import stim

from diagate import Code


def xor_span(rows):
    words = {0}
    for row in rows:
        words |= {word ^ row for word in words}
    return words


def mask(support):
    return sum(1 << qubit for qubit in support)


def support(word):
    return [qubit for qubit in range(word.bit_length()) if word >> qubit & 1]


def random_code(seed, least=3, most=9):
    """A CSS code whose checks are sometimes light, sometimes redundant."""
    chance = random.Random(seed)
    n = chance.randint(least, most)
    k = chance.choice([1, 1, 2, 2, 3][: 2 * n - 3])
    r = chance.randint(max(0, (n - k) // 2 - 1), min(n - k, (n - k) // 2 + 2))
    density = chance.choice([0.35, 0.5, 0.6])
    rows = []
    while len(rows) < r + k:
        row = mask(qubit for qubit in range(n) if chance.random() < density)
        if row not in xor_span(rows):
            rows.append(row)
    checks = rows[:r] + ([rows[0] ^ rows[1]] if r > 1 and seed % 3 == 0 else [])
    return Code([support(row) for row in checks], x_logicals=[support(row) for row in rows[r:]], n=n)


def random_stabilizer_code(seed):
    """Few Hadamards, so that many stabilisers are diagonal and their signs matter."""
    chance = random.Random(seed)
    n, circuit = chance.randint(4, 6), stim.Circuit()
    circuit.append("I", [n - 1])
    circuit.append("H", chance.sample(range(n), chance.randint(0, n - 1)))
    for _ in range(25):
        name = chance.choice(["CX", "CX", "CZ", "S", "X", "Z"])
        circuit.append(name, chance.sample(range(n), len(name)))
    tableau = circuit.to_tableau()
    return Code([tableau.z_output(qubit) for qubit in range(n - chance.randint(1, 2))])


def shuffled(code, seed=0, mix=False):
    """The same code with its qubits and checks in another order, given by its checks alone."""
    chance = random.Random(seed)
    order = chance.sample(range(code.n), code.n)
    sides = []
    for checks in code.x_checks, code.z_checks:
        rows = [{order[qubit] for qubit in check} for check in chance.sample(checks, len(checks))]
        for _ in range(20 * len(rows) * mix):
            a, b = chance.sample(range(len(rows)), 2)
            rows[a] = rows[a] ^ rows[b]
        sides.append([sorted(row) for row in rows])
    return Code(*sides, n=code.n)


def random_target(seed, k, level):
    chance = random.Random(seed)
    names = {1: ["Z", "S", "Sdg", "T"], 2: ["CZ", "CS"], 3: ["CCZ"]}
    options = [
        f"{name}[{','.join(map(str, qubits))}]"
        for size in range(1, min(k, level) + 1)
        for qubits in combinations(range(k), size)
        for name in names[size]
        if level == 3 or name in ("Z", "S", "Sdg", "CZ")
    ]
    return " ".join(chance.sample(options, chance.randint(1, 2)))


@cache
def code_words(code):
    """For each logical basis state, its strings."""
    checks = sorted(xor_span(map(mask, code.x_checks)))
    words = []
    for state in range(2**code.k):
        start = mask(code.reduction().q)
        for index in support(state):
            start ^= mask(code.x_logicals[index])
        words.append([start ^ check for check in checks])
    return words


def phase(gates, word):
    total = Fraction(0)
    for qubits, turn, rotation in gates:
        ones = (word & mask(qubits)).bit_count()
        total += turn * (ones % 2 if rotation else ones == len(qubits))
    return total % 1


def phase_table(gates, k):
    return tuple(phase(gates, state) for state in range(2**k))


def logical_phases(code, gates):
    """Each logical state's phase relative to the first, or None if the gates are not logical."""
    phases = [{phase(gates, word) for word in strings} for strings in code_words(code)]
    if any(len(found) > 1 for found in phases):
        return None
    return tuple((min(found) - min(phases[0])) % 1 for found in phases)


class Span:
    """A subgroup of (Z/2^level)^m. A vector is an integer, with room in each entry for a product of two."""

    def __init__(self, level, size, rows=()):
        self.level, self.size, self.rows = level, size, dict(rows)
        self.entry_bits = 2 * level
        self.keep = (2**level - 1) * ((1 << self.entry_bits * size) - 1) // ((1 << self.entry_bits) - 1)

    def vector(self, entries):
        return sum(int(entry) % 2**self.level << self.entry_bits * at for at, entry in enumerate(entries))

    def of_phases(self, table):
        return self.vector(turn * 2**self.level for turn in table)

    def entries(self, vector, count):
        return [vector >> self.entry_bits * at & 2**self.level - 1 for at in range(count)]

    def extended(self, vectors):
        larger = Span(self.level, self.size, self.rows)
        queue = list(vectors)
        while queue:
            vector = larger.reduce(queue.pop())
            if vector:
                larger.rows[self.lead(vector)] = vector
                queue.append(2 * vector & self.keep)
        return larger

    def lead(self, vector):
        """The lowest set bit of the highest non-zero entry."""
        shift = (vector.bit_length() - 1) // self.entry_bits * self.entry_bits
        return shift + (vector >> shift & -(vector >> shift)).bit_length()

    def reduce(self, vector):
        while vector and self.lead(vector) in self.rows:
            vector = (vector + (2**self.level - 1) * self.rows[self.lead(vector)]) & self.keep
        return vector


class Oracle:
    """A gate's vector has its logical phases in the low entries, and above them how it fails to be logical."""

    def __init__(self, code, level, gates="any"):
        self.code, self.level, self.model = code, level, gates
        self.words = code_words(code)
        self.empty = Span(level, len(self.words) * (1 + len(self.words[0])))
        self.vectors = cache(self._vectors)

    def _vectors(self, cell):
        if self.model == "rp":
            return [self._vector(lambda word: (word & mask(cell)).bit_count() % 2)]
        sizes = range(1, self.level + 1) if self.model == "any" else [len(cell)] * (len(cell) <= self.level)
        supports = [mask(qubits) for size in sizes for qubits in combinations(cell, size)]
        return [self._vector(lambda word, s=s: (word & s == s) << (s.bit_count() - 1)) for s in supports]

    def _vector(self, value):
        entries = [value(strings[0]) - value(self.words[0][0]) for strings in self.words]
        entries += [value(word) - value(strings[0]) for strings in self.words for word in strings]
        return self.empty.vector(entries)

    def span(self, cells):
        return self.empty.extended(vector for cell in cells for vector in self.vectors(tuple(cell)))

    def actions(self, span):
        """Generators of the logical actions, one for each factor of 2 in their number."""
        count = len(self.words)
        return [span.entries(row, count) for row in span.rows.values() if not row >> span.entry_bits * count]

    def meets(self, span, target=None, blocks=()):
        if target is not None:
            return not span.reduce(span.of_phases(phase_table(target, self.code.k)))
        for phases, term in product(self.actions(span), range(1, len(self.words))):
            if term.bit_count() <= self.level and all(term & mask(block) for block in blocks):
                parts = (part for part in range(term + 1) if part & term == part)
                coefficient = sum((-1) ** (term ^ part).bit_count() * phases[part] for part in parts)
                if coefficient % 2 ** term.bit_count():
                    return True
        return False

    def layers(self, width, span, allowed=lambda cell: True, left=None):
        """Every partition into allowed cells, with the span that its gates add to ``span``."""
        left = tuple(range(self.code.n)) if left is None else left
        if not left:
            yield [], span
            return
        for size in range(min(width, len(left))):
            for others in combinations(left[1:], size):
                if allowed(cell := (left[0], *others)):
                    rest = tuple(qubit for qubit in left if qubit not in cell)
                    for cells, final in self.layers(width, span.extended(self.vectors(cell)), allowed, rest):
                        yield [cell, *cells], final

    def solutions(self, width, depth=1, target=None, blocks=(), edges=None, min_cell_distance=1):
        """The cells, over all layers, of every way to answer the question."""

        def deeper(span, layers):
            if not layers:
                yield from [[]] * self.meets(span, target, blocks)
                return
            for cells, larger in self.layers(width, span, lambda cell: connected(cell, edges)):
                yield from (cells + more for more in deeper(larger, layers - 1))

        for cells in deeper(self.empty, depth):
            if min_cell_distance == 1 or cell_distance(self.code, cells) >= min_cell_distance:
                yield cells

    def group(self, width, edges=None, min_cell_distance=1):
        """The actions that the layers on every partition generate."""
        group = Span(self.level, len(self.words))
        for cells, span in self.layers(width, self.empty, lambda cell: connected(cell, edges)):
            if min_cell_distance == 1 or cell_distance(self.code, cells) >= min_cell_distance:
                group = group.extended(map(group.vector, self.actions(span)))
        return group


def connected(cell, edges):
    reached = {cell[0]}
    for _ in cell:
        reached |= {q for edge in edges or () if reached & set(edge) and set(edge) <= set(cell) for q in edge}
    return edges is None or len(reached) == len(cell)


@cache
def logical_operators(code, kind):
    own, other = (code.x_checks, code.z_checks) if kind == "X" else (code.z_checks, code.x_checks)
    trivial, checks = xor_span(map(mask, own)), list(map(mask, other))
    commuting = (word for word in range(2**code.n) if all((word & c).bit_count() % 2 == 0 for c in checks))
    return [word for word in commuting if word not in trivial]


def cell_distance(code, cells, kinds="XZ"):
    masks = list(map(mask, cells))
    masks += [1 << qubit for qubit in range(code.n) if not sum(masks) >> qubit & 1]
    return min(sum(bool(word & cell) for cell in masks) for kind in kinds for word in logical_operators(code, kind))


def top_terms(table, level):
    """The supports of the terms of this level, from the phase on each basis state."""
    terms = []
    for term in range(1, len(table)):
        if term.bit_count() <= level:
            parts = (part for part in range(term + 1) if part & term == part)
            coefficient = sum((-1) ** (term ^ part).bit_count() * table[part] for part in parts)
            terms += [term] * int(coefficient * 2 ** (level + 1 - term.bit_count()) % 2)
    return terms


def most_disjoint(table, level, copies=1):
    """Try every set of independent X-logicals, each inside one copy, as the logical qubits."""
    each = (len(table).bit_length() - 1) // copies
    vectors = [(copy, word << copy * each) for copy in range(copies) for word in range(1, 2**each)]
    most = 0
    for size in range(1, each * copies + 1):
        for chosen in combinations(vectors, size):
            states = [0]
            for _, vector in chosen:
                states += [state ^ vector for state in states]
            if len(set(states)) == len(states):
                terms = top_terms([table[state] for state in states], level)
                terms = [term for term in terms if len({chosen[at][0] for at in support(term)}) == copies]
                most = max(most, len(terms) * (sum(terms).bit_count() == sum(map(int.bit_count, terms))))
    return most
