"""The solver libraries' habits."""

import os
import shutil
import sys

import pytest
from ortools.sat.python import cp_model
from pysat import solvers as pysat

import diagate
from diagate import DiagateError
from diagate.backends.solvers import CpSatSolver, open_solver, require_solver

# Like MiniSat, it writes its model only to a second file.
RETICENT = """
import sys
from pysat.formula import CNF
from pysat.solvers import Glucose4
solver = Glucose4(bootstrap_with=CNF(from_file=sys.argv[1]))
print("SATISFIABLE" if solver.solve() else "UNSATISFIABLE")
for path in sys.argv[2:]:
    print("SAT", " ".join(map(str, solver.get_model())) + " 0", sep="\\n", file=open(path, "w"))
"""


def assert_settles_both(backend):
    assert diagate.solve("toric:3", backend=backend, seed=1).status == "found"
    assert diagate.solve("toric:3", backend=backend, seed=1, target="S[0]").status == "impossible"


def offered_names():
    with pytest.raises(DiagateError) as refusal:
        require_solver("sat:?")
    return str(refusal.value).partition("Choose from ")[2].rstrip(".").split(", ")


@pytest.mark.parametrize("name", offered_names())
def test_every_solver_that_is_offered_works(name):
    assert_settles_both(f"sat:{name}")


@pytest.mark.parametrize("name", ["sat", "sat:cadical195", "sat:cd195", "sat:cdl15", "sat:g42"])
def test_an_alias_gets_the_seed(name, monkeypatch):
    settings = []
    monkeypatch.setattr(pysat.Solver, "configure", lambda self, given: settings.extend(given.values()))
    open_solver(name, seed=77).solve()
    assert 77 in settings


@pytest.mark.parametrize("threads", [2, 8])
def test_cp_sat_uses_no_linear_relaxation_with_several_workers(threads, monkeypatch):
    log, solve = [], cp_model.CpSolver.solve

    def logged(self, model):
        self.parameters.log_search_progress, self.parameters.log_to_stdout = True, False
        self.parameters.cp_model_presolve, self.log_callback = False, log.append
        return solve(self, model)

    monkeypatch.setattr(cp_model.CpSolver, "solve", logged)
    solver = CpSatSolver(threads=threads)
    solver.model.parity([solver.model.variable() for _ in range(9)], 1)
    assert solver.solve()
    (line,) = (line for line in "\n".join(log).splitlines() if "full problem subsolver" in line)
    assert all(name.strip().partition("(")[0].endswith("no_lp") for name in line.partition("[")[2][:-1].split(","))


def test_a_solver_that_writes_its_model_to_a_second_file(tmp_path):
    (tmp_path / "solver.py").write_text(RETICENT)
    assert_settles_both(f"dimacs:{sys.executable} {tmp_path / 'solver.py'}")


@pytest.mark.skipif(not shutil.which("minisat") and "CI" not in os.environ, reason="MiniSat is not installed")
def test_minisat_itself():
    assert_settles_both("dimacs:minisat")
