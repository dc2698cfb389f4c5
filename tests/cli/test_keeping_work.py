"""No result is lost to a closed pipe or a signal, and no input is overwritten."""

import json
import os
import shutil
import signal

import pytest
import sinter

import diagate
from diagate import DiagateError
from diagate.simulation import time_shares
from diagate.simulation.counts import Counts
from running import ROOT, run, run_json, start, wait_for_line

# Its first circuit comes at once, and it is never proved least.
WITHOUT_END = "solve", "bicycle:72", "--target", "S[0]", "--minimize", "depth", "--time-limit", 10**6, "--verbose"


@pytest.mark.parametrize("words", [["solve", "steane"], ["gates", "steane", "--json"], ["convert", "steane"]])
def test_the_file_is_saved_though_no_one_reads_the_answer(words, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    process = start(*words, "-o", tmp_path / "f.json", stdout=writer)
    os.close(writer)
    assert (process.communicate()[1], process.returncode) == ("", 0)
    assert diagate.load(tmp_path / "f.json").n == 7


@pytest.mark.parametrize("sent", [[signal.SIGINT], [signal.SIGTERM] * 2, [signal.SIGHUP]], ids=str)
def test_a_signal_to_a_whole_pipeline_keeps_the_best_circuit(sent, tmp_path):
    process = start(*WITHOUT_END, "-o", tmp_path / "f.json")
    wait_for_line(process, "local search", "started")
    process.stdout.close()
    process.stderr.close()
    for number in sent:
        process.send_signal(number)
    assert process.wait() == 130
    saved = json.loads((tmp_path / "f.json").read_text())
    assert saved["status"] == "found" and "interrupted" in saved["reason"]
    assert diagate.check(tmp_path / "f.json")


def test_a_file_that_cannot_be_written_loses_neither_the_answer_nor_the_others(tmp_path):
    words = "solve", "hypercube:3", "--level", 3, "-o", "a.stim", "-o", "a.qasm", "-o", "a.json"
    done = run(*words, status=2, cwd=tmp_path)
    assert "found" in done.stdout and "error" in done.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.json", "a.qasm"]


@pytest.mark.parametrize(
    "words",
    [
        "simulate f.json -o f.json",
        "simulate f.json -o ./link.json",
        "simulate f.json --csv g -o g",
        "simulate f.json --csv g.svg --plot g.svg",
        "simulate steane I --schedule g.txt -o g.txt",
        "solve f.json -o f.json",
        "solve steane -o a.svg --plot a.svg",
        "solve steane --partition g.txt -o g.txt",
        "solve cells.json -o g.txt",
        "solve result.json --proof .",
        "export f.json -o f.json",
        "export - -o f.json",
        "export steane g.txt --experiment -o g.txt",
        "convert --hx g.txt --hz g.txt -o g.txt",
        "encode f.json -o f.json",
        "construct S[0] --start f.json -o f.json",
        "clifford steane --target g.txt -o g.txt",
        "report g.txt --csv g.txt",
    ],
)
def test_no_input_is_overwritten(words, tmp_path):
    shutil.copy(ROOT / "tests/released/release-0.3.0/results/layer.json", tmp_path / "f.json")
    shutil.copy(tmp_path / "f.json", tmp_path / "result.json")
    (tmp_path / "link.json").symlink_to("f.json")
    (tmp_path / "g.txt").write_text("0 1\n")
    code = diagate.load("steane").to_dict()
    (tmp_path / "cells.json").write_text(json.dumps({"format": 1, "code": code, "search": {"partition": "g.txt"}}))
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    with (tmp_path / "f.json").open() as given:
        assert "overwrite" in run(*words.split(), status=2, cwd=tmp_path, stdin=given).stderr
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_library_overwrites_no_input(tmp_path):
    saved = shutil.copy(ROOT / "instances/constructed/s-d3-n7.json", tmp_path)
    with pytest.raises(DiagateError, match="overwrite"):
        diagate.construct("S[0]", start=saved, checkpoint=saved)
    with pytest.raises(DiagateError, match="overwrite"):
        diagate.simulate("steane", "I", csv=tmp_path / "a.svg", plot=tmp_path / "a.svg")


@pytest.mark.parametrize(("p", "words"), [(0.5, "no shot was accepted"), (0, "leaves out p = 0")])
def test_a_plot_with_nothing_to_show_loses_no_rates(p, words, tmp_path):
    options = "--p", p, "--postselect", "--rounds", 3, "--shots", 20, "--plot", "p.png", "-o", "r.json"
    rates = run_json("simulate", "steane", "I", *options, cwd=tmp_path)
    assert rates == json.loads((tmp_path / "r.json").read_text())
    assert words in rates["warnings"][0] and (tmp_path / "p.png").exists()


def test_one_worker_reaches_every_point_before_it_returns_to_any(monkeypatch):
    """The turns are recorded, and not taken. Getting ready takes far longer than a batch."""
    tallies, turns = [time_shares.PointCounts(str(number), print, ()) for number in range(4)], []

    def events(waiting, workers, deadline, scheduler):
        while len(turns) < 12:
            turns.append(((job := waiting.popleft()).name, seconds := job.arguments[0].seconds))
            yield job, "progress", Counts(seconds=5)
            yield job, "progress", Counts(shots=1, seconds=seconds)
            yield job, "done", Counts()

    monkeypatch.setattr(time_shares, "dispatch", events)
    time_shares.sample_all(
        tallies, time_shares.Quota(shots=10**9), time_shares.Workers(1), time_shares.Deadline(), lambda *_: None
    )
    assert turns[:4] == [(name, time_shares.BATCH_SECONDS) for name in "0123"]
    assert turns[3][1] < turns[4][1] < turns[8][1] < 10 * time_shares.BATCH_SECONDS


def test_sinter_combines_counts_whose_code_was_renamed(tmp_path):
    for name, csv, shots in ("first", "a.csv", 10), ("second", "a.csv", 30), ("third", "b.csv", 5):
        diagate.save(diagate.Code(["XXXX", "ZZZZ"]), path := tmp_path / f"{name}.json")
        assert diagate.simulate(path, "I", shots=shots, csv=tmp_path / csv).points[0].shots == shots
    assert [one.shots for one in sinter.read_stats_from_csv_files(tmp_path / "a.csv")] == [30, 30]
    both = sinter.read_stats_from_csv_files(tmp_path / "a.csv", tmp_path / "b.csv")
    (tmp_path / "c.csv").write_text("\n".join([sinter.CSV_HEADER, *(one.to_csv_line() for one in both)]))
    assert diagate.simulate(path, "I", shots=1, csv=tmp_path / "c.csv").points[0].shots == 35


def test_sinters_older_csv_is_added_to_in_its_own_form(tmp_path):
    header = "shots,errors,discards,seconds,decoder,strong_id,json_metadata"
    (csv := tmp_path / "old.csv").write_text(f"{header}\n7,1,0,0.1,pymatching,abc,null\n")
    for shots in 10, 20:
        diagate.simulate("steane", "I", shots=shots, csv=csv)
    assert [one.shots for one in sinter.read_stats_from_csv_files(csv)] == [7, 20, 20]


@pytest.mark.parametrize(
    "words",
    [
        ["solve", "toric:3"],
        ["solve", "toric:3", "--copies", 2, "--basis", "zx"],
        ["solve", "toric:3", "--copies", 2],
        ["clifford", "toric:3", "--target", "X[0] Z[1]"],
    ],
    ids=str,
)
def test_a_saved_result_is_drawn_as_it_was_when_it_was_found(words, tmp_path):
    run(*words, "-o", "f.json", "--plot", "found.png", cwd=tmp_path)
    diagate.plot(tmp_path / "f.json", tmp_path / "saved.png")
    assert (tmp_path / "saved.png").read_bytes() == (tmp_path / "found.png").read_bytes()
