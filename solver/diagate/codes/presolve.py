"""The lightest checks and logicals that can be found for a code, which make every search easier."""

from __future__ import annotations

from dataclasses import dataclass

from diagate.codes.code import Code
from diagate.codes.css import side_by_side, thinned
from diagate.codes.logicals import lighten
from diagate.codes.parts import Words, flips_of
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import PACKED_COLUMNS


@dataclass(frozen=True)
class Light:
    """All equally light checks are kept, since that set has the code's symmetries. The logicals keep their classes."""

    n: int
    x_checks: tuple[Support, ...]
    z_checks: tuple[Support, ...]
    x_logicals: tuple[Support, ...]


@dataclass(frozen=True)
class Presolve:
    """``whole`` is the ``blocks`` side by side, and ``words`` has few of its redundant checks."""

    blocks: tuple[Light, ...]
    whole: Light
    words: Words


def presolve(code: Code) -> Presolve:
    distinct = {key: _light(block) for key, block in {id(block._css): block for block in code.blocks}.items()}
    parts = tuple(distinct[id(block._css)] for block in code.blocks)
    whole = Light(
        code.n,
        side_by_side((part.n, part.x_checks) for part in parts),
        side_by_side((part.n, part.z_checks) for part in parts),
        side_by_side((part.n, part.x_logicals) for part in parts),
    )
    checks = code.x_checks if code.n > PACKED_COLUMNS else thinned(whole.x_checks)
    return Presolve(parts, whole, Words(code.n, whole.x_logicals, checks, flips_of(code)))


def _light(code: Code) -> Light:
    css = code._css
    return Light(css.n, css.light_x_checks, css.light_z_checks, lighten(css.x_logicals, css.light_x_checks, css.n))
