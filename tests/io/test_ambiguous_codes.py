"""Texts that could be two codes, LaTeX as papers have it, and codes that look misread."""

import warnings

import numpy as np
import pytest
import scipy.io

import diagate
from diagate import Code
from running import run, run_json

FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
XS = ["XIXIXIX", "IXXIIXX", "IIIXXXX"]
ZS = [row.replace("X", "Z") for row in XS]
SHOR = ["ZZIIIIIII", "IZZIIIIII", "IIIZZIIII", "IIIIZZIII", "IIIIIIZZI", "IIIIIIIZZ", "XXXXXXIII", "IIIXXXXXX"]
HAMMING = r"1 & 0 & 1 & 0 & 1 & 0 & 1 \\ 0 & 1 & 1 & 0 & 0 & 1 & 1 \\ 0 & 0 & 0 & 1 & 1 & 1 & 1"


@pytest.fixture
def read(tmp_path):
    def code_and_warnings(text, **options):
        (tmp_path / "code").write_text(text)
        with warnings.catch_warnings(record=True, action="always") as caught:
            code = diagate.load(tmp_path / "code", **options)
        return code, " ".join(str(one.message) for one in caught)

    return code_and_warnings


@pytest.mark.parametrize("gap", ["\t", " ", "    ", r" \qquad ", r"\quad ", r"\;", "~", r"\hspace{1cm}"])
@pytest.mark.parametrize("end", ["\n", " \\\\\n"])
def test_two_strings_on_a_line_are_two_checks(read, gap, end):
    code, note = read(end.join(map(gap.join, zip(XS, ZS))))
    assert code == Code(XS + ZS)
    assert "several strings, which gives [[7,1]]" in note and "[[14,11]]" in note


@pytest.mark.parametrize(
    ("text", "strings", "words"),
    [
        ("\n".join(" ".join(x) + "\t" + " ".join(z) for x, z in zip(XS, ZS)), XS + ZS, "[[14,11]]"),
        ("XZZXI IXZZX XIXZZ\nZXIXZ", FIVE, ""),
        ("XZZXI IXZZX XIXZZ ZXIXZ", FIVE, ""),
        ("\n".join(f"{row[:3]} {row[3:]}" for row in FIVE), FIVE, ""),
        ("\n".join(f"{row[:3]} {row[3:6]} {row[6:]}" for row in SHOR), SHOR, "one string, which gives [[9,1]]"),
        ("\n".join(f"{row[:3]} & {row[3:6]} & {row[6:]}" for row in SHOR), SHOR, "one string, which gives [[9,1]]"),
        ("XXXX XXXX\nZZZZ ZZZZ", ["X" * 8, "Z" * 8], "As several it would give [[4,2]]"),
        ("X0 X1 X2 X3\tZ0 Z1 Z2 Z3", ["XXXX", "ZZZZ"], ""),
        ("".join(f"{row}.\n" for row in FIVE), FIVE, "full stop"),
        ("".join(f"{' '.join(row)}.\n" for row in FIVE), FIVE, "full stop"),
        (",\n".join(FIVE) + ".", FIVE, ""),
        ("\n".join(FIVE).replace("I", "."), FIVE, ""),
        ("\n".join(FIVE).replace("I", ".") + ".", FIVE, ""),
        ("X0 X1 X2 X3.\nZ0 Z1 Z2 Z3.", ["XXXX", "ZZZZ"], ""),
        ("XZZX..\n.XZZX.\nX.XZZ.\nZX.XZ.", [row + "I" for row in FIVE], "qubit 5 is in no check"),
        ("S_1 &= X_{1} X_{2} X_{3} X_{4}, \\\\\nS_2 &= Z_1 Z_2 Z_3 Z_4.", ["XXXX", "ZZZZ"], "count from 1"),
        ("X₁X₂X₃X₄\nZ₁Z₂Z₃Z₄", ["XXXX", "ZZZZ"], "count from 1"),
        ("X_0 X_1 X_2 X_3\nZ_0 Z_1 Z_2 Z_3", ["XXXX", "ZZZZ"], ""),
        (
            "\\begin{align}\n" + ", \\\\\n".join(f"g_{i} &= {s}" for i, s in enumerate(FIVE)) + ".\n\\end{align}",
            FIVE,
            "",
        ),
        (r"M_1 & \sigma_x & \sigma_x & \cdot \\ M_2 & \cdot & \sigma_x & \sigma_x", ["XXI", "IXX"], ""),
        (rf"H_X = H_Z = \begin{{pmatrix}} {HAMMING} \end{{pmatrix}}", XS + ZS, ""),
        (rf"\bm{{H}}_X = \begin{{pmatrix}} {HAMMING} \end{{pmatrix}}" + "\n{\\bf H}_Z = H_X", XS + ZS, ""),
        ("hx = hz = [" + HAMMING.replace("0", r"\cdot") + "]", XS + ZS, ""),
        ("Hx = Hz\n1 · 1 · 1 · 1\n· 1 1 · · 1 1\n· · · 1 1 1 1", XS + ZS, ""),
        ("XXXXIIII\nZZZZIIII\nIIIIXXXX\nIIIIZZZZ", ["XXXXIIII", "ZZZZIIII", "IIIIXXXX", "IIIIZZZZ"], "2 unconnected"),
        ("Hx\n11110\nHz\n11110", ["XXXXI", "ZZZZI"], "qubit 4 is in no check"),
    ],
)
def test_the_code_that_was_meant_is_taken_and_any_doubt_is_said(read, text, strings, words):
    code, note = read(text)
    assert code == Code(strings)
    assert words in note if words else not note


def test_a_table_with_its_logicals(read):
    rows = [f"$M_{number}$ & {' & '.join(row)} \\\\" for number, row in enumerate(FIVE, 1)]
    rows += [r"\hline", r"$\overline{X}$ & X & X & X & X & X \\", r"$\bar Z_1$ & Z & Z & Z & Z & Z \\"]
    opening = [r"\begin{table}[ht]", r"\centering", r"\begin{tabular}{c|ccccc}", r" & 1 & 2 & 3 & 4 & 5 \\"]
    closing = [r"\end{tabular}", r"\caption{The $[[5,1,3]]$ code, \emph{perfect}.}", r"\label{t}", r"\end{table}"]
    assert read("\n".join(opening + rows + closing)) == (Code(FIVE, x_logicals=["XXXXX"], z_logicals=["ZZZZZ"]), "")


def test_a_matlab_file_of_version_4(tmp_path):
    hx, hz = (np.array([[letter != "I" for letter in row] for row in rows], float) for rows in (SHOR[6:], SHOR[:6]))
    scipy.io.savemat(tmp_path / "old.mat", {"Hx": hx, "Hz": hz}, format="4")
    assert diagate.load(tmp_path / "old.mat") == Code(SHOR)


def test_a_command_shows_the_doubt_once_and_its_json_has_it(tmp_path):
    (tmp_path / "code.txt").write_text("XXXXI\nZZZZI")
    (line,) = run("info", tmp_path / "code.txt").stderr.splitlines()
    assert line.startswith("warning: ") and "code.txt: qubit 4 is in no check" in line
    assert run_json("gates", tmp_path / "code.txt")["warnings"][0] == line.removeprefix("warning: ")


def test_copies_and_blocks_are_apart_on_purpose(tmp_path):
    diagate.save(diagate.solve("steane", copies=2), tmp_path / "result.json")
    diagate.save(diagate.stack("steane", "toric:2"), tmp_path / "blocks.json")
    with warnings.catch_warnings(action="error"):
        assert [diagate.load(tmp_path / name).n for name in ("result.json", "blocks.json")] == [14, 15]
