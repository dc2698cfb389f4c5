"""The blocks of a saved code."""

from __future__ import annotations

from bisect import bisect_right
from typing import Any

from diagate.codes.parts import consecutive
from diagate.codes.rows import Matrix, listed
from diagate.codes.stabilizer import Paulis, as_paulis, common_length
from diagate.errors import DiagateError, located, whole_number
from diagate.io.documents import mapping, required
from diagate.limits import MAX_QUBITS
from diagate.linalg.bits import unpack
from diagate.linalg.gf2 import Rows
from diagate.operators.pauli import Pauli


def split_fields(fields: dict[str, Any], blocks: Any) -> list[dict[str, Any]]:
    """Code's arguments for each block, from those for the whole."""
    own = [_entry(entry, index) for index, entry in enumerate(listed(blocks, "a list as blocks"))]
    ranges = consecutive(entry["n"] for entry in own)
    rows = {key: value for key, value in fields.items() if key not in ("n", "coordinates")}
    n = None if "n" not in fields else whole_number("n", fields["n"], 1, MAX_QUBITS)
    if "stabilizers" in fields:
        rows = {key: as_paulis(value, key.removesuffix("s")) for key, value in rows.items()}
        n = common_length(rows, n)
    if (total := sum(map(len, ranges))) != n:
        raise DiagateError(f"the blocks have {total} qubits in all, but the code has {n}")
    for key, whole in rows.items():
        strings = isinstance(whole, Paulis)
        homes = _homes(key, [unpack(row.x | row.z) for row in whole.rows] if strings else whole.rows, ranges)
        for entry, qubits, indices in zip(own, ranges, homes):
            start, kept = qubits.start, [whole.rows[index] for index in indices]
            if strings:
                entry[key] = Paulis(len(qubits), tuple(Pauli(x >> start, z >> start, phase) for x, z, phase in kept))
            else:
                entry[key] = Matrix(len(qubits), tuple(tuple(qubit - start for qubit in row) for row in kept))
    if "coordinates" in fields:
        if len(points := listed(fields["coordinates"], "a list as coordinates")) != n:
            raise DiagateError(f"coordinates must be {n} lists of numbers, all of one length")
        own = [entry | {"coordinates": points[qubits.start : qubits.stop]} for entry, qubits in zip(own, ranges)]
    return own


def _entry(entry: Any, index: int) -> dict[str, Any]:
    with located(f"block {index}"):
        fields = mapping(entry, "a block", ("n", "name"))
        return {"n": whole_number("n", required(fields, "n", "it"), 1, MAX_QUBITS), "name": fields.get("name") or ""}


def _homes(key: str, rows: Rows, ranges: list[range]) -> list[list[int]]:
    """The indices of each block's rows."""
    starts, home = [qubits.start for qubits in ranges], 0
    homes: list[list[int]] = [[] for _ in ranges]
    for index, row in enumerate(rows):
        before, home = home, bisect_right(starts, row[0]) - 1 if row else home
        if row and row[-1] not in ranges[home]:
            raise DiagateError(f"{key}: row {index} has qubits {row[0]} and {row[-1]}, which are in different blocks")
        if home < before and key.endswith("logicals"):
            raise DiagateError(f"{key}: row {index} is out of place. List the logicals block by block")
        homes[home].append(index)
    return homes
