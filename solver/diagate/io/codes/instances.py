"""Instance files, and the codes in result files."""

from __future__ import annotations

from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from diagate.codes.code import Code, stacked
from diagate.codes.foreign import subsystem_refusal
from diagate.codes.parts import renamed
from diagate.codes.rows import Matrix, supports
from diagate.errors import DiagateError, brief, located, one_of, whole_number
from diagate.io.codes.blocks import split_fields
from diagate.io.documents import mapping, required
from diagate.io.qubit_lists import qubit_lists
from diagate.limits import MAX_QUBITS
from diagate.options.declaration import Record
from diagate.options.records import Search, StatedSearch
from diagate.results.report import FORMAT, coordinates_data

CODE_FIELDS = "n", "k", "x_checks", "z_checks", "x_logicals", "z_logicals", "stabilizers", "coordinates", "blocks"


@dataclass(frozen=True)
class Instance:
    """A code, and what its file says to ask of it. ``group`` has the unchecked fields of a saved group.

    The ``warnings`` say where the file may be meant as another code.
    """

    code: Code
    search: Search = field(default_factory=Search)
    expect: str | None = None
    group: dict[str, Any] | None = field(default=None, compare=False, repr=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)

    def under(self, given: Record) -> Record:
        """The options that are given, over the file's search, with files of qubits read."""
        return given.over(self.search).with_qubit_lists(qubit_lists)

    def to_dict(self) -> dict[str, Any]:
        code = self.code.to_dict() | coordinates_data(self.code)
        search = self.search.to_dict()
        data = {"format": FORMAT, "name": self.code.name, "code": code, "search": search, "expect": self.expect}
        return {key: value for key, value in data.items() if value}


def is_result(fields: dict[str, Any]) -> bool:
    return "status" in fields or "generators" in fields or "claim" in fields or "css" in fields


def is_survey(fields: dict[str, Any]) -> bool:
    return "rows" in fields and "results" in fields and "code" not in fields


def refuse_survey(fields: dict[str, Any]) -> None:
    if is_survey(fields):
        raise DiagateError("it holds a survey of many codes. Give one of the result files that the survey has kept")


def is_clifford_group(fields: dict[str, Any]) -> bool:
    return "groups" in fields and "order" in fields


def is_layer_group(fields: dict[str, Any]) -> bool:
    return "generators" in fields and "width" in mapping(fields.get("search") or {}, "search")


def require_format(fields: dict[str, Any]) -> None:
    version = required(fields, "format", "the file")
    if isinstance(version, bool) or not isinstance(version, int):
        raise DiagateError(f'"format" must be a whole number with no quotes, such as {FORMAT}, not {brief(version)}')
    if version != FORMAT:
        raise DiagateError(f"its format is {brief(version)}, and this version of diagate reads format {FORMAT}")


def read_instance(document: Any, keep_logicals: bool = True) -> Instance:
    """A result file counts as its code alone: its search was of all copies, and has been answered."""
    fields = mapping(document, "the file")
    require_format(fields)
    refuse_survey(fields)
    if not is_result(fields):
        _refuse_slips(fields)
    with located("code"):
        stated = required(fields, "code", "the file")
        if is_result(fields) and "coordinates" in fields:
            stated = mapping(stated, "code") | {"coordinates": fields["coordinates"]}
        code = _code(stated, str(fields.get("name") or ""), keep_logicals)
    if is_result(fields):
        return Instance(code, group=fields if is_layer_group(fields) and keep_logicals else None)
    search = StatedSearch(**mapping(fields.get("search") or {}, "search", StatedSearch.names()))
    if str(search.backend).startswith("dimacs:"):
        raise DiagateError("search: a file may not name a command to run. Pass --backend on the command line")
    expect = fields.get("expect")
    return Instance(
        code, search, None if expect is None else one_of("expect", expect, ("found", "impossible", "unknown"))
    )


def _refuse_slips(fields: dict[str, Any]) -> None:
    """Other fields are the user's own notes, unless they look like a slip."""
    for key in fields.keys() - {"search", "expect"}:
        if key in StatedSearch.names() or get_close_matches(key[:20], ["search", "expect"], cutoff=0.8):
            raise DiagateError(f'the field {brief(key)} would be ignored. Options belong in "search"')


def _code(document: Any, name: str, keep_logicals: bool) -> Code:
    fields = mapping(document, "code")
    refuse_other_kinds(fields)
    if "stabilisers" in fields:
        fields = mapping({"stabilizers": fields.pop("stabilisers"), **fields}, "code")
    fields = {key: value for key, value in mapping(fields, "code", CODE_FIELDS).items() if value is not None}
    stated, blocks = fields.pop("k", None), fields.pop("blocks", None)
    if "stabilizers" not in fields:
        n = whole_number("n", required(fields, "n", "code"), 1, MAX_QUBITS)
        required(fields, "x_checks", "code")
        for key in fields.keys() & CODE_FIELDS[2:6]:
            with located(key):
                fields[key] = Matrix(n, supports(fields[key], n))
    if blocks is None:
        return with_stated_k(code_of(fields | {"name": name}, keep_logicals), stated)
    codes = []
    for index, own in enumerate(split_fields(fields, blocks)):
        with located(f"block {index}"):
            codes.append(code_of(own, keep_logicals))
    whole = stacked(codes)
    return with_stated_k(renamed(whole, name or whole.name), stated)


def code_of(parts: dict[str, Any], keep_logicals: bool) -> Code:
    """Logicals that are not kept may still be needed to find the Z-checks."""
    if keep_logicals:
        return Code(**parts)
    if "x_logicals" in parts and not parts.keys() & {"z_checks", "stabilizers"}:
        code = Code(**parts)
        parts = parts | {"z_checks": Matrix(code.n, code.z_checks)}
    return Code(**{key: value for key, value in parts.items() if not key.endswith("logicals")})


def refuse_other_kinds(fields: dict[str, Any]) -> None:
    if (
        any("gauge" in key and value for key, value in fields.items())
        or "subsystem" in str(fields.get("code_type")).lower()
    ):
        raise subsystem_refusal()
    for key in "q", "field", "qudit_dimension":
        if (order := fields.get(key)) not in (None, 2, "2", "GF(2)"):
            raise DiagateError(f"this is a qudit code ({key} is {brief(order)}); only qubit codes are supported")


def with_stated_k(code: Code, stated: Any) -> Code:
    if stated is not None and whole_number("k", stated, 0) != code.k:
        raise DiagateError(f"it says k = {brief(stated)}, but its checks leave {code.k} logical qubit(s)")
    return code
