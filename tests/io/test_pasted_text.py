"""Rows with other text around them are read whole or refused, and reading options are obeyed or refused."""

import json
import random

import numpy as np
import pytest
import sympy

import diagate
from diagate import Code, DiagateError
from diagate.io.qubit_lists import parse_qubit_lists
from running import ROOT, run

FIVE = A, B, C, D = "XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"
HAMMING = "0001111", "0110011", "1010101"
BITS = [list(map(int, row)) for row in HAMMING]
SPACED, LISTED = ([gap.join(row) for row in HAMMING] for gap in (" ", ", "))
YAML = "n: 4\nh:\n  - [1,1,1,1,0,0,0,0]\n  - [0,0,0,0,1,1,0,0]\n"


@pytest.fixture
def load(tmp_path):
    def loaded(content, **options):
        (tmp_path / "code").write_bytes(content.encode() if isinstance(content, str) else content)
        return diagate.load(tmp_path / "code", **options)

    return loaded


@pytest.mark.parametrize(
    "text",
    [
        f'stabilizers = ["{A}",\n "{B}",\n "{C}", "{D}"]',
        f"import stim\ngens: list[str] = [\n '{A}', '{B}',\n '{C}', '{D}',\n]",
        "checks = [" + ",\n".join(f'stim.PauliString("+{row}")' for row in FIVE) + "]",
        f'const five = S"{A}\n{B}\n{C}\n{D}"',
        f'five = S"{A} {B} {C} {D}"',
        "five = Stabilizer([" + ", ".join(f'P"{row}"' for row in FIVE) + "])",
        f"gens = {{'{A}'; ...\n '{B}'; '{C}'; '{D}'}};",
        f'{{"{A}", "{B}", "{C}", "{D}"}}',
        f"The XZZX code ...\n=====\nError correction:\nn = 5\nGenerators: {A}, {B},\n{C}, {D}.",
        f"Stabilisers {A}\n{B}\n{C}\n{D}",
        f"S = ⟨{A}, {B}, {C}, {D}⟩",
        rf"$\mathcal{{S}} = \langle {A}, {B}, {C}, {D} \rangle$",
        f"g1 = {A}, g2 = {B}\ng3={C} g4={D}",
        "\n".join(f"Stabiliser #{i}: {row}" for i, row in enumerate(FIVE, 1)),
        "\n".join(f"{i}. {row}" for i, row in enumerate(FIVE, 1)),
        "\n".join(f"M{i}\t{' '.join(row)}" for i, row in enumerate(FIVE, 1)),
        "\\begin{tabular}{c|ccccc}\n"
        + "".join(f"$g_{{{i}}}$ & {' & '.join(row)} \\\\\n" for i, row in enumerate(FIVE)),
        "".join(rf"g_{i} &= " + r" \otimes ".join(row) + r" \\ " for i, row in enumerate(FIVE)),
        "rows = " + str([list(row) for row in FIVE]),
        'ops = ["X0*Z1*Z2*X3", "X1*Z2*Z3*X4",\n"X0*X2*Z3*Z4", "Z0*X1*X3*Z4"]',
        "X₀Z₁Z₂X₃, X₁Z₂Z₃X₄\nX0,X2,Z3,Z4\nZ_0 X_1 X_3 Z_{4}",
    ],
    ids=lambda text: repr(text)[:30],
)
def test_pasted_strings(text, load):
    assert load(text).pauli_strings()["stabilizers"] == [f"+{row}" for row in FIVE]


@pytest.mark.parametrize("label", ["x_logicals = ['{}']", "Logical X: {}", "X_L = {}", r"\bar{{X}} = {}", "Lx\n{}"])
def test_labelled_logicals(label, load):
    assert load(f"gens = {list(FIVE)}\n{label.format('ZIIZX')}").pauli_strings()["x_logicals"] == ["+ZIIZX"]


@pytest.mark.parametrize(
    "text",
    [
        "Hamming checks: " + "\n".join(HAMMING),
        "[[7,1,3]] Steane code: " + "\n".join(SPACED),
        "n = 7\nk: 1\nshape: (3, 7)\nH =\n\n" + "\n".join(SPACED),
        "import numpy as np\nself.parity_check_matrix: np.ndarray = np." + repr(np.array(BITS, np.uint8)),
        f"H = galois.GF(2)({BITS})",
        f"H = matrix(GF(2), {BITS})",
        f"H := {BITS}*Z(2);",
        "H = " + str(BITS).replace("[", "{").replace("]", "}"),
        "H = " + str([tuple(row) for row in BITS]),
        f"rows = {list(HAMMING)}",
        "H = [" + ", ".join(HAMMING) + "]",
        ", ".join(HAMMING),
        "const H = Bool[" + "\n".join(SPACED) + "]",
        "3×7 Matrix{Int64}:\n" + "\n".join(SPACED),  # noqa: RUF001
        "H = sparse([" + "; ".join(SPACED) + "]);",
        "H = logical([" + "; ...\n".join(LISTED) + "]);",
        "H = " + sympy.latex(sympy.Matrix(BITS)),
        repr(sympy.Matrix(BITS)),
        "\n".join(f"r{i}: {row}" for i, row in enumerate(SPACED)),
        "name,a,b,c,d,e,f,g\n" + "\n".join(f"row{i},{row}" for i, row in enumerate(LISTED)),
        'sep=,\n"","a"\n' + "\n".join(f'"r{i}","' + '","'.join(row) + '"' for i, row in enumerate(HAMMING)),
        "7 1 3\n" + "\n".join(SPACED),
        "3 7\n" + "\n".join(HAMMING),
        "\n".join(HAMMING).translate({48: 0xFF10, 49: 0xFF11}),
    ],
    ids=lambda text: repr(text)[:30],
)
def test_pasted_matrices(text, load):
    assert load(text, layout="both").x_checks == Code(BITS, BITS).x_checks


@pytest.mark.parametrize(
    "text",
    [
        "hx = np.array([[1,1,1,1]]); hz = np.array([[1,1,0,0], [0,0,1,1]])",
        "4,1,2\nH_X: 1111\nH_Z: 1100\n0011",
        "Sx1: 1111\nSz1: 1100\nSz2: 0011",
        "{'hx': [[1,1,1,1]],\n 'hz': [[1,1,0,0],\n [0,0,1,1]]}",
        "X stabilizers: XXXX\nZ stabilizers: ZZII, IIZZ",
        "xs = ['XXXX']\nzs = ['ZZII', 'IIZZ']",
    ],
)
def test_both_kinds_of_checks_in_one_file(text, load):
    assert (load(text).x_checks, load(text).z_checks) == (((0, 1, 2, 3),), ((0, 1), (2, 3)))


@pytest.mark.parametrize("rows", [FIVE, HAMMING, SPACED, [" ".join(row) for row in FIVE]], ids=str)
def test_whatever_shares_its_line_a_first_row_is_never_dropped(rows, load):
    chance, options = random.Random(0), {} if rows[0][0] == "X" else {"layout": "both"}
    words = [*"=:([{\"'-*,;|&", " ", " ", " ", "the first of the rows", "np.transpose", "check", "H", "2", "->", "is"]
    whole, read = load("\n".join(rows), **options), 0
    for _ in range(400):
        before, after = ("".join(chance.choices(words, k=chance.randint(0, most))) for most in (5, 2))
        try:
            code = load(f"{before} {rows[0]} {after}\n" + "\n".join(rows[1:]), **options)
        except DiagateError:
            continue
        assert (code.x_checks, code.z_checks) == (whole.x_checks, whole.z_checks), (before, after)
        read += 1
    assert read


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("we take XXXX as the first of them\nZZZZ", "line 1: it seems to hold a row"),
        ("the first one is X0 X1 X2 X3\nZ0 Z1 Z2 Z3", "line 1: it seems to hold a row"),
        ("S = ['XXXX']\nL = ['ZZII']", "line 2: cannot tell"),
        ("S = ['XXXX']\nlogicals = ['ZZII']", "line 2: cannot tell"),
        ("g1 = XXXX\nZ = ZZII", "line 2: cannot tell"),
        ("A = [[1,1,1,1]]\nB = [[1,1,0,0]]", "line 2: cannot tell"),
        ("H1 = [[1,1,1,1],[1,1,0,0]]\nH2 = [[1,1,0,0]]", "line 2: cannot tell"),
        ("- XXXX\n- ZZZZ", "signs or bullets"),
        ("X & & X \\\\ Z & Z &", "letter is missing"),
        ("PauliList(['XXI', 'ZZZ'])", "--qubit-order"),
        ("H = [1 1; 1 1]'", "--transpose"),
        ("[[1 1 1 1]\n ...\n [1 1 0 0]]", "line 2"),
        (" ".join(HAMMING), "one row in groups"),
        ("5,2,2\n1111|0000", "n, k and d"),
        ("4,1,2\n1111|0000\n0000|1111", r"says \[\[4,1\]\]"),
        ("1 \N{ARABIC-INDIC DIGIT ONE} 0 0\n1 1 0 0", "not 0 or 1$"),
        ("2 1 4\n1 2\n1 1\n2\n1 2\n1 3\n1 2 2 3", r"alist over GF\(4\)"),
        ("2 1\n1 2\n1 1\n2\n1 2\n1 3\n1 2 2 3", r"alist over GF\(4\)"),
        ('{"format": "1", "code": {}}', "no quotes"),
        ('{"format": \N{FULLWIDTH DIGIT ONE}}', "fullwidth digit"),
        ('{"format": 1, "code": {"n": 1, "k": "1", "x_checks": [], "z_checks": []}}', "k must be a whole number"),
        *(
            (f'{{"format": 1,\n"name": "{name}", "code": 1}}'.encode("shift_jis"), "line 2 is not UTF-8")
            for name in ("表面符号", "機能")
        ),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_refusals_give_the_true_cause(content, cause, load):
    with pytest.raises(DiagateError, match=cause):
        load(content)


@pytest.mark.parametrize(
    "text", ["cells = [[0, 3],\n [1, 2]]", "the edges of the hardware graph: 0 3\n1 2", "a: 0 3\nb: 1 2"]
)
def test_labelled_groups_of_qubits(text):
    assert parse_qubit_lists(text) == [[0, 3], [1, 2]]


@pytest.mark.parametrize("text", ["the first of the cells is 0 3\n1 2", "0: 1 2\n1: 0"])
def test_no_group_of_qubits_is_dropped(text):
    with pytest.raises(DiagateError, match="line 1"):
        parse_qubit_lists(text)


WHOLE_CODES = YAML, "XXXX\nZZII", json.dumps({"n": 4, "checks": {"X": [[0, 1]], "Z": []}}), "Hx: 1111\nHz: 1100"


@pytest.mark.parametrize(
    "option", [{"layout": "zx"}, {"layout": "both"}, {"transpose": True}, {"qubit_order": "right-to-left"}]
)
def test_an_option_changes_the_code_or_is_refused(option, load, tmp_path):
    (tmp_path / "x").write_text("1111"), (tmp_path / "z").write_text("1100")
    sources = [lambda text=text, **given: load(text, **given) for text in WHOLE_CODES]
    sources += [
        lambda s=s, **given: diagate.load(s, **given) for s in ("steane", Code(FIVE), ROOT / "instances/bring.json")
    ]
    sources.append(lambda **given: diagate.load(hx=tmp_path / "x", hz=tmp_path / "z", **given))
    for source in sources:
        plain = source()
        try:
            assert source(**option) != plain
        except DiagateError as error:
            assert "does not apply" in str(error) or "transpose" in option


def test_options_that_state_what_is_so_are_accepted(load):
    assert load(YAML, layout="xz", transpose=False, qubit_order="left-to-right", ignore_logicals=True) == load(YAML)


def test_logicals_are_ignored_wherever_they_come_from(load):
    heavy = load("Hx: 1100\n0110\nLx: 1110")
    assert load("Hx: 1100\n0110\nLx: 1110", ignore_logicals=True).x_logicals != heavy.x_logicals
    assert diagate.load(heavy, ignore_logicals=True).x_logicals != heavy.x_logicals
    toric = diagate.load("toric:3")
    assert diagate.load("toric:3", ignore_logicals=True) == Code(toric.x_checks, toric.z_checks, n=18)


@pytest.mark.parametrize("option", [["--layout", "xz"], ["--format", "mtx"], ["--ignore-logicals"], ["--hz", "x"]])
def test_rechecking_takes_no_reading_option(option):
    refusal = run("check", ROOT / "tests/released/format-1/results/found.json", *option, status=2).stderr
    assert "does not apply" in refusal or (option[0] == "--hz" and "X-checks are missing" in refusal)
