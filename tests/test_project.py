"""The manual's examples and the instance files."""

import doctest
import json
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import diagate
from oracle import logical_phases, phase_table
from running import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
INSTANCES = sorted((ROOT / "instances").rglob("*.json"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_in_the_manual(page, tmp_path, monkeypatch):
    """``console`` blocks are run, and the output that they show must appear; ``pycon`` blocks are doctests."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    (tmp_path / "instances").symlink_to(ROOT / "instances")
    text, names = page.read_text(), {}
    for language, block in re.findall(r"```(console|pycon)\n(.*?)```", text, re.DOTALL):
        if language == "pycon":
            examples = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples, clear_globs=False).failed
            names = examples.globs
        for command, shown in re.findall(r"(?m)^\$ (.*)\n((?:[^$].*\n)*)", block) if language == "console" else ():
            done = subprocess.run(command, shell=True, capture_output=True, text=True)
            assert done.returncode == (20 if "impossible" in shown else 0), done.stderr
            printed = " ".join(done.stdout.split())
            assert all(" ".join(piece.split()) in printed for piece in re.split(r"\n|\.\.\.", shown)), done.stdout
    for link in re.findall(r"\]\(([^)#:]+)[)#]", text):
        assert (page.parent / link).exists()


@pytest.mark.parametrize(
    "path", [path for path in INSTANCES if path.parent.name in ("instances", "hidden")], ids=lambda path: path.stem
)
def test_instances_have_their_expected_answers(path):
    result = diagate.solve(path)
    assert result.status == json.loads(path.read_text())["expect"]
    if result.circuit and result.code.k + len(result.code.x_checks) <= 14:
        assert logical_phases(result.code, result.circuit.gates) == phase_table(result.action, result.code.k)


@pytest.mark.parametrize(
    "path", [path for path in INSTANCES if path.parent.name in ("circuits", "less-safe")], ids=lambda path: path.stem
)
def test_saved_circuits_pass_the_checker_at_the_depth_in_their_name(path):
    verdict, saved = diagate.check(path), json.loads(path.read_text())
    assert verdict
    assert path.stem.endswith(f"depth-{verdict.depth}")
    assert path.parent.name == "less-safe" or min(saved["fault_distance"]["lower"], verdict.fault_distance.lower) >= 3


def test_the_generated_pages_are_up_to_date():
    for path, text in runpy.run_path(ROOT / "docs/tools/generate.py")["pages"]().items():
        assert path.read_text() == text, "run make docs"


def test_a_table_of_results_is_made_from_its_rows(tmp_path):
    row = {"format": 1, "source": "a", "instance": "a", "backend": "auto", "time_limit": 9, "status": "found"}
    row |= {"peak_memory_mib": 99.9, "proved_fault_distance": 3, "fault_distance": 5}
    rows = [row | {"seed": 0, "seconds": 1.24}, row | {"seed": 1, "seconds": 2}]
    rows.append(row | {"seed": 0, "seconds": 9, "backend": "sat", "status": "unknown"})
    rows.append(row | {"seed": 0, "seconds": 1, "backend": "residue", "status": "error"})
    (tmp_path / "new.jsonl").write_text("".join(json.dumps(one) + "\n" for one in rows))
    filled = runpy.run_path(ROOT / "docs/tools/tabulate_rows.py")["filled"]
    page = filled("<!-- rows: new -->\n\n| stale |\n\n<!-- rows: other -->\n\n| kept |\n", tmp_path)
    assert "| `a` | found | 3 to 5 | 1.2, 2.0 | 100 | unsettled | refused |" in page
    assert "stale" not in page and "| kept |" in page


@pytest.mark.parametrize("corpus", ["", "codes"])
def test_make_bench_sweeps_a_corpus_just_when_it_is_given(corpus):
    words = ["make", "--dry-run", "--no-print-directory", "--old-file=.venv/warm", "--old-file=.venv/installed-dev"]
    done = subprocess.run([*words, "bench", f"CORPUS={corpus}"], cwd=ROOT, capture_output=True, text=True, check=True)
    sweeps = [line for line in done.stdout.splitlines() if "--out" in line]
    assert all(line.startswith(".venv/bin/diagate bench ") for line in sweeps)
    assert sum("suite:" not in line and "instances/" not in line for line in sweeps) == 3 * bool(corpus)
