"""What the labels in a file of rows mean, and whether text that is skipped as a title hides a row."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from diagate.codes.foreign import subsystem_refusal
from diagate.errors import DiagateError, brief
from diagate.io.pasted import Piece, skipped_row

_CHECKS = "checks", "check", "stabilizers", "stabilisers", "stabs", "generators"
# The names that people give the matrices of a CSS code, without case or punctuation.
ROLES = {
    f"{before}{letter}{after}": f"{letter}_{role}"
    for letter in "xz"
    for role, (prefixes, suffixes) in {
        "checks": (["h", "s", "matrix"], [kind + word for kind in ("", "type") for word in _CHECKS]),
        "logicals": (["l", "logical", "logicals"], ["l", "bar", "logical", "logicals"]),
    }.items()
    for before, after in [*((prefix, "") for prefix in prefixes), *(("", suffix) for suffix in suffixes)]
}
_ALL_CHECKS = re.compile(r"[hs]|(?:stab(?:ili[sz]er)?|gen(?:erator)?|(?:parity)?check)s?(?:matrix|generators)?")
_NOT_CHECKS = re.compile(r"logical(?!qubit)|destab|gauge|errors?$|^l$", re.IGNORECASE)
_RUN = re.compile(r"(?:(?<![\w.])(?:[0-9][\w.+-]*+|true\b|false\b)[\s,;|\"'\[\]()]*+)++", re.IGNORECASE)


def role_of(name: str) -> str | None:
    return ROLES.get(re.sub(r"[^a-z0-9]", "", name.lower()))


def role_of_name(name: str) -> str | None:
    """Of an array in a file. All checks in one matrix have the role "", as a lone matrix has."""
    last = name.rpartition(".")[2]
    return "" if _ALL_CHECKS.fullmatch(re.sub(r"[^a-z]", "", last.lower())) else role_of(last)


def roles_by_name(names: Sequence[str]) -> dict[str, str]:
    """The arrays to read, each with its role. Others are left out, and a lone one needs no name."""
    if any("gauge" in name.lower() for name in names):
        raise subsystem_refusal()
    roles = {name: role for name in names if (role := role_of_name(name)) is not None}
    if any(role.endswith("checks") for role in roles.values()):
        roles = {name: role for name, role in roles.items() if role}
    if not roles and len(names) == 1:
        return {names[0]: ""}
    if not roles or len(set(roles.values())) < len(roles):
        raise DiagateError(
            f"its arrays are {brief(list(names))}, which does not say which is which. "
            "Name them hx and hz (or lx), or pass two files as --hx and --hz"
        )
    return roles


def role_of_label(piece: Piece) -> str | None:
    """Also of labels such as Sx_2 and self.hx."""
    if "gauge" in piece.stem and re.search(r"[1XYZ]", piece.body or "1"):
        raise subsystem_refusal()
    words = re.split(r"[\s.]+", piece.label.partition(":")[0].strip())
    return ROLES.get(piece.stem) or (None if _NOT_CHECKS.search(piece.stem) else role_of(words[-1]))


def require_checks(piece: Piece) -> None:
    """Rows under a label that names no role are taken for checks, unless it says that they are something else."""
    if _NOT_CHECKS.search(piece.stem):
        raise unclear(piece)


def unclear(piece: Piece) -> DiagateError:
    return DiagateError(
        f"line {piece.number}: cannot tell what the rows under {brief(piece.label)} are. "
        "Head each group with stabilizers, Hx, Hz, X logicals or Z logicals, or start the line with #"
    )


def longest_row(text: str) -> int:
    """The most entries in any run of numbers, but for one that counts up, as a heading of columns does."""
    longest = 0
    for run in _RUN.findall(text):
        words = re.findall(r"[\w.+-]+", run)
        counts_up = len(words) > 2 and any(words == list(map(str, range(at, at + len(words)))) for at in (0, 1))
        bare = (word for word in words if word.isalnum() and 3 * len(re.findall("[01]", word)) >= 2 * len(word))
        longest = max(longest, 0 if counts_up else len(words) + sum(len(word) - 1 for word in bare))
    return longest


def refuse_hidden_rows(skipped: Iterable[tuple[int, str]], width: int, *, paulis: bool) -> None:
    """``skipped`` has every title and label of a file whose rows have this many bits or, with ``paulis``, letters."""
    for number, text in skipped:
        text = re.sub(r"\[\[ *[0-9]+ *, *[0-9]+ *(, *[0-9]+ *)?\]\]", "", text)
        gap = r"[\s,;*⊗\"']*+" if paulis else ""
        runs = re.findall(rf"(?<!\w)(?:[IXYZ_]++(?!\w){gap})++", text, re.IGNORECASE)
        lengths = [len(re.findall(r"\w", run)) for run in runs]
        # Near the right length, a string that ends the line is a row with a slip. Elsewhere it is a name, like XZZX.
        near = paulis and runs and text.rstrip(" ])}").endswith(runs[-1].rstrip()) and lengths[-1] >= max(3, width - 2)
        sparse = paulis and re.search(r"(?<!\w)[XYZ]_?[0-9]++[\s*,]*+[XYZ]_?[0-9]", text, re.IGNORECASE)
        dense = any(length > 1 and (length >= width if paulis else width in (length, 2 * length)) for length in lengths)
        if near or sparse or dense or longest_row(text) >= max(2, min(width, max(4, width // 2))):
            raise skipped_row(number)
