"""Codes and gates as people write them."""

import io
import json
import random

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from qldpc.codes import ToricCode
from stim import Circuit

import diagate
from diagate import Code, DiagateError, parse

STEANE_DOTS = "1.1.1.1\n.11..11\n...1111"
STEANE_ROWS = "1 0 1 0 1 0 1\n0 1 1 0 0 1 1\n0 0 0 1 1 1 1"
FOUR_ROWS = "X & X & X & X \\\\\nZ & Z & Z & Z"
WITH_LOGICALS = "stabilizers = [1 1 1 1, 0 0 0 0;\n 0 0 0 0, 1 1 1 1];\nXbar = [0 1 0 1, 0 0 0 0;\n 0 0 1 1, 0 0 0 0];"
TRIORTHOGONAL = "111111111111111\n101010101010101\n011001100110011\n000111100001111\n000000011111111"


def mat(**arrays):
    scipy.io.savemat(stream := io.BytesIO(), arrays, do_compression=len(arrays) > 2)
    return stream.getvalue()


def loaded(folder, content, **options):
    (folder / "code").write_bytes(content if isinstance(content, bytes) else content.encode())
    return diagate.load(folder / "code", **options)


@pytest.mark.parametrize(
    ("content", "layout", "n", "k"),
    [
        *(
            (f"\\begin{{array}}{{cccc}}\n{FOUR_ROWS}\n\\end{{array}}{ending}", None, 4, 2)
            for ending in ("~.", ".", "\\,,", "~,\\label{eq:code}")
        ),
        ("\\left(\\begin{smallmatrix} X&X&X&X \\\\[2pt] Z&Z&Z&Z \\end{smallmatrix}\\right)~.", None, 4, 2),
        ('{"H_X": ["1111"], "H_Z": ["1111"]}', None, 4, 2),
        ('{"name": "four", "n": 4, "k": 2, "hx": [[0, 1, 2, 3]], "hz": [[1, 1, 1, 1]]}', None, 4, 2),
        ('{"stabilizers": ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]}', None, 5, 1),
        ('{"n": 4, "H": [[1, 1, 1, 1, 0, 0, 0, 0], [0, 0, 0, 0, 1, 1, 1, 1]]}', "xz", 4, 2),
        (mat(Hx=np.ones((1, 4), int), Hz=np.ones((1, 4), int)), None, 4, 2),
        (mat(Hx=scipy.sparse.csc_matrix(np.ones((1, 4))), Hz=np.ones((1, 4), bool), n=4, note="text"), None, 4, 2),
        (mat(code={"hx": np.ones((1, 4)), "hz": np.ones((1, 4))}), None, 4, 2),
        (mat(anything=np.ones((1, 4))), "both", 4, 2),
        ("# name: Hx\n# type: matrix\n# rows: 1\n 1 1 1 1\n\n# name: Hz\n# type: matrix\n 1 1 1 1", None, 4, 2),
        (STEANE_DOTS, "both", 7, 1),
        (STEANE_ROWS.replace("0", "."), "both", 7, 1),
        ("1111...\n11..11.\n1.1.1.1", "both", 7, 1),
        (f"Hx\n{STEANE_DOTS}\nHz\n{STEANE_DOTS}", None, 7, 1),
        ("[[1. 1. 1. 1.]]", "both", 4, 2),
        (f"Cosets used: 0 1\n\n{STEANE_ROWS}", "both", 7, 1),
        (TRIORTHOGONAL, "triorthogonal", 15, 1),
        ('Generators = Code(["XZZXI",\n  "IXZZX", "XIXZZ",\n  "ZXIXZ"])', None, 5, 1),
        ('code = diagate.Code([\n "XXXX",\n "ZZZZ",\n])', None, 4, 2),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else str(value)[:24],
)
def test_a_file_is_read(content, layout, n, k, tmp_path):
    code = loaded(tmp_path, content, layout=layout)
    assert (code.n, code.k) == (n, k)


@pytest.mark.parametrize(
    ("content", "layout", "cause"),
    [
        ("Hx\n1100\n0011\nHz\n1010\n0101", None, "subsystem code, fix a gauge"),
        ("XXII\nZIZI", None, "subsystem code, fix a gauge"),
        (f"1 0 1 1\n{STEANE_ROWS}", "both", "line 1: it has 4 bits"),
        (f"Cosets used: 0 1 1 0\n{STEANE_ROWS}", "both", "line 1"),
        ("1111\n0110", "triorthogonal", "no row has odd weight"),
        ('{"n": 5, "hx": ["1111"], "hz": ["1111"]}', None, "n = 5"),
        ('{"hx": ["1111", "11"], "hz": ["1111"]}', None, "row 1 has 2 bits"),
        ('{"hx": ["1111"], "hz": ["1111"], "gauge": ["1100"]}', None, "subsystem"),
        (mat(a=np.ones((1, 4)), b=np.ones((1, 4))), None, "which is which"),
        (mat(Hx=np.ones((1, 4)), Hz=np.ones((1, 4)))[:-9], None, "not a sound MATLAB file"),
        (b"MATLAB 7.3 MAT-file".ljust(126) + b"IM", None, "-v7"),
        (WITH_LOGICALS, None, "--layout xz"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else str(value)[:24],
)
def test_a_refusal_names_the_cause(content, layout, cause, tmp_path):
    with pytest.raises(DiagateError, match=cause):
        loaded(tmp_path, content, layout=layout)


def test_a_matlab_file_that_crashes_scipy_is_refused(tmp_path):
    data = bytearray(mat(Hx=np.ones((1, 4)), Hz=np.ones((1, 4))))
    data[176] = 255  # the type of the first array's entries
    with pytest.raises(DiagateError, match="not a sound MATLAB file"):
        loaded(tmp_path, bytes(data))


def test_logicals_beside_a_matrix_of_both_parts(tmp_path):
    assert loaded(tmp_path, WITH_LOGICALS, layout="xz").x_logicals == ((1, 3), (2, 3))


def test_a_triorthogonal_matrix_has_its_t_gate(tmp_path):
    code = loaded(tmp_path, TRIORTHOGONAL, layout="triorthogonal")
    assert diagate.check(code, "T[all]").action == parse("Tdg[0]")


def test_strings_of_bits_are_rows():
    assert Code(["1111"], ["1111"]) == Code([[1] * 4], [[1] * 4]) == Code(np.array(["1 1 1 1"]), ["1,1,1,1"])
    assert Code(["1111"], x_logicals=["1100", "1010"]).x_logicals == ((0, 1), (0, 2))


def alists(folder, hx, lx):
    (folder / "hx").write_text(hx)
    (folder / "lx").write_text(lx)
    return diagate.load(hx=folder / "hx", lx=folder / "lx")


def test_alists_that_go_together_are_read_in_one_order(tmp_path):
    ring = "3 3\n2 2\n2 2 2\n2 2 2\n1 2\n2 3\n1 3\n1 3\n1 2\n2 3\n"
    code = alists(tmp_path, ring, "1 3\n1 1\n1\n1 0 0\n1\n1\n\n\n")
    assert (code.n, code.k) == (3, 1)
    with pytest.raises(DiagateError, match="depend"):
        alists(tmp_path, "1 4\n4 1\n4\n1 1 1 1\n1 2 3 4\n1\n1\n1\n1", "2 4\n2 1\n2 2\n1 1 1 1\n1 2\n3 4\n1\n1\n2\n2")


@pytest.mark.parametrize("seed", range(8))
def test_rows_with_no_signs_never_contradict_each_other(seed):
    chance, circuit = random.Random(seed), Circuit()
    for _ in range(8):
        circuit.append("CZ", chance.sample(range(16), 2))
    code = Code(ToricCode(4).deformed(circuit))
    assert (code.n, code.k) == (16, 2)
    assert Code(json.loads(diagate.export(code, format="json"))["code"]["stabilizers"]).k == 2


def test_ranges_of_qubits():
    assert parse("T[0-2] S[4-5][7] Z[8 - 9, 11]") == parse("T[0][1][2] S[4][5][7] Z[8][9][11]")
    assert diagate.check("reed-muller:4", "T[0-14]", target="Tdg[all]")
    assert diagate.solve("toric:3", target="S[ALL]").action == parse("S[0] S[1]")


@pytest.mark.parametrize(
    ("text", "cause"),
    [("T[3-1]", "backwards"), ("CZ[0-1]", "single-qubit"), ("T[all]", "no code here"), ("T[0-99999999]", "the most")],
)
def test_a_bad_range_is_refused(text, cause):
    with pytest.raises(DiagateError, match=cause):
        parse(text)
