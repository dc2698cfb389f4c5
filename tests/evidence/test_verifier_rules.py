"""The verifier's matching rules against a plain replay, and the verifier as a referee would run it."""

import gzip
import json
import os
import random
import subprocess
import sys
from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest

import diagate
import plain_replay as plain
from diagate.search.complete.certifying.methods import certify
from diagate.search.complete.matching import rounds
from diagate_verifier.aids import Aids
from diagate_verifier.algebra import Rejected, support
from diagate_verifier.claim import Kind
from diagate_verifier.matching.steps import Replay
from diagate_verifier.results import read_claim
from oracle import random_code, random_target
from running import ROOT
from searching import task_of

LIST, TIGHTEN, PROBE, CARRY = range(4)
# The few qubits of a code are scattered among so many, to cross the edges of machine words.
SCATTERED = 130


def both_replays(code, target, certificate=None):
    """The verifier's own, and the plain one."""
    task = task_of(code, {"target": target, "level": 2})
    result = {"format": 1, "status": "impossible", "code": code.to_dict(), "search": task.question.to_dict()}
    rows = {"checks": sorted(set(code.x_checks)), "logicals": code.x_logicals, "automorphisms": [], "tight": []}
    rows = certificate or rows
    ones = None
    if target is not None:
        terms = [term for term in diagate.parse(target).terms if len(term.qubits) == 2 or term.phase.denominator == 4]
        ones = {(term.qubits[0], term.qubits[-1]) for term in terms}
    aids = Aids(read_claim(Kind.NO_CIRCUIT, result, []), rows)
    return Replay(aids), plain.PlainReplay(rows["checks"], rows["logicals"], rows["automorphisms"], ones)


def assert_same_state(replay, model):
    assert set(map(frozenset, replay.pairs())) == model.known.pairs
    values = {x: {frozenset(support(value)) for value in domain} for x, domain in replay.domains().items()}
    assert values == model.live_values()


def accepts(replay, kind, numbers, path):
    path.write_bytes(gzip.compress(np.array([kind, len(numbers), *numbers], "<i4").tobytes()))
    try:
        replay.run(path)
    except Rejected:
        return False
    return True


def scattered(code, chance):
    places = chance.sample([0, 1, 62, 63, 64, 65, 126, 127, 128, 129], code.n)
    checks, logicals = ([[places[q] for q in row] for row in rows] for rows in (code.x_checks, code.x_logicals))
    return diagate.Code(checks, x_logicals=logicals, n=SCATTERED)


def made_up_nodes(model, first, chance, written):
    """Mostly a leaf that holds, if there is one, and else a split. Now and then it is any node at all."""
    rows = range(len(model.rows))
    leaves = [(plain.USELESS_GATES, 0, 0), *((plain.EMPTY_DOMAIN, x, 0) for x in rows)]
    leaves += [(plain.WRONG_OVERLAP, x, y) for x, y in product(rows, rows)]
    czs = [(plain.SPLIT_CZ, p, q) for p, q in combinations(model.qubits, 2)]
    phases = [(plain.SPLIT_S, q, q) for q in model.qubits]

    def next_node(known):
        true = [leaf for leaf in leaves if model.leaf_holds(known, *leaf)]
        splits = [split for split in czs if known.cz_is_open(*split[1:])]
        splits += [split for split in phases if split[1] not in known.decided_phases]
        splits += [(plain.SPLIT_VALUE, x, min(live)) for x, live in known.live.items() if len(live) > 1]
        if not written:
            node = first
        elif chance.random() < 0.02:
            node = chance.choice(chance.choice([leaves, leaves, czs, phases]))
        else:
            node = chance.choice(true or splits or leaves)
        written.append(node)
        return node

    return next_node


def test_made_up_steps_are_judged_as_the_plain_replay_judges_them(tmp_path):
    path, seen = tmp_path / "steps.gz", Counter()
    for seed in range(150):
        chance = random.Random(seed)
        code = scattered(random_code(seed, 4, 6), chance)
        replay, model = both_replays(code, chance.choice([None, random_target(seed, code.k, 2)]))
        holds = True
        for x in chance.sample(range(len(model.rows)), len(model.rows)):
            assert accepts(replay, LIST, [x, seed % 2, len(model.domain_of(x)), 100], path)
            model.list_domain(x)
            for value in chance.sample(range(len(model.domains[x])), min(3, len(model.domains[x]))):
                nodes = []
                try:
                    model.probe(made_up_nodes(model, (plain.SPLIT_VALUE, x, value), chance, nodes))
                except plain.DoesNotHold:
                    holds = False
                    assert_fails_at_last_node(replay, nodes, path)
                    seen["refused", nodes[-1][0]] += 1
                    break
                assert accepts(replay, PROBE, numbers_of(nodes), path), (seed, nodes)
                seen.update(("accepted", kind) for kind, _, _ in nodes)
            if not holds:
                break
            model.tighten(x)
            assert accepts(replay, TIGHTEN, [x], path)
            assert_same_state(replay, model)
    assert {kind for verdict, kind in seen if verdict == "accepted"} == set(range(6)), seen
    assert {kind for verdict, kind in seen if verdict == "refused"} == set(range(6)) - {plain.SPLIT_VALUE}, seen


def numbers_of(nodes):
    return [number for kind, a, b in nodes for number in (8 * a + kind, b)]


def assert_fails_at_last_node(replay, nodes, path):
    """One more node follows it, so a rule that let it pass would fail later."""
    numbers = numbers_of([*nodes, (7, 0, 0)])
    path.write_bytes(gzip.compress(np.array([PROBE, len(numbers), *numbers], "<i4").tobytes()))
    with pytest.raises(Rejected, match=f"node {len(nodes) - 1} of its probes"):
        replay.run(path)


def test_a_real_certificate_leaves_the_same_pairs_and_values(tmp_path, monkeypatch):
    monkeypatch.setattr(rounds, "FEW_PAIRS_PER_QUBIT", -1)
    code, target = diagate.load("toric:3"), "S[0]"
    folder = certify("probing", task_of(code, {"target": target}).presolved(), tmp_path, None).evidence
    replay, model = both_replays(code, target, json.loads((folder / "certificate.json").read_text()))
    numbers, kinds = np.frombuffer(gzip.decompress((folder / "steps.bin.gz").read_bytes()), "<i4").tolist(), set()
    while numbers:
        kind, length, *numbers = numbers
        own, numbers = numbers[:length], numbers[length:]
        kinds.add(kind)
        if kind == PROBE:
            nodes = [(first % 8, first // 8, b) for first, b in zip(own[::2], own[1::2])][::-1]
            while nodes:
                model.probe(lambda _, nodes=nodes: nodes.pop())
        else:
            rows = own[:1] if kind == LIST else own
            for x in rows:
                {LIST: model.list_domain, TIGHTEN: model.tighten, CARRY: model.carry_deletions}[kind](x)
        assert accepts(replay, kind, own, tmp_path / "step.gz")
        assert_same_state(replay, model)
    assert kinds == {LIST, TIGHTEN, PROBE, CARRY}


@pytest.mark.parametrize("setting", ["NUMBA_DISABLE_JIT", "NUMBA_BOUNDSCHECK"])
def test_the_verifier_runs_without_the_compiler_and_with_bounds_checks(setting, tmp_path):
    """On a certificate of each method, and on one whose sets of qubits take several words."""
    diagate.solve("toric:6", target="S[0]", proof=tmp_path / "wide", workers=1)
    folders = [*sorted((ROOT / "tests/released/certificate-1").iterdir()), tmp_path / "wide"]
    script = (
        "import sys, numpy as np\n"
        "from diagate_verifier.__main__ import main\n"
        "from diagate_verifier.compiled import has_bit\n"
        "assert not any(main([folder]) for folder in sys.argv[1:])\n"
        "has_bit(np.zeros((1, 1), np.int64), 0, 64)\n"
    )
    words = [sys.executable, "-W", "error::RuntimeWarning", "-c", script, *folders]
    done = subprocess.run(words, env=os.environ | {setting: "1"}, capture_output=True, text=True)
    assert done.stdout.count("verified: ") == len(folders), done.stdout + done.stderr
    assert done.stderr.splitlines()[-1].startswith("IndexError"), "the setting had no effect"
