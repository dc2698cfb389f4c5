"""How the inner loops are compiled. They allocate nothing, so they need not count references to arrays."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from diagate_verifier.algebra import Unchecked
from diagate_verifier.cache import cached_kernel

Function = TypeVar("Function", bound=Callable[..., Any])
# Any change to this package gives all its kernels a new cache.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_VERSION = hashlib.sha256(_SOURCES).hexdigest()[:16]


def compiled(function: Function) -> Function:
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


@compiled
def ones(word: int) -> int:
    word -= word >> 1 & 0x5555555555555555
    word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333)
    return (word + (word >> 4) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56
