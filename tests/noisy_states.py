"""Exact acceptance and failure rates from states held in full, with none of diagate's experiments."""

from itertools import product

import numpy as np
import stim

from faulting import cells_and_idle_qubits
from oracle import mask, phase

PAULIS = {"I": np.eye(2), "X": np.array([[0, 1], [1, 0]]), "Y": np.array([[0, -1j], [1j, 0]]), "Z": np.diag([1, -1])}


def phases(gates, n):
    return np.exp(2j * np.pi * np.array([float(phase(gates, word)) for word in range(2**n)]))


def plus_state(code):
    strings = code.pauli_strings()
    fixed = [stim.PauliString(text) for text in strings["stabilizers"] + strings["x_logicals"]]
    state = stim.Tableau.from_stabilizers(fixed, allow_redundant=True).to_state_vector().astype(complex)
    return state / np.linalg.norm(state)


class Mixture:
    """A density matrix, with qubit 0 as the lowest bit. Postselection lowers its trace."""

    def __init__(self, state, qubits):
        whole = np.zeros(2**qubits, complex)
        whole[: len(state)] = state
        self.qubits, self.rho = qubits, np.outer(whole, whole.conj())

    def conjugated(self, matrix, qubits):
        """The matrix has its first qubit as the lowest bit."""
        count, tensor = len(qubits), self.rho.reshape([2] * 2 * self.qubits)
        for factor, last in (matrix, self.qubits - 1), (np.conj(matrix), 2 * self.qubits - 1):
            axes = [last - qubit for qubit in reversed(qubits)]
            moved = np.tensordot(np.reshape(factor, [2] * 2 * count), tensor, (range(count, 2 * count), axes))
            tensor = np.moveaxis(moved, range(count), axes)
        return tensor.reshape(self.rho.shape)

    def depolarise(self, qubits, p):
        before, strings = self.rho, 4 ** len(qubits)
        for qubit in qubits:
            self.rho = sum(self.conjugated(pauli, [qubit]) for pauli in PAULIS.values())
        # That was the sum over all strings, the identity among them.
        self.rho = (1 - p) * before + p / (strings - 1) * (self.rho - before)

    def run_round(self, steps, p):
        plus, minus = np.array([1, 1]) / 2**0.5, np.array([1, -1]) / 2**0.5
        for step in steps:
            for name, qubits, targets in step:
                if name == "RX":
                    outcomes = product([(plus, 1 - p), (minus, p)], np.eye(2))
                    self.rho = sum(
                        weight * self.conjugated(np.outer(to, old), qubits) for (to, weight), old in outcomes
                    )
                elif name == "MX":
                    outcomes = zip([minus, plus] if "!" in targets else [plus, minus], [1 - p, p])
                    self.rho = sum(weight * self.conjugated(np.outer(seen, seen), qubits) for seen, weight in outcomes)
                else:
                    self.rho = self.conjugated(stim.gate_data(name).unitary_matrix, qubits)
                    self.depolarise(qubits, p)
            for qubit in set(range(self.qubits)).difference(*(qubits for _, qubits, _ in step)):
                self.depolarise([qubit], p)


def exact_rates(code, circuit, p, steps=(), qubits=None):
    """The acceptance and the failure rate, with one round of these steps on each side."""
    n, state = code.n, plus_state(code)
    mixture = Mixture(state, qubits or n)
    mixture.run_round(steps, p)
    for number, layer in enumerate(circuit.layers):
        diagonal = phases(layer, mixture.qubits)
        mixture.rho = mixture.rho * np.outer(diagonal, diagonal.conj())
        for at, cell in cells_and_idle_qubits(circuit, mixture.qubits):
            if at == number:
                mixture.depolarise(cell, p)
    mixture.run_round(steps, p)
    rho = np.einsum("aiaj->ij", mixture.rho.reshape([2 ** (mixture.qubits - n), 2**n] * 2))
    for text in code.pauli_strings()["stabilizers"]:
        projector = (np.eye(2**n) + stim.PauliString(text).to_unitary_matrix(endian="little")) / 2
        rho = projector @ rho @ projector
    wanted, accepted = state * phases(circuit.gates, n), np.trace(rho).real
    return accepted, 1 - (wanted.conj() @ rho @ wanted).real / accepted


def exact_transversal_rates(code, circuit, p):
    """For single-qubit gates on a CSS code too large for a density matrix: a sum over all errors with no syndrome."""
    words = np.arange(2**code.n)
    state = plus_state(code) * phases(circuit.gates, code.n)

    def silent(checks):
        return np.all([np.bitwise_count(words & mask(check)) % 2 == 0 for check in checks], axis=0)

    accepted = right = 0
    z_is_silent = silent(code.x_checks)
    for x in words[silent(code.z_checks)]:
        # The Hadamard transform gives the overlap with the state after X^x Z^z, for every z at once.
        overlaps = (state[words ^ x].conj() * state).reshape([2] * code.n)
        for axis in range(code.n):
            overlaps = np.moveaxis(np.tensordot([[1, 1], [1, -1]], overlaps, (1, axis)), 0, axis)
        weights = np.bitwise_count(words | x).astype(int)
        chances = (p / 3) ** weights * (1 - p) ** (code.n - weights) * z_is_silent
        accepted, right = accepted + chances.sum(), right + chances @ np.abs(overlaps.ravel()) ** 2
    return accepted, 1 - right / accepted


def agrees(hits, trials, chance):
    """Within five standard deviations, since sinter's sampler takes no seed."""
    return abs(hits - chance * trials) <= 5 * (chance * (1 - chance) * trials) ** 0.5 + 2
