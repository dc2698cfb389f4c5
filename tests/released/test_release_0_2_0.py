"""What commit 47144a9 wrote still opens and checks."""

import json
from pathlib import Path

import pytest

import diagate
from running import run_json

PINNED = Path(__file__).parent / "release-0.2.0"
RESULTS = {path.stem: json.loads(path.read_text()) for path in sorted((PINNED / "results").iterdir())}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_rechecks_and_opens_as_its_code(name):
    path = PINNED / f"results/{name}.json"
    verdict = diagate.check(path)
    assert verdict, verdict.reason
    assert diagate.load(path).to_dict().items() <= RESULTS[name]["code"].items()


@pytest.mark.parametrize("name", [name for name, saved in RESULTS.items() if "circuit" in saved])
def test_a_circuit_exports(name):
    exported = run_json("export", PINNED / f"results/{name}.json")
    assert all(exported[key] == RESULTS[name][key] for key in ("code", "circuit", "action"))
    assert exported["search"].get("basis") == RESULTS[name]["search"].get("basis")


@pytest.mark.parametrize("name", ["group", "group-x-basis"])
def test_a_saved_group_compiles_a_target(name):
    product = diagate.logical_gates(PINNED / f"results/{name}.json", target="S[0] S[1] CZ[0,1]")
    assert product.status == "found" and product.method == "a product of logical layers"
    assert diagate.logical_gates(PINNED / f"results/{name}.json", target="S[0]").status == "impossible"


def test_the_instance_keeps_its_blocks():
    assert run_json("convert", PINNED / "blocks.json") == json.loads((PINNED / "blocks.json").read_text())
    assert [block.n for block in diagate.load(PINNED / "blocks.json").blocks] == [7, 15]


@pytest.mark.parametrize("folder", sorted((PINNED / "certificates").iterdir()), ids=lambda folder: folder.name)
def test_a_certificate_of_each_kind_of_claim_checks(folder):
    verdict = diagate.check(folder)
    assert verdict, verdict.reason
