"""Opening and saving matplotlib figures, without pyplot's global state."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

from diagate.errors import DiagateError, one_of
from diagate.files import PathLike, replacing, require_writable

PICTURE_SUFFIXES = ".svg", ".png", ".pdf"


def new_figure(width: float, height: float) -> Any:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise DiagateError("pictures need matplotlib: install diagate with its plot extra") from None
    return Figure(figsize=(width, height), layout="constrained")


def require_drawable(path: PathLike) -> None:
    one_of("the picture's suffix", Path(path).suffix.lower(), PICTURE_SUFFIXES)
    require_writable(path)
    new_figure(1, 1)


def save_figure(figure: Any, path: PathLike) -> None:
    import matplotlib

    require_drawable(path)
    # Text stays text in an SVG, and a name's missing glyphs are no cause for alarm.
    with (
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "diagate"}),
        warnings.catch_warnings(action="ignore"),
        replacing(path) as draft,
    ):
        figure.savefig(draft, dpi=130, metadata={"Date": None} if draft.suffix == ".svg" else None)
