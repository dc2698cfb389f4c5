import csv
import json
import shutil
import subprocess
import sys

import distributed
import psutil
import pytest

import diagate
from diagate.bench.relabelling import relabelled
from diagate.bench.summary import summarise
from diagate.io.codes.instances import Instance, read_instance
from diagate.options.records import Search
from diagate.sweeps.rows import read_rows
from running import ROOT, eventually, run, run_json, start

SMALL = "4-2-2", "five-qubit", "steane-s"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "codes").mkdir()
    for name in SMALL:
        shutil.copy(ROOT / f"instances/{name}.json", tmp_path / "codes")
    return tmp_path / "codes"


def rows_of(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def row_count(path):
    return path.read_text().count("\n") if path.exists() else 0


def assert_every_row_once(path, seeds):
    rows = rows_of(path)
    assert sorted((row["instance"], row["seed"]) for row in rows) == [(name, s) for name in SMALL for s in range(seeds)]
    assert all(row["status"] == row["expect"] for row in rows)


def test_broken_files_and_wrong_expectations_are_rows(folder, tmp_path):
    (folder / "LICENSE").write_text("no code")
    (folder / "broken.json").write_text("{")
    wrong = json.loads((folder / "4-2-2.json").read_text()) | {"expect": "impossible", "name": "=1+1"}
    (folder / "4-2-2.json").write_text(json.dumps(wrong))
    outputs = "--out", tmp_path / "rows.jsonl", "--csv", tmp_path / "rows.csv", "--plot", tmp_path / "cactus.svg"
    report = run_json("bench", folder, "--backend", "auto,residue", "--baseline", "residue", *outputs, status=20)
    assert report["disagreements"] == [
        {"source": "codes/4-2-2.json", "found": ["auto", "residue"], "impossible": ["expect"]}
    ]
    assert [report["backends"]["auto"][key] for key in ("runs", "solved", "error")] == [4, 3, 1]
    table = list(csv.DictReader((tmp_path / "rows.csv").read_text().splitlines()))
    assert (table[0]["instance"], table[2]["status"]) == ("'=1+1", "error")
    assert "residue" in (tmp_path / "cactus.svg").read_text()
    assert "DISAGREEMENT" in run("report", tmp_path / "rows.jsonl", status=20).stdout


def test_a_killed_sweep_resumes(folder, tmp_path):
    out = tmp_path / "rows.jsonl"
    arguments = "bench", folder, "--seeds", "2", "--out", out
    process = start(*arguments)
    eventually(lambda: row_count(out) >= 2)
    process.kill()
    process.communicate()
    kept = out.read_text()
    out.write_text(kept + '{"format": 1, "instance": "4-')
    run(*arguments)
    assert out.read_text().startswith(kept)
    assert_every_row_once(out, 2)


def test_rows_with_other_line_ends_are_not_taken_for_a_torn_one(tmp_path):
    row = {"format": 1, "instance": "a", "source": "a", "backend": "b", "time_limit": 1, "status": "found"}
    (tmp_path / "rows").write_bytes((json.dumps(row).encode() + b"\r") * 2)
    assert len(read_rows(str(tmp_path / "rows"))) == 2


def test_another_file_is_never_appended_to(tmp_path):
    (tmp_path / "notes").write_text("my notes")
    run("bench", "steane", "--out", tmp_path / "notes", status=2)
    assert (tmp_path / "notes").read_text() == "my notes"


def test_limits_and_crashes_are_rows_with_reasons(tmp_path):
    run("bench", "bicycle:144", "--memory-limit", "20", "--out", tmp_path / "rows")
    run("bench", "toric:3", "--backend", "dimacs:false", "--out", tmp_path / "rows")
    starved, crashed = rows_of(tmp_path / "rows")
    assert "memory limit" in starved["reason"]
    assert "ended with status 1" in crashed["reason"]


def test_par2_and_ratios():
    shared = {"seed": 0, "time_limit": 100, "peak_memory_mib": 1}
    timings = [("a", "x", 1), ("a", "y", 4), ("b", "x", 4), ("b", "y", None)]
    rows = [
        shared | {"backend": b, "source": s, "seconds": t, "search_seconds": t, "status": "found" if t else "unknown"}
        for b, s, t in timings
    ]
    facts = summarise(rows, "b")["backends"]
    assert (facts["a"]["par2"], facts["b"]["par2"], facts["a"]["speedup"]) == (2.5, 102, 10)


@pytest.mark.parametrize("source", ["toric:3", "five-qubit"])
def test_relabelling_carries_the_question_along(source):
    code = diagate.load(source)
    found = diagate.solve(code, depth=5)
    edges = [cell for layer in found.cells for cell in layer]
    moved = read_instance(relabelled(Instance(code, Search(target=str(found.action), connectivity=edges, depth=5)), 3))
    assert moved.code.to_dict() != code.to_dict()
    assert diagate.solve(moved.code, **moved.search.keywords()).status == "found"


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers, all on the loopback address."""

    def dask(*arguments):
        words = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        words += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", str(file)]
        return psutil.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, cwd=tmp_path)

    file = tmp_path / "scheduler.json"
    members = [dask("scheduler", "--port", "0"), *(dask("worker", "--no-nanny", "--nthreads", "1") for _ in range(2))]
    try:
        eventually(lambda: file.exists() and file.read_text().endswith("}"))
        yield json.loads(file.read_text())["address"], members[1:]
    finally:
        for member in members:
            if member.poll() is None:
                member.kill()
            member.wait()


def test_a_cluster_survives_losing_a_worker_and_splits_a_search(cluster, folder, tmp_path):
    address, workers = cluster
    out = tmp_path / "rows.jsonl"
    process = start("bench", folder, "--seeds", "3", "--scheduler", address, "--out", out)
    eventually(lambda: row_count(out) and workers[0].children(recursive=True)[2:])
    workers[0].kill()
    assert (process.communicate(), process.returncode)[1] == 0
    assert_every_row_once(out, 3)
    for target, status in (None, "found"), ("S[0]", "impossible"):
        result = diagate.solve("toric:3", target=target, backend="sat", scheduler=address, cubes=4)
        assert (result.status, "4 cubes" in result.method) == (status, True)
    assert diagate.construct("CZ[0,1]", distance=5, stop_at=19, scheduler=address, workers=1).code.n == 19
    assert (
        diagate.solve("bicycle:72", target="S[0]", depth=2, backend="sat", scheduler=address, time_limit=3).status
        == "unknown"
    )
    eventually(lambda: not workers[1].children())


@pytest.mark.parametrize("package", ["diagate", "dask"])
def test_a_cluster_with_other_versions_is_told_apart_from_a_lost_one(cluster, package):
    def age():
        __import__("diagate").__version__ = "0.0.1"
        if package == "dask":
            __import__("distributed").versions.get_package_info = lambda names: dict.fromkeys(names, "0.0.1")

    with distributed.Client(cluster[0], set_as_default=False) as client:
        client.wait_for_workers(2)
        client.run(age) if package == "diagate" else client.run_on_scheduler(age)
    with pytest.raises(diagate.DiagateError, match=f"has version 0.0.1 of {package}, and this machine"):
        diagate.solve("toric:3", backend="sat", scheduler=cluster[0])


def test_circuits_are_graded_on_shuffled_qubits(tmp_path):
    (folder := tmp_path / "circuits").mkdir()
    shutil.copy(ROOT / "instances/circuits/toric-5-s-depth-2.json", folder)
    diagate.save(diagate.canonical("steane", target="S[0]", gates="cp", basis="x"), folder / "turned.json")
    shutil.copy(ROOT / "instances/4-2-2.json", folder / "alone.json")
    run("convert", "steane", "-o", folder / "pair.json")
    (folder / "pair.txt").write_text(" ".join(f"CZ[{qubit},{qubit + 7}]" for qubit in range(7)))
    run("bench", folder, "--grade", "--seed", 3, "--out", rows := tmp_path / "rows.jsonl")
    graded = {row["instance"]: (row["status"], row["n"], row["proved_fault_distance"]) for row in rows_of(rows)}
    assert graded == {
        "alone": ("error", None, None),
        "pair": ("found", 14, 3),
        "toric-5-s-depth-2": ("found", 50, 4),
        "turned": ("found", 7, 2),
    }
