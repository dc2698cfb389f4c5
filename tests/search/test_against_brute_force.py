"""Every back end against trying every partition."""

import random
from dataclasses import replace
from itertools import combinations

import pytest

import diagate
from diagate.codes.families import build
from diagate.search.complete import solver
from diagate.search.complete.matching import rounds
from diagate.search.complete.matching.network import Network
from diagate.search.complete.solver import probe_then_solve
from diagate.search.steps import run_decider, run_splitter
from diagate.search.strategy import BACKENDS
from oracle import Oracle, cell_distance, mask, random_code, random_target, shuffled, support
from searching import assert_steps_agree, oracle_solutions, run_opening, task_of

SYMMETRIC = "hypercube:2", "hypercube:3", "steane", "toric:2", "morphed:5", "surface:2", "rotated-surface:3"


@pytest.mark.parametrize("gates", ["any", "cp", "rp"])
@pytest.mark.parametrize("level", [2, 3])
@pytest.mark.parametrize("targeted", [False, True])
def test_random_codes(gates, level, targeted):
    answers = set()
    for index in range(16):
        seed = random.Random(f"{gates} {level} {targeted} {index}").getrandbits(30)
        # Trying every partition of 9 qubits into triples is slow, so few codes at level 3 are that large.
        code = random_code(seed, *((4, 9) if level == 2 else (8, 9) if index < 2 else (4, 7)))
        target = random_target(seed, code.k, level) if targeted else None
        answers.add(assert_steps_agree(code, level=level, gates=gates, target=target))
    assert "found" in answers


@pytest.mark.parametrize("name", SYMMETRIC)
@pytest.mark.parametrize("gates", ["any", "cp", "rp"])
def test_symmetry_breaking_and_presolve_on_symmetric_codes(name, gates):
    for seed in range(5):
        code = shuffled(build(name), seed, mix=name in SYMMETRIC[2:])
        level = 3 if seed > 2 and code.n < 8 else 2
        target = random_target(seed, code.k, level) if seed % 3 else None
        assert_steps_agree(code, level=level, gates=gates, target=target)


@pytest.mark.parametrize("option", ["depth", "copies", "connectivity", "width", "min_cell_distance", "level"])
def test_each_option(option):
    answers = set()
    for seed in range(30):
        chance = random.Random(seed)
        code = random_code(seed, *{"depth": (3, 5), "copies": (2, 4)}.get(option, (5, 7)))
        options = {"level": chance.choice([2, 2, 3]), "gates": chance.choice(["any", "any", "cp", "rp"])}
        if option == "min_cell_distance":
            code = shuffled(build(chance.choice(SYMMETRIC[:5])), seed)
        if option in ("depth", "copies") or code.n > 7:
            options["width"] = 2
        copies = 2 if option == "copies" else 1
        if seed % 2:
            options["target"] = random_target(seed, code.k * copies, options["level"])
        edges = chance.sample(list(combinations(range(code.n), 2)), code.n // 2 + (code.n > 2))
        values = {"connectivity": edges, "width": chance.choice([1, 2, 3, 4]), "min_cell_distance": 2 + seed % 5 // 4}
        options[option] = values.get(option, 2)
        if option == "level":
            options |= {"level": 4 if seed % 2 else 1, "width": 2}
        answers.add(assert_steps_agree(code, **options))
    assert answers == {"found", "impossible"}


@pytest.mark.parametrize("seed", range(12))
def test_given_partition(seed):
    chance = random.Random(seed)
    code, gates = random_code(seed, 5, 7), ["any", "cp", "rp"][seed % 3]
    order = chance.sample(range(code.n), code.n)
    cells = [sorted(order[:3]), sorted(order[3:5]), *([qubit] for qubit in order[5:])]
    oracle = Oracle(code, 3, gates)
    expected = "found" if oracle.meets(oracle.span(cells)) else "impossible"
    task = task_of(code, {"level": 3, "gates": gates, "partition": cells[:2]})
    assert {run_opening(task).status, *(run_decider(search, task).status for search in BACKENDS.values())} == {expected}


@pytest.mark.parametrize("most", [1, 3, 10])
def test_probing_where_domains_are_too_large(most, monkeypatch):
    monkeypatch.setattr(rounds, "FIRST_DOMAIN_SIZE", most)
    for seed in range(40):
        code = random_code(seed, 6, 9)
        task = task_of(code, {"level": 2, "target": random_target(seed, code.k, 2) if seed % 2 else None})
        found = next(oracle_solutions(task), None) is not None
        assert (run_decider(probe_then_solve, task).status == "found") == found


@pytest.mark.parametrize("seed", range(25))
def test_probing_keeps_every_circuit_with_the_fewest_gates(seed):
    """A probe with little work finds nothing, so what it refutes is all that it does."""
    code = random_code(seed, 7, 9)
    task = task_of(code, {"level": 2, "target": random_target(seed, code.k, 2)})
    counts = {tuple(c for c in cells if len(c) > 1) for cells in oracle_solutions(task)}
    network = Network(task.presolved(), symmetric=True)
    network.list_domains(work=1e6, most=1000)
    for orbit in network.orbits:
        network.probe_orbit(orbit, 700, 1000)
    kept = [pairs for pairs in counts if set(network.pairs()).issuperset(pairs)]
    assert min(map(len, kept), default=None) == min(map(len, counts), default=None)


def with_light_z_checks(seed):
    """Random Z-checks on two to four qubits, and some X-checks that commute with them."""
    chance, n = random.Random(seed), 9
    z_checks = [chance.sample(range(n), chance.choice([2, 3, 4, 4, 4, 4])) for _ in range(4)]
    words = [word for word in range(1, 2**n) if all((word & mask(check)).bit_count() % 2 == 0 for check in z_checks)]
    return diagate.Code(list(map(support, chance.sample(words, 3))), z_checks, n=n)


@pytest.mark.parametrize("seed", range(30))
def test_leaving_out_needless_pairs_loses_no_target(seed):
    code = with_light_z_checks(seed)
    task = task_of(code, {"level": 2, "target": random_target(seed, code.k, 2)})
    counts = {tuple(cell for cell in cells if len(cell) > 1) for cells in oracle_solutions(task)}
    assert (run_decider(probe_then_solve, task).status == "found") == bool(counts)
    # On so few qubits that left all to SAT, so the probes are run by hand too.
    network = Network(task.presolved(), symmetric=True, shortcuts=True)
    network.list_domains(work=1e6, most=1000)
    for orbit in network.orbits:
        network.probe_orbit(orbit, 10**6, 1000)
    kept = [pairs for pairs in counts if set(network.pairs()).issuperset(pairs)]
    assert min(map(len, kept), default=None) == min(map(len, counts), default=None)


def test_an_image_with_more_qubits_than_a_machine_word_survives_pruning():
    block = diagate.Code([range(70)], [range(70)], n=70)
    network = Network(task_of(block, {"copies": 2}), symmetric=False)
    network.list_domains(work=1e9, most=100)
    assert network.has_domain(0)
    assert (0, 70) in network.pairs()


@pytest.mark.parametrize("gates", ["cp", "rp"])
def test_what_any_gates_cannot_do_is_settled_for_the_narrower_models(gates):
    result = diagate.solve("toric:7", target="S[0]", gates=gates, workers=2)
    assert (result.status, "any gates" in result.method) == ("impossible", True)


@pytest.mark.parametrize("backend", ["auto", "sat", "cpsat", "residue"])
def test_minimize(backend):
    for seed in range(8):
        code = random_code(seed, 4, 5)
        options = {"target": random_target(seed, code.k, 2), "level": 2, "gates": ["any", "rp"][seed % 2]}
        shallow, deep = (list(oracle_solutions(task_of(code, options | {"depth": depth}))) for depth in (1, 2))
        fewest = diagate.solve(code, **options, depth=2, minimize="gates", backend=backend)
        least = diagate.solve(code, **options, minimize="depth", backend=backend)
        assert least.minimize.proved
        assert least.circuit.depth == 1 if shallow else least.circuit.depth == 2 if deep else least.circuit.depth > 2
        assert (fewest.status == "found") == bool(deep)
        if deep:
            assert fewest.minimize.proved
            assert fewest.minimize.value == min(sum(len(cell) > 1 for cell in cells) for cells in deep)


@pytest.mark.parametrize("backend", ["auto", "sat", "cpsat", "residue"])
@pytest.mark.parametrize("edges", [None, [(0, 2), (1, 2), (1, 3), (3, 4), (4, 5)]])
def test_fewest_gates_where_one_cell_can_hold_several(backend, edges):
    code = diagate.Code([], x_logicals=[[qubit] for qubit in range(6)], n=6)
    options = {"target": "CZ[0,1] CZ[2,3] CZ[4,5]", "width": 4, "connectivity": edges}
    fewest = min(sum(len(cell) > 1 for cell in cells) for cells in oracle_solutions(task_of(code, options)))
    result = diagate.solve(code, **options, minimize="gates", backend=backend)
    assert (result.minimize.value, result.minimize.lower_bound, len(result.cells[0])) == (fewest,) * 3
    assert diagate.check(result)


def test_cell_distance_is_reported_warned_of_and_enforced():
    steane = diagate.load("steane")
    result = diagate.solve(steane, level=3)
    assert result.cell_distance.exact
    assert result.cell_distance.upper == cell_distance(steane, result.cells[0]) == 1
    assert "not fault-tolerant" in result.warnings[0]
    assert diagate.solve(steane, level=3, min_cell_distance=2).status == "impossible"


@pytest.mark.parametrize(("target", "status"), [(None, "found"), ("S[0]", "impossible")])
def test_cubes_agree_with_the_plain_search(target, status):
    assert diagate.solve("toric:3", target=target, backend="sat", cubes=5).status == status


@pytest.mark.parametrize("seed", range(12))
def test_cubes_of_what_probing_and_symmetry_leave(seed, monkeypatch):
    monkeypatch.setattr(solver, "FEW_PAIRS_PER_QUBIT", -1)
    code = shuffled(build(SYMMETRIC[seed % 6]), seed)
    task = task_of(code, {"target": random_target(seed, code.k, 2), "gates": "any" if seed % 4 else "rp"})
    outcomes = [run_splitter(task, 3, True)]
    if (shared := getattr(outcomes[0], "task", None)) is not None:
        cubes = (replace(shared, cube=replace(shared.cube, index=index)) for index in range(3))
        outcomes = [run_decider(solver.SolverSearch("sat"), cube) for cube in cubes]
    assert any(outcome.status == "found" for outcome in outcomes) == (next(oracle_solutions(task), None) is not None)


def test_dense_checks_are_made_light_again():
    natural = shuffled(build("bicycle:72"), 1)
    mixed = shuffled(build("bicycle:72"), 1, mix=True)
    assert sorted(map(len, task_of(mixed, {}).light.whole.x_checks)) == sorted(map(len, natural.x_checks))
    assert diagate.solve(mixed).backend == "duality"


def test_dense_logicals_are_made_light_in_their_classes():
    toric = build("toric:5")
    heavy = [sorted(set(logical) ^ set(toric.x_checks[7]) ^ set(toric.x_checks[18])) for logical in toric.x_logicals]
    task = task_of(diagate.Code(toric.x_checks, toric.z_checks, x_logicals=heavy, n=50), {"target": "S[0] S[1]"})
    assert run_decider(BACKENDS["sat"], task).status == "found"
    assert list(map(len, task.presolved().words.generators[:2])) == [5, 5]
    assert task.code.x_logicals == tuple(map(tuple, heavy))


def test_ccz_across_three_copies():
    result = diagate.solve(shuffled(build("tricycle:27")), copies=3, level=3, depth=2)
    assert result.circuit.depth <= 2
    assert any({qubit // 3 for qubit in term.qubits} == {0, 1, 2} for term in result.action)
