"""The fault distance against stim, against trying every set of faults, and against a SAT solver."""

import random
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest

import diagate
from diagate import Circuit, Code
from diagate.distances import exhaustive_search, fault_bounds
from diagate.distances.errors import errors_of
from diagate.distances.exhaustive_search import Share
from diagate.distances.fault_bounds import FaultBounds
from diagate.distances.fault_distance import fault_distance_within, narrowing_fault_distance
from diagate.distances.locations import is_clifford, locations
from diagate.distances.wide_cells import narrowing_by_sat
from diagate.distances.work import Work
from diagate.evidence.saved_claims import saved_result
from faulting import (
    assert_stim_accepts_the_faults,
    assert_the_faults_can_fail,
    by_brute_force,
    by_stim,
    random_layers,
)
from oracle import cell_distance, random_code, random_stabilizer_code, shuffled

INSTANCES = Path(__file__).parents[2] / "instances"
CLIFFORD_GATES, OTHER_GATES = ["CZ", "CZ", "S"], ["CCZ", "CS", "CS", "T"]


def exact(code, circuit):
    steps = list(narrowing_fault_distance(code, circuit, circuit.cells()))
    assert all(a.lower <= b.lower and a.upper >= b.upper for a, b in pairwise(steps))
    assert steps[-1].exact
    return steps[-1]


def unbounded(code, circuit):
    """Bounds with no witness to lean on, so that a search must find its own."""
    first = FaultBounds(errors_of(code), circuit, circuit.cells()).bounds
    return replace(first, lower=1, upper=code.n + 1)


def by_search_alone(code, circuit):
    search = FaultBounds(errors_of(code), circuit, circuit.cells(), unbounded(code, circuit))
    return list(search.narrowing(Work()))[-1]


def by_sat(code, circuit):
    errors, cells = errors_of(code), circuit.cells()
    first = FaultBounds(errors, circuit, cells).bounds
    return [first, *narrowing_by_sat(errors, locations(circuit, cells, code.n), is_clifford(circuit), first)][-1]


def small_code(name, seed):
    if name == "random":
        return random_code(seed, 6, 9)
    if name == "random, not CSS":
        return random_stabilizer_code(seed)
    if name == "two blocks":
        return diagate.load("hypercube:2").copies(2)
    code = diagate.load(name)
    if "muller" in name:
        return Code(code.x_checks, code.x_checks, n=16)
    return shuffled(code, seed) if code.is_css else code


SMALL = ["five-qubit", "steane", "rotated-surface:3", "surface:3", "random", "random, not CSS", "two blocks"]


@pytest.mark.parametrize("name", [*SMALL, "reed-muller:4,2"])
@pytest.mark.parametrize("seed", range(4))
def test_clifford_circuits_agree_with_stim(name, seed):
    code = small_code(name, seed)
    circuit = random_layers(code, seed, CLIFFORD_GATES, 1 + seed)
    expected = by_stim(code, circuit)
    for bounds in exact(code, circuit), by_search_alone(code, circuit), by_sat(code, circuit):
        assert bounds.lower == bounds.upper == expected
        assert_stim_accepts_the_faults(code, circuit, bounds)


@pytest.mark.parametrize("name", [*SMALL, "hypercube:3"])
@pytest.mark.parametrize("seed", range(6))
def test_other_circuits_agree_with_brute_force(name, seed):
    code = small_code(name, seed)
    circuit = random_layers(code, seed, OTHER_GATES, 1 + seed % 2)
    expected = by_brute_force(code, circuit)
    for bounds in exact(code, circuit), by_search_alone(code, circuit), by_sat(code, circuit):
        assert bounds.lower == bounds.upper == expected
        assert_the_faults_can_fail(code, circuit, bounds)


def twisted(code, seed):
    """The same code after random single-qubit Cliffords, so that it is not CSS."""
    chance = random.Random(seed)
    letters = [dict(zip("XYZ", chance.sample("XYZ", 3))) for _ in range(code.n)]
    checks = code.pauli_strings()["stabilizers"]
    return Code(["".join(own.get(letter, "I") for own, letter in zip(letters, text[1:])) for text in checks])


@pytest.mark.parametrize("gates", [CLIFFORD_GATES, OTHER_GATES], ids=["clifford", "other"])
@pytest.mark.parametrize("seed", range(12))
def test_larger_distances_agree_with_a_sat_solver(gates, seed):
    code = [
        diagate.load("rotated-surface:5"),
        diagate.load("toric:5"),
        diagate.load("rotated-surface:4").copies(2),
        twisted(diagate.load("rotated-surface:5"), seed),
    ][seed % 4]
    circuit = random_layers(code, seed, gates, 2 + seed // 2, depths=(3, 5))
    found, expected = by_search_alone(code, circuit), by_sat(code, circuit)
    assert found.lower == found.upper == expected.lower == expected.upper


def hooked_layers(code, seed, gate):
    """The qubits of an X-check of one block meet qubits of a Z-logical of another, in a random order.

    A qubit that meets only a few does no harm alone, so faults must cancel in clusters to do any.
    """
    chance, n = random.Random(seed), code.n // 2
    hubs = [qubit for check in chance.sample(code.x_checks[: len(code.x_checks) // 2], 2) for qubit in check]
    logical = min((row for row in code.z_logicals if row[0] >= n), key=len)
    others = [qubit for qubit in range(code.n) if qubit not in {*hubs, *logical}]
    cells = [
        [chance.choice(hubs), qubit, *chance.sample(others, gate.count("C") - 1)]
        for qubit in chance.sample(logical * 2, len(logical) + chance.randint(0, 4))
    ]
    cells += [chance.sample(sorted(set(hubs)), 2) for _ in range(chance.randint(0, 5))]
    chance.shuffle(cells)
    return Circuit.of([diagate.parse(f"{'C' * (len(cell) - 1)}Z{cell}") for cell in cells])


@pytest.mark.parametrize("gate", ["CZ", "CCZ"])
@pytest.mark.parametrize("name", ["rotated-surface:7", "toric:6"])
@pytest.mark.parametrize("seed", range(14))
def test_faults_that_cancel_in_clusters_agree_with_a_sat_solver(gate, name, seed):
    """These need clusters of each size from two to six, and some need two clusters."""
    code = diagate.load(name).copies(2)
    circuit = hooked_layers(code, seed, gate)
    found, expected = by_search_alone(code, circuit), by_sat(code, circuit)
    assert found.lower == found.upper == expected.lower == expected.upper
    if gate == "CZ":
        assert_stim_accepts_the_faults(code, circuit, found)


def translated_layers(side, seed, gate):
    """Each layer is one gate on every translate of some qubits of three toric codes."""
    chance, n = random.Random(seed), 2 * side**2

    def qubit(block, half, row, column):
        return block * n + half * side**2 + row % side * side + column % side

    layers, halves = [], [chance.randrange(2) for _ in range(3)]
    for _ in range(chance.randint(4, 8)):
        # Partners lie along one row or one column, where they can make up a logical operator.
        offsets = [chance.randrange(side) for _ in range(1 + gate.count("C"))]
        starts = [
            (block, halves[block], offset * (seed % 2), offset * (1 - seed % 2)) for block, offset in enumerate(offsets)
        ]
        shifts = [(down, right) for down in range(side) for right in range(side)]
        cells = [[qubit(b, h, r + down, c + right) for b, h, r, c in starts] for down, right in shifts]
        layers.append(diagate.parse(" ".join(f"{gate}{cell}" for cell in cells)))
    return Circuit.of(layers)


@pytest.mark.parametrize("gate", ["CZ", "CCZ"])
@pytest.mark.parametrize("seed", range(5))
def test_symmetries_shares_and_small_batches_lose_nothing(gate, seed, monkeypatch):
    code, circuit = diagate.load("toric:5").copies(3), translated_layers(5, seed, gate)
    monkeypatch.setattr(fault_bounds, "SYMMETRIC_FAULTS", 99)
    expected = by_search_alone(code, circuit).lower
    monkeypatch.setattr(fault_bounds, "SYMMETRIC_FAULTS", 1)
    monkeypatch.setattr(fault_bounds, "SYMMETRIC_LOCATIONS", 1)
    monkeypatch.setattr(exhaustive_search, "BATCH_WORDS", 5000)
    used = []
    use = exhaustive_search.Exhaustion.use_symmetries
    monkeypatch.setattr(exhaustive_search.Exhaustion, "use_symmetries", lambda *given: used.append(use(*given)))
    assert by_search_alone(code, circuit).lower == expected
    assert used
    start = unbounded(code, circuit)
    shares = [FaultBounds(errors_of(code), circuit, circuit.cells(), start, Share(number, 3)) for number in range(3)]
    assert min(list(share.narrowing(Work(), expected + 1))[-1].upper for share in shares) == expected


def test_a_cell_too_wide_to_search_is_graded_too():
    code = diagate.load("surface:3")
    circuit = Circuit.of([diagate.parse("CS[0,5]"), diagate.parse("CZ[1,2] CZ[2,4] CZ[4,6] CZ[6,7] CZ[7,9] CZ[9,11]")])
    assert max(map(len, circuit.cells()[1])) > fault_bounds.WIDEST_SEARCHED_CELL
    assert exact(code, circuit).lower == by_brute_force(code, circuit)


def test_little_work_gives_wider_bounds_that_still_hold():
    result = saved_result(str(INSTANCES / "circuits" / "toric-9-s-depth-2.json"))
    quick = fault_distance_within(result.code, result.circuit, result.circuit.cells(), 1e-3)
    assert quick.lower < 8 <= quick.upper
    assert_stim_accepts_the_faults(result.code, result.circuit, quick)
    assert exact(result.code, result.circuit).lower == 8


def test_five_faults_defeat_a_shallow_cz_on_the_gross_code():
    result = saved_result(str(INSTANCES / "less-safe" / "bicycle-144-cz-depth-9.json"))
    bounds = exact(result.code, result.circuit)
    assert bounds.upper == 5
    assert_stim_accepts_the_faults(result.code, result.circuit, bounds)


def test_a_result_has_it_at_any_depth_and_warns():
    shallow = diagate.solve("toric:3")
    assert shallow.fault_distance.upper == shallow.cell_distance.upper == cell_distance(shallow.code, shallow.cells[0])
    deep = diagate.canonical("steane", target="S[0]", gates="cp")
    assert deep.to_dict()["fault_distance"]["upper"] == by_stim(deep.code, deep.circuit) <= 2
    assert "fault distance is" in deep.warnings[0]
    assert not diagate.solve("toric:5").warnings
