"""Saved circuits, for a sweep that bounds their fault distances."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path

from diagate.codes.basis_change import copied
from diagate.codes.code import Code
from diagate.errors import DiagateError
from diagate.io.circuits.layers import read_gadget
from diagate.io.circuits.reader import parse_circuit
from diagate.operators.circuit import Circuit
from diagate.options.records import InBasis
from diagate.source import decode, opened

# A file with this suffix holds the circuit for the code file of the same name.
CIRCUIT_SUFFIX = ".txt"


@dataclass(frozen=True)
class Saved:
    code: Code
    circuit: Circuit
    basis: str


def saved_circuit(file: Path, code: Code) -> Saved:
    """That of a result file, or else the one beside a code file, on as many copies of the code as it needs."""
    if (beside := file.with_suffix(CIRCUIT_SUFFIX)) != file and beside.exists():
        with opened(beside) as data:
            qubits = [qubit for gate in parse_circuit(decode(data)).gates for qubit in gate.qubits]
        file, code = beside, copied(code, math.ceil((max(qubits, default=0) + 1) / code.n))
    gadget = read_gadget(code, file, InBasis(), keep_logicals=False)
    if not gadget.is_one_diagonal_stage:
        raise DiagateError(f"{file}: bench grades only circuits of diagonal gates. check takes any Clifford circuit")
    stage, _ = gadget.diagonal
    return Saved(code, stage.circuit, stage.basis)


def is_circuit_of_another(file: Path, files: list[Path]) -> bool:
    return any(other != file and other.with_suffix(CIRCUIT_SUFFIX) == file for other in files)
