"""Files as the real libraries write them, and as people save them."""

import io
import json
import pickle
import random
import zipfile

import numpy as np
import pytest
import scipy.io
import scipy.sparse
import stim
import yaml
from ldpc.alist import save_alist

import diagate
from diagate import DiagateError
from diagate.io.circuits.reader import parse_circuit
from diagate.io.codes.loader import read_content
from diagate.io.documents import parse_json
from diagate.io.qubit_lists import parse_qubit_lists
from diagate.options.records import Reading
from diagate.source import decode
from oracle import mask, xor_span

SURFACE = diagate.load("surface:3")
HX, HZ = (
    np.array([[q in row for q in range(13)] for row in rows], int) for rows in (SURFACE.x_checks, SURFACE.z_checks)
)
XZ = np.block([[HX, 0 * HX], [0 * HZ, HZ]])
FIVE = ["+XZZXI", "+IXZZX", "+XIXZZ", "+ZXIXZ"]


def lines(matrix, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in matrix)


def assert_is_surface(code):
    assert code.n == 13
    for found, wanted in (code.x_checks, SURFACE.x_checks), (code.z_checks, SURFACE.z_checks):
        assert xor_span(map(mask, found)) == xor_span(map(mask, wanted))


def mackay(matrix):
    sides = [[(np.flatnonzero(row) + 1).tolist() for row in side] for side in (matrix.T, matrix)]
    weights = [list(map(len, side)) for side in sides]
    padded = [row + [0] * (max(counts) - len(row)) for side, counts in zip(sides, weights) for row in side]
    return lines([matrix.T.shape, map(max, weights), *weights, *padded])


def text_writer(render):
    return lambda stream, matrix: stream.write(render(matrix).encode())


MATRIX_WRITERS = {
    "savetxt": np.savetxt,
    "csv": lambda stream, m: np.savetxt(stream, m, fmt="%d", delimiter=",", header="checks"),
    "npy": lambda stream, m: np.save(stream, m.astype(float)),
    "npz": lambda stream, m: np.savez_compressed(stream, m),
    "sparse npz": lambda stream, m: scipy.sparse.save_npz(stream, scipy.sparse.csc_matrix(m)),
    "mtx": lambda stream, m: scipy.io.mmwrite(stream, scipy.sparse.coo_matrix(-m)),
    "mtx array": lambda stream, m: scipy.io.mmwrite(stream, m.astype(float)),
    "ldpc alist": lambda stream, m: save_alist(stream.name, m),
    "mackay alist": text_writer(mackay),
    "digits": text_writer(lambda m: "Surface code 3\n\n" + lines(m, "")),
    "printed": text_writer(lambda m: np.array2string(m.astype(float), max_line_width=20)),
    "repr": text_writer(repr),
    "list": text_writer(lambda m: json.dumps(m.tolist())),
    "matlab": text_writer(lambda m: "H = [" + lines(m).replace("\n", "; ") + "];"),
    "decimal commas": text_writer(lambda m: lines(m.astype(float), ";").replace(".", ",")),
    "pandas": text_writer(lambda m: lines([["", *range(13)], *([i, *row] for i, row in enumerate(m))], ",")),
    "pandas with tabs": text_writer(lambda m: lines([["", *range(13)], *([i, *row] for i, row in enumerate(m))], "\t")),
    "pandas with semicolons": text_writer(
        lambda m: lines([["", *range(13)], *([i, *row] for i, row in enumerate(m))], ";")
    ),
    "fenced": text_writer(lambda m: f"```text\n{lines(m)}```"),
    "labelled": text_writer(lambda m: lines([[f"q{i}" for i in range(13)], *m.astype(bool)], "\t")),
}


@pytest.mark.parametrize("name", MATRIX_WRITERS)
def test_pairs_of_matrices(name, tmp_path):
    for path, matrix in (tmp_path / "x", HX), (tmp_path / "z", HZ):
        with path.open("wb") as stream:
            MATRIX_WRITERS[name](stream, matrix)
    assert_is_surface(diagate.load(hx=tmp_path / "x", hz=tmp_path / "z"))


def written(write, *arguments, **options):
    write(stream := io.BytesIO(), *arguments, **options)
    return stream.getvalue()


BARRED = "".join(f"[{' '.join(map(str, row[:13]))}|{' '.join(map(str, row[13:]))}]\n" for row in XZ)
STRINGS = SURFACE.pauli_strings()["stabilizers"]
SUPPORTS = {"X": SURFACE.x_checks, "Z": SURFACE.z_checks}
TEXTS = {
    "instance": json.dumps({"format": 1, "code": SURFACE.to_dict()}, indent=1),
    "floats": json.dumps({"n": 13.0, "k": 1.0, "checks": SUPPORTS}),
    "challenge": json.dumps({"n": 13, "k": 1, "checks": SUPPORTS}),
    "challenge S": json.dumps({"n": 13, "checks": {"S": [{key: row} for key in "XZ" for row in SUPPORTS[key]]}}),
    "qecirc": yaml.dump({"name": "d3", "n": 13, "k": 1, "h": XZ.tolist()}, default_flow_style=None),
    "qecirc sparse": yaml.dump(
        {"n": 13, "h": {"rows": 12, "cols": 26, "nonzero": [np.flatnonzero(r).tolist() for r in XZ]}}
    ),
    "qecirc pairs": yaml.dump({"n": 13, "h": {"rows": 12, "cols": 26, "nonzero": np.argwhere(XZ).tolist()}}),
    "codetables": f"Construction of a [[13,1,3]] quantum code:\n[1]:  [[13, 1, 3]] quantum code over GF(2^2)\n"
    f"\n stabilizer matrix:\n\n{BARRED}\nlast modified: 2006",
    "barred": BARRED,
    "headings": f"Hx\n{lines(HX)}\n# H_Z\n{lines(HZ)}{lines(HZ[:1])}",
    "stim": "Surface code\n" + "\n".join(str(stim.PauliString(text)) for text in STRINGS),
    "spaced": "\n".join(" ".join(text[1:].lower()) + " # a check" for text in STRINGS),
    "sparse": "\n".join("*".join(f"{key}{q}" for q in row) for key in "XZ" for row in SUPPORTS[key]),
    "python list": repr(STRINGS),
    "complex mtx": written(scipy.io.mmwrite, scipy.sparse.coo_matrix(XZ[:, :13] + 1j * XZ[:, 13:])).decode(),
}
BINARIES = {"npz": written(np.savez, H_X=HX, Hz=HZ.astype(float), note="x"), "npy": written(np.save, XZ)}


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n\r\n"), ("utf-16-be", "\r")]
)
def test_whole_codes_however_saved(name, encoding, newline):
    assert_is_surface(read_content(TEXTS[name].replace("\n", newline).encode(encoding), Reading()).code)


def test_named_arrays_and_symmetric_matrices(tmp_path):
    assert_is_surface(read_content(BINARIES["npz"], Reading()).code)
    square = np.array([[1, 1, 0, 0], [1, 1, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]])
    for matrix in square, scipy.sparse.coo_matrix(square):
        data = written(scipy.io.mmwrite, matrix, symmetry="symmetric")
        assert read_content(data, Reading(layout="both")).code.x_checks == ((0, 1), (0, 1), (), ())


def test_options_settle_what_is_ambiguous(tmp_path):
    woven = XZ.reshape(12, 2, 13).transpose(0, 2, 1).reshape(12, 26)
    for layout, matrix in {"xz": XZ, "zx": np.roll(XZ, 13, axis=1), "interleaved": woven}.items():
        with pytest.raises(DiagateError, match="--layout"):
            read_content(lines(matrix).encode(), Reading())
        assert_is_surface(read_content(lines(matrix).encode(), Reading(layout=layout)).code)
    files = {"hx": tmp_path / "x", "hz": tmp_path / "z"}
    np.savetxt(files["hx"], HX.T), np.savetxt(files["hz"], HZ.T)
    with pytest.raises(DiagateError, match=r"\(line \d+\).*--transpose"):
        diagate.load(**files)
    assert_is_surface(diagate.load(**files, transpose=True))
    backwards = "\n".join(text[0] + text[:0:-1] for text in FIVE).encode()
    assert read_content(backwards, Reading(qubit_order="right-to-left")).code.to_dict()["stabilizers"] == FIVE


def test_given_logicals_are_kept():
    document = {"n": 4, "h": ["11110000", "00001111"], "logical": ["01010000", "00110000", "00000011", "00000101"]}
    assert read_content(yaml.dump(document).encode(), Reading()).code.x_logicals == ((1, 3), (2, 3))


class Bomb:
    def __reduce__(self):
        return pytest.fail, ("a file was unpickled",)


def false_shape():
    header = written(
        np.lib.format.write_array_header_1_0, {"descr": "<f8", "fortran_order": False, "shape": (10**6,) * 2}
    )
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("hx.npy", header)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("1 0 O 1\n1 1 1 1", "line 1: entry 2 is 'O'"),
        ("1O11\n1111", "line 1"),
        ("1,1,1,1\n1,,1,1", "line 2: entry 1 is empty"),
        ("#DIV/0!,1,1,1\n1,1,1,1", "line 1"),
        ("q2,q1,q0,q3\n1,1,1,1", "out of order"),
        ("1111\n111", "line 2: it has 3 bits"),
        ("1 1 2 0\n1 1 0 0", "qudit"),
        ("XZZXO\nIXZZX", "line 1: cannot read"),
        ("XXXX\nand then\nZZZZ", "line 2"),
        ("X1 X2\nZ1 Z2", "count from 0"),
        ("XXXX\ngauge:\nZZII", "subsystem"),
        ("n: 2\nh: [[1,1,0,0]]\ngauge: [[0,0,1,1]]", "subsystem"),
        ("%%MatrixMarket matrix coordinate integer general\n% Field: GF(3)\n1 2 1\n1 1 1", "qudit"),
        ("%%MatrixMarket matrix coordinate integer general\n1 2 2\n1 1 1", "promises 2"),
        ("%%MatrixMarket matrix array integer general\n900000 900000\n1", "the most that fits"),
        (TEXTS["codetables"].replace("GF(2^2)", "GF(3^2)"), "qudit"),
        (TEXTS["codetables"].replace(BARRED.splitlines()[0], ""), r"says \[\[13,1"),
        ('{"format": 2, "code": {}}', "format is 2"),
        ('{"format": 1, "code": {"n": 1000000000, "x_checks": []}}', "the most that fits"),
        ('{"format": 1, "code": {"n": 2, "n": 3}}', "given twice"),
        (TEXTS["instance"][:-1] + ', "search": {"targt": "S[0]"}}', "Did you mean target"),
        (TEXTS["instance"][:-1] + ', "target": "S[0]"}', "would be ignored"),
        (TEXTS["instance"][:-1] + ', "search": {"backend": "dimacs:true"}}', "may not name a command"),
        ('{"code": ' + "[" * 10**5, "nested"),
        ("n: 1\nh: " + "[" * 10**3, "nest"),
        ("n: 1\nh: !!python/object/apply:os.abort []\nk: 7", "says k = 7"),
        (written(np.save, np.array([Bomb()])), "pickled"),
        (written(np.savez, hx=np.array([Bomb()])), "pickled"),
        (written(np.savez, HX, HZ), "which is which"),
        (pickle.dumps(Bomb()), "binary"),
        (false_shape(), "more than the file holds"),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_refusals(content, cause):
    with pytest.raises(DiagateError, match=cause):
        read_content(content.encode() if isinstance(content, str) else content, Reading())


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as stream:
        stream.truncate(2**33)
    with pytest.raises(DiagateError, match="MiB, the limit"):
        diagate.load(tmp_path / "huge")


@pytest.mark.parametrize(
    "text", ["0 3\n\n1 2", "a,b\n0,3\n1,2", "[[0, 3],\n [1,\n 2]]", "(0 3)(1 2)", '{"edges": [[0,3],[1,2]]}']
)
def test_lists_of_qubits(text):
    assert parse_qubit_lists(text) == [[0, 3], [1, 2]]


@pytest.mark.parametrize("text", ["NaN,8\n1,5", "#N/A,8\n1,5", ",8\n1,5", "about 0,8\n1,5", "no qubits"])
def test_a_damaged_list_of_qubits_is_not_taken_for_a_title(text):
    with pytest.raises(DiagateError):
        parse_qubit_lists(text)


def test_each_alist_may_have_its_own_order(tmp_path):
    (tmp_path / "x").write_text(mackay(HX))
    save_alist(tmp_path / "z", HZ)
    assert_is_surface(diagate.load(hx=tmp_path / "x", hz=tmp_path / "z"))


PIECES = [*(bytes([c]) for c in b'019-.,;:|[]{}()"#\n XZ\x00\xff'), b"null", b"1e999", b"9" * 30, b"[]", b"{}", b"true"]


def damaged(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(data) + 1) if chance.random() < 0.6 else chance.randrange(60)
        data[at : at + chance.choice([0, 1, 1, 2, 20])] = chance.choice([b"", *PIECES])
    return bytes(data)


def fuzz_subjects():
    samples = {name: text.encode() for name, text in (TEXTS | {"alist": mackay(XZ)}).items()} | BINARIES
    samples["sparse npz"] = written(scipy.sparse.save_npz, scipy.sparse.csr_matrix(XZ), compressed=False)
    subjects = {
        name: (
            data,
            lambda d, whole=name not in ("alist", "npy", "sparse npz"): read_content(
                d, Reading(layout=None if whole else "xz")
            ).to_dict(),
        )
        for name, data in samples.items()
    }
    result = diagate.canonical("steane", target="T[0]")
    for kind in "qasm2", "qasm3", "text", "json":
        subjects[kind] = diagate.export(result, format=kind).encode(), lambda d: parse_circuit(decode(d)).polynomial
    subjects["stim circuit"] = b"S 0 1\nTICK\nCZ 0 1 2 3\n", lambda d: parse_circuit(decode(d))
    subjects["qubit lists"] = b"a,b\n(0, 1)\n[2 3]\n4 5\n", lambda d: parse_qubit_lists(decode(d))
    subjects["result"] = subjects["json"][0], lambda d: diagate.check(parse_json(decode(d)) or {})
    return subjects


SUBJECTS = fuzz_subjects()


@pytest.mark.parametrize("name", SUBJECTS)
def test_fuzzing_raises_only_our_own_error(name):
    (data, read), chance = SUBJECTS[name], random.Random(name)
    refused = 0
    for _ in range(300):
        try:
            read(damaged(data, chance))
        except DiagateError:
            refused += 1
    assert refused
