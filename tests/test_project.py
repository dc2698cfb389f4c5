"""The manual's examples and the instance files."""

import doctest
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import diagate
from oracle import logical_phases, phase_table
from running import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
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


def test_every_public_name_loads():
    assert all(callable(getattr(diagate, name)) for name in diagate.__all__)


@pytest.mark.parametrize("corpus", ["", "codes"])
def test_make_bench_sweeps_a_corpus_just_when_it_is_given(corpus):
    words = ["make", "--dry-run", "--no-print-directory", "--old-file=.venv/warm", "--old-file=.venv/installed-dev"]
    done = subprocess.run([*words, "bench", f"CORPUS={corpus}"], cwd=ROOT, capture_output=True, text=True, check=True)
    sweeps = [line for line in done.stdout.splitlines() if "--out" in line]
    assert all(line.startswith(".venv/bin/diagate bench ") for line in sweeps)
    assert sum("suite:" not in line and "instances/" not in line for line in sweeps) == 3 * bool(corpus)
