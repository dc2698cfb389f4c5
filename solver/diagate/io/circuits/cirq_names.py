"""Cirq writes only the qubits that a circuit uses, renumbered. A comment in its OpenQASM names them."""

from __future__ import annotations

import re

from diagate.errors import DiagateError, brief
from diagate.limits import MAX_QUBITS

_COMMENT = re.compile(r"(?mi)^[ \t]*//[ \t]*Qubits:[ \t]*\[(.*)\][ \t]*$")
# A name may have commas in brackets, as a grid's q(0, 1) has.
_NAME = re.compile(r"(?:[^,()]|\([^()]*\))+")
# Cirq's own ways to print a LineQubit, then and now, and a LineQid.
_LINE_QUBIT = re.compile(r"(?:q\((-?[0-9]{1,9})\)|(-?[0-9]{1,9}))(?: ?\(d=2\))?")
_NUMBERED = re.compile(r"([^\W\d]+)\[?([0-9]{1,9})\]?")


def named_qubits(text: str) -> list[str] | None:
    comments = _COMMENT.findall(text)
    if len(comments) > 1:
        raise DiagateError("it has several comments // Qubits: [...], so it is open which one holds")
    return [name.strip() for name in _NAME.findall(comments[0]) if name.strip()] if comments else None


def code_qubits(names: list[str], n: int | None) -> list[int]:
    """The code's qubit that each name stands for.

    >>> code_qubits(["q(0)", "q(4)"], 8), code_qubits(["data_1", "data_3"], 8)
    ([0, 4], [1, 3])
    """
    numbers = _line_numbers(names)
    is_whole_code = len(names) == n
    if numbers is None:
        numbers = _numbers_after_one_stem(names)
        # Such names may count from 1. If all qubits are there, their order is enough.
        if is_whole_code and (numbers is None or sorted(numbers) != list(range(len(names)))):
            return _ranks(numbers) if numbers else list(range(len(names)))
    if numbers is None:
        raise DiagateError(
            f"its comment names the qubits {brief(', '.join(names))}, which does not say which of the code's they are. "
            "Use cirq.LineQubit(i) for qubit i, or export with qubit_order= all the code's qubits"
        )
    if len(set(numbers)) < len(numbers):
        raise DiagateError("its comment // Qubits: [...] names a qubit twice")
    most = MAX_QUBITS if n is None else n - 1
    for name, number in zip(names, numbers):
        if not 0 <= number <= most:
            raise DiagateError(f"its comment names the qubit {brief(name)}, but qubits run from 0 to {most}")
    return numbers


def _line_numbers(names: list[str]) -> list[int] | None:
    matches = [match for name in names if (match := _LINE_QUBIT.fullmatch(name))]
    return [int(match[1] or match[2]) for match in matches] if len(matches) == len(names) else None


def _numbers_after_one_stem(names: list[str]) -> list[int] | None:
    matches = [match for name in names if (match := _NUMBERED.fullmatch(name))]
    if len(matches) < len(names) or len({match[1] for match in matches}) > 1:
        return None
    return [int(match[2]) for match in matches]


def _ranks(numbers: list[int]) -> list[int]:
    rank_of = {number: rank for rank, number in enumerate(sorted(numbers))}
    return [rank_of[number] for number in numbers]
