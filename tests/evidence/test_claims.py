"""A certificate proves the claim that its folder states, and no other."""

import copy
import json
import os
import random
import resource
import shutil
import subprocess
import sys
from dataclasses import replace
from functools import cache
from itertools import combinations
from pathlib import Path

import pytest

import diagate
import diagate_verifier
from diagate.evidence.layers import saved_basis_change, saved_question
from diagate.io.circuits.reader import circuit_of
from diagate.io.codes.instances import read_instance
from diagate.search.complete.certifying.methods import certify
from diagate_verifier.algebra import Rejected, Unchecked
from diagate_verifier.folder import verify
from oracle import Oracle, Span, cell_distance, logical_phases, phase_table
from running import run, run_json
from searching import task_of

PAIRS = 8 * int(os.environ.get("DIAGATE_SEEDS", 40))
PINNED = Path(__file__).parent.parent / "released/certificate-1"
VERIFIER = [sys.executable, "-m", "diagate_verifier"]
GONE = object()


def edit(folder, name="result.json", **changes):
    (folder / "instance.json").unlink(missing_ok=True)
    saved = json.loads((folder / name).read_text())
    for key, value in changes.items():
        saved[key] = saved[key] | value if isinstance(value, dict) and key in saved else value
    (folder / name).write_text(json.dumps({key: value for key, value in saved.items() if value is not GONE}))


def assert_refused(folder, cause):
    with pytest.raises(Rejected, match=cause):
        verify(folder)
    assert diagate.check(folder).ok is False


def test_the_top_level_says_nothing_of_a_product(tmp_path):
    folder = shutil.copytree(PINNED / "forms-sat", tmp_path / "no")
    edit(folder, layers=[], complete=True, search={"target": "S[0] S[1]"})
    edit(folder, "certificate.json", generators=[])
    assert_refused(folder, "forms cannot prove")


def test_supports_do_not_narrow_a_group(tmp_path):
    diagate.logical_gates("toric:3", width=1, proof=tmp_path)
    edit(tmp_path, search={"width": 2, "supports": []})
    assert_refused(tmp_path, "supports")


def test_an_empty_key_does_not_pick_another_claim(tmp_path):
    diagate.logical_gates("toric:3", width=2, target="S[0]", proof=tmp_path)
    edit(tmp_path, layers=None, search={"depth": 2})
    assert_refused(tmp_path, "must be")


def test_a_key_in_another_case_is_refused(tmp_path):
    code = diagate.load("reed-muller:4")
    diagate.solve(diagate.Code(code.z_checks, code.x_checks, n=15), level=3, width=1, proof=tmp_path)
    edit(tmp_path, search={"Basis": "x"})
    assert_refused(tmp_path, "Basis")


def test_a_largest_distance_must_be_attained(tmp_path):
    result = diagate.solve("toric:3", maximize="distance", proof=tmp_path)
    edit(tmp_path, maximize={"value": 9, "upper_bound": 9}, cell_distance={"lower": 9, "upper": 9})
    assert_refused(tmp_path, "fits in 3")
    boast = result.to_dict() | {"maximize": {"objective": "distance", "value": 9, "upper_bound": 9, "proved": True}}
    assert "fits inside" in diagate.check(boast).reason


@pytest.mark.parametrize("cut", [{"search": {"copies": 3}}, {"code": {"blocks": [{"n": 3}] * 3}}])
def test_a_code_is_not_cut_through_its_checks(cut, tmp_path):
    diagate.solve("rotated-surface:3", min_cell_distance=4, proof=tmp_path)
    edit(tmp_path, "certificate.json", tight=[], automorphisms=[])
    saved = json.loads((tmp_path / "result.json").read_text())
    del saved["search"]["min_cell_distance"]
    (tmp_path / "result.json").write_text(json.dumps(saved))
    edit(tmp_path, **cut)
    with pytest.raises(Rejected, match="several blocks"):
        verify(tmp_path)


def test_a_repeated_key_is_refused(tmp_path):
    folder = shutil.copytree(PINNED / "linear", tmp_path / "no")
    text = (folder / "result.json").read_text()
    (folder / "result.json").write_text(text.replace('"width": 1', '"width": 3, "width": 1'))
    with pytest.raises(Rejected, match="twice"):
        verify(folder)


@pytest.mark.parametrize(
    ("options", "parts"),
    [
        (
            {"target": "S[0] S[1]", "width": 1},
            ["depth 1", "gives S[0] S[1]", "[[18,2]]", "one block", "Basis: z", "level at most 2", "width at most 1"],
        ),
        (
            {"copies": 2, "basis": "zx", "gates": "rp", "connectivity": [[0, 1]], "min_cell_distance": 2},
            ["2 blocks of 18, 18", "on all blocks", "Basis: zx", "phase-rotation", "edges [[0, 1]]", "cell distance 2"],
        ),
        ({"partition": [[0, 5]], "depth": 3}, ["depth 3", "cells [[0, 5]]", "Connectivity: any", "Distance: any"]),
    ],
)
def test_the_sentence_states_the_whole_question(options, parts, tmp_path):
    assert diagate.solve("toric:3", **options, proof=tmp_path).status == "impossible"
    sentence = verify(tmp_path)
    assert [part for part in parts if part not in sentence] == []
    assert diagate.check(tmp_path).claim == sentence


def test_a_run_with_no_certificate_puts_the_earlier_one_aside(tmp_path):
    diagate.solve("toric:3", target="S[0]", proof=tmp_path)
    found = diagate.solve("toric:3", target="S[0] S[1]", proof=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["earlier-1"] and "earlier-1" in found.reason
    assert "holds no certificate" in run("check", tmp_path, status=2).stderr
    assert "gives S[0]." in diagate.check(tmp_path / "earlier-1").claim


# Every field, changed.

FOUR = diagate.load("hypercube:2")
HONEST = {
    "matching": (diagate.solve, "toric:2", {"target": "S[0]", "connectivity": [[0, 4], [1, 5], [0, 1], [2, 7]]}),
    "formula": (diagate.solve, "hypercube:2", {"level": 3, "target": "T[0]", "min_cell_distance": 2}),
    "one gate a cell": (diagate.solve, "hypercube:2", {"gates": "cp", "target": "S[0]"}),
    "single qubits": (diagate.solve, "steane", {"level": 3, "width": 1, "basis": "x"}),
    "partition": (diagate.solve, "morphed:5", {"partition": [[0, 1]], "target": "T[0]"}),
    "copies": (diagate.solve, "repetition:1", {"copies": 3}),
    "blocks": (diagate.solve, diagate.stack(FOUR, "repetition:2"), {"basis": "zx", "width": 1}),
    "not CSS": (diagate.solve, "five-qubit", {}),
    "least depth": (diagate.solve, "hypercube:2", {"target": "S[0]", "minimize": "depth", "gates": "cp"}),
    "largest distance": (diagate.solve, "hypercube:2", {"maximize": "distance"}),
    "supports": (diagate.logical_gates, "hypercube:2", {"target": "T[0]", "supports": [[0, 3]]}),
    "group": (diagate.logical_gates, "hypercube:2", {"width": 1}),
    "group of matchings": (diagate.logical_gates, "toric:2", {"width": 2, "min_cell_distance": 2}),
    "product": (diagate.logical_gates, "hypercube:2", {"width": 2, "min_cell_distance": 2, "target": "S[0]"}),
}
# Fields that some other claim has, to be put where they do not belong.
ADDED = {
    ("search",): {
        **{"copies": 2, "basis": "x", "Basis": "x", "min_cell_distance": 2, "min_disjoint": 2, "min-cell-distance": 2},
        **{"partition": [], "connectivity": [], "supports": [], "Target": "Z[0]"},
    },
    ("code",): {"blocks": [{"n": 2}, {"n": 2}], "stabilizers": [], "z_logicals": [], "k": 1},
    (): {
        **{"layers": [], "complete": True, "generators": [], "Status": "found", "sums": [], "lemmas": []},
        "minimize": {"objective": "depth", "value": 2, "lower_bound": 2, "proved": True},
        "maximize": {"objective": "distance", "value": 1, "upper_bound": 1, "proved": True},
    },
}
WORDS = {
    "status": ["found", "impossible", "unknown"],
    "target": ["I", "Z[0]", "S[0]", "Sdg[0]", "T[0]", "S[0] S[1]", "CZ[0,1]", "S[0,1]", "s[0]"],
    "gates": ["any", "cp", "rp"],
    "basis": ["z", "x", "zx", "xz", "X"],
    "objective": ["depth", "distance", "gates"],
    "method": ["plain", "linear", "formula", "matching", "forms"],
    "phase": ["1/2", "1/4", "3/4", "1/8"],
}


def edits_of(value, path=()):
    """Of each field, and of the first and last item of each list."""
    if path:
        for other in GONE, None, *WORDS.get(path[-1], ()):
            yield path, other
    if isinstance(value, bool):
        yield from ((path, other) for other in (not value, int(value)))
    elif isinstance(value, int):
        yield from ((path, other) for other in (0, value - 1, value + 1, value + 2, float(value), str(value)))
    elif isinstance(value, str) and value[:1] in "+-" and value:
        yield from ((path, other) for other in ("+-"[value[0] == "+"] + value[1:], value[:-1] + "Y"))
    elif isinstance(value, list):
        yield from ((path, other) for other in ([], value + value[:1], value[::-1]))
        for index in sorted({0, len(value) - 1}) if value else ():
            yield from edits_of(value[index], (*path, index))
    elif isinstance(value, dict):
        yield from (((*path, key), other) for key, other in ADDED.get(path[1:], {}).items() if path)
        for key, item in value.items():
            yield from edits_of(item, (*path, key))


def edited(files, edits):
    files = copy.deepcopy(files)
    for (*parents, last), value in edits:
        try:
            holder = files
            for key in parents:
                holder = holder[key]
            if value is GONE:
                del holder[last]
            else:
                holder[last] = value
        except (LookupError, TypeError):  # the other edit took this field away
            pass
    return files


@cache
def has_circuit(code, question, depth, distance):
    oracle, singles = Oracle(code, question.level, question.gates), [(qubit,) for qubit in range(code.n)]
    blocks = question.blocks(code.k)
    if depth == 0:
        return oracle.meets(oracle.empty, question.target, blocks)
    if question.supports is not None:
        return oracle.meets(oracle.span([*singles, *filter(None, question.supports)]), question.target)
    if question.partition is not None:
        cells = [
            *question.partition,
            *(cell for cell in singles if not any(cell[0] in own for own in question.partition)),
        ]
        return oracle.meets(oracle.span(cells), question.target, blocks) and cell_distance(code, cells) >= distance
    solutions = oracle.solutions(question.width, depth, question.target, blocks, question.connectivity, distance)
    return next(solutions, None) is not None


@cache
def whole_group(code, question):
    return Oracle(code, question.level, question.gates).group(
        question.width, question.connectivity, question.min_cell_distance
    )


def assert_true_by_brute_force(files):
    """Of the claim as diagate reads it, so the two readings must agree too."""
    result = files["result.json"]
    code = saved_basis_change(read_instance(result).code, result).code
    question = saved_question(code, result)
    if "supports" in result["search"]:
        question = replace(question, supports=tuple(map(tuple, result["search"]["supports"])))
    if "generators" in result or "layers" in result:
        listed = result.get("generators", files["certificate.json"]["generators"])
        span = Span(question.level, 2**code.k)
        span = span.extended(span.of_phases(logical_phases(code, circuit_of(one["circuit"]).gates)) for one in listed)
        assert not any(map(span.reduce, whole_group(code, question).rows.values()))
        assert result.get("log2_order", len(span.rows)) == len(span.rows)
        assert question.target is None or span.reduce(span.of_phases(phase_table(question.target, code.k)))
        return
    depth = result["minimize"]["value"] - 1 if "minimize" in result else question.depth
    distance = result["maximize"]["value"] + 1 if "maximize" in result else question.min_cell_distance
    assert not has_circuit(code, question, depth, distance)


def honest_folder(name, parent):
    if name != "forms":
        function, code, options = HONEST[name]
        function(code, **options, workers=1, proof=parent)
        return parent
    task = task_of(diagate.load("hypercube:3"), {"target": "T[0]", "min_cell_distance": 2}).presolved()
    folder = certify("forms", task, parent, None).evidence
    stated = {"format": 1, "status": "impossible", "code": task.code.to_dict(), "search": task.question.to_dict()}
    (folder / "result.json").write_text(json.dumps(stated))
    return folder


def accepts(folder, files):
    for name, content in files.items():
        (folder / name).write_text(json.dumps(content))
    try:
        return bool(verify(folder))
    except (Rejected, Unchecked):
        return False


@pytest.mark.parametrize("name", [*HONEST, "forms"])
def test_whatever_is_accepted_after_any_edit_is_true(name, tmp_path):
    folder, chance = honest_folder(name, tmp_path), random.Random(name)
    files = {file: json.loads((folder / file).read_text()) for file in ("result.json", "certificate.json")}
    assert accepts(folder, files)
    singles = [one for one in edits_of(files) if len(one[0]) > 1]
    # Most pairs are two faults, so each change of the question is also tried with each of the fields that pick a claim.
    asking = [one for one in singles if one[0][:2] == ("result.json", "search") and len(one[0]) == 3]
    picking = [one for one in singles if len(one[0]) == 2 and one[0][1] in (*ADDED[()], "method", "tight")]
    pairs = [chance.sample(singles, 2) for _ in range(PAIRS)]
    pairs += chance.sample(list(combinations(asking, 2)), PAIRS) + [(a, b) for a in asking[::3] for b in picking]
    accepted = 0
    for edits in [*([one] for one in singles), *pairs]:
        if accepts(folder, changed := edited(files, edits)):
            accepted += 1
            assert_true_by_brute_force(changed)
    assert 0 < accepted < (len(singles) + len(pairs)) / 3


@pytest.mark.parametrize("seed", range(20))
def test_no_lemma_rules_out_a_gate_that_exists(seed, tmp_path):
    """The cube has a CCZ, so each of these lemmas is false, and must be the step that fails."""
    folder, chance = honest_folder("forms", tmp_path), random.Random(seed)
    code, certificate = diagate.load("hypercube:3"), json.loads((folder / "certificate.json").read_text())
    members = [sorted(set(row) ^ other) for row in code.x_logicals for other in (set(), set(range(8)))]
    triples = [[chance.randrange(2) + 2 * place for place in range(3)] for _ in range(chance.randint(1, 30))]
    weights = [chance.randint(0, 2 * len(triples) - 1) for _ in range(8)]
    honest = len(certificate["lemmas"])
    forged = {"members": members, "triples": triples} | ({"weights": weights} if seed % 2 else {})
    for proof in sorted(folder.glob("proof-*"))[:1]:
        shutil.copy(proof, folder / f"proof-{honest}.lrat.gz")
    edit(folder, search={"target": "CCZ[0,1,2]"})
    edit(folder, "certificate.json", automorphisms=[], lemmas=[*certificate["lemmas"], forged])
    with pytest.raises(Rejected, match=f"lemma {honest}"):
        verify(folder)
    edit(folder, "certificate.json", lemmas=certificate["lemmas"])
    with pytest.raises(Rejected, match="the lemmas allow the target"):
        verify(folder)


# Faults of the machine.


def verifier_says(folder, **options):
    done = subprocess.run([*VERIFIER, folder], capture_output=True, text=True, **options)
    assert "Traceback" not in done.stderr
    return done.returncode, done.stdout


def test_little_memory_is_enough():
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (1_500_000 * 1024,) * 2)

    assert verifier_says(PINNED / "matching", preexec_fn=limit)[0] == 0
    assert run_json("check", PINNED / "matching", preexec_fn=limit)["ok"]


@pytest.mark.parametrize("fault", [MemoryError(), PermissionError(13, "Permission denied"), OSError(5, "I/O error")])
def test_a_fault_of_the_machine_is_no_rejection(fault, monkeypatch):
    def fail(*_):
        raise fault

    monkeypatch.setattr("gzip.open", fail)
    with pytest.raises(Unchecked):
        verify(PINNED / "formula")


def test_a_check_past_its_time_limit_has_no_verdict():
    verdict = run_json("check", PINNED / "forms-sat", "--time-limit", 1e-6, status=30)
    assert verdict["ok"] is None and "time limit" in verdict["reason"]
    assert run("check", "steane", "S[all]", "--time-limit", 1e-6, status=30).stdout.startswith("Answer ")
    assert diagate.check("steane", "S[all]", time_limit=600) and not diagate.check("steane", "S[0]", time_limit=600)


def test_no_kernel_comes_from_a_damaged_cache_or_another_version(tmp_path):
    package = shutil.copytree(Path(diagate_verifier.__file__).parent, tmp_path / "diagate_verifier")
    shutil.rmtree(package / "__pycache__", ignore_errors=True)
    options = {"cwd": tmp_path, "env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}}
    assert verifier_says(PINNED / "formula", **options)[0] == 0
    for pattern in "*.nbc", "*.nbi":
        damaged = list((tmp_path / "cache").rglob(pattern))
        assert damaged
        for path in damaged:
            path.write_bytes(b"")
        assert verifier_says(PINNED / "formula", **options)[0] == 0
    # A kernel in one file calls one in another, which an upgrade changes.
    call = (
        "from diagate_verifier.matching.sums import Listing, list_by_sums; import numpy as np;"
        "listing = Listing(np.zeros((9, 1), np.int64), np.array([0, 99]));"
        "list_by_sums([3, 6], 3, 0, 7, 2, listing); print(listing.counters[0])"
    )
    counts = []
    for _ in range(2):
        counts.append(subprocess.run([sys.executable, "-c", call], capture_output=True, text=True, **options).stdout)
        source = package / "compiled.py"
        source.write_text(
            source.read_text().replace("    word -= (word >> 1)", "    return 0\n    word -= (word >> 1)")
        )
    assert counts == ["1\n", "2\n"]
