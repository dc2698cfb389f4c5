"""A model for CP-SAT. Variable v is the variable with index v - 1 of ``model``."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from ortools.sat.python import cp_model

from diagate_encodings.model import FALSE, TRUE, Model, Weighted


class CpSat(Model):
    def __init__(self) -> None:
        self.model = cp_model.CpModel()
        self._variables: list[cp_model.IntVar] = []
        super().__init__()

    def variable(self) -> int:
        self._variables.append(self.model.new_bool_var(""))
        return super().variable()

    def clause(self, literals: list[int]) -> None:
        self.constraints += 1
        self.model.add_bool_or(self._literals(literals))

    def at_most(self, literals: Sequence[int], bound: int) -> None:
        self.constraints += 1
        if bound == 1:
            self.model.add_at_most_one(self._literals(literals))
        else:
            self.model.add(cp_model.LinearExpr.sum(self._literals([FALSE, *literals])) <= bound)

    def at_least(self, literals: Sequence[int], bound: int) -> None:
        self.at_most([-literal for literal in literals], len(literals) - bound)

    def xor_of(self, literals: Iterable[int]) -> int:
        inputs = [literal for literal in literals if literal != FALSE]
        if len(inputs) < 2:
            return inputs[0] if inputs else FALSE
        result = self.variable()
        self.parity([*inputs, result], 0)
        return result

    def congruence(self, terms: Weighted, value: int, bits: int) -> None:
        """A quotient variable, and the lowest bit once more as an XOR, which propagates better."""
        modulus = 1 << bits
        odd = [literal for literal, weight in terms if weight % 2]
        self.constraints += 1
        self.model.add_bool_xor(self._literals([*odd, FALSE if value % 2 else TRUE]))
        if bits > 1:
            weights = [weight % modulus for _, weight in terms]
            quotient = self.model.new_int_var(0, sum(weights) // modulus, "")
            self._variables.append(quotient)
            self.variables += 1
            total = cp_model.LinearExpr.weighted_sum(self._literals(literal for literal, _ in terms), weights)
            self.model.add(total == value % modulus + modulus * quotient)

    def name(self, variable: int, name: str) -> None:
        self._variables[variable - 1].name = name

    def _literals(self, literals: Iterable[int]) -> list[Any]:
        variables = self._variables
        return [variables[literal - 1] if literal > 0 else ~variables[-literal - 1] for literal in literals]
