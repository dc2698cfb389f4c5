"""Running each step of the search in this process, and comparing it with trying every partition."""

import diagate
from diagate import Code
from diagate.options.records import Asked
from diagate.search.complete.solver import probe_then_solve, rule_out_any_gates
from diagate.search.finders.orbits import find_on_orbits
from diagate.search.plan.jobs import opening
from diagate.search.problem.task import make_task
from diagate.search.steps import run_decider, run_finder
from diagate.search.strategy import BACKENDS
from oracle import Oracle, logical_phases, phase_table


def task_of(code, options):
    return make_task(code, Asked(**options))


def run_opening(task):
    job = opening(task)
    return job.function(*job.arguments)


def oracle_solutions(task):
    q = task.question
    oracle = Oracle(task.code, q.level, q.gates)
    return oracle.solutions(q.width, q.depth, q.target, task.logical_blocks, q.connectivity, q.min_cell_distance)


def assert_steps_agree(code, backends=BACKENDS, **options):
    task = task_of(code, options)
    expected = "impossible" if next(oracle_solutions(task), None) is None else "found"
    searches = [*map(BACKENDS.get, backends), *[probe_then_solve] * task.is_matching]
    complete = [run_decider(search, task) for search in searches]
    partial = [run_opening(task), run_finder(find_on_orbits, task)]
    if task.relaxed().is_matching and not task.is_matching:
        partial.append(run_decider(rule_out_any_gates, task))
    for outcome in *complete, *(outcome for outcome in partial if outcome.status != "unknown"):
        assert outcome.status == expected, (outcome.method, options)
        if outcome.status == "found":
            gates = outcome.candidate.circuit.gates
            assert logical_phases(task.code, gates) == phase_table(outcome.action, task.code.k)
    return expected


def cyclic(n, x, z):
    return Code(*([[(qubit + shift) % n for qubit in row] for shift in range(n)] * bool(row) for row in (x, z)), n=n)


SYMMETRIC = {
    **{name: diagate.load(name) for name in ("hypercube:2", "hypercube:3", "steane", "toric:2", "repetition:4")},
    **{f"iceberg {n}": Code([range(n)], [range(n)], n=n) for n in (6, 8)},
    "shor 2 x 3": Code([range(6)], [[0, 1], [1, 2], [3, 4], [4, 5]], n=6),
    "cyclic 6": cyclic(6, [0, 1, 3, 4], [0, 3]),
    "cyclic 8": cyclic(8, [0, 2, 4, 6], [0, 1, 4, 5]),
    "ring 3": cyclic(3, [], [0, 1]),
    "bare 3": cyclic(3, [], []),
    "cube": Code(*[diagate.load("hypercube:3").z_checks[:3]] * 2, n=8),
}
