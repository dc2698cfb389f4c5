"""Codes that are valid, but are more often a sign that a file was misread."""

from __future__ import annotations

from diagate.codes.code import Code
from diagate.codes.parts import has_z_checks, paulis_of
from diagate.linalg.bits import unpack
from diagate.operators.circuit import joined_groups
from diagate.results.report import shortened

MOST_SHOWN = 8


def oddities(code: Code) -> tuple[str, ...]:
    """Blocks are apart on purpose."""
    if len(code.blocks) > 1 or not has_z_checks(code):
        return ()
    if code.is_css:
        checks = [*code.x_checks, *code.z_checks]
    else:
        checks = [unpack(check.x | check.z) for check in paulis_of(code)[0]]
    warnings = []
    if unchecked := sorted(set(range(code.n)).difference(*checks)):
        qubits = shortened(list(map(str, unchecked)), MOST_SHOWN)
        subject = f"qubit {qubits} is" if len(unchecked) == 1 else f"qubits {qubits} are"
        warnings.append(f"{subject} in no check, so the distance is 1. Is the file read as you meant it?")
    if len(parts := joined_groups(checks)) > 1:
        sizes = shortened([str(len(part)) for part in parts], MOST_SHOWN).replace(" ", ", ", MOST_SHOWN - 1)
        warnings.append(
            f"the code falls into {len(parts)} unconnected parts, of {sizes} qubits: no check joins them. "
            "Is the file read as you meant it?"
        )
    return tuple(warnings)
