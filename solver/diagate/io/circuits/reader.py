"""Circuits in: every form that diagate writes, and those of stim, tsim and Qiskit."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

from diagate.codes.basis_change import plain_basis, x_basis_qubits
from diagate.codes.code import Code
from diagate.codes.pauli_objects import refuse_cirq_and_pytket
from diagate.codes.rows import listed
from diagate.errors import DiagateError, NotDiagonal, TooLargeError, brief, located, whole_number
from diagate.io.circuits.clifford_layers import LayerRecorder
from diagate.io.circuits.cliffords import record_text
from diagate.io.circuits.objects import converted
from diagate.io.circuits.path_sum import TooManyGates
from diagate.io.circuits.qasm import looks_like_qasm, read_qasm
from diagate.io.circuits.stim import looks_like_stim, read_stim
from diagate.io.circuits.written import Recorder, Written
from diagate.io.documents import mapping, parse_json, required
from diagate.limits import MAX_EXPERIMENT_QUBITS
from diagate.linalg.bits import pack, unpack
from diagate.operators import notation
from diagate.operators.circuit import Circuit
from diagate.operators.clifford_circuit import CliffordCircuit, pauli_gates, stim_circuit_of, swaps_of
from diagate.operators.pauli import Pauli, parse_pauli
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial, checked_gate
from diagate.operators.stim_paulis import on_qubit, to_stim
from diagate.options.records import InBasis
from diagate.source import decode, is_path, opened, plain_characters

# With more blocks, only the same basis on all is tried.
MOST_MIXED_BLOCKS = 4
_JSON = re.compile(r"(?:\s*+(?:#|//).*+)*+\s*[\[{]")
_PAULI_STRING = re.compile(r"[+-]?(?:[IXYZ_ *⊗]+|i?(?:[IXYZ]_?[0-9]++[ *]*+)+)", re.IGNORECASE)


class Loaded(NamedTuple):
    """``written`` has the circuit as diagonal gates in the ``basis``, if it is diagonal. ``clifford`` has it gate by
    gate, if it is a Clifford circuit whose gates are not diagonal one by one. At least one of the two is there."""

    written: Written | None
    basis: str
    clifford: CliffordCircuit | None
    warnings: tuple[str, ...]


def load_circuit(given: Any, code: Code, basis: str | None = None) -> Loaded:
    """A circuit, a result that has one, another library's circuit, a file, or text.

    Other libraries' gates are real ones, so with no ``basis`` the first is taken in which they are diagonal.
    """
    if is_path(given):
        with opened(given) as data:
            return _loaded(decode(data), code, basis)
    with located("the circuit"):
        return _loaded(given, code, basis)


def _loaded(given: Any, code: Code, basis: str | None) -> Loaded:
    refuse_cirq_and_pytket(given)
    count = len(code.blocks)
    stated = list(dict.fromkeys(plain_basis(one, count) for one in (basis, _stated_basis(given)) if one))
    if len(stated) > 1:
        raise DiagateError(f"it says that its basis is {stated[1]}, not {stated[0]}")
    mixed = map("".join, product("zx", repeat=count)) if count <= MOST_MIXED_BLOCKS else ()
    bases = stated or list(dict.fromkeys(["z", "x", *(plain_basis(one, count) for one in mixed)]))
    if isinstance(diagonal := _in_some_basis(given, code, bases, may_merge=False), Loaded):
        return diagonal
    try:
        clifford, warnings = _gate_by_gate(given, code.n)
    except DiagateError as error:
        clifford, why_no_clifford = None, f"Nor is it read as a Clifford circuit: {error}"
    if clifford is not None and not stated:
        bases = [one for one in bases if _is_diagonal(clifford, code.n, x_basis_qubits(code, one))]
        if not bases:
            return Loaded(None, "z", clifford, warnings)
    diagonal = _in_some_basis(given, code, bases, may_merge=True)
    if isinstance(diagonal, Loaded):
        return diagonal if clifford is None else diagonal._replace(clifford=clifford, warnings=warnings)
    if clifford is not None and not stated:
        return Loaded(None, "z", clifford, warnings)
    if isinstance(diagonal, TooLargeError):
        raise diagonal
    if stated:
        raise NotDiagonal(f"{diagonal}. That is in the basis {stated[0]}")
    raise NotDiagonal(f"{diagonal}. Nor is it diagonal in the X basis, on all or some blocks. {why_no_clifford}")


def _in_some_basis(given: Any, code: Code, bases: list[str], may_merge: bool) -> Loaded | DiagateError:
    """Or else why it is not diagonal in the first."""
    refusals = []
    for basis in bases:
        try:
            written = _sized(_read(given, code.n, x_basis_qubits(code, basis), may_merge), code.n)
            return Loaded(written, basis, None, written.warnings)
        except TooManyGates:
            raise
        except (NotDiagonal, TooLargeError) as refusal:
            refusals.append(refusal)
    return refusals[0]


def _gate_by_gate(given: Any, n: int) -> tuple[CliffordCircuit, tuple[str, ...]]:
    """With it come warnings."""
    whole_number("the number of qubits for a circuit that is not diagonal", n, 1, MAX_EXPERIMENT_QUBITS)
    read = converted(given, recorder := LayerRecorder(n))
    if isinstance(read, str):
        if (pauli := _pauli_string(plain_characters(read), n)) is not None:
            read = " ".join(map(str, pauli_gates(pauli)))
        read = record_text(read, recorder, n)
    if not isinstance(read, Written):
        raise DiagateError(f"{brief(given)} has no gates to follow")
    return recorder.circuit, _sized(read, n).warnings


def _is_diagonal(circuit: CliffordCircuit, n: int, in_x_basis: frozenset[int]) -> bool:
    """Then it keeps the Z of each qubit, or in the X basis its X."""
    unitary = stim_circuit_of([*circuit.gates, *swaps_of(circuit.permutation)])
    kept = (to_stim(on_qubit("X" if qubit in in_x_basis else "Z", qubit), n) for qubit in range(n))
    return all(pauli.after(unitary) == pauli for pauli in kept)


def _stated_basis(given: Any) -> str | None:
    if not isinstance(given, str):
        return getattr(given, "basis", None) if hasattr(given, "action") else None
    if _JSON.match(given):
        document = parse_json(given)
        return None if isinstance(document, list) else basis_of(mapping(document, "it"))
    comment = re.search(r"(?m)^# basis: ([xz]+)[ \t]*$", given)
    return comment[1] if comment and not looks_like_stim(given) else None


def basis_of(result: dict[str, Any]) -> str:
    """Of a result file."""
    return InBasis(basis=mapping(result.get("search") or {}, "search").get("basis")).basis or "z"


def _sized(written: Written, n: int) -> Written:
    """A register that is too small is often one that has lost its idle qubits, and with them its numbering."""
    if written.qubits is None or written.qubits >= n:
        return written
    warning = (
        f"the circuit has {written.qubits} qubit(s), fewer than the code's {n}. "
        "Its qubit i is taken as the code's qubit i, and the others as idle"
    )
    return replace(written, warnings=(*written.warnings, warning))


def _read(given: Any, n: int, in_x_basis: frozenset[int], may_merge: bool) -> Written:
    given = converted(given, recorder := Recorder(in_x_basis, may_merge))
    if isinstance(given, Written):
        return given
    if isinstance(given, str):
        return _parsed(given, n, in_x_basis, recorder)
    if (circuit := getattr(given, "circuit", None)) is not None:
        return Written.of(
            notation.as_circuit(circuit, "it"), getattr(getattr(given, "code", None), "n", None), has_layers=True
        )
    return Written.of(notation.as_circuit(given, "it"), has_layers=isinstance(given, Circuit))


def parse_circuit(text: str, n: int | None = None, in_x_basis: frozenset[int] = frozenset()) -> Circuit:
    return _parsed(text, n, in_x_basis, Recorder(in_x_basis)).circuit


def _parsed(text: str, n: int | None, in_x_basis: frozenset[int], recorder: Recorder) -> Written:
    if _JSON.match(text):
        return _of_document(parse_json(text))
    if looks_like_qasm(text):
        return read_qasm(text, n, recorder=recorder)
    text = plain_characters(text)
    if (pauli := _pauli_string(text, n)) is not None:
        return Written.of(_diagonal_pauli(pauli, pack(in_x_basis)))
    if looks_like_stim(text):
        return read_stim(text, recorder=recorder)
    return Written.of(notation.parse(text, notation.Register(n, in_x_basis)), notation.stated_size(text))


def _of_document(document: Any) -> Written:
    if isinstance(document, list):
        return Written.of(circuit_of(document), has_layers=True)
    fields = mapping(document, "it")
    code = fields.get("code")
    size = code.get("n") if isinstance(code, dict) else None
    return Written.of(
        circuit_of(required(fields, "circuit", "it")), size if isinstance(size, int) else None, has_layers=True
    )


def _pauli_string(text: str, n: int | None) -> Pauli | None:
    """None if the text is something else."""
    bare = re.sub(r"#.*", "", text).strip()
    if not _PAULI_STRING.fullmatch(bare) or not bare.upper().strip("I "):
        return None
    pauli, length = parse_pauli(re.sub(r"^[+-]?(i(?=[IXYZ_]))?", "", bare))  # the sign is a global phase
    if length is not None and n is not None and length != n:
        raise DiagateError(f"the Pauli string has {length} letters, but the code has {n} qubits")
    return pauli


def _diagonal_pauli(pauli: Pauli, in_x_basis: int) -> Circuit:
    if strays := unpack(pauli.x & ~in_x_basis | pauli.z & in_x_basis):
        letter = "Z" if in_x_basis >> strays[0] & 1 else "X"
        raise NotDiagonal(f"the Pauli string is not diagonal: it has {letter} or Y on qubit {strays[0]}")
    return Circuit.of([[Gate((qubit,), HALF_TURN) for qubit in unpack(pauli.x | pauli.z)]])


def circuit_of(layers: Any) -> Circuit:
    """The ``circuit`` of a result file."""
    read = []
    for number, layer in enumerate(listed(layers, "a list of layers as the circuit")):
        with located(f"layer {number}"):
            read.append(polynomial_of(layer))
    return Circuit.of(read)


def polynomial_of(terms: Any) -> Polynomial:
    return Polynomial.of(_terms(terms))


def _terms(terms: Any) -> Iterator[Gate]:
    for index, term in enumerate(listed(terms, "a list of terms")):
        with located(f"term {index}"):
            fields = mapping(term, "a term", ("qubits", "phase"))
            phase = str(required(fields, "phase", "the term")).strip()
            if not re.fullmatch(r"-?[0-9]{1,9}(/0*[1-9][0-9]{0,8}|\.[0-9]{1,20})?", phase):
                raise DiagateError(f'the phase must be a fraction of a turn such as "1/4", not {brief(phase)}')
            yield checked_gate(listed(required(fields, "qubits", "the term"), "a list of qubits"), Fraction(phase))
