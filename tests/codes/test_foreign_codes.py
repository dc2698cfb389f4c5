"""Code objects of the real libraries."""

import numpy as np
import pytest
import qldpc
import stim
from bposd.css import css_code
from bposd.stab import stab_code
from mqt.qecc import CSSCode, StabilizerCode
from panqec.codes import Planar2DCode, Toric2DCode
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, Pauli, PauliList, SparsePauliOp

import diagate
from diagate import Code, DiagateError

FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
SIGNED = ["-XYZI", "+IZYX"]
SURFACE = diagate.load("surface:3")
HX, HZ = (
    np.array([[q in row for q in range(13)] for row in rows], int) for rows in (SURFACE.x_checks, SURFACE.z_checks)
)


def stabilizers(code):
    return code.pauli_strings()["stabilizers"]


@pytest.mark.parametrize("form", [PauliList, SparsePauliOp, lambda labels: list(map(Pauli, labels))])
def test_qiskit_paulis_keep_their_order_and_signs(form):
    backwards = form([text[0] + text[:0:-1] for text in SIGNED])
    assert stabilizers(Code(backwards)) == stabilizers(Code(stabilizers=backwards)) == SIGNED
    assert Code(stabilizers=form(["XXXX", "ZZZZ"])).k == 2
    assert Code(form(["I" * 69 + "Z"])).z_checks == ((0,),)


@pytest.mark.parametrize("form", [tuple, iter, np.array, lambda texts: map(stim.PauliString, texts)])
def test_any_collection_of_strings(form):
    assert stabilizers(Code(form(SIGNED))) == SIGNED


def test_stim_strings_end_in_identities():
    strings = [stim.PauliString(text) for text in ("X0*X1", "Z0*Z1*Z2", "___Z_")]
    assert stabilizers(Code(strings)) == ["+XXIII", "+ZZZII", "+IIIZI"]
    assert Code(strings, n=7).k == 4


def test_bposd():
    x, z = (np.array([[letter == kind for letter in text] for text in FIVE], int) for kind in "XZ")
    assert stabilizers(Code(stab_code(x, z))) == [f"+{text}" for text in FIVE]
    assert stabilizers(Code(stab_code(np.ones((1, 4)), np.ones((1, 4))))) == ["+YYYY"]
    theirs = css_code(HX, HZ)
    assert (Code(theirs).x_checks, Code(theirs).z_checks) == (SURFACE.x_checks, SURFACE.z_checks)
    assert Code(theirs).x_logicals == (tuple(np.flatnonzero(theirs.lx.toarray())),)


def test_mqt():
    theirs = CSSCode(HX.astype(np.int8), HZ.astype(np.int8))
    assert (Code(theirs).x_checks, Code(theirs).z_checks) == (SURFACE.x_checks, SURFACE.z_checks)
    assert Code(theirs).x_logicals == (tuple(np.flatnonzero(theirs.Lx)),)
    assert stabilizers(Code(StabilizerCode(SIGNED))) == stabilizers(Code(StabilizerCode(SIGNED).generators)) == SIGNED
    for x, z in ("XXXXX", "ZZZZZ"), ("ZZZZZ", "XXXXX"):
        code = Code(StabilizerCode(FIVE, x_logicals=[x], z_logicals=[z]))
        assert (code.k, code.pauli_strings()["x_logicals"] == [f"+{x}"]) == (1, x == "XXXXX")


@pytest.mark.parametrize("kind", [Toric2DCode, Planar2DCode])
def test_panqec(kind):
    theirs = kind(3)
    assert Code(theirs).x_checks == tuple(tuple(np.flatnonzero(row)) for row in theirs.Hx.toarray())
    assert Code(theirs).x_logicals == tuple(tuple(np.flatnonzero(row)) for row in theirs.logicals_x)
    theirs.deform("XZZX")
    info = diagate.info(theirs)
    assert (info.code.is_css, info.code.n, info.code.k, info.distance.upper) == (False, theirs.n, theirs.k, 3)


class Broken:
    hz = None

    @property
    def hx(self):
        raise RuntimeError("not built yet")


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (SparsePauliOp(["XX"], [0.5]), "coefficient"),
        (PauliList(["iXX"]), "imaginary"),
        (Broken(), "not built yet"),
        *((source, "") for source in (object(), {"a": 1}, 3, "XXXX", stim.Tableau(2), Pauli("XX"), [None], [["X"]])),
        *((source, "") for source in (QuantumCircuit(2), Clifford(QuantumCircuit(2)), qldpc.codes.HammingCode(3))),
    ],
    ids=lambda value: type(value).__name__,
)
def test_anything_else_gets_our_own_error(source, cause):
    for arguments in {"x_checks": source}, {"stabilizers": source}, {"x_checks": source, "z_checks": source, "n": 3}:
        with pytest.raises(DiagateError, match=cause if list(arguments) == ["x_checks"] and cause else None):
            Code(**arguments)
