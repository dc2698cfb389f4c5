"""What an experiment is of: a saved result, a code and a circuit, or a code alone, which means a memory."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from typing import Any

from diagate.codes.basis_change import copied
from diagate.codes.code import Code
from diagate.codes.parts import with_logicals
from diagate.codes.pauli_objects import library_of
from diagate.errors import DiagateError
from diagate.evidence.gadgets import checked_gadget
from diagate.experiments.choice import require_small_code
from diagate.experiments.distance import Foreign
from diagate.io.codes.instances import is_result
from diagate.io.codes.loader import is_file, load_instance
from diagate.io.documents import mapping, parse_json
from diagate.options.records import Subjected
from diagate.results.gadget import Gadget, memory_of
from diagate.results.report import Report
from diagate.source import read_text

_MODEL = re.compile(r"(?mi)^[ \t]*+(error(\[[^\]\n]*+\])?\(|logical_observable\b|detector\b[^\n#]*\bD[0-9])")
_CIRCUIT = re.compile(r"(?mi)^[ \t]*+(DETECTOR|OBSERVABLE_INCLUDE)\b")


def holds_gate(given: Any) -> bool:
    """Whether it is a result, a group or the file of either, and no code."""
    if not is_file(given):
        return isinstance(given, Report) or hasattr(given, "_gadget")
    with suppress(DiagateError):
        return is_result(mapping(parse_json(read_text(given)), "it"))
    return False


def result_or_code(given: Any, circuit: Any) -> Any:
    """A result or its file as it is, and anything else as a Code."""
    if circuit is None and holds_gate(given):
        return given
    if circuit is None and foreign_experiment(given):
        raise DiagateError("only distance takes a stim circuit by itself. Give a code, and a round as --schedule")
    return given if isinstance(given, Code) else load_instance(given).code


def gadget_for(given: Any, circuit: Any, options: Subjected) -> Gadget:
    """Once the checker has passed it."""
    if not isinstance(code := result_or_code(given, circuit), Code):
        return checked_gadget(given, None, options)
    require_small_code(code.n * (options.copies or 1))
    if circuit is not None:
        return checked_gadget(with_logicals(code), circuit, options)
    for name, value in options.given():
        if value is not False and name in Subjected.names() and name != "copies":
            raise DiagateError(f"{name} goes with a gate, and a code alone is a memory")
    return memory_of(copied(with_logicals(code), options.copies))


def foreign_experiment(given: Any) -> Foreign | None:
    """A noisy circuit of stim or an error model, as an object or a file. None for anything else."""
    if library_of(given) == "stim" and type(given).__name__ in ("Circuit", "DetectorErrorModel"):
        return Foreign(str(given), type(given).__name__ != "Circuit")
    if not is_file(given):
        return None
    with suppress(DiagateError):
        text, suffix = read_text(given), os.path.splitext(given)[1].lower()
        if _MODEL.search(text) or suffix == ".dem":
            return Foreign(text, True)
        if _CIRCUIT.search(text) or suffix == ".stim":
            return Foreign(text, False)
    return None
