"""Whether stages multiply to a Clifford, signs included.

Targets are read, and stages chosen, with a tableau's rules for single gates. Here each Pauli string is conjugated by a
whole stage instead, so the two share no arithmetic.
"""

from __future__ import annotations

from collections.abc import Sequence

from diagate.linalg.bits import pack
from diagate.operators.clifford import Clifford, image_of
from diagate.operators.pauli import Pauli
from diagate.operators.polynomial import Polynomial


def wrong_product(actions: Sequence[tuple[str, Polynomial] | Clifford], target: Clifford) -> str:
    """Each is a stage's logical action, in time order. Returns why they miss the target, if they do.

    A diagonal one comes with its basis, as one letter or as one for each logical qubit.
    """
    k = target.size
    strings = [Pauli(1 << qubit, 0) for qubit in range(k)] + [Pauli(0, 1 << qubit) for qubit in range(k)]
    for number, stage in enumerate(actions):
        if isinstance(stage, Clifford):
            strings = [image_of(string, stage) for string in strings]
            continue
        basis, action = stage
        if action.level > 2:
            return f"stage {number} is not a Clifford gate"
        terms = [(pack(term.qubits), int(4 * term.phase)) for term in action]
        turned = pack(qubit for qubit in range(k) if basis[qubit if len(basis) > 1 else 0] == "x")
        strings = [_after_hadamards(_conjugated(_after_hadamards(one, turned), terms), turned) for one in strings]
    for index, (made, wanted) in enumerate(zip(strings, target.images)):
        if made != wanted:
            name = f"{'XZ'[index // k]}{index % k}"
            return f"the stages take logical {name} to {made.text(k)}, and the target takes it to {wanted.text(k)}"
    return ""


def _after_hadamards(string: Pauli, qubits: int) -> Pauli:
    moved, both = (string.x ^ string.z) & qubits, string.x & string.z & qubits
    return Pauli(string.x ^ moved, string.z ^ moved, (string.phase + 2 * both.bit_count()) % 4)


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
