"""From a file, a family's name or separate matrices to a code."""

from __future__ import annotations

import os
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import islice, product
from pathlib import Path
from typing import Any

from diagate.codes import families
from diagate.codes.code import Code, assemble
from diagate.codes.rows import Matrix
from diagate.codes.stabilizer import from_symplectic
from diagate.errors import DiagateError, brief, located, one_of
from diagate.files import PathLike
from diagate.io import alist, arrays, catalogues, matrix_market, pauli_text, text_matrix
from diagate.io.documents import mapping, parse_json, parse_yaml
from diagate.io.instances import QUBIT_LIST_OPTIONS, Instance, read_instance, without_logicals
from diagate.io.qubit_lists import qubit_lists
from diagate.io.source import content_lines, decode, read_bytes

MATRIX_READERS = {"text": text_matrix.read_matrices, "mtx": matrix_market.read_matrix_market, "alist": alist.read_alist}
FORMATS = "instance", "challenge", "qecirc", "codetables", "pauli", "csv", *MATRIX_READERS, "npy", "npz"
LAYOUTS = "xz", "zx", "interleaved", "both"
QUBIT_ORDERS = "left-to-right", "right-to-left"


@dataclass(frozen=True)
class Reading:
    """The options that settle what a file leaves open."""

    format: str | None = None
    layout: str | None = None
    transpose: bool | None = None
    qubit_order: str | None = None
    ignore_logicals: bool = False

    def __post_init__(self) -> None:
        for name, known in ("format", FORMATS), ("layout", LAYOUTS), ("qubit_order", QUBIT_ORDERS):
            if getattr(self, name) is not None:
                one_of(name, getattr(self, name), known)


PLAIN = Reading()


def load_instance(source: Any, reading: Reading = PLAIN, **files: PathLike | None) -> Instance:
    """``files`` may give x_checks, z_checks and x_logicals in place of ``source``."""
    given = {role: path for role, path in files.items() if path is not None}
    if bool(given) == (source is not None):
        raise DiagateError("give one code: a file, a family such as toric:5, or --hx FILE with --hz FILE or --lx FILE")
    if given:
        return Instance(_from_files(given, reading))
    if not isinstance(source, str | os.PathLike):
        return Instance(source if isinstance(source, Code) else Code(source))
    path = os.fspath(source)
    if (
        isinstance(source, str)
        and path != "-"
        and not os.path.isfile(path)
        and (families.is_family(path) or not _is_path(path))
    ):
        return Instance(families.build(path))
    with located(_label(path)):
        instance = read_content(read_bytes(path), reading)
        named = instance.search.keys() & QUBIT_LIST_OPTIONS
        search = instance.search | {key: qubit_lists(instance.search[key], os.path.dirname(path)) for key in named}
    code = instance.code
    name = code.name or ("" if path == "-" else Path(path).stem)
    return replace(instance, search=search, code=assemble(code._css, code._signed, name, code.coordinates))


def _is_path(text: str) -> bool:
    return os.path.exists(text) or bool(re.search(r"[/.]", text.partition(":")[0]))


def _label(path: PathLike) -> str:
    return "standard input" if os.fspath(path) == "-" else os.fspath(path)


def detect(data: bytes) -> str:
    """The format, by content alone."""
    if data.startswith((b"\x93NUMPY", b"PK\x03\x04", b"PK\x05\x06")):
        return "npz" if data.startswith(b"PK") else "npy"
    text = decode(data)
    lines = [line for _, line in islice(content_lines(text[:1_000_000]), 8)]
    if lines and re.match(r'\{\s*("|\}|$)', lines[0]):
        return "json"
    if matrix_market.BANNER.search(text[:10_000]):
        return "mtx"
    if pauli_text.CODETABLES.search(text) and re.search(r"\[[ 0-9]+\|", text):
        return "codetables"
    if re.search(r"(?mi)^[ \t]*[\"']?h[\"']?:", text) and re.search(r"(?mi)^[ \t]*[\"']?n[\"']?:", text):
        return "qecirc"
    # A matrix may have a title such as "X", but then it has rows of digits too.
    digits = any(re.fullmatch(r"[\W\deE]*", line) and re.search("[01]", line) for line in lines[1:])
    if not digits and any(map(pauli_text.looks_like_paulis, lines)):
        return "pauli"
    return "alist" if alist.looks_like_alist(text) else "text"


def read_content(data: bytes, reading: Reading) -> Instance:
    kind, keep = reading.format or detect(data), not reading.ignore_logicals
    if reading.qubit_order == "right-to-left" and kind != "pauli":
        raise DiagateError("--qubit-order is for files of Pauli strings")
    if kind in ("json", "instance", "challenge"):
        document = parse_json(decode(data))
        if kind == "challenge" or (kind == "json" and "checks" in mapping(document, "the file")):
            return Instance(catalogues.read_challenge(document))
        return read_instance(document, keep)
    if kind == "qecirc":
        return Instance(catalogues.read_qecirc(parse_yaml(decode(data)), keep))
    if kind == "codetables":
        return Instance(pauli_text.read_codetables(decode(data)))
    if kind == "pauli":
        strings = pauli_text.read_paulis(decode(data), reading.qubit_order == "right-to-left")
        return Instance(_code_of(strings, reading))
    return Instance(_from_matrices(_matrices(data, kind), reading, either_way=[""] if kind == "alist" else []))


def _code_of(parts: dict[str, Any], reading: Reading) -> Code:
    return Code(**(without_logicals(parts) if reading.ignore_logicals else parts))


def _matrices(data: bytes, kind: str) -> dict[str, Matrix]:
    if kind in ("npy", "npz"):
        return arrays.read_npy(data) if kind == "npy" else arrays.read_npz(data)
    if (reader := MATRIX_READERS.get("text" if kind == "csv" else kind)) is None:
        raise DiagateError(f"it holds a whole code ({kind}), not one matrix. Pass it alone, without --hx")
    return reader(decode(data))


def _from_files(files: dict[str, PathLike], reading: Reading) -> Code:
    if "x_checks" not in files:
        raise DiagateError("the X-checks are missing: pass --hx FILE")
    matrices, kinds = {}, {}
    for role, path in files.items():
        if not isinstance(path, str | os.PathLike):
            raise DiagateError(f"expected the path of a file, not {brief(path)}. Code takes matrices")
        with located(_label(path)):
            data = read_bytes(path)
            kinds[role] = reading.format or detect(data)
            found = _matrices(data, kinds[role])
            if (matrix := found.get(role, found.get(""))) is None:
                held = "X|Z rows, a whole code. Pass it alone" if "xz" in found else " and ".join(found)
                raise DiagateError(f"it should hold the {role}, but holds {held}")
            matrices[role] = matrix
    with located(" and ".join(map(_label, files.values()))):
        return _from_matrices(matrices, reading, either_way=[role for role in kinds if kinds[role] == "alist"])


def _from_matrices(matrices: dict[str, Matrix], reading: Reading, *, either_way: Collection[str]) -> Code:
    """The files of ``either_way`` do not say whether they are transposed, so the reading that works wins."""
    choices = []
    for role, matrix in matrices.items():
        if reading.transpose is None and role in either_way:
            choices.append(list(dict.fromkeys([matrix, matrix.transposed()])))
        else:
            choices.append([matrix.transposed() if reading.transpose else matrix])
    codes, errors = [], []
    for chosen in product(*choices):
        try:
            codes.append(_assembled(dict(zip(matrices, chosen)), reading))
        except DiagateError as error:
            errors.append(error)
    if not codes:
        raise errors[0]
    if len(codes) > 1:
        raise DiagateError(
            f"it is a code as it stands and transposed ({codes[0].n} or {codes[1].n} qubits). "
            "Pass --no-transpose for MacKay's order, columns first, or --transpose for ldpc's"
        )
    return codes[0]


def _assembled(matrices: dict[str, Matrix], reading: Reading) -> Code:
    (role, matrix), *others = matrices.items()
    if others or (role not in ("", "xz") and reading.layout != "both"):
        if "x_logicals" in matrices:  # Z-logicals in files are often not paired with them
            matrices = {role: matrix for role, matrix in matrices.items() if role != "z_logicals"}
        return _code_of(matrices, reading)
    layout = reading.layout or role
    if not layout:
        raise DiagateError(
            f"it holds one {len(matrix.rows)} x {matrix.width} matrix, and does not say which part is X. "
            "Pass --layout xz, zx or interleaved, or --layout both if it is H_X and H_Z alike. "
            "If it is H_X alone, pass it as --hx, with --hz"
        )
    if layout == "both":
        return Code(matrix, matrix)
    return Code(stabilizers=from_symplectic(matrix, interleaved=layout == "interleaved", z_first=layout == "zx"))
