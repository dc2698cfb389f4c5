"""The complete search for a smaller code with a given number of X-checks."""

from __future__ import annotations

from diagate.backends.solvers import CpSatSolver, open_solver
from diagate.checker.rules import CheckerRefusal
from diagate.codes.distance import operator_below
from diagate.construct.specification import CandidateCode, Specification, code_of, granted
from diagate.errors import Undecided
from diagate.linalg.bits import dependencies, express, pack, transposed
from diagate_encodings.columns import ColumnEncoding, ColumnProblem

# Logicals and checks together: the formula has 2^this columns.
MOST_ROWS = 9
# With more effort, there may be one more for every so many conflicts.
MOST_REFINEMENTS, CONFLICTS_PER_REFINEMENT = 200, 50


def exact_search(
    spec: Specification, checks: int, most_qubits: int, backend: str, seed: int, conflicts: int
) -> CandidateCode | bool | None:
    """A code of at most so many qubits; else True if there is none, and False if the effort ran out.

    It searches among all powers, so it is None if the code that it finds lacks the unit powers that were wished for.
    """
    solver = CpSatSolver(seed, counting=True) if backend == "cpsat" else open_solver(backend, seed)
    k = spec.k
    problem = ColumnProblem(k, checks, spec.level, spec.phases(), spec.distance_x, spec.distance_z, most_qubits)
    encoding = ColumnEncoding(solver.model, problem)
    for _ in range(max(MOST_REFINEMENTS, conflicts // CONFLICTS_PER_REFINEMENT)):
        try:
            true = solver.solve(conflicts)
        except Undecided:
            break
        if true is None:
            return True
        columns = encoding.columns(true)
        rows = transposed(columns, k + checks)
        if (code := code_of(columns, k)) is None:
            encoding.require_heavy(dependencies(rows)[0])
        elif light := operator_below(code, spec.distance_z, "Z"):
            encoding.forbid_together(columns[qubit] for qubit in light.witness_z)
        elif light := operator_below(code, spec.distance_x, "X"):
            encoding.require_heavy(express(rows, [pack(light.witness_x)])[0] or 0)
        elif candidate := granted(spec, columns, f"a search with {backend}"):
            return candidate
        elif spec.unit:
            return None
        else:
            raise CheckerRefusal("the solver's columns do not give the target")
    return False
