"""The same instance with its qubits and checks in another order."""

from __future__ import annotations

import random
from typing import Any

from diagate.codes.code import Code
from diagate.codes.parts import block_ranges, has_z_checks
from diagate.io.codes.instances import Instance
from diagate.linalg.gf2 import Rows
from diagate.operators.circuit import Circuit
from diagate.results.report import FORMAT

# Enough that no light check is left.
SUMS_PER_CHECK = 20


def relabelled(instance: Instance, seed: int, mix: bool = False) -> dict[str, Any]:
    """An instance file's content. Logicals are a hint, so they stay only if the question or the code needs them.

    With ``mix``, each check of a single block also becomes a random sum of checks.
    """
    chance = random.Random(seed)
    code, search = instance.code, instance.search
    n = code.n
    order = qubit_order(code, chance)

    def moved(rows: Rows) -> list[list[int]]:
        return [sorted(qubit - qubit % n + order[qubit % n] for qubit in row) for row in rows]

    def checks(rows: Rows) -> list[list[int]]:
        sets = [set(row) for row in chance.sample(rows, len(rows))]
        if mix and len(sets) > 1:
            for _ in range(SUMS_PER_CHECK * len(sets)):
                a, b = chance.sample(sets, 2)
                a ^= b
        return moved([tuple(row) for row in sets])

    data: dict[str, Any] = {"n": n}
    if len(code.blocks) > 1:
        data["blocks"] = [{"n": block.n} for block in code.blocks]
    if code.is_css:
        data["x_checks"] = checks(code.x_checks)
        if has_z_checks(code):
            data["z_checks"] = checks(code.z_checks)
        if search.target is not None or "z_checks" not in data:
            data["x_logicals"] = moved(code.x_logicals)
    else:
        source = sorted(range(n), key=order.__getitem__)
        for name, strings in code.pauli_strings().items():
            data[name] = [text[0] + "".join(text[1 + qubit] for qubit in source) for text in strings]
        chance.shuffle(data["stabilizers"])
    return {"format": FORMAT, "code": data, "search": search.with_qubit_lists(moved).to_dict()}


def relabelled_circuit(circuit: Circuit, code: Code, seed: int) -> Circuit:
    """The circuit on the code as ``relabelled`` gives it."""
    order = qubit_order(code, random.Random(seed))
    return Circuit.of(
        [gate._replace(qubits=tuple(sorted(order[qubit] for qubit in gate.qubits))) for gate in layer]
        for layer in circuit.layers
    )


def qubit_order(code: Code, chance: random.Random) -> list[int]:
    """The new number of each qubit, which stays in its block."""
    return [qubit for block in block_ranges(code) for qubit in chance.sample(block, len(block))]
