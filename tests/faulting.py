"""Fault distances by other means than diagate's: stim's search, and trying every set of faults."""

import random
from itertools import product

import stim

import diagate
from diagate import Circuit
from oracle import mask, support, xor_span

STIM_NAMES = {(1, 1, 2): "Z", (1, 1, 4): "S", (1, 3, 4): "S_DAG", (2, 1, 2): "CZ"}
STIM_NAMES_IN_X_BASIS = {"Z": "X", "S": "SQRT_X", "S_DAG": "SQRT_X_DAG", "CZ": "XCX"}


def random_layers(code, seed, gates, count, depths=(2, 3)):
    """The fault distance does not ask whether a circuit is logical."""
    chance, layers = random.Random(seed), []
    for _ in range(chance.randint(*depths)):
        order, names = chance.sample(range(code.n), code.n), chance.choices(gates, k=count)
        cells = [[order.pop() for _ in range(1 + name.count("C"))] for name in names if len(order) >= 3]
        layers.append(diagate.parse(" ".join(f"{name}{cell}" for name, cell in zip(names, cells))))
    return Circuit.of(layers)


def cells_and_idle_qubits(circuit, n):
    for number, cells in enumerate(circuit.cells()):
        idle = set(range(n)).difference(*cells)
        yield from ((number, cell) for cell in (*cells, *((qubit,) for qubit in idle)))


def stim_layers(circuit, basis="z"):
    layers = []
    for layer in circuit.layers:
        layers.append(stim.Circuit())
        for qubits, turn, _ in layer:
            name = STIM_NAMES[len(qubits), *turn.as_integer_ratio()]
            layers[-1].append(name if basis == "z" else STIM_NAMES_IN_X_BASIS[name], qubits)
    return layers


def by_stim(code, circuit, basis="z"):
    """Noise after each layer, then a perfect measurement of the checks and of the logicals with their partners."""
    strings = code.pauli_strings()
    final = [stim.PauliString(text) for text in strings["stabilizers"]]
    for letter, name in ("X", "x_logicals"), ("Z", "z_logicals"):
        final += (stim.PauliString(text + "I" * at + letter) for at, text in enumerate(strings[name]))
    layers = stim_layers(circuit, basis)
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


def assert_stim_accepts_the_faults(code, circuit, bounds, basis="z"):
    """Each lies in a cell, and together they end as the witness, which is a logical error with no syndrome."""
    layers, total = stim_layers(circuit, basis), stim.PauliString(code.n)
    cells = set(cells_and_idle_qubits(circuit, code.n))
    for fault in bounds.faults:
        assert (fault.layer, fault.cell) in cells
        assert {*fault.x, *fault.z} <= set(fault.cell)
        error = stim.PauliString(["IXZY"[(q in fault.x) + 2 * (q in fault.z)] for q in range(code.n)])
        total *= error.after(sum(layers[fault.layer + 1 :], stim.Circuit()))
    assert len(bounds.faults) == bounds.upper
    assert [tuple(part.nonzero()[0]) for part in total.to_numpy()] == [bounds.witness_x, bounds.witness_z]
    strings = code.pauli_strings()
    assert all(total.commutes(stim.PauliString(text)) for text in strings["stabilizers"])
    assert not all(total.commutes(stim.PauliString(text)) for text in strings["x_logicals"] + strings["z_logicals"])


def logical_errors(code):
    """For each X part, the Z parts that make it a logical error with no syndrome."""

    def word(text):
        x, z = stim.PauliString(text).to_numpy()
        return mask(x.nonzero()[0].tolist()) | mask(z.nonzero()[0].tolist()) << code.n

    strings = code.pauli_strings()
    stabilizers = xor_span(map(word, strings["stabilizers"]))
    errors = {}
    for logical in set(xor_span(map(word, strings["x_logicals"] + strings["z_logicals"]))) - {0}:
        for stabilizer in stabilizers:
            z, x = divmod(logical ^ stabilizer, 2**code.n)
            errors.setdefault(x, []).append(z)
    return errors


def reach_of(circuit, number, cell, x):
    """All the qubits that a fault may leave a Z on."""
    later = [mask(other) for cells in circuit.cells()[number + 1 :] for other in cells]
    return mask({*cell, *(qubit for other in later if other & x for qubit in support(other))})


def by_brute_force(code, circuit):
    """For a circuit that is not Clifford. A fault is its X part, and its reach."""
    faults = set()
    for number, cell in cells_and_idle_qubits(circuit, code.n):
        for bits in product((0, 1), repeat=len(cell)):
            x = mask(qubit for qubit, bit in zip(cell, bits) if bit)
            faults.add((x, reach_of(circuit, number, cell, x)))
    errors, reached = logical_errors(code), {(0, 0)}
    for count in range(1, code.n + 1):
        reached = {(x ^ more, z | wider) for x, z in reached for more, wider in faults}
        if any(not wanted & ~z for x, z in reached for wanted in errors.get(x, ())):
            return count


def assert_the_faults_can_fail(code, circuit, bounds):
    """For a circuit that is not Clifford."""
    cells = set(cells_and_idle_qubits(circuit, code.n))
    x = z = 0
    for fault in bounds.faults:
        assert (fault.layer, fault.cell) in cells
        assert {*fault.x, *fault.z} <= set(fault.cell)
        assert not mask(fault.spread) & ~reach_of(circuit, fault.layer, fault.cell, mask(fault.x))
        x, z = x ^ mask(fault.x), z ^ mask(fault.z) ^ mask(fault.spread)
    assert len(bounds.faults) == bounds.upper
    assert (x, z) == (mask(bounds.witness_x), mask(bounds.witness_z))
    assert z in logical_errors(code)[x]
