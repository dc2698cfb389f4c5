"""Bicycle and tricycle codes from their polynomials."""

import numpy as np
import pytest

import diagate
from diagate import DiagateError
from running import run


@pytest.mark.parametrize(
    ("written", "built_in"),
    [
        ("bicycle:12,6,x^3+y+y^2,y^3+x+x^2", "bicycle:144"),
        ("bicycle:6,6,x3+y+y2,y**3+x+x**2", "bicycle:72"),
        ("Bicycle: 12, 12, x³ + y² + y⁷, Y^{3} + x + x*x", "bicycle:288"),
        ("bicycle:6,6,x^-3+y^7+y^(2)+1+x^6,y3+x+x2", "bicycle:72"),
        ("tricycle:2,2,4,y+z+xz+xyz^2,yz^2+y*z^3,y+x y z", "tricycle:48"),
        ("tricycle:3,3,1,x2y+x2y2,1+xy2,x+x2y", "tricycle:27"),
    ],
)
def test_they_are_numbered_as_the_built_in_ones(written, built_in):
    assert diagate.load(written).to_dict() == diagate.load(built_in).to_dict()


def test_the_published_code_of_90_qubits_has_its_matrices_and_its_parameters():
    x, y = np.kron(np.roll(np.eye(15), 1, 1), np.eye(3)), np.kron(np.eye(15), np.roll(np.eye(3), 1, 1))
    power = np.linalg.matrix_power
    a, b = power(x, 9) + y + y @ y, np.eye(45) + x @ x + power(x, 7)
    code = diagate.load("bicycle:15,3,x^9+y+y^2,1+x^2+x^7")
    assert (code.hx == np.hstack([a, b])).all() and (code.hz == np.hstack([b.T, a.T])).all()
    assert (code.n, code.k, diagate.info(code).distance.upper) == (90, 8, 10)


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ("6,6,x^3+y+w,1+x", "polynomial A: at character 7, .* has 'w'"),
        ("6,6,1+x,1+z", "polynomial B: at character 3, .* x or y"),
        ("6,6,1+x,x^", "polynomial B: at character 2"),
        ("6,6,1+x^1.5,y", "polynomial A: at character 6"),
        ("6,6,1+x+,y", "at character 5, .* ends"),
        ("6,6,2x,y", "at character 1"),
        ("6,6,x-y,y", "at character 2"),
        ("6,6,1+x^6,y", "cancel"),
        ("6,6,1+x", "3 part.*l,m,A,B"),
        ("6,0,1+x,y", "order m"),
        ("x,6,1+x,y", "order l"),
        ("9999,9999,1+x,1+y", "number of qubits"),
    ],
)
def test_a_bad_polynomial_is_refused_at_its_place(rest, words):
    with pytest.raises(DiagateError, match=words):
        diagate.load(f"bicycle:{rest}")


def test_a_command_takes_one():
    assert "[[18,2]]" in run("solve", "bicycle:3,3,1+x,1+y").stdout
