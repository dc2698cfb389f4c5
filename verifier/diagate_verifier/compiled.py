"""How the inner loops are compiled. They allocate nothing, so they need not count references to arrays.

A function that calls itself may be called only from Python: numba crashes on loading any other caller from its cache.

With NUMBA_DISABLE_JIT=1 they run as they are written, for a debugger. With NUMBA_BOUNDSCHECK=1 every index is checked.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from diagate_verifier.algebra import Array, Unchecked
from diagate_verifier.cache import cached_kernel

Function = TypeVar("Function", bound=Callable[..., Any])
_SETTINGS = vars(numba.config)
# Any change to this package gives all its kernels a new cache. So do bounds checks, which numba's own cache ignores.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
_VERSION = hashlib.sha256(_SOURCES + repr(_SETTINGS["BOUNDSCHECK"]).encode()).hexdigest()[:16]


def compiled(function: Function) -> Function:
    if _SETTINGS["DISABLE_JIT"]:
        # Words wrap around on purpose.
        return np.errstate(over="ignore")(function)
    kernel = cached_kernel(function, _VERSION, _nrt=False)
    compile_for = kernel.compile

    def compile_or_give_up(signature: Any) -> Any:
        """Whatever goes wrong in the compiler says nothing about the certificate."""
        try:
            return compile_for(signature)
        except Exception as error:
            raise Unchecked(f"compiling {function.__name__} failed ({type(error).__name__})") from error

    kernel.compile = compile_or_give_up
    return cast(Function, kernel)


@numba.njit(inline="always")
def listed(lists: Array, index: int) -> Array:
    """One of the lists that ``padded`` has put in an array. Only a function that is inlined may return an array."""
    return lists[index, 1 : lists[index, 0] + 1]


@compiled
def word_of(qubit: int) -> int:
    """A set of qubits is a row of 64-bit words. This word has the qubit, as ``bit_of`` it."""
    return qubit >> 6


@compiled
def bit_of(qubit: int) -> Any:
    return np.int64(1) << (qubit & 63)


@compiled
def has_bit(sets: Array, row: int, qubit: int) -> bool:
    return sets[row, word_of(qubit)] & bit_of(qubit) != 0


@compiled
def ones(word: int) -> int:
    """The bits are added in pairs, then in fours, then in bytes, and the product adds up the bytes."""
    word -= (word >> 1) & 0x5555555555555555
    word = (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333)
    word = (word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F
    return (word * 0x0101010101010101) >> 56 & 0xFF


@compiled
def lowest_bit(word: int) -> int:
    """Its place. ``word &= word - 1`` then clears it."""
    return ones((word & -word) - 1)
