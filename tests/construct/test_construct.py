import json
import random
from itertools import combinations, combinations_with_replacement, product

import pytest

import diagate
from diagate.codes.distance import distance_within
from diagate.construct.exact import exact_search
from diagate.construct.groups import as_permutation, first_map, next_map
from diagate.construct.neighbours import odd_columns, walk_from
from diagate.construct.smallest import SmallestSearch
from diagate.construct.specification import CandidateCode, Specification, code_of, columns_of_code, with_circuit
from diagate.construct.starts import starting_code
from diagate.construct.symmetric import symmetric_search
from diagate.options.records import Constructing
from oracle import Oracle, cell_distance, logical_phases, mask, phase_table, support, xor_span
from running import ROOT


def assert_sound(code, circuit, target, distance):
    assert all(len(gate.qubits) == 1 for gate in circuit.gates)
    assert logical_phases(code, circuit.gates) == phase_table(diagate.parse(target), code.k)
    assert cell_distance(code, []) >= distance


def exists(spec, checks, n):
    """Try every list of columns."""
    for columns in combinations_with_replacement(range(1, 2 ** (spec.k + checks)), n):
        rows = [sum((column >> bit & 1) << at for at, column in enumerate(columns)) for bit in range(spec.k + checks)]
        if len(xor_span(rows)) == 2 ** len(rows):
            code = diagate.Code(list(map(support, rows[spec.k :])), x_logicals=list(map(support, rows[: spec.k])), n=n)
            oracle = Oracle(code, spec.level)
            if oracle.meets(oracle.span([qubit] for qubit in range(n)), spec.target) and (
                cell_distance(code, [], "X") >= spec.distance_x and cell_distance(code, [], "Z") >= spec.distance_z
            ):
                return True
    return False


@pytest.mark.parametrize(
    ("target", "x", "z", "checks"),
    [
        ("S[0]", 2, 2, 2),
        ("S[0]", 3, 1, 1),
        ("CZ[0,1]", 2, 2, 1),
        ("CS[0,1]", 2, 1, 0),
        ("Z[0]", 3, 2, 1),
        ("Z[0]", 1, 4, 2),
    ],
)
def test_both_solvers_agree_with_trying_every_code(target, x, z, checks):
    action = diagate.parse(target)
    spec = Specification(action, action.level, x, z)
    least = next((n for n in range(1, 7) if exists(spec, checks, n)), 7)
    for backend in "sat", "cpsat":
        assert exact_search(spec, checks, least - 1, backend, 0, 10**6) is True
        assert least == 7 or exact_search(spec, checks, least, backend, 0, 10**6).code.n == least


@pytest.mark.parametrize(("target", "distance", "n"), [("S[0]", 3, 7), ("CZ[0,1]", 2, 4), ("CZ[0,2]", 2, 6)])
def test_small_codes_are_proved_least(target, distance, n):
    result = diagate.construct(target, distance=distance, time_limit=300)
    assert (result.code.n, result.minimal) == (n, "overall")
    assert_sound(result.code, result.circuit, target, distance)
    assert diagate.construct(target, distance=distance, max_qubits=n - 1, time_limit=300).status == "impossible"


def test_no_code_yet_is_never_a_proof():
    assert not SmallestSearch(Specification(diagate.parse("Z[900]"), 1), Constructing(), print).complete


def test_a_bound_on_checks_can_make_it_impossible():
    assert diagate.construct("T[0]", distance=2, max_checks=2, time_limit=300).status == "impossible"


@pytest.mark.parametrize(("target", "distance"), [("T[0] S[1]", 2), ("Z[0]", 3), ("CZ[0,1] CZ[0,2]", 2), ("S[0]", 5)])
def test_there_is_always_a_code_to_start_from(target, distance):
    action = diagate.parse(target)
    candidate = starting_code(Specification(action, action.level, distance, distance))
    assert logical_phases(candidate.code, candidate.circuit.gates) == phase_table(action, candidate.code.k)
    assert distance_within(candidate.code, rounds=9).lower >= distance


def test_the_symmetric_search_finds_the_reed_muller_code():
    spec = Specification(diagate.parse("T[0]"), 3, 3, 3)
    candidate = next(
        found for seed in range(200) if isinstance(found := symmetric_search(spec, 15, seed, 1e8), CandidateCode)
    )
    assert_sound(candidate.code, candidate.circuit, "T[0]", 3)


def test_an_interrupt_keeps_the_best_code():
    def interrupt(message):
        raise KeyboardInterrupt

    result = diagate.construct("CS[0,1]", distance=2, progress=interrupt)
    assert (result.code.n, result.minimal) == (12, "nothing")
    assert "interrupted" in result.reason
    assert diagate.check(result)


def z_distance(code, below):
    """By trying every light Z operator."""
    checks, logicals = list(map(mask, code.x_checks)), list(map(mask, code.x_logicals))
    for weight in range(1, below):
        for word in map(mask, combinations(range(code.n), weight)):
            odd = [[(word & row).bit_count() % 2 for row in rows] for rows in (checks, logicals)]
            if not any(odd[0]) and any(odd[1]):
                return weight
    return below


def assert_built(candidate, target, distance, unit=False):
    code, action = candidate.code, diagate.parse(target)
    assert logical_phases(code, candidate.circuit.gates) == phase_table(action, code.k)
    assert z_distance(code, distance) == distance
    if unit:
        assert sorted(gate.qubits for gate in candidate.circuit.gates) == [(qubit,) for qubit in range(code.n)]
        assert {gate.phase * 2**action.level for gate in candidate.circuit.gates} <= {1, 2**action.level - 1}


@pytest.mark.parametrize(("target", "distance", "n"), [("T[0] T[1] T[2]", 3, 36), ("CZ[0,1]", 3, 15), ("T[0]", 4, 48)])
def test_moves_lead_to_smaller_codes(target, distance, n):
    spec = Specification(action := diagate.parse(target), action.level, distance, distance)
    start = odd_columns(starting_code(spec), spec.level)
    candidate = next(filter(None, (walk_from(spec, start, n, seed).candidate for seed in range(20))))
    assert_built(candidate, target, distance)


@pytest.mark.parametrize("seed", range(10))
def test_unit_powers_are_found_just_when_they_exist(seed):
    chance, level = random.Random(seed), 2 + seed % 2
    columns = [1, 2, *(chance.randrange(1, 8) for _ in range(2))] + [chance.randrange(4, 8)] * 2 * (seed % 3)
    code = code_of(columns, 2)
    circuits = (
        diagate.parse(" ".join(f"{'ST'[level - 2]}^{p}[{q}]" for q, p in enumerate(powers)))
        for powers in product((1, -1), repeat=code.n)
    )
    tables = [logical_phases(code, circuit.terms) for circuit in circuits]
    for target in (
        ["S[0] S[1]", "Sdg[0] S[1]", "CZ[0,1]"] if level == 2 else ["T[0] T[1]", "T^3[0] T[1]", "Tdg[0] T[1]"]
    ):
        candidate = with_circuit(Specification(action := diagate.parse(target), level, unit=True), columns, "")
        assert (candidate is not None) == (phase_table(action, 2) in tables)


def test_unit_powers_of_a_code_that_needs_others():
    result = diagate.construct("T^3[0]", distance=2, powers="unit", stop_at=100)
    assert_built(result, "T^3[0]", 2, unit=True)
    assert result.to_dict()["powers"] == "unit"


def test_later_maps_keep_the_group_small_and_the_target_fixed():
    chance, target, grown = random.Random(0), [1, 2, 3], 0
    for _ in range(30):
        maps = [first_map(2, 7, target, chance)]
        if another := next_map(maps, 2, target, chance):
            first, second = map(as_permutation, (maps[0], another))
            assert set(second[target]) == set(target) and sorted(second) == list(range(128))
            assert (second[first] == first[second]).all() or (second[first] == first[first[second]]).all()
            grown += (second != range(128)).any()
    assert grown > 3


@pytest.mark.parametrize(
    ("start", "target", "distance", "n"),
    [
        ("ccz-d3-n47", "CCZ[0,1,2]", 4, 48),
        ("ccz-d4-n48", "CCZ[0,1,2]", 3, 47),
        ("t-d3-n15", "T[0] T[1]", 2, 14),
        ("ttttt-d3-n47", "T[0] T[1] T[2] T[3]", 3, 47),
    ],
)
def test_a_good_code_leads_to_its_neighbours(start, target, distance, n):
    result = diagate.construct(
        target,
        distance=distance,
        start=ROOT / f"instances/constructed/{start}.json",
        stop_at=n,
        time_limit=3600,
        workers=1,
    )
    assert result.code.n <= n and result.started_from.startswith(start)
    assert_built(result, target, distance)


def test_a_run_repeats_from_its_seed_and_saves_as_it_goes(tmp_path):
    sizes, path = [], tmp_path / "best.json"

    def look(message):
        sizes.append(json.loads(path.read_text())["code"]["n"] if path.exists() else None)

    options = {"distance": 3, "stop_at": 36, "workers": 2, "seed": 5}
    result = diagate.construct("T[0] T[1] T[2]", **options, checkpoint=path, progress=look)
    assert sizes[:2] == [None, 45] and diagate.check(path) and diagate.load(path) == result.code
    assert diagate.construct("T[0] T[1] T[2]", **options).code == result.code


@pytest.mark.parametrize(
    ("start", "cause"), [("five-qubit", "must be CSS"), ("steane", "no transversal gate of level 3")]
)
def test_a_start_that_leads_nowhere_is_refused(start, cause):
    with pytest.raises(diagate.DiagateError, match=cause):
        diagate.construct("T[0]", start=start)


@pytest.mark.parametrize("path", sorted((ROOT / "instances/constructed").iterdir()), ids=lambda path: path.stem)
def test_each_saved_code_has_the_gate_distance_and_size_in_its_name(path):
    *_, distance, n = path.stem.split("-")
    code, target = diagate.load(path), json.loads(path.read_text())["search"]["target"]
    spec = Specification(action := diagate.parse(target), action.level, unit="unit" in path.stem)
    candidate = with_circuit(spec, columns_of_code(code), "")
    assert code.n == int(n[1:]) and distance_within(code, rounds=0, decide=int(distance[1:])).lower >= int(distance[1:])
    if code.k + len(code.x_checks) <= 13 and int(distance[1:]) < 5:
        assert_built(candidate, target, int(distance[1:]), spec.unit)
