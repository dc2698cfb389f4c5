"""The same round with no H, for merlin. Each H becomes a change of basis, which later operations take up.

The noise stays as it is, since it looks the same in either basis.
"""

from __future__ import annotations

from dataclasses import replace

from diagate.experiments.rounds.round import Operation, Round, operations_in

_PAIRS = ("R", "RX"), ("M", "MX"), ("MR", "MRX"), ("X", "Z"), ("Y", "Y"), ("I", "I"), ("H", "I")
_IN_OTHER_BASIS = {other: name for name, other in _PAIRS[:-1]} | dict(_PAIRS)
# For each gate, whether it is diagonal in the X basis on each of its two qubits.
_CONTROLLED = {"CZ": (False, False), "CX": (False, True), "XCZ": (True, False)}


def without_hadamards(one_round: Round, n: int) -> Round:
    """The round as it is, if that cannot be done."""
    operations = list(operations_in(one_round.steps))
    if all(operation.name != "H" for operation in operations):
        return one_round
    # A fresh ancilla may be seen in either basis. Take the one in which its first gate with another qubit is plain.
    wanted: dict[int, bool] = {}
    wanted_at_reset = {}
    for index, operation in reversed(list(enumerate(operations))):
        qubit = operation.qubits[0]
        if len(operation.qubits) > 1:
            wanted |= dict.fromkeys(operation.qubits, False)
        elif operation.name == "H":
            wanted[qubit] = not wanted.get(qubit)
        elif operation.is_pure_reset:
            wanted_at_reset[index] = wanted.pop(qubit, None)
    at_start = {qubit for qubit, is_wanted in wanted.items() if is_wanted and qubit >= n}
    in_x_basis, changed = set(at_start), []
    for index, operation in enumerate(operations):
        qubit = operation.qubits[0]
        if operation.is_pure_reset:
            # With no gate after it, the reset is for the next round.
            is_wanted = qubit in at_start if wanted_at_reset[index] is None else wanted_at_reset[index]
            in_x_basis = in_x_basis | {qubit} if is_wanted else in_x_basis - {qubit}
        if operation.name == "H":
            in_x_basis ^= {qubit}
            changed.append(Operation.on("I", qubit))
        elif (seen := _seen_from(operation, in_x_basis)) is None:
            return one_round
        else:
            changed.append(seen)
    if any((qubit in in_x_basis) != (qubit in at_start) for qubit in wanted):
        return one_round
    stream = iter(changed)
    return replace(one_round, steps=tuple(tuple(next(stream) for _ in step) for step in one_round.steps))


def _seen_from(operation: Operation, in_x_basis: set[int]) -> Operation | None:
    if in_x_basis.isdisjoint(operation.qubits):
        return operation
    if operation.name in _IN_OTHER_BASIS:
        return operation._replace(name=_IN_OTHER_BASIS[operation.name])
    if operation.name not in _CONTROLLED:
        return None
    first, second = operation.qubits
    is_x = [was_x != (qubit in in_x_basis) for was_x, qubit in zip(_CONTROLLED[operation.name], operation.qubits)]
    if all(is_x):
        return None
    if is_x[0]:
        return Operation.on("CX", second, first)
    return Operation.on("CX" if is_x[1] else "CZ", first, second)
