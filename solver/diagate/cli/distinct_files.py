"""No command overwrites a file that it reads, or one output with another."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from diagate.errors import DiagateError, located
from diagate.files import PathLike, require_distinct, require_no_output, sparing_inputs

# The options that name a file to write.
OUTPUTS = "output", "plot", "csv", "checkpoint", "out"
# The options and arguments that may name a file to read. One that is missing here is still refused when it is read.
INPUTS = "codes", "words", "paths", "formula", "model", "target", "schedule", "noise", "start", "hx", "hz", "lx", "lz"
# The files in a proof's folder that may be given as a code.
PROOF = "instance.json", "result.json"


@contextmanager
def sparing_files(values: Mapping[str, Any]) -> Iterator[None]:
    """``values`` has a command's options and arguments, by name."""
    outputs: dict[str, PathLike] = {}
    for name in OUTPUTS:
        outputs |= {f"--{name} {path}": path for path in _paths(values.get(name))}
    # A search keeps its checkpoints in the file of its result, unless it is told another.
    if values.get("checkpoint") in _paths(values.get("output")):
        del outputs[f"--checkpoint {values['checkpoint']}"]
    require_distinct(outputs)
    proof = {
        f"--proof ({name})": os.path.join(folder, name) for folder in _paths(values.get("proof")) for name in PROOF
    }
    with sparing_inputs(outputs | proof):
        # Some inputs are read only in a child process, or only after long work.
        for path in (path for name in INPUTS for path in _paths(values.get(name))):
            if path == "-":
                _require_other_standard_input(outputs)
            elif os.path.isfile(path):
                with located(path):
                    require_no_output(path)
    # Rows are added to these files, and so each is read as well.
    appended = "--out " if "paths" in values else "--csv "
    with sparing_inputs({name: path for name, path in outputs.items() if not name.startswith(appended)}):
        yield


def _paths(value: str | list[str] | None) -> list[str]:
    return [value] if isinstance(value, str) else list(value or ())


def _require_other_standard_input(outputs: Mapping[str, PathLike]) -> None:
    for name, path in outputs.items():
        with suppress(OSError):
            if os.path.isfile(path) and os.path.samestat(os.fstat(0), os.stat(path)):
                raise DiagateError(f"{name} would overwrite the file on standard input. Give the output another name")
