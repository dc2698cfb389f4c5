"""A certificate while it is written, and the formulas that its checker will make."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from diagate.backends.solvers import PySatSolver, solve_with_proof
from diagate.codes.distance import operator_below
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows
from diagate.operators.circuit import Circuit
from diagate.results.report import circuit_data, code_data
from diagate.search.complete.ruled_out import RuledOut
from diagate.search.problem.task import Task
from diagate_verifier.aids import Aids
from diagate_verifier.claim import Claim, Kind
from diagate_verifier.cnf import Formula
from diagate_verifier.folder import CERTIFICATE, PROOF, VERSION
from diagate_verifier.question import read_question


class Draft:
    """In a new folder under ``parent``. For a group, the task's known one is that of the ``generators``."""

    def __init__(self, task: Task, parent: Path, generators: Sequence[Circuit] | None, symmetric: bool) -> None:
        self.task, self.folder, light = task, Path(tempfile.mkdtemp(dir=parent)), task.light.whole
        question = read_question(code_data(task.change.shown, task.change.basis), task.question.to_dict())
        self.fields: dict[str, Any] = {
            "certificate": VERSION,
            "checks": sorted(light.x_checks, key=len),
            "logicals": light.x_logicals,
            "automorphisms": [permutation.tolist() for permutation in task.symmetries] if symmetric else [],
            "tight": [],
        }
        if generators is None:
            claim = Claim(Kind.NO_CIRCUIT, question)
        else:
            self.fields["generators"] = list(map(circuit_data, generators))
            claim = Claim(Kind.WHOLE_GROUP, question, self.fields["generators"])
        self.aids = Aids(claim, self.fields)
        self.note_if_tight(task.question.partition or ())

    def note_if_tight(self, cells: Rows, below: int | None = None) -> bool:
        """Whether a logical operator fits in fewer of these cells than the question allows, or than ``below``."""
        if close := operator_below(self.task.code, below or self.task.question.min_cell_distance, cells=cells):
            held = {*close.witness_x, *close.witness_z}
            used = [cell for cell in cells if len(held.intersection(cell)) > 1]
            self.fields["tight"].append({"x": close.witness_x, "z": close.witness_z, "cells": used})
            self.aids.add_tight(self.fields["tight"][-1])
        return close is not None

    def solve(self, build: Callable[[], Formula]) -> list[list[Support]] | None:
        """The layers of a solution, or None once there is a proof. That must start from all the tight cells."""
        if self.task.question.min_cell_distance > 1:
            formula, solver = build(), PySatSolver(seed=self.task.seed)
            for clause in formula.clauses():
                solver.model.clause(clause)
            while (true := solver.solve()) is not None:
                if not self.note_if_tight((layers := _layers(formula, true))[0]):
                    return layers
                solver.model.clause([-formula.layers[0][cell] for cell in self.aids.tight[-1]])
        formula = build()
        return None if (true := self.model_of(formula)) is None else _layers(formula, true)

    def model_of(self, formula: Formula, index: int = 0, conflicts: int | None = None) -> set[int] | None:
        return solve_with_proof(formula.clauses(), self.folder / PROOF.format(index), conflicts)

    def finish(self, method: str, description: str, **fields: Any) -> RuledOut:
        text = json.dumps({"method": method} | self.fields | fields, separators=(",", ":"))
        (self.folder / CERTIFICATE).write_text(text + "\n")
        return RuledOut(
            "sat" if method in ("formula", "matching") else method, f"{description}, with a certificate", self.folder
        )


def _layers(formula: Formula, true: set[int]) -> list[list[Support]]:
    return [[cell for cell, literal in layer.items() if literal in true] for layer in formula.layers]
