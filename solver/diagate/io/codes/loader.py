"""From a file, a family's name or separate matrices to a code."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import islice, product
from pathlib import Path
from typing import Any

from diagate.codes import families
from diagate.codes.code import Code, stacked
from diagate.codes.css import ShapesDiffer
from diagate.codes.parts import renamed
from diagate.codes.rows import Matrix, as_matrix
from diagate.errors import DiagateError, brief, located, warn
from diagate.io.codes import (
    alist,
    arrays,
    catalogues,
    codetables,
    matlab,
    matrix_market,
    named_json,
    pauli_text,
    text_matrix,
)
from diagate.io.codes.instances import Instance, code_of, is_result, read_instance, with_stated_k
from diagate.io.codes.labels import longest_row
from diagate.io.codes.layouts import assembled
from diagate.io.codes.oddities import oddities
from diagate.io.documents import mapping, parse_json, parse_yaml
from diagate.io.pasted import pieces
from diagate.io.qubit_lists import qubit_lists
from diagate.options.records import MATRIX_FORMATS, Loading, Reading
from diagate.source import content_lines, decode, label_of, opened

MATRIX_READERS = {"text": text_matrix.read_matrices, "mtx": matrix_market.read_matrix_market, "alist": alist.read_alist}
BINARY_READERS = {"npy": arrays.read_npy, "npz": arrays.read_npz, "mat": matlab.read_mat}
# How the rows are laid out in formats that leave nothing open.
_FIXED_LAYOUTS = {"qecirc": "xz", "codetables": "xz"}


PLAIN = Loading()


def load_instance(source: Any, reading: Loading = PLAIN) -> Instance:
    """Separate files of matrices may stand in for ``source``."""
    given = reading.matrix_files
    if bool(given) == (source is not None):
        raise DiagateError("give one code: a file, a family such as toric:5, or --hx FILE with --hz FILE or --lx FILE")
    if given:
        code = _from_files(given, reading)
        _warn_of(oddities(code), _names_of(given))
        return Instance(code)
    if not is_file(source):
        reading.require_only("a built-in family" if isinstance(source, str) else "a code object", "ignore_logicals")
        if isinstance(source, str):
            code = families.build(source)
        else:
            code = source if isinstance(source, Code) else Code(source)
        return Instance(_with_chosen_basis(code) if reading.ignore_logicals else code)
    path = os.fspath(source)
    with opened(path) as data:
        instance = read_content(data, reading)
    _warn_of(instance.warnings, label_of(path))
    with located(label_of(path)):
        search = instance.search.with_qubit_lists(lambda lists: qubit_lists(lists, os.path.dirname(path)))
    name = instance.code.name or ("" if path == "-" else Path(path).stem)
    return replace(instance, search=search, code=renamed(instance.code, name))


def _warn_of(messages: Sequence[str], place: str) -> None:
    for message in messages:
        warn(f"{place}: {message}")


def load_blocks(sources: Sequence[Any] | None, reading: Loading = PLAIN) -> Instance:
    """Several codes side by side, with no search; or one with its file's. The options of reading are for files."""
    if not sources or len(sources) == 1 or reading.matrix_files:
        return load_instance(sources[0] if sources else None, reading)
    for_others = Loading(ignore_logicals=reading.ignore_logicals) if any(map(is_file, sources)) else reading
    return Instance(stacked([load_instance(one, reading if is_file(one) else for_others).code for one in sources]))


def is_file(source: Any) -> bool:
    if not isinstance(source, str):
        return isinstance(source, os.PathLike)
    like_a_path = os.path.exists(source) or bool(re.search(r"[/.]", source.partition(":")[0]))
    return source == "-" or os.path.isfile(source) or (like_a_path and not families.is_family(source))


def _with_chosen_basis(code: Code) -> Code:
    if len(code.blocks) > 1:
        return stacked(list(map(_with_chosen_basis, code.blocks)))
    parts = {"x_checks": code.x_checks, "z_checks": code.z_checks}
    checks: dict[str, Any] = parts if code.is_css else {"stabilizers": code.pauli_strings()["stabilizers"]}
    return Code(**checks, n=code.n, name=code.name, coordinates=code.coordinates)


def detect(data: bytes) -> str:
    """The format, by content alone."""
    if data.startswith((b"\x93NUMPY", b"PK\x03\x04", b"PK\x05\x06")):
        return "npz" if data.startswith(b"PK") else "npy"
    if matlab.looks_like_mat(data):
        return "mat"
    text = decode(data)
    start = " ".join(line for _, line in islice(content_lines(text[:1_000_000]), 3))
    # Sets and cell arrays of strings have braces too.
    if re.match(r'\{\s*("|\}|$)', start) and not re.match(r'\{\s*"[-+\w *|]*"\s*[,;}]', start):
        return "json"
    if matrix_market.BANNER.search(text[:10_000]):
        return "mtx"
    if codetables.looks_like_codetables(text):
        return "codetables"
    if all(re.search(rf"(?mi)^[ \t]*[\"']?{key}[\"']?:", text) for key in "hn"):
        return "qecirc"
    first = list(islice(pieces(text[:1_000_000]), 20))
    # A matrix may have a title such as "X", but then it has rows of digits too.
    digits = any(
        re.fullmatch(r"[\W\deE]*", body) and re.search("[01]", body) and (not label or longest_row(body) > 3)
        for _, label, body in first[1:]
    )
    if not digits and any(map(pauli_text.holds_paulis, first)):
        return "pauli"
    return "alist" if alist.looks_like_alist(text) else "text"


def read_content(data: bytes, reading: Reading) -> Instance:
    kind = reading.format or detect(data)
    if kind in MATRIX_FORMATS:
        return _instance_of(_from_matrices(_matrices(data, kind), reading, either_way=[""] if kind == "alist" else []))
    document = parse_json(decode(data)) if kind in ("json", "instance", "challenge") else None
    if kind == "json" and named_json.is_named_json(document):
        return _instance_of(_from_named_json(document, reading))
    obeyed = []
    if kind == "pauli":
        obeyed.append("qubit_order")
    if reading.layout == _FIXED_LAYOUTS.get(kind):
        obeyed.append("layout")
    reading.require_only(f"the format {kind}, which settles that itself", "format", "ignore_logicals", *obeyed)
    text, keep = decode(data), not reading.ignore_logicals
    if kind == "qecirc":
        return _instance_of(catalogues.read_qecirc(parse_yaml(text), keep))
    if kind == "codetables":
        return _instance_of(codetables.read_codetables(text))
    if kind == "pauli":
        code, warnings = pauli_text.read_paulis(text, reading.qubit_order, keep)
        return _instance_of(code, warnings)
    if kind == "challenge" or (kind == "json" and "checks" in mapping(document, "the file")):
        return _instance_of(catalogues.read_challenge(document))
    instance = read_instance(document, keep)
    # A result's copies of a code are one block, and it was warned of when it was made.
    return instance if is_result(mapping(document, "the file")) else replace(instance, warnings=oddities(instance.code))


def _instance_of(code: Code, warnings: tuple[str, ...] = ()) -> Instance:
    return Instance(code, warnings=warnings + oddities(code))


def _from_named_json(document: Any, reading: Reading) -> Code:
    rows, fields = named_json.named_rows(document), mapping(document, "the file")
    if named_json.holds_pauli_strings(rows):
        reading.require_only("Pauli strings in JSON", "ignore_logicals")
        checks = [row for role in ("", "x_checks", "z_checks") for row in rows.pop(role, [])]
        code = code_of({"stabilizers": checks, **rows}, not reading.ignore_logicals)
    else:
        code = _from_matrices(named_json.as_matrices(rows, fields.get("n")), reading, either_way=())
    if fields.get("n") not in (None, code.n):
        raise DiagateError(f"it says n = {brief(fields['n'])}, but its rows are on {code.n} qubits")
    return with_stated_k(renamed(code, str(fields.get("name") or "")), fields.get("k"))


def _matrices(data: bytes, kind: str) -> dict[str, Matrix]:
    if kind in BINARY_READERS:
        return BINARY_READERS[kind](data)
    if kind == "json" and named_json.is_named_json(document := parse_json(decode(data))):
        return named_json.as_matrices(named_json.named_rows(document), mapping(document, "the file").get("n"))
    if (reader := MATRIX_READERS.get("text" if kind == "csv" else kind)) is None:
        raise DiagateError(f"it holds a whole code ({kind}), not one matrix. Pass it alone, without --hx")
    return reader(decode(data))


def _from_files(files: dict[str, Any], reading: Reading) -> Code:
    if "x_checks" not in files:
        raise DiagateError("the X-checks are missing: pass --hx FILE")
    matrices, kinds = {}, {}
    for role, path in files.items():
        if not isinstance(path, str | os.PathLike):
            with located(role):
                kinds[role], matrices[role] = "array", as_matrix(path)
            continue
        with opened(path) as data:
            kinds[role] = reading.format or detect(data)
            found = _matrices(data, kinds[role])
            if (matrix := found.get(role, found.get(""))) is None:
                held = "X|Z rows, a whole code. Pass it alone" if "xz" in found else " and ".join(found)
                raise DiagateError(f"it should hold the {role}, but holds {held}")
            matrices[role] = matrix
    with located(_names_of(files)):
        return _from_matrices(matrices, reading, either_way=[role for role in kinds if kinds[role] == "alist"])


def _names_of(files: dict[str, Any]) -> str:
    return " and ".join(label_of(one) if isinstance(one, str | os.PathLike) else role for role, one in files.items())


def _from_matrices(matrices: dict[str, Matrix], reading: Reading, *, either_way: Collection[str]) -> Code:
    """The files of ``either_way`` do not say whether they are transposed, so the reading that works wins."""
    if reading.layout in ("both", "triorthogonal") and len(matrices) == 1:
        either_way = [""] if either_way else []
        matrices = {"": next(iter(matrices.values()))}
    has_layout = bool(matrices.keys() & {"", "xz"})
    if has_layout:
        reading.require_only("a matrix of bits", "format", "transpose", "ignore_logicals", "layout")
    else:
        subject = f"matrices of bits given as {' and '.join(matrices)}"
        reading.require_only(subject, "format", "transpose", "ignore_logicals")
    open_roles = list(either_way) if reading.transpose is None else []
    given = {role: matrix.transposed() if reading.transpose else matrix for role, matrix in matrices.items()}
    # Files that go together most likely come from one writer, so mixed orders are the last resort.
    turnings = list(product([False, True], repeat=len(open_roles)))
    alike = [turning for turning in turnings if len(set(turning)) <= 1]
    codes: list[Code] = []
    errors: list[DiagateError] = []
    for tried in alike, [turning for turning in turnings if turning not in alike]:
        for turning in tried:
            in_x_basis = {role: given[role].transposed() for role, turn in zip(open_roles, turning) if turn}
            try:
                codes.append(assembled(given | in_x_basis, reading))
            except DiagateError as error:
                errors.append(error)
        if codes:
            break
    if not codes:
        # A reading in which the shapes fit is the one that was meant.
        raise min(errors, key=lambda error: isinstance(error, ShapesDiffer))
    if any(code != codes[0] for code in codes):
        raise DiagateError(
            f"it is a code as it stands and transposed ({codes[0].n} or {codes[1].n} qubits). "
            "Pass --no-transpose for MacKay's order, columns first, or --transpose for ldpc's"
        )
    for n, k in (matrix.stated for matrix in matrices.values() if matrix.stated):
        if (n, k) != (codes[0].n, codes[0].k):
            raise DiagateError(f"its first line says [[{n},{k}]], but its rows give [[{codes[0].n},{codes[0].k}]]")
    return codes[0]
