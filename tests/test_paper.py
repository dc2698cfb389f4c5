"""The paper's worked examples, with its values."""

from fractions import Fraction
from itertools import combinations, product

import pytest

import diagate
from diagate import XP, Code, Gate, Polynomial, parse
from oracle import mask, xor_span


def bits(*rows):
    return [list(map(int, row)) for row in rows]


def diagonal(precision, powers):
    return XP(precision, 0, [0] * len(powers), list(map(int, powers)))


def z_component(circuit, n, precision):
    powers = {gate.qubits[0]: int(gate.phase * precision) for gate in circuit.gates}
    return "".join(str(powers.get(qubit, 0)) for qubit in range(n))


FOUR = Code(bits("1111"), x_logicals=bits("0101", "0011"))
CUBE = Code(bits("11111111"), x_logicals=bits("01010101", "00110011", "00001111"))
SEVEN_GATES = {
    "00000044": "Z[0]",
    "00000404": "Z[1]",
    "00040004": "Z[2]",
    "00002662": "CZ[0,1]",
    "00260062": "CZ[0,2]",
    "02060602": "CZ[1,2]",
    "13313113": "CCZ[0,1,2]",
}


def test_gates_of_the_four_qubit_code():
    assert FOUR.z_checks == ((0, 1, 2, 3),)
    assert diagate.check(FOUR, "S3[0] S[1] S[2] S3[3]").action == parse("CZ[0,1]")
    assert diagate.check(FOUR, "S[1] S[2] CZ[0,3]").action == parse("S[0] S[1]")
    assert diagate.check(FOUR, "Z[0][1][2][3]").action == Polynomial()


def test_levels():
    assert diagonal(8, "4444").level == 1
    assert [parse(gate).level for gate in ("T[0]", "CS[0,1]", "CCZ[0,1,2]", "RRZ[0,1,2]")] == [3, 3, 3, 1]


def test_hypercube_identities():
    rows = [z_component(one.circuit, 8, 8) for one in diagate.logical_identities(CUBE, level=3)]
    assert rows == ["22222222", "04040404", "00440044", "00004444"]
    rows = [z_component(one.circuit, 8, 2) for one in diagate.logical_identities(CUBE, level=1)]
    assert rows == ["10010110", "01010101", "00110011", "00001111"]


def test_hypercube_gates():
    for powers, action in SEVEN_GATES.items():
        assert diagate.check(CUBE, str(diagonal(8, powers))).action == parse(action)
        assert diagate.logical_gates(CUBE, level=3, target=action).status == "found"
    found = [(str(one.action), len(one.circuit.gates)) for one in diagate.logical_gates(CUBE, level=3)]
    assert sorted(found) == sorted((action, 8 - powers.count("0")) for powers, action in SEVEN_GATES.items())
    assert [weight for _, weight in found] == [2, 2, 2, 4, 4, 4, 8]
    assert diagate.logical_gates(CUBE, level=3, target="S[1]").status == "impossible"


def test_commutator_with_the_hypercube_check():
    assert XP(8, 0, [1] * 8, [0] * 8).commutator(diagonal(8, "02060602")) == diagonal(8, "04040404")


def test_duality_and_commutation():
    assert parse("RS[0,1]") == parse("CZ[0,1] S[0] S[1]") == parse("RS3[0,1] Z[0] Z[1]")
    assert parse("CS[0,1]").conjugated([1]) * parse("CS[0,1]") ** -1 == parse("CZ[0,1] S[0]")
    ccz = parse("CCZ[0,1,2]")
    assert ccz.conjugated([0, 1, 2]) == parse("Z[0][1][2] CZ[0,1][0,2][1,2] CCZ[0,1,2]")
    assert ccz.phase([0, 1, 2]) == Fraction(1, 2)


def test_embedded_repetition_code():
    supports = [[0], [1], [2], [0, 1], [0, 2], [1, 2]]
    embedded = diagate.embed(diagate.load("repetition:3"), supports)
    paper = Code(bits("101101", "011110"), x_logicals=bits("001011"))
    assert xor_span(map(mask, embedded.x_checks)) == xor_span(map(mask, paper.x_checks))
    assert embedded.x_logicals == paper.x_logicals
    assert diagate.check(embedded, diagonal(4, "113133").diagonal).action == parse("S[0]")
    rotations = "S[0] S[1] S3[2] RS[0,1] RS3[0,2] RS3[1,2]"
    assert diagate.check("repetition:3", rotations).action == parse("S[0]")


@pytest.mark.parametrize(("d", "level"), [(3, 2), (5, 2), (4, 3), (6, 3), (5, 4)])
def test_embedded_repetition_codes_have_a_phase_gate(d, level):
    supports = [subset for size in range(1, level + 1) for subset in combinations(range(d), size)]
    embedded = diagate.embed(diagate.load(f"repetition:{d}"), supports)
    assert diagate.logical_gates(embedded, level=level).log2_order == level
    assert diagate.logical_gates(f"repetition:{d}", level=level, supports=supports, gates="rp").log2_order == level


def test_canonical_gates_of_the_toric_code():
    code = diagate.load("toric:3")
    first, second = code.z_logicals
    assert not set(first) & set(second)

    def on(supports, turn):
        return Polynomial.of(Gate(tuple(sorted(support)), Fraction(turn) % 1) for support in supports)

    singles, pairs, triples = (list(combinations(first, size)) for size in (1, 2, 3))
    mixed = [(a, *b) for x, y in ((first, second), (second, first)) for a in x for b in combinations(y, 2)]
    expected = {
        "S[0]": on(singles, "1/4") * on(pairs, "1/2"),
        "T[0]": on(singles, "1/8") * on(pairs, "-1/4") * on(triples, "1/2"),
        "CZ[0,1]": on(product(first, second), "1/2"),
        "CS[0,1]": on(product(first, second), "1/4") * on(mixed, "1/2"),
    }
    for (target, circuit), form in product(expected.items(), ["cp", "rp"]):
        assert diagate.canonical(code, target=target, gates=form).circuit.polynomial == circuit


def test_five_qubit_code():
    parts = diagate.load("five-qubit").reduction()
    paper = Code(bits("10010", "01001", "10100", "01010"), x_logicals=bits("00001"))
    assert (parts.css.x_checks, parts.css.x_logicals, parts.q) == (paper.x_checks, paper.x_logicals, ())
    assert parts.d == parse("CZ[0,1][1,2][2,3][3,4][4,0]")
    assert (diagate.info("five-qubit").distance.upper, diagate.info(parts.css).distance.upper) == (3, 1)


def test_twelve_qubit_code_has_cs():
    code = Code(bits("111100001111", "000011111111"), x_logicals=bits("010101010101", "001100110011"))
    assert diagate.logical_gates(code, target="CS[0,1]").status == "found"


def test_symmetric_hypergraph_product_with_its_partition():
    result = diagate.solve("symmetric-hgp:3", partition="symmetric-hgp:3")
    assert (result.status, result.backend, result.action.level) == ("found", "linear", 2)


@pytest.mark.parametrize(
    ("name", "level", "order"),
    [("poset:5", 2, 22), ("poset:5,3", 2, 15), ("reed-muller:4", 3, 3), ("colour-3d:4", 3, 19)],
)
def test_known_group_orders(name, level, order):
    assert diagate.logical_gates(name, level=level).log2_order == order


# (n, d_X, d_Z) for toric distances 2 to 10. The paper's d_Z of 5 for CS at distance 8 is really 4.
TABLE = {
    "S[0]": "1,1,1 6,3,2 6,3,2 15,5,3 15,5,3 28,7,4 28,7,4 45,9,5 45,9,5",
    "CZ[0,1]": "4,2,2 15,4,3 16,4,4 35,6,5 36,6,6 63,8,7 64,8,8 99,10,9 100,10,10",
    "T[0]": "1,1,1 1,1,1 14,7,2 15,7,3 35,15,2 36,15,3 92,29,3 93,29,3 165,45,4",
    "CS[0,1]": "12,6,2 33,14,2 64,22,2 155,40,3 228,52,4 385,76,4 512,92,4 819,126,5 1020,146,6",
    "CCZ[0,1,2]": "8,4,2 63,16,3 64,16,4 215,36,5 216,36,6 511,64,7 512,64,8 999,100,9 1000,100,10",
}


@pytest.mark.parametrize("target", TABLE)
def test_table_of_constructions(target, monkeypatch):
    # The verdict is wanted here, and not the bounds on the fault distance that come with it.
    monkeypatch.setattr("diagate.evidence.fault_distance.USUAL_SECONDS", 0.01)
    for distance, entry in enumerate(TABLE[target].split(), 2):
        built = diagate.construct(target, distance=distance, method="toric")
        n, x, z = map(int, entry.split(","))
        assert built.code.n == n
        assert built.distance_x.lower <= x <= built.distance_x.upper
        assert built.distance_z.lower <= z <= built.distance_z.upper
        assert diagate.check(built.code, built.circuit, target=target)
