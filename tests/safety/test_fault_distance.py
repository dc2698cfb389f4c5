"""The fault distance against stim, and against trying every set of faults."""

import random
from itertools import product

import pytest
import stim

import diagate
from diagate import Circuit, Code
from diagate.safety.fault_distance import narrowing_fault_distance
from diagate.safety.general import narrowing_by_sat
from diagate.safety.locations import locations
from oracle import cell_distance, logical_operators, mask, shuffled, support, xor_span


def random_layers(code, seed, gates, count):
    """The fault distance does not ask whether a circuit is logical."""
    chance, layers = random.Random(seed), []
    for _ in range(chance.randint(2, 3)):
        order, names = chance.sample(range(code.n), code.n), chance.choices(gates, k=count)
        cells = [[order.pop() for _ in range(1 + name.count("C"))] for name in names if len(order) >= 3]
        layers.append(diagate.parse(" ".join(f"{name}{cell}" for name, cell in zip(names, cells))))
    return Circuit.of(layers)


def cells_and_idle_qubits(circuit, n):
    for number, cells in enumerate(circuit.cells()):
        idle = set(range(n)).difference(*cells)
        yield from ((number, cell) for cell in (*cells, *((qubit,) for qubit in idle)))


def by_stim(code, circuit):
    """Noise after each layer, then a perfect measurement of the checks and of the logicals with their partners."""
    strings = code.pauli_strings()
    final = [stim.PauliString(text) for text in strings["stabilizers"]]
    for letter, name in ("X", "x_logicals"), ("Z", "z_logicals"):
        final += (stim.PauliString(text + "I" * at + letter) for at, text in enumerate(strings[name]))
    layers = [stim.Circuit(export_layer(layer, code.n)) for layer in circuit.layers]
    noisy, whole = stim.Circuit(), sum(layers, stim.Circuit())
    noisy.append("MPP", final)
    noisy += whole.inverse()
    for number, layer in enumerate(layers):
        noisy += layer
        for at, cell in cells_and_idle_qubits(circuit, code.n):
            if at == number:
                noisy.append(f"DEPOLARIZE{len(cell)}", cell, 0.01)
    noisy.append("MPP", final)
    for index in range(len(final)):
        records = [stim.target_rec(index - len(final)), stim.target_rec(index - 2 * len(final))]
        observable = index - len(strings["stabilizers"])
        noisy.append(*(("DETECTOR", records) if observable < 0 else ("OBSERVABLE_INCLUDE", records, observable)))
    return len(
        noisy.search_for_undetectable_logical_errors(
            dont_explore_detection_event_sets_with_size_above=99,
            dont_explore_edges_with_degree_above=99,
            dont_explore_edges_increasing_symptom_degree=False,
        )
    )


def export_layer(layer, n):
    names = {(1, 1, 2): "Z", (1, 1, 4): "S", (1, 3, 4): "S_DAG", (2, 1, 2): "CZ"}
    return "\n".join(f"{names[len(q), *turn.as_integer_ratio()]} {' '.join(map(str, q))}" for q, turn, _ in layer)


@pytest.mark.parametrize("name", ["five-qubit", "steane", "rotated-surface:3", "surface:3", "reed-muller:4,2"])
@pytest.mark.parametrize("seed", range(4))
def test_clifford_circuits_agree_with_stim(name, seed):
    code = diagate.load(name)
    code = Code(code.x_checks, code.x_checks, n=16) if "muller" in name else code
    circuit = random_layers(code, seed, ["CZ", "CZ", "S"], 1 + seed)
    *_, by_weight = narrowing_fault_distance(code, circuit, circuit.cells())
    *_, by_sat = narrowing_by_sat(code, locations(circuit, circuit.cells(), code.n), clifford=True)
    assert by_weight.lower == by_weight.upper == by_sat.lower == by_sat.upper == by_stim(code, circuit)
    for bounds in by_weight, by_sat:
        total = stim.PauliString(code.n)
        for fault in bounds.faults:
            error = stim.PauliString(["IXZY"[(q in fault.x) + 2 * (q in fault.z)] for q in range(code.n)])
            later = stim.Circuit("\n".join(export_layer(layer, code.n) for layer in circuit.layers[fault.layer + 1 :]))
            total *= error.after(later)
            assert {*fault.x, *fault.z} <= set(fault.cell)
        assert [tuple(part.nonzero()[0]) for part in total.to_numpy()] == [bounds.witness_x, bounds.witness_z]


def by_brute_force(code, circuit):
    """A fault is its X part, and all that it may leave a Z on."""
    faults = set()
    for number, cell in cells_and_idle_qubits(circuit, code.n):
        later = [mask(other) for cells in circuit.cells()[number + 1 :] for other in cells]
        for bits in product((0, 1), repeat=len(cell)):
            x = mask(qubit for qubit, bit in zip(cell, bits) if bit)
            faults.add((x, mask({*cell, *(qubit for other in later if other & x for qubit in support(other))})))
    x_logicals, z_logicals = set(logical_operators(code, "X")), logical_operators(code, "Z")
    trivial = xor_span(map(mask, code.x_checks))
    reached = {(0, 0)}
    for count in range(1, code.n + 1):
        reached = {(x ^ more, z | wider) for x, z in reached for more, wider in faults}
        if any(x in x_logicals or (x in trivial and any(not one & ~z for one in z_logicals)) for x, z in reached):
            return count


@pytest.mark.parametrize("name", ["steane", "rotated-surface:3", "surface:3", "hypercube:3"])
@pytest.mark.parametrize("seed", range(6))
def test_other_circuits_agree_with_brute_force(name, seed):
    code = shuffled(diagate.load(name), seed)
    circuit = random_layers(code, seed, ["CCZ", "CS", "CS", "T"], 1 + seed % 2)
    *_, bounds = narrowing_fault_distance(code, circuit, circuit.cells())
    assert bounds.lower == bounds.upper == by_brute_force(code, circuit)
    assert mask(bounds.witness_x) in logical_operators(code, "X") or mask(bounds.witness_z) in logical_operators(
        code, "Z"
    )


def test_a_result_has_it_at_any_depth_and_warns():
    shallow = diagate.solve("toric:3")
    assert shallow.fault_distance.upper == shallow.cell_distance.upper == cell_distance(shallow.code, shallow.cells[0])
    deep = diagate.canonical("steane", target="S[0]", gates="cp")
    assert deep.to_dict()["fault_distance"]["upper"] == by_stim(deep.code, deep.circuit) <= 2
    assert "fault distance is" in deep.warnings[0]
    assert not diagate.solve("toric:5").warnings
