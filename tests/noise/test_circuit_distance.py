"""The circuit distance against a breadth-first search of the tests' own, against stim, and against published values."""

import random
from functools import reduce
from itertools import combinations
from operator import xor

import numpy as np
import pytest
import stim

import diagate
from diagate import DiagateError
from diagate.distances.circuit import bounds, exhaustive
from diagate.distances.circuit.replay import defeat
from diagate.distances.circuit.symptoms import Symptoms, independent_parts, symptoms_of
from diagate.distances.circuit.time_sums import summed_words, wrong_outcomes
from diagate.experiments.distance import Effort, Foreign, narrowing_distance
from diagate.linalg.bits import pack, unpack
from diagate.linalg.cluster_listing import ClusterListing
from diagate.linalg.sum_filters import SumFilters, linear_hashes, may_be_sum
from likelihood import errors_of
from oracle import random_code, random_stabilizer_code, random_target
from running import ROOT, run, run_json


def least_faults(symptoms):
    """Pairs of a syndrome and observables. Two sets with one syndrome and other observables defeat the experiment."""
    reached, frontier, size = {0: {0: 0}}, [(0, 0)], 0
    while frontier:
        size, fresh = size + 1, []
        for syndrome, flips in frontier:
            for more, other in symptoms:
                if (flipped := flips ^ other) not in (known := reached.setdefault(syndrome ^ more, {})):
                    known[flipped] = size
                    fresh.append((syndrome ^ more, flipped))
        if sums := [sum(sorted(known.values())[:2]) for known in reached.values() if len(known) > 1]:
            return min(sums)
        frontier = fresh
    return None


def pairs_of(symptoms):
    return [divmod(word, 2**symptoms.observable_count) for word in symptoms.words]


def repeated_model(seed):
    """Checks on a ring, measured several times. Each error's detectors are split between two rounds at random."""
    chance = random.Random(seed)
    ring, rounds = chance.randint(5, 8), chance.randint(2, 3)
    kinds = [[(chance.randrange(ring), chance.randrange(2)) for _ in range(chance.randint(3, 4))] for _ in range(2)]
    is_symmetric, words = seed % 2, []
    for number, kind in enumerate(kinds):
        for shift in range(ring):
            flips = number + 1 if is_symmetric else chance.randrange(4)
            for time in range(rounds):
                words.append(pack((check + shift) % ring + ring * (time + late) for check, late in kind) << 2 | flips)
    free = [(detector, detector + ring) for detector in range(ring * rounds)]
    return Symptoms((), ring * (rounds + 1), 2).with_words([*words, *(pack(pair) << 2 for pair in free)]), free


@pytest.fixture(params=["as it is", "with every aid"])
def aids(request, monkeypatch):
    """Small problems would not reach the symmetries and the deep filters."""
    if request.param == "with every aid":
        monkeypatch.setattr(exhaustive, "SYMMETRY_WORK", -1)
        monkeypatch.setattr(exhaustive, "GROWTH", 1000)


@pytest.mark.parametrize("seed", range(60))
def test_the_exhaustive_search_alone_finds_the_least_and_never_claims_more(seed, aids):
    symptoms, free = repeated_model(seed)
    if (least := least_faults(pairs_of(symptoms))) is None:
        with pytest.raises(DiagateError, match="no distance"):
            next(bounds.narrowing_bounds(symptoms, free))
        return
    search = exhaustive.Exhaustive(symptoms, summed_words(symptoms, free), threads=1 + seed % 3)
    # So little work cuts the listing and the lifting off again and again.
    while not (faults := search.advance(300 * 10 ** (seed % 4))):
        assert search.summed_lower <= search.lower <= least
    total = reduce(xor, (symptoms.words[fault] for fault in faults))
    assert len(faults) == search.lower == least and 0 < total < 4
    assert search.summed_lower == least_faults(pairs_of(search.problem))


@pytest.mark.parametrize("seed", range(60, 90))
def test_bounds_hold_at_every_moment(seed, monkeypatch):
    monkeypatch.setattr(bounds, "FIRST_TURN", 50)
    monkeypatch.setattr(bounds, "SETUP_WORK", 0)
    symptoms, free = repeated_model(seed)
    # Any sums are sound, however badly they are chosen.
    free = [
        (first, random.Random(first).randrange(first + 1, symptoms.detector_count)) for first, _ in free[seed % 2 :]
    ]
    if least := least_faults(pairs_of(symptoms)):
        history = list(bounds.narrowing_bounds(symptoms, free, threads=2))
        assert all(one.lower <= least <= one.upper for one in history) and history[-1].lower == least


@pytest.mark.parametrize("seed", range(40))
def test_graphs_agree_with_brute_force(seed):
    chance = random.Random(seed)
    edges = [pack(chance.sample(range(9), chance.choice([2] * 30 + [0, 1, 1]))) for _ in range(12)]
    symptoms = Symptoms((), 9, 2).with_words(edge << 2 | chance.choice([0, 0, 0, 1, 2, 3]) for edge in edges)
    cycle = bounds.shortest_cycle(symptoms)
    assert len(cycle) == (least_faults(pairs_of(symptoms)) or 0) and (not cycle or 0 < reduce(xor, cycle) < 4)


@pytest.mark.parametrize("seed", range(20))
def test_the_listing_has_every_smallest_set_once(seed):
    chance = random.Random(seed)
    checks = [tuple(chance.sample(range(70), 1) if seed == 0 else chance.sample(range(8), 3)) for _ in range(18)]
    classes = [chance.randrange(3) for _ in checks]
    listing = ClusterListing(checks, classes, frozenset(range(seed % 4)))
    listing.use_filters(10 ** (seed % 5))
    listed = []
    for share in listing.shares(5, 1):
        while not share.is_done:
            listed += (frozenset(row) - {-1} for row in share.advance(200)[0].tolist())
    closed = [frozenset(own) for size in range(1, 6) for own in combinations(range(18), size)]
    closed = [own for own in closed if not reduce(xor, (pack(checks[column]) for column in own))]
    logical = {own for own in closed if reduce(xor, (classes[column] for column in own))}
    assert len(set(listed)) == len(listed) and set(listed) <= logical
    assert {own for own in logical if not any(other < own for other in closed)} <= set(listed)


def test_a_filter_has_every_sum_and_can_say_no():
    hashes = linear_hashes([(place,) for place in range(20)], 20)
    words, starts = SumFilters.of(hashes, 4)

    def passes(summands, columns):
        start, mask = starts[summands], starts[summands + 1] - starts[summands] - 1
        return may_be_sum(words, start, mask, np.bitwise_xor.reduce(hashes[list(columns)]))

    for summands in range(5):
        assert all(passes(summands, own) for size in range(summands + 1) for own in combinations(range(20), size))
        assert np.mean([passes(summands, own) for own in combinations(range(14), summands + 1)]) < 0.1


@pytest.mark.parametrize("seed", range(30))
def test_random_experiments_agree_with_brute_force(seed):
    code = random_stabilizer_code(seed) if seed % 2 else random_code(seed, most=7)
    gate = diagate.canonical(code, target=random_target(seed, code.k, 2))
    circuit = gate.to_experiment(rounds=seed % 3, schedule="colouring" if seed % 3 else None)
    *_, found = narrowing_distance(Foreign(str(circuit), False), Effort())
    assert found.lower == found.upper == least_faults([one[1:] for one in errors_of(circuit.detector_error_model())])


@pytest.mark.parametrize(
    ("task", "d", "least"),
    [
        ("repetition_code:memory", 5, 5),
        ("surface_code:rotated_memory_x", 5, 5),
        ("surface_code:unrotated_memory_z", 3, 3),
        ("color_code:memory_xyz", 3, 2),
        ("color_code:memory_xyz", 5, 3),
    ],
)
def test_stims_own_circuits_and_their_models(task, d, least, monkeypatch):
    noise = {"after_clifford_depolarization": 0.001, "before_measure_flip_probability": 0.001}
    circuit = stim.Circuit.generated(task, distance=d, rounds=4, **noise)
    for subject in Foreign(str(circuit), False), Foreign(str(circuit.detector_error_model()), True):
        *_, found = narrowing_distance(subject, Effort())
        assert (found.lower, found.upper, found.any_rounds) == (least, least, False)
    if "color" not in task:
        # The general search agrees too, where a graph would not need it.
        monkeypatch.setattr(bounds, "is_graph", lambda _: False)
        *_, found = narrowing_distance(Foreign(str(circuit), False), Effort(threads=2))
        assert found.lower == len(circuit.shortest_graphlike_error()) == least


def test_a_css_memory_has_two_parts_and_a_gate_joins_them():
    gate = diagate.solve("toric:3")
    for is_idle, count in (True, 2), (False, 1):
        symptoms, _ = symptoms_of(gate.to_experiment(rounds=2, idle=is_idle).detector_error_model())
        parts = independent_parts(symptoms)
        assert len(parts) == count and all(set(part.words) <= set(symptoms.words) for part in parts)


def test_a_readout_of_the_data_is_not_made_free():
    circuit = stim.Circuit.generated("repetition_code:memory", distance=3, rounds=2).flattened()
    assert sorted(wrong_outcomes(circuit)) == [(0, 2), (1, 3), (2, 4), (3, 5)]


HERALDED = """R 0 1
HERALDED_ERASE(0.1) 0
X_ERROR(0.1) 1
MPP(0.1) Z0*Z1 Z1
M 0
DETECTOR rec[-3]
DETECTOR rec[-2]
OBSERVABLE_INCLUDE(0) rec[-1]
"""


def test_the_faults_are_replayed_and_the_replay_can_say_no():
    circuit = stim.Circuit(HERALDED)
    found = diagate.circuit_distance(circuit)
    assert found.exact and found.upper == 2 and defeat(circuit, found.errors)
    assert not any(defeat(circuit, [fault]) for fault in found.errors) and not defeat(circuit, [])


def test_the_published_round_of_the_72_qubit_code(tmp_path):
    options = "--rounds", 12, "--schedule", ROOT / "instances/rounds/bicycle-72-bravyi.stim"
    found = run_json("distance", "bicycle:72", *options)["circuit_distance"]
    assert (found["lower"], found["upper"], found["exact"], found["any_rounds"]) == (6, 6, True, True)
    model = stim.Circuit(run("export", "bicycle:72", "--experiment", *options).stdout).detector_error_model()
    faults = [(pack(error["detectors"]), pack(error["observables"])) for error in found["errors"]]
    assert set(faults) <= {one[1:] for one in errors_of(model)}
    assert not reduce(xor, (fired for fired, _ in faults)) and unpack(reduce(xor, (flips for _, flips in faults)))


def test_the_published_round_of_the_gross_code():
    """The summed problem has only 8, so the figure rests on the lifting."""
    found = diagate.circuit_distance("bicycle:144", schedule=ROOT / "instances/rounds/bicycle-144-bravyi.stim")
    assert (found.rounds, found.lower, found.upper, found.circuit_distance.any_rounds) == (12, 10, 10, True)


def test_rounds_can_lower_a_gates_distance():
    gate = ROOT / "instances/circuits/bicycle-72-s-depth-5.json"
    assert diagate.circuit_distance(gate, rounds=0).lower == diagate.read_result(gate).fault_distance.lower == 5
    assert diagate.circuit_distance(gate, schedule="colouring").upper <= 4
    rates = diagate.simulate("steane", "S[all]", shots=1, workers=1)
    assert (rates.fault_distance.lower, rates.circuit_distance.upper) == (3, 2)


@pytest.mark.parametrize("code", ["steane", "toric:3", "bring"])
def test_a_bound_for_any_number_of_rounds_holds_for_others(code):
    found = [diagate.circuit_distance(code, rounds=rounds, workers=1).circuit_distance for rounds in (1, 2, 7)]
    assert not found[0].any_rounds and found[-1].any_rounds
    assert all(one.lower <= other.upper for one in found if one.any_rounds for other in found)


def test_when_the_time_runs_out_the_bounds_so_far_are_given(clock):
    found = diagate.circuit_distance("bicycle:144", schedule="colouring", rounds=2, **clock.until("circuit distance:"))
    assert found.status == "done" and found.lower < found.upper and "time limit" in found.reason


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.stim", "X_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]", "it has no observable"),
        ("a.stim", "M 0\nOBSERVABLE_INCLUDE(0) rec[-1]", "it has no noise"),
        ("a.stim", "X_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-1]", "no set of faults"),
        ("a.stim", "H 0\nM(0.1) 0\nOBSERVABLE_INCLUDE(0) rec[-1]", "stim cannot make its error model"),
        ("a.stim", "M 0\nDETECTOR rec[-2]", "stim cannot make its error model"),
        ("a.stim", "REPEAT 1000000000000 {\nM 0\n}", "Fewer rounds may fit"),
        ("a.stim", "M[open 0", "never closed"),
        ("a.dem", "repeat 1000000000 {\nerror(0.1) D0 L0\nshift_detectors 1\n}", "too large"),
        ("a.dem", "error(0.1) D99999999999 L0", "too large"),
        ("a.dem", "nonsense", "stim cannot read it"),
    ],
)
def test_a_bad_file_is_refused_with_its_name(name, text, cause, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(DiagateError, match=f"{name}: .*{cause}"):
        diagate.circuit_distance(tmp_path / name)


def test_what_has_no_circuit_distance_is_refused():
    with pytest.raises(DiagateError, match="only for a Clifford gate"):
        diagate.circuit_distance("reed-muller:4", "T[all]")
    with pytest.raises(DiagateError, match="rounds does not apply"):
        diagate.circuit_distance(stim.Circuit(HERALDED), rounds=3)
