"""The library as it is used from a notebook."""

import dataclasses
import inspect
import json
import re

import numpy as np
import pytest
import stim

import diagate
from running import run

PUBLIC = {name: getattr(diagate, name) for name in diagate.__all__}
ANSWERS = {
    "found": lambda: diagate.solve("toric:3"),
    "impossible": lambda: diagate.solve("steane", level=3, min_cell_distance=2),
    "least": lambda: diagate.solve("hypercube:2", target="S[0]", minimize="depth"),
    "largest": lambda: diagate.solve("toric:3", maximize="distance"),
    "blocks": lambda: diagate.solve("steane", copies=2, basis="zx"),
    "not CSS": lambda: diagate.solve("five-qubit"),
    "rotations": lambda: diagate.canonical("steane", target="T[0]", gates="rp"),
    "group": lambda: diagate.logical_gates("hypercube:3", level=3),
    "X group": lambda: diagate.logical_gates("steane", basis="x"),
    "identities": lambda: diagate.logical_identities("hypercube:3", level=2),
    "layers": lambda: diagate.logical_gates("toric:3", width=2),
    "product": lambda: diagate.logical_gates("toric:3", width=2, target="S[0] S[1] CZ[0,1]"),
    "stages": lambda: diagate.clifford("steane", target="H[0]"),
    "free gate": lambda: diagate.clifford("steane", target="H[0]", allow="all"),
    "order with free gates": lambda: diagate.clifford("hypercube:2", allow="all"),
    "tableau": lambda: diagate.check("steane", "H[all]"),
    "survey": lambda: diagate.survey(["steane", "five-qubit", "no-such-code"]),
    "order": lambda: diagate.clifford("steane"),
    "code": lambda: diagate.construct("CZ[0,1]", distance=2, method="toric"),
    "info": lambda: diagate.info("five-qubit"),
    "yes": lambda: diagate.check("reed-muller:4", "T[all]"),
    "no": lambda: diagate.check("steane", "S[0]"),
    "rates": lambda: diagate.simulate("steane", "S[all]", p=0.01, shots=50, rounds=0),
    "memory": lambda: diagate.simulate("steane", p=0.01, shots=50, seed=1, noise="si1000"),
    "term": lambda: diagate.simulate("steane", "S[all]", leading_order=True),
    "round": lambda: diagate.schedule("five-qubit", workers=1),
    "no round": lambda: diagate.schedule("five-qubit", max_steps=3),
    "circuit distance": lambda: diagate.circuit_distance("steane", "S[all]"),
    "model": lambda: diagate.circuit_distance(stim.DetectorErrorModel("error(0.1) D0 L0\nerror(0.1) D0")),
}


@pytest.mark.parametrize("name", PUBLIC)
def test_every_argument_and_field_is_documented(name):
    public = PUBLIC[name]
    assert public.__doc__
    if inspect.isfunction(public):
        assert all(f"\n    {argument}: " in inspect.getdoc(public) for argument in inspect.signature(public).parameters)
    elif dataclasses.is_dataclass(public):
        text = " ".join(base.__doc__ for base in public.__mro__ if base.__name__ in PUBLIC)
        assert set(public_fields(public)) <= set(re.findall(r"\w+", text))


def public_fields(value):
    return [field.name for field in dataclasses.fields(value) if not field.name.startswith("_")]


def parts_of(value):
    yield value
    if dataclasses.is_dataclass(value):
        for name in public_fields(value):
            yield from parts_of(getattr(value, name))
    elif isinstance(value, tuple):
        for item in value:
            yield from parts_of(item)


@pytest.mark.parametrize("kind", ANSWERS)
def test_an_answer_has_public_types_and_a_short_repr_and_loads_again(kind, tmp_path):
    answer = ANSWERS[kind]()
    for part in parts_of(answer):
        if type(part).__module__.startswith("diagate"):
            assert PUBLIC[type(part).__name__] is type(part)
            assert len(repr(part)) <= 200, repr(part)
    diagate.save(answer, tmp_path / "saved.json")
    loaded = diagate.read_result(tmp_path / "saved.json")
    assert type(loaded) is type(answer)
    assert loaded.to_dict() == json.loads((tmp_path / "saved.json").read_text())


def test_a_saved_circuit_that_is_wrong_is_not_loaded(tmp_path):
    saved = diagate.solve("toric:3").to_dict()
    del saved["circuit"][0][-1]
    (tmp_path / "wrong.json").write_text(json.dumps(saved))
    with pytest.raises(diagate.DiagateError, match=r"wrong\.json"):
        diagate.read_result(tmp_path / "wrong.json")


def test_a_code_gives_and_takes_its_matrices():
    code = diagate.load("bicycle:72")
    hx, hz, lx, lz = (np.asarray(matrix, int) for matrix in (code.hx, code.hz, code.lx, code.lz))
    assert [tuple(np.flatnonzero(row)) for row in hx] == list(code.x_checks)
    assert not (np.vstack([hx, lx]) @ hz.T % 2).any() and (lx @ lz.T % 2 == np.eye(12)).all()
    assert diagate.Code(hx=hx, hz=hz, lx=lx).to_dict() == code.to_dict()
    assert (diagate.Code(hx=hx, hz=hz, lz=lz).lx @ lz.T % 2 == np.eye(12)).all()


@pytest.mark.parametrize(
    "words",
    [
        ("solve", "bicycle:144"),
        ("gates", "bring", "--width", "2"),
        ("info", "bicycle:72"),
        ("canonical", "bicycle:72", "--target", "S[0]"),
    ],
)
def test_a_command_prints_one_screen_and_says_how_to_get_the_rest(words):
    brief, whole = run(*words).stdout, run(*words, "--full").stdout
    assert brief.count("\n") <= 24 and "--full" in brief
    assert "Logical 0" in whole and "--full" not in whole
