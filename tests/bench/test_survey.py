"""A row for each of many codes, against trying every partition."""

import csv
import json
import signal

import pandas
import pytest

import diagate
from diagate import DiagateError
from oracle import Oracle, cell_distance, logical_phases, phase_table, random_code
from running import run, run_json, start, wait_for_line

# The rows that are compared with brute force must not depend on the machine's speed.
AMPLE = 1000


@pytest.mark.parametrize(("level", "least"), [(2, 1), (2, 2), (3, 1)])
def test_rows_agree_with_trying_every_partition(level, least):
    codes = [random_code(seed, most=9 - level) for seed in range(12)]
    survey = diagate.survey(codes, level=level, min_fault_distance=least, time_limit=AMPLE, workers=1)
    for row, result in zip(survey.rows, survey.results, strict=True):
        code = codes[int(row["code"].removeprefix("code "))]
        oracle = Oracle(code, level)
        layers = list(oracle.solutions(level, blocks=[range(code.k)], min_cell_distance=least))
        order = len(oracle.group(level, min_cell_distance=least).rows)
        assert (row["n"], row["k"], row["complete"]) == (code.n, code.k, True)
        assert row["log2_order"] == max(0, order - code.k)
        assert row["distance"]["lower"] == row["distance"]["upper"] == cell_distance(code, [])
        assert row["status"] == ("found" if layers else "impossible")
        if layers:
            assert row["fault_distance"]["lower"] == max(cell_distance(code, cells) for cells in layers)
            assert logical_phases(code, result.circuit.gates) == phase_table(result.action, code.k)


def test_rows_are_ranked_and_show_in_a_notebook_and_in_pandas():
    survey = diagate.survey(["five-qubit", "hypercube:2", "no-such.npz", "toric:3", "steane"], time_limit=AMPLE)
    table = pandas.json_normalize(survey.rows)
    assert list(table["code"]) == ["toric:3", "steane", "hypercube:2", "five-qubit", "no-such.npz"]
    assert list(table["fault_distance.lower"][:3]) == [3, 3, 2]
    assert list(table["status"][3:]) == ["impossible", "error"]
    assert survey._repr_html_().count("<tr>") == 6


def test_a_target_and_copies():
    survey = diagate.survey(["steane", "toric:3"], target="S[0]", time_limit=AMPLE)
    assert [(row["gate"], row["status"]) for row in survey.rows] == [("S[0]", "found"), (None, "impossible")]
    assert diagate.survey("toric:3", target="S[0]", depth=2).rows[0]["depth"] == 2
    (result,) = diagate.survey("steane", copies=2, time_limit=AMPLE).results
    assert any(len(term.qubits) == 2 for term in result.action) and result.fault_distance.lower == 3
    assert "k = 1" in diagate.survey(["steane", "toric:3"], target="S[1]").rows[1]["reason"]


def test_a_code_that_stays_open_has_a_row_with_the_reason():
    rows = diagate.survey(["bicycle:288"], target="S[0]", depth=2, time_limit=0.5).rows
    assert [row["status"] for row in rows] == ["unknown"] and rows[0]["reason"]


def test_lists_folders_and_names_that_stay_text(tmp_path):
    (tmp_path / "codes").mkdir()
    diagate.save(diagate.load("steane"), tmp_path / "7-1-3", format="json")
    diagate.save(diagate.load("hypercube:2"), tmp_path / "codes/four.json")
    (tmp_path / "codes/torn.json").write_text('{"format": 1, "co')
    lines = "\ufeff# mine", '"bicycle:3,3,1+x,1+y",', "", "7-1-3", "bicycle:3,3,1+x,1+w", "7-1-3"
    (tmp_path / "list.txt").write_text("\r\n".join(lines))
    words = "survey", "list.txt", "codes", "-o", "codes/table.csv", "--time-limit", AMPLE
    rows = run_json(*words, cwd=tmp_path)["rows"]
    assert [row["status"] for row in rows] == ["found"] * 3 + ["error"] * 2
    assert "list.txt, line 5" in rows[3]["reason"]
    assert all(diagate.check(tmp_path / row["file"]) for row in rows[:3])
    with (tmp_path / "codes/table.csv").open(newline="") as stream:
        table = list(csv.DictReader(stream))
    assert [row["code"] for row in table[:2]] == ["bicycle:3,3,1+x,1+y", "'7-1-3"]
    assert (table[1]["action"], table[1]["distance"], table[1]["fault_distance"]) == (rows[1]["gate"], "3", "3")
    # Its own table and gates now lie in the folder of codes.
    again = run(*words, "--json", cwd=tmp_path)
    assert not again.stderr
    assert json.loads(again.stdout)["rows"] == rows


def test_an_edited_code_is_surveyed_afresh_and_a_kept_gate_is_rechecked(tmp_path):
    file, options = tmp_path / "code.json", {"keep": tmp_path / "kept", "time_limit": AMPLE}
    for name, n in ("steane", 7), ("hypercube:2", 4):
        diagate.save(diagate.load(name), file)
        assert diagate.survey(file, **options).results[0].code.n == n
    *earlier, last = map(json.loads, (tmp_path / "kept/rows.jsonl").read_text().splitlines())
    del last["result"]["circuit"][0][0]
    (tmp_path / "kept/rows.jsonl").write_text("".join(json.dumps(row) + "\n" for row in [*earlier, last]))
    with pytest.raises(DiagateError, match="fails the check"):
        diagate.survey(file, **options)


def test_ctrl_c_keeps_the_rows_so_far(tmp_path):
    options = "--target", "S[0]", "--depth", 2, "--time-limit", AMPLE, "--workers", 1
    process = start("survey", "steane", "bicycle:72", *options, "-o", "table.json", cwd=tmp_path)
    wait_for_line(process, "1 of 2")
    process.send_signal(signal.SIGINT)
    assert process.wait() == 130
    survey = diagate.read_result(tmp_path / "table.json")
    assert survey.interrupted and [row["status"] for row in survey.rows] == ["found", "unknown"]
    assert "survey" in run("check", tmp_path / "table.json", status=2).stderr


def test_it_runs_on_a_cluster():
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        survey = diagate.survey(["steane", "five-qubit"], scheduler=cluster.scheduler_address, time_limit=AMPLE)
    assert [row["status"] for row in survey.rows] == ["found", "impossible"]


def test_with_nothing_to_read_it_is_an_error():
    with pytest.raises(DiagateError, match="neither a file nor"):
        diagate.survey("no-such-code")
