"""MATLAB's .mat files, up to version 7."""

from __future__ import annotations

import io
from typing import Any

from diagate.codes.rows import Matrix, as_matrix
from diagate.errors import DiagateError, TooLargeError, located
from diagate.io.codes.arrays import MOST_UNPACKED_BYTES, damage_as_error, sound_sparse
from diagate.io.codes.labels import roles_by_name

MAGIC = b"MATLAB "
_MATRIX_CLASSES = {
    "double",
    "single",
    "logical",
    "sparse",
    *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)),
}


def looks_like_mat(data: bytes) -> bool:
    """A text file may start with the same word."""
    return data.startswith(MAGIC) and data[126:128] in (b"IM", b"MI") and b"MAT-file" in data[:30]


def read_mat(data: bytes) -> dict[str, Matrix]:
    import scipy.io

    if data.startswith(b"MATLAB 7.3"):
        raise DiagateError("it is a MATLAB file of version 7.3, which is HDF5. Save it with the option -v7")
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
