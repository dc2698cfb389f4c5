"""Whether diagonal stages multiply to a Clifford, signs included.

Targets are read, and stages chosen, with a tableau's rules for single gates. Here each Pauli string is conjugated by a
whole stage instead, so the two share no arithmetic.
"""

from __future__ import annotations

from collections.abc import Sequence

from diagate.linalg.bits import pack
from diagate.operators.clifford import Clifford
from diagate.operators.pauli import Pauli
from diagate.operators.polynomial import Polynomial


def wrong_product(actions: Sequence[tuple[str, Polynomial]], target: Clifford) -> str:
    """Each is a basis and a logical action, in time order. Returns why they miss the target, if they do."""
    k = target.size
    for number, (_, action) in enumerate(actions):
        if action.level > 2:
            return f"stage {number} is not a Clifford gate"
    strings = [Pauli(1 << qubit, 0) for qubit in range(k)] + [Pauli(0, 1 << qubit) for qubit in range(k)]
    for basis, action in actions:
        terms = [(pack(term.qubits), int(4 * term.phase)) for term in action]
        if basis == "z":
            strings = [_conjugated(string, terms) for string in strings]
        else:
            strings = [_conjugated(string.hadamard_conjugate(), terms).hadamard_conjugate() for string in strings]
    for index, (made, wanted) in enumerate(zip(strings, target.images)):
        if made != wanted:
            name = f"{'XZ'[index // k]}{index % k}"
            return f"the stages take logical {name} to {made.text(k)}, and the target takes it to {wanted.text(k)}"
    return ""


def _conjugated(string: Pauli, terms: Sequence[tuple[int, int]]) -> Pauli:
    """A diagonal gate with phases i^f takes X^x to X^x times the phase i^(f(v + x) - f(v)) on each basis state v."""
    z, phase = string.z, string.phase
    for qubits, quarter_turns in terms:
        if not (flipped := string.x & qubits):
            continue
        if qubits.bit_count() == 1:
            z ^= qubits if quarter_turns % 2 else 0
            phase += quarter_turns
        elif flipped == qubits:
            z ^= qubits
            phase += 2
        else:
            z ^= qubits ^ flipped
    return Pauli(string.x, z, phase % 4)
