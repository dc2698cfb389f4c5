"""SAT solvers and CP-SAT behind one interface. They run in the calling process, and cannot be interrupted."""

from __future__ import annotations

import os
import re
import shlex
import shutil
from collections.abc import Iterable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Protocol

from diagate.errors import DiagateError, Undecided, brief, one_of
from diagate_encodings.cnf import Cnf
from diagate_encodings.model import Model

DEFAULT_SAT = "cadical195"
# CP-SAT's conflicts vary too much in cost, so it is limited by its deterministic time, at this rough rate.
CONFLICTS_PER_SECOND = 20_000
# In the SAT competition, 10 is satisfiable and 20 is unsatisfiable.
SOUND_EXIT_STATUSES = 0, 10, 20
MOST_QUOTED_LETTERS = 200


class NoModel(Undecided):
    """The solver says that there is a solution, and does not give one."""


class Solver(Protocol):
    """Constraints may be added to ``model`` between calls."""

    @property
    def model(self) -> Model: ...

    def solve(self, conflicts: int | None = None) -> set[int] | None:
        """The true variables, or None if there is no solution. Raises Undecided past about ``conflicts``."""


class PySatSolver:
    def __init__(self, name: str = DEFAULT_SAT, seed: int = 0) -> None:
        self._name, self._seed = (name := sat_solver_name(name)), seed
        # Kissat takes no clause after a solve.
        self._live = self._start() if name == DEFAULT_SAT else None
        self.model = Cnf(self._live.add_clause if self._live else None)

    def solve(self, conflicts: int | None = None, assumed: Sequence[int] = ()) -> set[int] | None:
        """Only the default solver is to be given ``assumed`` literals."""
        solver = self._live or self._start()
        return _model_of(solver, self.model.clauses, conflicts, assumed)

    def prefer(self, literals: Iterable[int]) -> None:
        """Try these values first. Only the default solver does."""
        if self._live:
            self._live.set_phases(list(literals))

    def _start(self) -> Any:
        from pysat.solvers import Solver as AnySolver

        solver = AnySolver(name=_sat_solvers()[self._name][-1])
        if self._seed and self._name in ("cadical153", "cadical195", "cadical300"):
            solver.configure({"seed": self._seed % 10**9, "shuffle": 1, "shufflerandom": 1})
        elif self._seed and self._name == "glucose42":
            solver.configure({"rnd-seed": self._seed, "rnd-init-act": True})
        return solver


def _model_of(
    solver: Any, clauses: Iterable[list[int]], conflicts: int | None, assumed: Sequence[int] = ()
) -> set[int] | None:
    for clause in clauses:
        solver.add_clause(clause)
    if conflicts is not None:
        solver.conf_budget(conflicts)
    answer = solver.solve(list(assumed)) if conflicts is None else solver.solve_limited(list(assumed))
    if answer is None:
        raise Undecided("the solver reached its limit")
    return {literal for literal in solver.get_model() if literal > 0} if answer else None


def solve_with_proof(clauses: Iterable[list[int]], path: Path, conflicts: int | None = None) -> set[int] | None:
    """CaDiCaL's LRAT proof goes to a gzip file.

    PySAT has no public call for that, so pyproject.toml allows only the versions whose private ones have been tested.
    """
    import pysolvers
    from pysat.solvers import Cadical195

    from diagate.backends.system import proof_stream

    with proof_stream(path) as stream, Cadical195() as solver:
        solver.configure({"lrat": 1, "binary": 0})
        tracer = pysolvers.cadical195_tracepr(solver.cadical, stream)
        try:
            return _model_of(solver, clauses, conflicts)
        finally:
            solver.delete()
            pysolvers.flushpr(tracer)


class CpSatSolver:
    """Linear relaxations say nothing about sums mod 2, so they are used only if the problem is ``counting``."""

    def __init__(self, seed: int = 0, threads: int = 1, counting: bool = False) -> None:
        from diagate_encodings.cpsat import CpSat

        self._seed, self._threads, self._counting = seed, threads, counting
        self.model = CpSat()

    def solve(self, conflicts: int | None = None) -> set[int] | None:
        from ortools.sat.python import cp_model

        solver = cp_model.CpSolver()
        parameters = solver.parameters
        parameters.random_seed, parameters.num_workers = self._seed, self._threads
        parameters.catch_sigint_signal = False
        parameters.linearization_level = int(self._counting)
        if self._threads > 1 and not self._counting:  # each of the default subsolvers sets its own level
            parameters.subsolvers.extend(["no_lp", "quick_restart_no_lp"])
        if conflicts is not None:
            parameters.max_deterministic_time = conflicts / CONFLICTS_PER_SECOND
        status = solver.solve(self.model.model)
        if status == cp_model.INFEASIBLE:
            return None
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise Undecided(f"CP-SAT stopped with status {solver.status_name(status)}")
        return {index + 1 for index, value in enumerate(solver.response_proto.solution) if value}


def command_words(command: str) -> list[str]:
    r"""As a shell splits them. But a backslash is part of a path on Windows, and elsewhere unless it escapes something.

    >>> command_words(r'C:\tools\kissat.exe --name "a b"') == [r"C:\tools\kissat.exe", "--name", "a b"]
    True
    """
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    has_windows_path = os.name == "nt" or re.search(r"(?<!\\)\\[\w.]|^[\"']?\\\\", command)
    if has_windows_path:
        lexer.escape = ""
    return list(lexer)


class OutsideSolver:
    """A program that reads the DIMACS file named last, or in place of {}, and answers as in the SAT competition.

    MiniSat and its heirs write their model only to a second file. Others would write a proof there, so a program of
    an unknown name gets that file only after it has kept its model back.
    """

    def __init__(self, command: str) -> None:
        self._words = command_words(command)
        self._needs_file = os.path.basename(self._words[0]).startswith(("minisat", "glucose"))
        self.model = Cnf()

    def solve(self, conflicts: int | None = None) -> set[int] | None:
        try:
            return read_answer(self._run())
        except NoModel:
            if self._needs_file:
                raise
        self._needs_file = True
        return read_answer(self._run())

    def _run(self) -> str:
        from diagate.backends.system import run_with_files, shared_files

        with shared_files(2) as (formula, answer):
            formula.stream.writelines(self.model.dimacs())
            formula.stream.seek(0)
            words = [word.replace("{}", formula.path) for word in self._words]
            if words == self._words:
                words.append(formula.path)
            if self._needs_file:
                words.append(answer.path)
            run = run_with_files(words, [formula, answer])
            if run.returncode not in SOUND_EXIT_STATUSES:
                complaint = run.stderr.strip()[-MOST_QUOTED_LETTERS:]
                raise Undecided(f"{words[0]} ended with status {run.returncode}: {complaint}")
            answer.stream.seek(0)
            return f"{run.stdout}\n{answer.stream.read()}"


def read_answer(output: str) -> set[int] | None:
    """A solver's output, in the competition's format or MiniSat's."""
    literals: list[int] = []
    satisfiable = False
    for line in output.splitlines():
        words = line.upper().split()
        words = words[1:] if words[:1] in (["S"], ["V"]) else words
        if words in (["UNSATISFIABLE"], ["UNSAT"]):
            return None
        satisfiable |= words in (["SATISFIABLE"], ["SAT"])
        if all(re.fullmatch(r"-?[0-9]{1,12}", word) for word in words):
            literals += map(int, words)
    if not literals:
        if satisfiable:
            raise NoModel("the solver's output has no model. MiniSat writes it only to a second file argument")
        raise Undecided("the solver's output has no answer")
    return {literal for literal in literals if literal > 0}


def _sat_solvers() -> dict[str, tuple[str, ...]]:
    """The solvers that can run, with the aliases that PySAT accepts. It rejects some of its own main names."""
    from pysat.solvers import SolverNames

    listed = {name: aliases for name, aliases in vars(SolverNames).items() if not name.startswith("_")}
    return {name: aliases for name, aliases in listed.items() if name != "cryptosat" or find_spec("pycryptosat")}


def sat_solver_name(given: str) -> str:
    solvers = _sat_solvers()
    if given.startswith(("cms", "crypto")) and "cryptosat" not in solvers:
        raise DiagateError(f"the PySAT solver {brief(given)} needs the package pycryptosat, which is not installed")
    return one_of("the PySAT solver", next((name for name in solvers if given in solvers[name]), given), solvers)


def require_solver(name: str) -> None:
    """Refuse ``sat:NAME`` or ``dimacs:COMMAND`` if it cannot run."""
    kind, _, detail = name.partition(":")
    if kind == "sat":
        sat_solver_name(detail)
        return
    try:
        words = command_words(detail)
    except ValueError as error:
        raise DiagateError(f"cannot read the command {brief(detail)}: {error}") from None
    if not words or not shutil.which(words[0]):
        raise DiagateError(f"the command of the back end {brief(name)} was not found")


def open_solver(name: str, seed: int = 0, threads: int = 1) -> Solver:
    kind, _, detail = name.partition(":")
    if kind == "cpsat":
        return CpSatSolver(seed, threads)
    return OutsideSolver(detail) if kind == "dimacs" else PySatSolver(detail or DEFAULT_SAT, seed)
