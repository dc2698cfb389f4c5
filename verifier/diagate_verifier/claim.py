"""What a result file says cannot be done."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import combinations
from math import comb
from typing import Any

from diagate_verifier.algebra import (
    Monomial,
    Polynomial,
    annihilator,
    applied,
    expand,
    holders,
    mask,
    number,
    require,
    support,
)
from diagate_verifier.code import Code

MOST_CELLS = 3_000_000
_GATE = re.compile(r"C*([ZST])(?:(dg)|\^(\d+)|\^\((\d+/\d+)\))?\[([\d,]+)\]")


class Claim:
    """No logical circuit of ``depth`` layers of allowed cells has a wanted action.

    That is the ``target``; or else one on which some form in ``wanted`` is not 0. Phases count 1/``modulus`` turns.
    """

    def __init__(self, result: dict[str, Any], generators: Any) -> None:
        search = result["search"]
        self.code = code = Code(result["code"], number(search.get("copies", 1), 10**5), search.get("basis", "z"))
        self.level, self.width = number(search["level"], 17), number(search["width"], 10**9)
        self.modulus, self.gates = 2**self.level, search["gates"]
        require(self.level and self.gates in ("any", "cp", "rp"), "the level or the gates are unknown")
        require("min_disjoint" not in search, "no certificate covers min_disjoint")
        self.depth, self.distance = number(search["depth"], 10**9), number(search.get("min_cell_distance", 1), 10**9)
        self.partition, self.edges, self.supports = (
            None if search.get(key) is None else [support(mask(row, code.n)) for row in search[key]]
            for key in ("partition", "connectivity", "supports")
        )
        require(all(len(cell) <= self.width for cell in self.partition or ()), "a given cell is too wide")
        self.target = None if search["target"] is None else self._terms(_spelled(search["target"]), code.k)
        self.circuits: list[Polynomial] = []
        terms = sum(comb(code.k, size + 1) for size in range(self.level))
        require(terms < MOST_CELLS or (self.target is not None and "layers" not in result), "too many terms")
        monomials = (bits for size in range(self.level) for bits in combinations(range(code.k), size + 1))
        if "generators" in result or "layers" in result:
            self._ask_outside(result, result.get("generators", generators), monomials)
            return
        if result["status"] == "found":
            best = result.get("minimize") or result["maximize"]
            require(best["objective"] in ("depth", "distance"), "no certificate covers this objective")
            if best["objective"] == "depth":
                self.depth = number(best["value"] - 1, 10**9)
            else:
                self.distance = number(best["value"], 10**9) + 1
        require(self.distance <= 1 or self.depth <= 1, "a cell distance is for depth one")
        across = (bits for bits in monomials if all(block.intersection(bits) for block in code.logical_blocks))
        self.wanted = [{bits: self.modulus >> len(bits)} for bits in across] if self.target is None else []
        goal = f"an action of level {self.level} on all blocks" if self.target is None else search["target"]
        self.text = f"no circuit of depth {self.depth} and cell distance {self.distance} or more gives {goal}"

    def _ask_outside(self, result: dict[str, Any], generators: Any, monomials: Iterable[Monomial]) -> None:
        """The claim that no layer is outside a group."""
        for generator in generators:
            terms = [(term["qubits"], Fraction(term["phase"])) for layer in generator["circuit"] for term in layer]
            self.circuits.append(self._terms(terms, self.code.n))
        bits = holders([*self.code.logicals, *self.code.checks], self.code.n)
        actions = [self.pulled_back(circuit, bits) for circuit in self.circuits]
        require(all(term[-1] < self.code.k for action in actions for term in action), "a generator is not logical")
        self.wanted = annihilator(monomials, actions, self.modulus)
        self.text = "every logical layer has its action in the group of the generators"
        if self.target is not None:
            require(self.is_wanted(self.target), "the target is in the group")
            self.text += f", and {result['search']['target']} is outside it"
        self.target, self.depth = None, 1

    def _terms(self, terms: Iterable[tuple[Any, Fraction]], below: int) -> Polynomial:
        listed = [(phase * self.modulus, support(mask(qubits, below))) for qubits, phase in terms]
        require(all(qubits and not units % 2 ** (len(qubits) - 1) for units, qubits in listed), "a level is too high")
        return expand(((int(units), [([q], 0) for q in qubits]) for units, qubits in listed), self.modulus)

    def pulled_back(self, circuit: Polynomial, bits: Sequence[Sequence[int]], moved: Sequence[int] = ()) -> Polynomial:
        """The circuit's phase on the code words, where each qubit is the XOR of its bits. It may be moved first."""
        places, flips = moved or range(self.code.n), self.code.flips
        terms = ((units, [(bits[places[q]], flips >> places[q] & 1) for q in term]) for term, units in circuit.items())
        return expand(terms, self.modulus)

    def is_wanted(self, action: Polynomial) -> bool:
        return any(applied(form, action, self.modulus) for form in self.wanted)

    def cells(self) -> list[Monomial]:
        """Every cell that a layer may have, narrowest first, then in order."""
        singles = [(qubit,) for qubit in range(self.code.n)]
        if self.depth == 0:
            return []
        if self.supports is not None:
            return singles + self.supports
        if self.partition is not None:
            covered = {qubit for cell in self.partition for qubit in cell}
            return [cell for cell in singles if cell[0] not in covered] + self.partition
        near: list[set[int]] = [set() for _ in singles]
        for first, second in self.edges or ():
            near[first].add(second)
            near[second].add(first)
        cells, widest = list[Monomial](singles), list[Monomial](singles)
        for _ in range(1, min(self.width, self.code.n, self.level if self.gates == "cp" else self.width)):
            require(len(widest) * (1 if self.edges is not None else self.code.n) < 4 * MOST_CELLS, "too many cells")
            if self.edges is None:
                widest = [(*cell, qubit) for cell in widest for qubit in range(cell[-1] + 1, self.code.n)]
            else:
                grown = ({*cell, qubit} for cell in widest for member in cell for qubit in near[member] - {*cell})
                widest = sorted({tuple(sorted(cell)) for cell in grown})
            cells += widest
        return cells


def _spelled(text: str) -> list[tuple[list[int], Fraction]]:
    terms = []
    for word in text.split() if text != "I" else ():
        letter, inverse, power, fraction, qubits = _GATE.fullmatch(word).groups()  # type: ignore[union-attr]
        phase = Fraction(power or fraction or (-1 if inverse else 1)) / 2 ** (1 + "ZST".index(letter))
        terms.append(([int(qubit) for qubit in qubits.split(",")], phase))
    return terms
