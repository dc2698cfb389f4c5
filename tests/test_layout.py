"""The direction of imports, and who may say that no circuit exists."""

import ast
import re
from graphlib import TopologicalSorter

import pytest
from mypy import api as mypy

from running import ROOT

PACKAGE = ROOT / "solver/diagate"
FILES = {".".join(path.relative_to(PACKAGE).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}
# A module belongs to the longest part that its name starts with, and imports only from that part and later lines.
LAYERS = [
    line.split()
    for line in """
    __main__
    cli
    bench warm_up
    __init__
    api conversions
    simulation sweeps
    experiments
    experiments.scheduling
    experiments.circuits
    experiments.rounds
    cliffords
    evidence construct
    search
    search.finders search.complete
    search.problem
    decoding
    distances
    io transversal backends
    results
    checker
    codes
    symmetry
    operators options
    linalg
    source
    clock extras files logs
    errors
    limits
    """.strip().splitlines()
]
HEIGHT = {part: -index for index, line in enumerate(LAYERS) for part in line}


def part_of(module):
    return max((part for part in HEIGHT if f"{module}.".startswith(f"{part}.")), key=len)


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_run_one_way():
    graph = {}
    for module, path in FILES.items():
        names = [name[8:] for name in imports_of(path) if name.startswith("diagate.") and "__version__" not in name]
        # Options name the operators in annotations only.
        for part in (
            {part_of(name) for name in names} - {part_of(module)} - {"operators" * module.startswith("options")}
        ):
            assert HEIGHT[part] < HEIGHT[part_of(module)], f"{module} imports {part}"
        graph[module] = {name if name in FILES else name.rpartition(".")[0] for name in names}
    assert list(TopologicalSorter(graph).static_order())
    for root, package in ("encodings", "diagate_encodings"), ("verifier", "diagate_verifier"):
        used = {name.partition(".")[0] for path in (ROOT / root).rglob("*.py") for name in imports_of(path)}
        assert {name for name in used if name.startswith("diagate")} == {package}


@pytest.mark.parametrize(
    ("pattern", "homes"),
    [
        (r"\b(RuledOut|ruling)\(", ("search.complete.",)),
        (r"\._(css|signed|flips|stated|parts)\b", ("codes.",)),
        (r"\bfcntl\b|killpg|SIGKILL|socketpair|pass_fds|start_new_session|/dev/fd|\bfork\(", ("backends.system",)),
        (r"\bPool\(", ("backends.pool", "search.plan.scheduler")),
        (r"job\.name\s*(==|!=|in\b)|job\.arguments\[|\bin \w+\.reason\b", ()),
        (r"\blocals\(|\bvars\(\w+(\._css)?\)(\[|\.update)", ()),
    ],
)
def test_what_only_one_part_may_do(pattern, homes):
    users = [module for module, path in FILES.items() if re.search(pattern, path.read_text())]
    assert all(module.startswith(homes) for module in users), users


def test_mypy_rejects_a_restricted_search_that_rules_a_circuit_out(tmp_path, monkeypatch):
    (tmp_path / "rash.py").write_text(
        "from diagate.search.complete.residue import residue_search\n"
        "from diagate.search.finders.orbits import find_on_orbits\n"
        "from diagate.search.problem.found import Finder\n"
        "modest: Finder = find_on_orbits\n"
        "rash: Finder = residue_search\n"
    )
    monkeypatch.chdir(ROOT)
    report, _, _ = mypy.run([str(tmp_path / "rash.py")])
    assert re.findall(r"rash.py:(\d): error", report) == ["5"]


def test_no_constant_is_set_twice():
    """The second would silently change what was tuned for the first."""
    for path in FILES.values():
        assignments = [node for node in ast.parse(path.read_text()).body if isinstance(node, ast.Assign)]
        names = [
            part.id
            for node in assignments
            for target in node.targets
            for part in ast.walk(target)
            if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store)
        ]
        assert len(names) == len(set(names)), path


def is_condition(node):
    is_negation = isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
    is_call = isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("bool", "any", "all", "isinstance")
    return is_negation or is_call or isinstance(node, ast.Compare)


def puzzle_in(node):
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        return any(map(is_condition, (node.left, node.right))) and "a product with a condition"
    if isinstance(node, ast.For | ast.comprehension):
        return any(isinstance(part, ast.IfExp) for part in ast.walk(node.iter)) and "a condition in a loop's iterable"
    if isinstance(node, ast.IfExp):
        return sum(isinstance(part, ast.IfExp) for part in ast.walk(node)) > 1 and "nested conditional expressions"
    return False


def test_conditions_are_written_as_conditions():
    puzzles = [
        f"{path}: {puzzle}: {ast.unparse(node)[:80]}"
        for root in ("solver", "encodings", "verifier")
        for path in (ROOT / root).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if (puzzle := puzzle_in(node))
    ]
    assert not puzzles
