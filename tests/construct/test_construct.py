from itertools import combinations_with_replacement

import pytest

import diagate
from diagate.codes.distance import distance_within
from diagate.construct.blueprint import Built, Wish
from diagate.construct.exact import exact_search
from diagate.construct.smallest import SmallestSearch, starting_code
from diagate.construct.symmetric import symmetric_search
from oracle import Oracle, cell_distance, logical_phases, phase_table, support, xor_span


def assert_sound(code, circuit, target, distance):
    assert all(len(gate.qubits) == 1 for gate in circuit.gates)
    assert logical_phases(code, circuit.gates) == phase_table(diagate.parse(target), code.k)
    assert cell_distance(code, []) >= distance


def exists(wish, checks, n):
    """Try every list of columns."""
    for columns in combinations_with_replacement(range(1, 2 ** (wish.k + checks)), n):
        rows = [sum((column >> bit & 1) << at for at, column in enumerate(columns)) for bit in range(wish.k + checks)]
        if len(xor_span(rows)) == 2 ** len(rows):
            code = diagate.Code(list(map(support, rows[wish.k :])), x_logicals=list(map(support, rows[: wish.k])), n=n)
            oracle = Oracle(code, wish.level)
            if oracle.meets(oracle.span([qubit] for qubit in range(n)), wish.target) and (
                cell_distance(code, [], "X") >= wish.distance_x and cell_distance(code, [], "Z") >= wish.distance_z
            ):
                return True
    return False


@pytest.mark.parametrize(
    ("target", "x", "z", "checks"),
    [
        ("S[0]", 2, 2, 2),
        ("S[0]", 3, 1, 1),
        ("CZ[0,1]", 2, 2, 1),
        ("CS[0,1]", 2, 1, 0),
        ("Z[0]", 3, 2, 1),
        ("Z[0]", 1, 4, 2),
    ],
)
def test_both_solvers_agree_with_trying_every_code(target, x, z, checks):
    action = diagate.parse(target)
    wish = Wish(action, action.level, x, z)
    least = next((n for n in range(1, 7) if exists(wish, checks, n)), 7)
    for backend in "sat", "cpsat":
        assert exact_search(wish, checks, least - 1, backend, 0, 10**6) is True
        assert least == 7 or exact_search(wish, checks, least, backend, 0, 10**6).code.n == least


@pytest.mark.parametrize(("target", "distance", "n"), [("S[0]", 3, 7), ("CZ[0,1]", 2, 4), ("CZ[0,2]", 2, 6)])
def test_small_codes_are_proved_least(target, distance, n):
    result = diagate.construct(target, distance=distance, time_limit=300)
    assert (result.code.n, result.minimal) == (n, "overall")
    assert_sound(result.code, result.circuit, target, distance)
    assert diagate.construct(target, distance=distance, max_qubits=n - 1, time_limit=300).status == "impossible"


def test_no_code_yet_is_never_a_proof():
    assert not SmallestSearch(Wish(diagate.parse("Z[900]"), 1), None, "sat", 0, print).complete


def test_a_bound_on_checks_can_make_it_impossible():
    assert diagate.construct("T[0]", distance=2, max_checks=2, time_limit=300).status == "impossible"


@pytest.mark.parametrize(("target", "distance"), [("T[0] S[1]", 2), ("Z[0]", 3), ("CZ[0,1] CZ[0,2]", 2), ("S[0]", 5)])
def test_there_is_always_a_code_to_start_from(target, distance):
    action = diagate.parse(target)
    built = starting_code(Wish(action, action.level, distance, distance))
    assert logical_phases(built.code, built.circuit.gates) == phase_table(action, built.code.k)
    assert distance_within(built.code, rounds=9).lower >= distance


def test_the_symmetric_search_finds_the_reed_muller_code():
    wish = Wish(diagate.parse("T[0]"), 3, 3, 3)
    built = next(found for seed in range(200) if isinstance(found := symmetric_search(wish, 15, seed, 0.1), Built))
    assert_sound(built.code, built.circuit, "T[0]", 3)


def test_an_interrupt_keeps_the_best_code():
    def interrupt(message):
        raise KeyboardInterrupt

    result = diagate.construct("CS[0,1]", distance=2, progress=interrupt)
    assert (result.code.n, result.minimal) == (12, "nothing")
    assert "interrupted" in result.reason
    assert diagate.check(result)
