"""Circuits past depth one: local search, layers, objectives and disjoint gates."""

import random
from fractions import Fraction
from itertools import combinations, product

import pytest

import diagate
from diagate import Code, DiagateError
from diagate.checker.rules import judge
from diagate.linalg.colouring import degree, few_colours
from diagate.search.finders.local_search.goal import Aim, Goal
from diagate.search.finders.local_search.portfolio import minimise_depth
from oracle import (
    Oracle,
    cell_distance,
    logical_phases,
    most_disjoint,
    phase_table,
    random_code,
    random_target,
    shuffled,
    top_terms,
)
from searching import oracle_solutions, task_of

SIGNED = Code(["-XXXXII", "IIXXXX", "-ZZZZII", "-IIZZZZ"])


def searched_locally(task, depth=1, patience=0.3, **options):
    return list(minimise_depth(task.presolved(), Goal(depth, patience=patience, **options)))


def test_whatever_the_local_search_gives_is_what_was_asked():
    """Under a connectivity there may be no circuit, so those that have one are counted."""
    assert sum(map(has_checked_circuits, range(24))) >= 20


def has_checked_circuits(seed):
    chance = random.Random(seed)
    code = chance.choice([SIGNED, diagate.load("five-qubit"), diagate.load("toric:2"), random_code(seed, 6, 9)])
    level, copies = chance.choice([(2, 1), (2, 2), (3, 1), (4, 1)])
    options = {"level": level, "copies": copies, "gates": chance.choice(["any", "any", "cp", "rp"]), "depth": 500}
    if seed % 2:
        options["target"] = random_target(seed, code.k * copies, min(level, 3)) + " S[0]"
    if seed % 3 == 0:
        pairs = list(combinations(range(code.n * copies), 2))
        options["connectivity"] = chance.sample(pairs, len(pairs) * 9 // 10)
    task = task_of(code, options)
    circuits = [found.candidate for found in searched_locally(task, patience=0.1)]
    assert circuits or "connectivity" in options
    for candidate in circuits:
        action = judge(task.code, task.question, candidate.circuit, candidate.cells)
        assert not isinstance(action, str), action
    if circuits:
        assert logical_phases(task.code, candidate.circuit.gates) == phase_table(action, task.code.k)
    return bool(circuits)


@pytest.mark.parametrize(
    ("name", "options", "depth"),
    [
        ("toric:7", {"target": "S[0]"}, 3),
        ("bicycle:72", {"target": "S[0]"}, 5),
        ("tricycle:48", {"copies": 3, "level": 3, "min_disjoint": 2}, 4),
        ("tricycle:108", {"copies": 3, "level": 3}, 6),
    ],
)
def test_the_local_search_finds_the_symmetry_and_the_depth_by_itself(name, options, depth):
    task = task_of(shuffled(diagate.load(name), 4), options | {"depth": depth})
    best = searched_locally(task, depth, patience=60)[-1].candidate
    assert not isinstance(judge(task.code, task.question, best.circuit, best.cells), str)


def test_a_given_action_across_copies_is_found_again_through_its_symmetry():
    code = shuffled(diagate.load("tricycle:27"))
    action = diagate.solve(code, copies=3, level=3, depth=2).action
    assert diagate.solve(code, copies=3, target=action, depth=2).status == "found"


def test_a_sparse_connectivity_is_kept():
    code = diagate.load("toric:5")
    near = {pair for check in (*code.x_checks, *code.z_checks) for pair in combinations(check, 2)}
    first = diagate.solve(code, target="S[0]", depth=3)
    edges = sorted(near | {cell for layer in first.cells for cell in layer})
    result = diagate.solve(code, target="S[0]", depth=4, connectivity=edges)
    assert {cell for layer in result.cells for cell in layer} <= set(edges)


def test_fewer_gates_within_a_depth():
    task = task_of(diagate.load("toric:5"), {"target": "S[0]", "depth": 5})
    start = searched_locally(task, 2, patience=20)[-1]
    # Five qubits of a Z-logical need a CZ on each pair, and five layers for them.
    assert searched_locally(task, 5, patience=2, aim=Aim.GATES, start=start)[-1].candidate.multi_qubit_gates == 10


@pytest.mark.parametrize("seed", range(10))
def test_a_colouring_is_proper_and_as_good_as_a_planted_one(seed):
    chance, width = random.Random(seed), 2 + seed % 2
    orders = [chance.sample(range(60), 60) for _ in range(4)]
    items = list({tuple(sorted(order[at : at + width])) for order in orders for at in range(0, 42, width)})
    colours = few_colours(items, 1e7, seed)
    assert degree(items) <= len(set(colours)) <= 4
    assert all(colours[a] != colours[b] or not {*items[a]} & {*items[b]} for a, b in combinations(range(len(items)), 2))


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("seed", range(5))
def test_least_depths_agree_with_brute_force(seed, workers):
    chance = random.Random(seed)
    code = (
        Code([[a, a + 1] for a in range(3 + seed % 2)], x_logicals=[[0]], n=4 + seed % 2)
        if seed < 2
        else random_code(seed, 5, 5)
    )
    options = {"target": "S[0]", "level": 2, "gates": chance.choice(["any", "cp"]) if seed > 1 else "any"}
    result = diagate.solve(code, **options, minimize="depth", workers=workers)
    depth = result.circuit.depth
    assert result.minimize.proved
    assert (
        next(oracle_solutions(task_of(code, options | {"depth": min(depth - 1, 3)})), None) is None
        if depth > 1
        else True
    )
    assert logical_phases(code, result.circuit.gates) == phase_table(diagate.parse("S[0]"), code.k)


def most_disjoint_in_one_layer(code, level, width, copies):
    whole = code.copies(copies)
    oracle, seen = Oracle(whole, level), set()
    for _, span in oracle.layers(width, oracle.empty):
        tops = {(0,) * 2**whole.k}
        for action in oracle.actions(span):
            tops |= {tuple((a + b) % 2**level for a, b in zip(action, other)) for other in tops}
        seen |= tops
    forms = {tuple(top_terms(table, level)): table for table in ([Fraction(x, 2**level) for x in one] for one in seen)}
    return max(most_disjoint(table, level, copies) for table in forms.values())


@pytest.mark.parametrize("seed", range(12))
def test_disjoint_gates_are_found_just_when_they_exist(seed):
    level, copies = [(2, 1), (3, 1), (2, 2)][seed % 3]
    codes = (random_code(seed * 100 + index, *((3, 3) if copies > 1 else (5, 6))) for index in range(100))
    code = next(code for code in codes if code.k > 1)
    most = most_disjoint_in_one_layer(code, level, 2, copies)
    for backend, wanted in product(["auto", "sat", "cpsat", "residue"], {max(most, 1), most + 1}):
        result = diagate.solve(code, level=level, width=2, copies=copies, min_disjoint=wanted, backend=backend)
        assert result.status == ("found" if wanted <= most else "impossible"), (backend, result.reason)
        assert wanted > most or (result.disjoint.count >= wanted and diagate.check(result))


def test_a_false_count_of_disjoint_gates_fails_the_recheck():
    saved = diagate.solve("toric:3").to_dict()
    assert saved["disjoint"] | {"x_logicals": 0} == {"count": 2, "exact": True, "gates": "S[0] S[1]", "x_logicals": 0}
    assert not diagate.check(saved | {"disjoint": saved["disjoint"] | {"count": 3}})
    assert not diagate.check(saved | {"search": saved["search"] | {"min_disjoint": 3}})


@pytest.mark.parametrize("name", ["hypercube:2", "toric:2", "rotated-surface:3", "steane"])
def test_the_largest_cell_distance_agrees_with_brute_force(name):
    code = shuffled(diagate.load(name), 1)
    largest = max(cell_distance(code, cells) for cells in oracle_solutions(task_of(code, {})))
    result = diagate.solve(code, maximize="distance")
    assert result.to_dict()["maximize"] == {
        "objective": "distance",
        "value": largest,
        "upper_bound": largest,
        "proved": True,
    }
    assert cell_distance(code, result.cells[0]) == largest


@pytest.mark.parametrize(
    "options",
    [
        {"min_disjoint": 2, "target": "S[0]"},
        {"maximize": "distance", "minimize": "gates"},
    ],
)
def test_options_that_do_not_go_together(options):
    with pytest.raises(DiagateError, match=r"maximize|min_disjoint"):
        diagate.solve("toric:3", **options)


def interrupt_at(text):
    def progress(message):
        if text in message:
            raise KeyboardInterrupt

    return progress


def test_the_best_circuit_survives_an_interrupt():
    result = diagate.solve("bicycle:72", target="S[0]", minimize="depth", progress=interrupt_at("so far: 5"))
    assert (result.minimize.value, result.minimize.proved, "interrupted" in result.reason) == (5, False, True)
    assert diagate.check(result)
    short = diagate.solve("bicycle:72", target="S[0]", depth=2, progress=interrupt_at("so far: 5"))
    assert (short.status, short.circuit, short.closest.circuit.depth) == ("unknown", None, 5)
    assert diagate.check(short.to_dict()["closest"])


def test_a_canonical_circuit_that_fits_needs_no_search():
    assert diagate.solve("bring", level=3).backend == "linear"


def test_a_search_too_large_to_list_is_not_refused():
    assert diagate.solve("rotated-surface:35").status == "found"


def test_the_text_has_the_facts_before_the_lists():
    labels = [line.split("  ")[0] for line in str(diagate.solve("toric:7", target="S[0]", depth=4)).splitlines()]
    order = [
        labels.index(label)
        for label in ("Answer", "Action", "Depth", "Gates", "Fault distance", "Layer 0", "Logical 0")
    ]
    assert order == sorted(order)
    assert len(labels) < 25
