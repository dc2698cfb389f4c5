"""The manual's examples, the instance files, and the direction of imports."""

import ast
import doctest
import json
import os
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import diagate
from oracle import logical_phases, phase_table
from running import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Each may import only from those after it.
LAYERS = (
    "__init__ __main__ warm_up cli bench api io construct search transversal backends results checker codes operators "
    "linalg files errors limits"
)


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
            assert all(piece.strip() in done.stdout for line in shown.splitlines() for piece in line.split("...")), (
                done.stdout
            )
    for link in re.findall(r"\]\(([^)#:]+)[)#]", text):
        assert (page.parent / link).exists()


@pytest.mark.parametrize("path", sorted((ROOT / "instances").rglob("*.json")), ids=lambda path: path.stem)
def test_instances_have_their_expected_answers(path):
    result = diagate.solve(path)
    assert result.status == json.loads(path.read_text())["expect"]
    if result.circuit and result.code.k + len(result.code.x_checks) <= 14:
        assert logical_phases(result.code, result.circuit.gates) == phase_table(result.action, result.code.k)


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_run_one_way():
    order = LAYERS.split()
    files = {
        ".".join(path.relative_to(ROOT / "solver").with_suffix("").parts): path
        for path in (ROOT / "solver").rglob("*.py")
    }
    graph = {}
    for module, path in files.items():
        names = [name for name in imports_of(path) if name.startswith("diagate.") and name != "diagate.__version__"]
        assert all(order.index(name.split(".")[1]) >= order.index(module.split(".")[1]) for name in names), module
        graph[module] = {name if name in files else name.rpartition(".")[0] for name in names}
    assert list(TopologicalSorter(graph).static_order())
    for path in (ROOT / "encodings").rglob("*.py"):
        assert not any(name.partition(".")[0] == "diagate" for name in imports_of(path))


def test_every_public_name_loads():
    assert all(callable(getattr(diagate, name)) for name in diagate.__all__)
