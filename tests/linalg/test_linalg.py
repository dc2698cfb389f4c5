import subprocess
import sys
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from diagate.linalg import gf2, howell, jit
from diagate.linalg.bits import Basis, pack
from diagate.linalg.elimination import Kernel
from diagate.linalg.sparse import SparseMatrix


@pytest.fixture(params=["interpreted", "compiled"], autouse=True, scope="module")
def both_forms_of_the_kernels(request):
    original = jit.kernel
    with pytest.MonkeyPatch.context() as patch:
        forms = {"interpreted": lambda function, work=0: function, "compiled": lambda f, work=0: original(f)}
        patch.setattr(jit, "kernel", forms[request.param])
        yield


@st.composite
def matrices(draw, columns=3):
    bits = draw(st.integers(1, 3))
    row = st.lists(st.integers(0, 2**bits - 1), min_size=columns, max_size=columns)
    return np.array(draw(st.lists(row, min_size=1, max_size=3))), bits


def span(matrix, bits):
    found = {(0,) * matrix.shape[1]}
    for row in matrix.astype(int):
        found = {tuple((word + k * row) % 2**bits) for word in map(np.array, found) for k in range(2**bits)}
    return found


def sparse(matrix, bits):
    rows, columns = np.nonzero(matrix)
    return SparseMatrix.from_entries(matrix.shape, rows, columns, matrix[rows, columns], bits=bits)


@given(matrices())
def test_howell_form_is_canonical_and_residue_is_least(case):
    matrix, bits = case
    words = span(matrix, bits)
    form = howell.howell(matrix, bits=bits)
    assert span(form, bits) == words
    assert np.array_equal(form, howell.howell(np.array(sorted(words)), bits=bits))
    vector = np.array([1, 3, 6]) % 2**bits
    least = min(tuple((vector + word) % 2**bits) for word in words)
    assert tuple(howell.residue(form, vector, bits=bits)) == least


@given(matrices())
def test_kernel_and_solve_match_enumeration(case):
    matrix, bits = case
    images = {z: tuple(matrix @ z % 2**bits) for z in product(range(2**bits), repeat=3)}
    assert span(howell.kernel(matrix, bits=bits), bits) == {z for z, b in images.items() if not any(b)}
    goals = list(product(range(2**bits), repeat=len(matrix)))
    for goal, solution in zip(goals, howell.solve(matrix, goals, bits=bits)):
        assert goal not in images.values() if solution is None else images[tuple(solution)] == goal


@given(matrices(), matrices())
def test_intersection_matches_sets(first, second):
    (a, bits), (b, _) = first, second
    assert span(howell.intersection(a, b, bits=bits), bits) == span(a, bits) & span(b, bits)


@pytest.mark.parametrize("bits", [1, 2, 3, 5, 9, 16])
@pytest.mark.parametrize("density", [0.04, 0.1, 0.5])
def test_sparse_kernel_equals_dense_kernel(bits, density):
    random = np.random.default_rng(bits)
    matrix = random.integers(0, 2**bits, (40, 50)) * (random.random((40, 50)) < density)
    matrix = (matrix << random.integers(0, bits, (40, 1))) % 2**bits
    kernel = Kernel(sparse(matrix, bits), bits=bits)
    generators = kernel.generators(kernel.free)
    assert not (matrix @ generators.T.astype(int) % 2**bits).any()
    assert np.array_equal(howell.howell(generators, bits=bits), howell.kernel(matrix, bits=bits))
    forms = random.integers(0, 2**bits, (4, 50))
    parameters, image = kernel.image(sparse(forms, bits))
    assert np.array_equal(image, forms @ kernel.generators(parameters).T.astype(int) % 2**bits)
    reached = howell.howell(generators.astype(int) @ forms.T, bits=bits)
    assert np.array_equal(howell.howell(image.T, bits=bits), reached)


@pytest.mark.parametrize("packed_columns", [0, 1000])
@pytest.mark.parametrize("density", [0.05, 0.5])
def test_both_gf2_engines(packed_columns, density, monkeypatch):
    monkeypatch.setattr(gf2, "PACKED_COLUMNS", packed_columns)
    random = np.random.default_rng(1)
    rows = [gf2.support_of(row) for row in random.random((25, 40)) < density]
    rows.append(rows[0])
    space = gf2.NullSpace(rows, 40)
    vectors = space.vectors(space.free)
    assert len(vectors) == 40 - len(Basis(map(pack, rows)))
    assert not any(gf2.syndromes(rows, vectors, 40))
    assert [set(vector) & set(space.free) for vector in vectors] == [{free} for free in space.free]
    goals = list(gf2.syndromes(rows, [tuple(range(0, 40, 3)), (5, 6)], 40))
    *solutions, missing = gf2.solve(rows, 40, [*goals, (25,)])
    assert list(gf2.syndromes(rows, solutions, 40)) == goals
    assert missing is None


def test_howell_form_has_room_when_every_pivot_is_even():
    matrix = np.array([[2, 1, 0, 0, 1, 3], [0, 2, 1, 2, 0, 1], [0, 0, 2, 1, 1, 0]])
    for random in map(np.random.default_rng, range(40)):
        wide = np.hstack([matrix, 2 * random.integers(0, 2, (3, 3)), random.integers(0, 4, (3, 3))])
        wide = wide[:, random.permutation(12)]
        assert span(howell.howell(wide, bits=2), 2) == span(wide, 2)
    chain = 2 * np.eye(8, 9, dtype=int) + np.eye(8, 9, 1, dtype=int)
    assert len(howell.howell(chain, bits=2)) == 9


def test_a_cached_kernel_is_compiled_again_when_a_helper_in_another_file_changes(tmp_path):
    (tmp_path / "kernel.py").write_text("from helping import value\ndef kernel(): return value()")
    program = "from diagate.linalg import jit; from kernel import kernel; print(jit.kernel(kernel)())"
    for value in "1", "22":
        helper = f"from diagate.linalg.jit import helper\n@helper\ndef value(): return {value}"
        (tmp_path / "helping.py").write_text(helper)
        assert subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True).strip() == value
