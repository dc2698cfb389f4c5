"""Diagonal logical gates of stabiliser codes. Only the names in ``__all__`` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.3.0"

if TYPE_CHECKING:
    from diagate.api import (
        canonical,
        check,
        clifford,
        construct,
        embed,
        export,
        info,
        load,
        logical_gates,
        logical_identities,
        parse,
        plot,
        save,
        simulate,
        solve,
        stack,
    )
    from diagate.codes.code import Code
    from diagate.errors import DiagateError
    from diagate.operators.circuit import Circuit
    from diagate.operators.polynomial import Gate, Polynomial
    from diagate.operators.xp import XP
    from diagate.results.answers import Construction, Result
    from diagate.results.findings import Group, Info, Verdict
    from diagate.results.rates import Simulation
else:
    # The first import of a subpackage binds its name here, which would hide the function construct.
    import_module("diagate.construct")
    del construct

__all__ = [
    "XP",
    "Circuit",
    "Code",
    "Construction",
    "DiagateError",
    "Gate",
    "Group",
    "Info",
    "Polynomial",
    "Result",
    "Simulation",
    "Verdict",
    "canonical",
    "check",
    "clifford",
    "construct",
    "embed",
    "export",
    "info",
    "load",
    "logical_gates",
    "logical_identities",
    "parse",
    "plot",
    "save",
    "simulate",
    "solve",
    "stack",
]

_HOMES = {
    "XP": "operators.xp",
    "Circuit": "operators.circuit",
    "DiagateError": "errors",
    "Gate": "operators.polynomial",
}


def __getattr__(name: str) -> Any:
    """Names load on first use, so that ``diagate --help`` and each child process start quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'diagate' has no attribute {name!r}")
    return getattr(import_module(f"diagate.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
