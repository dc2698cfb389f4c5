"""The libraries that only some commands need."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from diagate.errors import DiagateError

PLOTTING_LIBRARIES = "matplotlib", "plotly"


def hide_plotting_libraries() -> None:
    """In a worker. igraph would import them, which takes longer than most searches."""
    sys.modules.update(dict.fromkeys(PLOTTING_LIBRARIES))  # type: ignore[arg-type]


def reveal_plotting_libraries() -> None:
    """Some decoders cannot be imported without them."""
    for name in PLOTTING_LIBRARIES:
        if name in sys.modules and sys.modules[name] is None:
            del sys.modules[name]


def _missing(module: str) -> DiagateError:
    return DiagateError(
        f"rounds, error rates and circuits that are not diagonal need {module}, which is not installed. "
        "Install diagate's simulate extra: in a clone, pip install --prefer-binary '.[simulate]'"
    )


def simulation_library(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise _missing(module) from None


def require_simulation_libraries(*modules: str) -> None:
    """Without importing them, which takes seconds."""
    for module in modules:
        if find_spec(module) is None:
            raise _missing(module)
