"""Every "no" gets a certificate that passes, and none passes where brute force finds a gate."""

import gzip
import json
import os
import random
import shutil
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest

import diagate
from diagate.search.complete.certifying.methods import certify
from diagate.search.complete.matching import rounds
from diagate.search.complete.ruled_out import RuledOut
from diagate.search.complete.trilinear.search import suits_forms
from diagate_verifier.algebra import Rejected
from diagate_verifier.folder import verify
from diagate_verifier.matching.domains import Lister
from oracle import random_code, random_stabilizer_code, random_target, shuffled
from running import run, run_json
from searching import SYMMETRIC, oracle_solutions, run_opening, task_of

SEEDS = int(os.environ.get("DIAGATE_SEEDS", 40))
PROTECTED = {"min_cell_distance": 2}


@pytest.fixture(autouse=True)
def probe_to_the_end(monkeypatch):
    monkeypatch.setattr(rounds, "FEW_PAIRS_PER_QUBIT", -1)
    monkeypatch.setattr(rounds, "ROUNDS", 2)


def state(task, folder):
    code = task.change.shown.to_dict()
    code |= {"z_logicals": list(map(list, task.change.shown.z_logicals))} if "x_checks" in code else {}
    (folder / "result.json").write_text(
        json.dumps({"format": 1, "status": "impossible", "code": code, "search": task.question.to_dict()})
    )


def passes(folder):
    try:
        return bool(verify(folder))
    except Rejected:
        return False


def random_task(seed):
    chance = random.Random(seed)
    level = chance.choice([2, 2, 3])
    code = chance.choice(
        [
            random_code(seed, 5, 9 - level),
            random_stabilizer_code(seed),
            *[chance.choice([*SYMMETRIC.values()])] * (level == 2),
        ]
    )
    edges = [[a, b] for a in range(code.n) for b in range(a) if chance.random() < 0.5]
    extras = [
        {"target": random_target(seed, code.k, level)},
        {"gates": chance.choice(["cp", "rp"])},
        {"min_cell_distance": chance.choice([2, 2, 3])},
        {"connectivity": edges},
        {"basis": "x"},
        {"width": chance.choice([1, 2])},
    ]
    return task_of(
        code, {key: value for extra in chance.sample(extras, 2) for key, value in extra.items()} | {"level": level}
    ).presolved()


def test_each_method_agrees_with_brute_force(tmp_path):
    """A method may have no answer, so its answers are counted. One that never gave any would agree with everything."""
    ruled_out, left_open = Counter(), Counter()
    for seed in range(SEEDS):
        (folder := tmp_path / str(seed)).mkdir()
        for method, has_certificate in certified_or_not(random_task(seed), folder):
            (ruled_out if has_certificate else left_open)[method] += 1
    assert set(ruled_out) == {"formula", "probing", "tables", "forms", "linear"}
    assert all(2 * left_open[method] <= count for method, count in ruled_out.items()), (ruled_out, left_open)


def certified_or_not(task, tmp_path):
    """Each method that suits a question with no circuit, and whether it gives a certificate."""
    exists = next(oracle_solutions(task), None) is not None
    methods = ["formula", *["probing", "tables"] * task.relaxed().is_matching, *["forms"] * suits_forms(task)]
    for method in methods + ["linear"] * isinstance(run_opening(task), RuledOut):
        answer = certify(method, task, tmp_path, None)
        assert (answer is None and method not in ("formula", "linear")) or isinstance(answer, RuledOut) != exists
        if not exists:
            yield method, isinstance(answer, RuledOut)
        if isinstance(answer, RuledOut):
            state(task, answer.evidence)
            assert verify(answer.evidence)
            for other in range(3):  # the same certificate for wider questions, some of which have an answer
                asked = (
                    task.question.to_dict()
                    | [{"target": None}, {"gates": "any", "min_cell_distance": 1}, {"width": 3}][other]
                )
                state(wider := task_of(task.change.given, asked), answer.evidence)
                assert not (passes(answer.evidence) and next(oracle_solutions(wider), None) is not None)


@pytest.mark.parametrize("seed", range(12))
def test_both_listings_of_a_domain_agree_with_brute_force(seed):
    chance, n = random.Random(seed), 12
    checks, others = (
        [chance.randrange(1, 2**n) & chance.randrange(2**n) | 1 << i for i in range(count)] for count in (5, 1)
    )
    inside, most = checks[0], chance.randint(0, 4)
    reach = chance.randrange(2**n) & ~inside | (2**n - 1) * (seed % 2) & ~inside
    within = (word for word in range(2**n) if not word & ~(inside | reach) and (word & reach).bit_count() <= most)
    expected = [word for word in within if not any((word & row).bit_count() % 2 for row in checks + others)]
    for by_sums in False, True:
        assert (
            Lister(checks, n).vectors(others, inside, reach, most, by_sums=by_sums, size=len(expected), work=10**8)
            == expected
        )


def mutated(folder, chance):
    """One change to a number, or a cut, in one of the certificate's files."""
    path = chance.choice(sorted({*folder.glob("*.gz"), folder / "certificate.json"}))
    data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    if not data or chance.random() < 0.15:
        data = data[: chance.randrange(len(data) + 1)]
    elif path.name == "steps.bin.gz":
        numbers = np.frombuffer(data, "<i4").copy()
        at = chance.randrange(len(numbers))
        numbers[at] = chance.choice([0, -1, 2**31 - 1, numbers[at] + 1, numbers[at] + 8, numbers[at - 1]])
        data = numbers.tobytes()
    else:
        at = chance.choice([at for at, byte in enumerate(data[:200_000]) if chr(byte).isdigit()])
        data = data[:at] + chance.choice([b"", b"-", b"0", b"7", b"99999999999"]) + data[at + 1 :]
    path.write_bytes(gzip.compress(data, 1) if path.suffix == ".gz" else data)


@pytest.mark.parametrize(
    ("method", "name", "asked", "possible"),
    [
        ("probing", "toric:3", {"target": "S[0]"}, {"target": "S[0] S[1]"}),
        ("formula", "hypercube:2", {"gates": "cp", "target": "S[0]"}, {"target": "S[0] S[1]"}),
        ("linear", "toric:2", {"width": 1, "target": "S[0]"}, {"width": 2, "target": "S[0]"}),
        ("forms", "hypercube:3", {"target": "T[0]", **PROTECTED}, {"target": "CCZ[0,1,2]", **PROTECTED}),
        ("forms", "rotated-surface:5", {"level": 3}, {"level": 3, "width": 5}),
    ],
)
def test_mutations_are_rejected_and_never_prove_a_falsehood(method, name, asked, possible, tmp_path):
    task, chance, rejected = task_of(diagate.load(name), asked).presolved(), random.Random(0), 0
    original = certify(method, task, tmp_path, None).evidence
    for index in range(SEEDS):
        mutated(folder := shutil.copytree(original, tmp_path / f"{index}"), chance)
        state(task, folder)
        rejected += not passes(folder)
        state(task_of(task.code, possible), folder)
        assert not passes(folder)
    assert rejected > SEEDS / 2


def test_a_folder_names_the_step_that_fails(tmp_path):
    run("solve", "toric:4", "--target", "S[0]", "--proof", folder := tmp_path / "no", status=20)
    assert "Claim: no circuit gives logical S[0]" in (folder / "assumptions.txt").read_text()
    assert "gives S[0]" in run_json("check", folder)["claim"]
    alone = subprocess.run(
        [sys.executable, "-m", "diagate_verifier", folder, "--dimacs"], capture_output=True, text=True
    )
    assert alone.stdout.startswith("verified") and (folder / "proof-0.cnf").read_text().startswith("p cnf")
    for name, step in (
        ("steps.bin.gz", "steps.bin.gz"),
        ("proof-0.lrat.gz", "proof-0"),
        ("certificate.json", "certificate.json"),
    ):
        whole = (folder / name).read_bytes()
        (folder / name).write_bytes(whole[: len(whole) // 2])
        assert step in diagate.check(folder).reason
        (folder / name).write_bytes(whole)
    other = task_of(shuffled(diagate.load("toric:4")), {"target": "S[0]"})
    state(other, folder)
    assert "different questions" in diagate.check(folder).reason
    (folder / "instance.json").unlink()
    assert "the light rows" in diagate.check(folder).reason


@pytest.mark.parametrize(
    ("function", "name", "options", "claim"),
    [
        (diagate.solve, "toric:3", {"target": "S[0]", "minimize": "depth"}, "depth 1"),
        (diagate.solve, "steane", {"minimize": "depth"}, "depth 0"),
        (diagate.solve, "toric:3", {"maximize": "distance"}, "cell distance 4"),
        (diagate.solve, "steane", {"copies": 3}, "on all blocks"),
        (diagate.solve, "toric:2", {"target": "S[0]", "partition": [[0, 1]], "depth": 2}, "depth 2"),
        (diagate.logical_gates, "hypercube:3", {"level": 3}, "every logical layer"),
        (diagate.logical_gates, "toric:3", {"width": 2, "basis": "x"}, "every logical layer"),
        (diagate.logical_gates, "hypercube:2", {"width": 2, "level": 3, "min_cell_distance": 2}, "every logical layer"),
        (diagate.logical_gates, "toric:3", {"width": 2, "target": "S[0]"}, "S[0] is outside"),
        (diagate.logical_gates, "steane", {"target": "T[0]", "supports": [[0, 1]]}, "gives T[0]"),
    ],
)
def test_each_kind_of_claim(function, name, options, claim, tmp_path):
    answer = function(name, **options, workers=1, proof=tmp_path)
    assert (verdict := diagate.check(tmp_path)), (verdict.reason, answer.reason)
    assert claim in verdict.claim and not list(tmp_path.glob(".*"))
    saved = json.loads((tmp_path / "result.json").read_text())
    if "generators" in saved:  # a smaller group is not complete
        (tmp_path / "result.json").write_text(json.dumps(saved | {"generators": saved["generators"][:-1]}))
        assert not passes(tmp_path)
