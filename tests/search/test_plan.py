"""Which methods run, in what order, and what is said of that."""

import logging
import os

import pytest

import diagate
from diagate.search.finders.canonical import find_canonical
from diagate.search.plan import catalogue
from diagate.search.plan.jobs import plan
from diagate.search.plan.method import Cost, Gain, Method, Prospect, Purpose, Situation
from diagate.search.stops import INTERRUPTION, STALL, Cause, Stop, in_words
from running import run
from searching import task_of


def names(code, purpose, workers, **options):
    situation = Situation(task_of(diagate.load(code), options), purpose, workers)
    return [choice.method.name for choice in plan(situation)]


def test_one_worker_tries_a_quick_no_before_a_long_search_for_a_yes():
    alone = names("rotated-surface:5", Purpose.SETTLE, 1, level=3)
    assert names("bicycle:72", Purpose.SETTLE, 1, level=3)[0] == "check by check"
    assert alone == ["trilinear form, briefly", "check by check", "orbits", "trilinear form", "sat", "cpsat"]


def test_two_workers_try_the_quick_no_first_only_with_one_logical_qubit():
    assert names("rotated-surface:5", Purpose.SETTLE, 2, level=3)[0] == "trilinear form, briefly"
    with_two_qubits = names("toric:4", Purpose.SETTLE, 2, level=3)
    assert "trilinear form" in with_two_qubits
    assert "trilinear form, briefly" not in with_two_qubits


@pytest.mark.parametrize("proving", [False, True])
def test_that_worker_never_starts_on_orbits(proving, caplog, tmp_path):
    with caplog.at_level(logging.INFO, "diagate"):
        result = diagate.solve("rotated-surface:5", level=3, workers=1, proof=tmp_path if proving else None)
    assert result.status == "impossible"
    assert "trilinear form, briefly: started" in caplog.messages
    assert "orbits: started" not in caplog.messages
    assert not proving or diagate.check(tmp_path)


def test_each_purpose_gets_only_methods_that_serve_it():
    assert names("toric:4", Purpose.SETTLE, 2) == ["probing", "orbits", "sat", "cpsat"]
    assert names("toric:4", Purpose.SETTLE_WITH_PROOF, 2) == ["probing", "orbits", "sat"]
    assert names("toric:4", Purpose.CERTIFY, 2) == names("toric:4", Purpose.GROW, 2) == ["probing", "sat"]
    assert names("toric:4", Purpose.BOUND, 2) == ["probing"]


def test_spare_workers_go_to_other_seeds_and_to_threads():
    choices = plan(Situation(task_of(diagate.load("toric:4"), {}), Purpose.SETTLE, 8))
    assert [choice.task.seed for choice in choices if choice.method.name == "sat"] == [0, 1, 2]
    assert [choice.task.threads for choice in choices if choice.method.name == "cpsat"] == [3]


def test_a_new_method_needs_only_its_record(monkeypatch, caplog):
    prospect = Prospect(Gain.LIKELY, Cost.TINY, "it is on trial")
    new = Method(name="newcomer", prospect=lambda situation: prospect, finder=find_canonical)
    monkeypatch.setattr(catalogue, "METHODS", [new, *catalogue.METHODS])
    with caplog.at_level(logging.INFO, "diagate"):
        assert diagate.solve("toric:3", target="S[0]", workers=1).status == "impossible"
    said = [message for message in caplog.messages if message.startswith("newcomer")]
    assert said == ["newcomer: chosen, as it is on trial", "newcomer: started", "newcomer: settled nothing"]


def test_verbose_says_what_was_chosen_and_left_out_and_how_it_ended():
    said = run("solve", "toric:4", "--target", "S[0]", "--workers", 1, "--verbose", status=20).stderr
    assert all(
        words in said for words in ("probing: chosen, as", "trilinear form: left out, as", "probing: impossible, by")
    )
    assert "chosen" not in run("solve", "toric:4", "--target", "S[0]", status=20).stderr


def test_verbose_lasts_for_one_call(capsys):
    diagate.solve("steane", verbose=True)
    assert "linear algebra: found" in capsys.readouterr().err
    diagate.solve("steane")
    assert not capsys.readouterr().err


def test_a_reason_is_made_from_its_causes_with_the_users_own_first():
    crash = Stop(Cause.FAILED, "sat: crashed")
    assert in_words([STALL, crash, crash, INTERRUPTION]) == "interrupted; sat: crashed; the search stopped improving"


def test_compiling_is_announced_once_and_only_the_first_time(tmp_path):
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    notes = [run("gates", "reed-muller:8,2", "--level", 3, "--time-limit", 600, env=cold).stderr for _ in range(2)]
    assert [note.count("note: compiling") for note in notes] == [1, 0]


def test_an_outside_solvers_no_is_unknown_with_that_reason(tmp_path):
    run("encode", "steane", "-o", formula := tmp_path / "steane.cnf")
    assert "not checked" in run("decode", formula, "-", input="s UNSATISFIABLE\n", status=30).stdout
