"""Saved certificates still check. The writer shares the verifier's formulas, so only these show a change."""

import json
from pathlib import Path

import pytest

import diagate

FOLDERS = sorted((Path(__file__).parent / "certificate-1").iterdir())


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_certificate_checks(folder):
    verdict = diagate.check(folder)
    assert verdict, verdict.reason


def test_every_method_is_pinned():
    methods = {json.loads((folder / "certificate.json").read_text())["method"] for folder in FOLDERS}
    assert methods == {"plain", "linear", "formula", "matching", "forms"}
