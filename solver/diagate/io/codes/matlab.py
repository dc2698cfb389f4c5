"""MATLAB's .mat files, up to version 7."""

from __future__ import annotations

import io
import json
import os
import re
import struct
import subprocess
import sys
from typing import Any

from diagate.codes.rows import Matrix, as_matrix
from diagate.errors import DiagateError, TooLargeError, located
from diagate.io.codes.arrays import MOST_UNPACKED_BYTES, damage_as_error, sound_sparse
from diagate.io.codes.labels import roles_by_name

MAGIC = b"MATLAB "
# A type is four decimal digits, of which the first is at most 4.
VERSION_4_TYPES = 5000
_MATRIX_CLASSES = {
    "double",
    "single",
    "logical",
    "sparse",
    *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)),
}


def looks_like_mat(data: bytes) -> bool:
    """A text file may start with the same word."""
    has_header = data.startswith(MAGIC) and data[126:128] in (b"IM", b"MI") and b"MAT-file" in data[:30]
    return has_header or any(_starts_as_version_4(data, order) for order in "<>")


def _starts_as_version_4(data: bytes, byte_order: str) -> bool:
    """That has no header. Each matrix starts with its type, its sizes, whether it is complex, and its name's length."""
    start = struct.Struct(f"{byte_order}5I")
    if len(data) < start.size:
        return False
    kind, _, _, is_complex, name_length = start.unpack_from(data)
    name = data[start.size : start.size + name_length]
    return kind < VERSION_4_TYPES and is_complex in (0, 1) and bool(re.fullmatch(rb"[A-Za-z]\w*\0", name))


def read_mat(data: bytes) -> dict[str, Matrix]:
    """scipy's reader can crash on a damaged file, so it runs in a process of its own."""
    if data.startswith(b"MATLAB 7.3"):
        raise DiagateError("it is a MATLAB file of version 7.3, which is HDF5. Save it with the option -v7")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    done = subprocess.run([sys.executable, "-P", "-m", __name__], input=data, capture_output=True, env=environment)
    if done.returncode:
        raise DiagateError("it is not a sound MATLAB file: the reader crashed on it")
    answer = json.loads(done.stdout)
    if "error" in answer:
        raise DiagateError(answer["error"])
    return {role: Matrix(width, tuple(map(tuple, rows))) for role, (width, rows) in answer["matrices"].items()}


def _matrices(data: bytes) -> dict[str, Matrix]:
    import scipy.io

    with damage_as_error("MATLAB"):
        listed = scipy.io.whosmat(io.BytesIO(data))
        if any(kind != "sparse" and 8 * shape[0] * shape[-1] > MOST_UNPACKED_BYTES for _, shape, kind in listed):
            raise TooLargeError(f"it unpacks to over {MOST_UNPACKED_BYTES >> 20} MiB. Sparse matrices would fit")
        names = [name for name, _, kind in listed if kind in _MATRIX_CLASSES or kind == "struct"]
        loaded = scipy.io.loadmat(io.BytesIO(data), variable_names=names)
        arrays: dict[str, Any] = {}
        for name in names:
            # A struct such as code.Hx counts as its fields.
            fields = loaded[name].dtype.names
            arrays |= (
                {f"{name}.{field}": loaded[name][field].item() for field in fields} if fields else {name: loaded[name]}
            )
        # Numbers such as n and k are often saved too.
        arrays = {name: array for name, array in arrays.items() if array.shape != (1, 1)} or arrays
        matrices = {}
        for name, role in roles_by_name(list(arrays)).items():
            with located(name):
                array = arrays[name]
                matrices[role] = sound_sparse(array) if hasattr(array, "tocoo") else as_matrix(array)
        return matrices


def _main() -> None:
    try:
        matrices = _matrices(sys.stdin.buffer.read())
        print(json.dumps({"matrices": {role: [matrix.width, matrix.rows] for role, matrix in matrices.items()}}))
    except DiagateError as error:
        print(json.dumps({"error": str(error)}))


if __name__ == "__main__":
    _main()
