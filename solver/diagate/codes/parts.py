"""What the rest of the package may ask of a Code, beyond what users can."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate, pairwise

from diagate.codes.assembly import Strings
from diagate.codes.code import Code, assemble
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows


@dataclass(frozen=True)
class Words:
    """The code words: ``flips`` plus any sum of the ``logicals`` and the ``checks``."""

    n: int
    logicals: tuple[Support, ...]
    checks: tuple[Support, ...]
    flips: Support = ()

    @property
    def k(self) -> int:
        return len(self.logicals)

    @property
    def generators(self) -> tuple[Support, ...]:
        return self.logicals + self.checks


def words_of(code: Code) -> Words:
    return Words(code.n, code.x_logicals, sparse_x_checks(code), flips_of(code))


def flips_of(code: Code) -> Support:
    """A string of the basis state 0."""
    return code._flips


def sparse_x_checks(code: Code) -> tuple[Support, ...]:
    """The code's own X-checks, unless they are dense."""
    return code._css.sparse_x_checks


def sparse_z_checks(code: Code) -> Rows:
    return code._css.sparse_z_checks


def quick_z_checks(code: Code) -> Rows:
    """The sparse ones, unless they would take long to find."""
    return code._css.sparse_z_checks if code._css.is_quick_to_lighten else code.z_checks


def has_z_checks(code: Code) -> bool:
    """Whether they are given or quick to find."""
    return code._css.has_z_checks


def has_logicals(code: Code) -> bool:
    """Whether they are given or quick to find."""
    return code._css.has_x_logicals


def with_logicals(code: Code) -> Code:
    """The same code, with its logical basis written down, as a result needs it."""
    if has_logicals(code):
        return code
    return assemble(code._css.with_x_logicals(), code._signed, name=code.name, coordinates=code.coordinates)


def renamed(code: Code, name: str) -> Code:
    return assemble(*code._parts, name=name, coordinates=code.coordinates, blocks=code._blocks)


def block_ranges(code: Code) -> list[range]:
    """Each block's qubits."""
    return consecutive(block.n for block in code.blocks)


def consecutive(sizes: Iterable[int]) -> list[range]:
    return [range(*ends) for ends in pairwise(accumulate(sizes, initial=0))]


def paulis_of(code: Code) -> tuple[Strings, Strings, Strings]:
    """The stabilisers, X-logicals and Z-logicals, as ``pauli_strings`` shows them."""
    return code._parts.paulis()
