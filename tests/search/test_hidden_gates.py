"""Gates that the checks, as they are given, show no symmetry for."""

import pytest

import diagate
from diagate.search.finders.flats import find_on_flats
from diagate.search.finders.involutions import find_by_involution
from diagate.search.steps import checked
from diagate.symmetry.lightest_words import lightest_words
from planting import encoded_in_parities, reed_muller_subcode
from searching import task_of


def test_all_the_lightest_words_are_found():
    """There are 4 x 651 flats of dimension 4 in 6 bits."""
    code = reed_muller_subcode(0)
    assert len(lightest_words(task_of(code, {}).light.whole.x_checks, 64)) == 2604


@pytest.mark.parametrize("seed", range(2))
def test_an_involution_gives_s_on_a_reed_muller_subcode(seed):
    task = task_of(reed_muller_subcode(seed), {"target": "S[0]"}).presolved()
    assert str(checked(task, find_by_involution(task)).action) == "S[0]"


def test_involutions_feed_the_group():
    group = diagate.logical_gates(reed_muller_subcode(2), width=2, workers=1)
    assert (group.log2_order, group.complete) == (2, True)


@pytest.mark.parametrize(
    ("outer", "options", "sizes"),
    [
        ("reed-muller:4", {"target": "T[0]", "min_cell_distance": 2}, (1, 2, 3)),
        ("reed-muller:4", {"level": 3, "min_cell_distance": 2}, (2, 3)),
        ("reed-muller:4", {"target": "T[0]", "min_cell_distance": 2}, (3,)),
        ("hypercube:3", {"target": "CCZ[0,1,2]", "min_cell_distance": 2}, (2, 3)),
    ],
)
def test_flats_find_a_gate_on_hidden_parities(outer, options, sizes):
    code = encoded_in_parities(diagate.load(outer), 1, spare=10, sizes=sizes)
    task = task_of(code, options).presolved()
    assert not task.symmetries
    assert checked(task, find_on_flats(task)).action.level == 3


def test_flats_find_nothing_where_there_is_nothing():
    assert find_on_flats(task_of(diagate.load("toric:3"), {"level": 3, "min_cell_distance": 2}).presolved()) is None


def test_probing_leaves_out_pairs_that_hold_a_logical():
    """Here every pair does, so only gates on single qubits are left."""
    code = diagate.Code([[1] * 40], [[1] * 40])
    group = diagate.logical_gates(code, width=2, min_cell_distance=2)
    assert (group.complete, group.log2_order) == (True, diagate.logical_gates(code).log2_order)


def test_a_very_long_action_is_not_counted_for_disjoint_gates(monkeypatch):
    """With hundreds of logical qubits, that took minutes after the time limit."""
    monkeypatch.setattr("diagate.distances.of_results.MOST_COUNTING_WORK", 2)
    result = diagate.solve("hypercube:3", level=3, min_cell_distance=2)
    assert (result.status, result.disjoint) == ("found", None)
    assert diagate.check(result)
