"""The lightest checks and logicals that can be found for a code, which make every search easier."""

from __future__ import annotations

from dataclasses import dataclass

from diagate.codes.code import Code
from diagate.codes.css import side_by_side, thinned
from diagate.codes.logicals import lighten
from diagate.codes.parts import Words, flips_of
from diagate.linalg.bits import Basis, Support, pack
from diagate.linalg.gf2 import PACKED_COLUMNS, Rows
from diagate.linalg.jit import Array
from diagate.symmetry import tanner
from diagate.symmetry.groups import moved, transversal

# More checks would slow every search by more than their symmetry saves.
MOST_CHECKS_PER_QUBIT = 3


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


def symmetric_checks(code: Code) -> tuple[Rows, Rows]:
    """X-checks and Z-checks such that a permutation that keeps them keeps a CSS code.

    They are all its lightest checks, so that few symmetries are missed, unless those would take long to find.
    """
    if not code._css.is_quick_to_lighten:
        return code.x_checks, code.z_checks
    light = presolve(code).whole
    return light.x_checks, light.z_checks


def _light(code: Code) -> Light:
    css = code._css
    x_checks, z_checks = css.light_x_checks, css.light_z_checks
    has_replaced_checks = not set(css.x_checks).issubset(x_checks)
    if css.n <= PACKED_COLUMNS and has_replaced_checks:
        symmetries = tanner.automorphisms(css.n, (css.x_checks, css.z_checks))
        x_checks, z_checks = _in_whole_orbits(x_checks, symmetries), _in_whole_orbits(z_checks, symmetries)
    return Light(css.n, x_checks, z_checks, lighten(css.x_logicals, css.light_x_checks, css.n))


def _in_whole_orbits(checks: tuple[Support, ...], symmetries: list[Array]) -> tuple[Support, ...]:
    """Sampling may miss some light checks, and so lose a symmetry that the given ones had. Then they are replaced by
    orbits that span as much, unless those are too many."""
    known = set(checks)
    if all(moved(check, symmetry) in known for check in checks for symmetry in symmetries):
        return checks
    n, span = len(symmetries[0]), Basis()
    most = MOST_CHECKS_PER_QUBIT * n
    chosen: list[Support] = []
    for check in sorted(checks, key=len):
        if pack(check) not in span:
            orbit = transversal(symmetries, n, check, moved, most + 1)
            chosen += orbit
            if len(chosen) > most:
                return checks
            for image in orbit:
                span.add(pack(image))
    return tuple(chosen)
