"""Small inputs that once gave a wrong answer or none, on the command line."""

import os

import pytest

from running import run

FOUR = "XXXX\nZZZZ"
FILES = {
    "four": FOUR,
    "eight": "\n".join([*(row + "IIII" for row in FOUR.split()), *("IIII" + row for row in FOUR.split())]),
    "assigned": "my_code = ['XXXX',\n  'ZZZZ']",
    "labelled": "Parity rows: 0001111\n0110011\n1010101",
    "registers": "OPENQASM 3; qubit[2] r; qubit[2] R; s r; cz R[0], R[1];",
    "yaml": "n: 4\nh: ['11110000', '00001100', '00000011']",
    "pair": "0 1",
    "tsim": "T_DAG 1 2 4 7\nT 0 3 5 6",
    "hadamards": "H 4 5 6 7\n" + "".join(f"CX {qubit} {qubit + 4}\n" for qubit in range(4)) + "H 4 5 6 7",
    "gf4": "2 1\n1 2\n1 1\n2\n1\n1\n1 2\n2 3\n2\n3",
    "header": "4,2,2\n00001111\n11110000",
}


@pytest.mark.parametrize(
    ("command", "status", "shown"),
    [
        ("info assigned", 0, "[[4,2]]"),
        ("info labelled --layout both", 0, "[[7,1]]"),
        ("check four registers", 0, "S[0] Z[1] CZ[0,1]"),
        ("info yaml --layout zx", 2, "--layout zx does not apply"),
        ("gates hypercube:2 --identities --level 1 --supports pair --gates rp", 0, "2^1 logical identities"),
        ("solve repetition:1 --copies 4 --target CZ[0,1][2,3] --width 4 --minimize gates", 0, "= 1 (proved least)"),
        ("check hypercube:3 tsim", 0, "CCZ[0,1,2]"),
        ("check eight hadamards", 0, "CZ[0,3] CZ[1,2]"),
        ("info gf4", 2, "alist over GF(4)"),
        ("info header --layout xz", 0, "[[4,2]]"),
        ("solve toric:30 --target S[0] --backend sat", 2, "fit. Try a --partition"),
    ],
    ids=lambda value: value if " " in str(value) else "",
)
def test_command(command, status, shown, tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    done = run(*command.split(), status=status, cwd=tmp_path)
    assert shown in done.stdout + done.stderr


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no device that is always full")
@pytest.mark.parametrize("command", ["encode toric:3 --to cpsat", "encode toric:3", "convert steane", "solve steane"])
def test_a_full_disk_is_an_error(command):
    assert "cannot write" in run(*command.split(), "-o", "/dev/full", status=2).stderr
