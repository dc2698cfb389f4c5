"""numpy's .npy and .npz files, scipy's sparse .npz among them. Nothing is unpickled."""

from __future__ import annotations

import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np

from diagate.codes.rows import Matrix, as_matrix
from diagate.errors import DiagateError, TooLargeError, brief, located, whole_number
from diagate.io.codes.labels import roles_by_name
from diagate.limits import MAX_FILE_BYTES, MAX_QUBITS

# Dense arrays of floats compress very well, so an archive may unpack to more than a file may hold.
MOST_UNPACKED_BYTES = 4 * MAX_FILE_BYTES


def read_npy(data: bytes) -> dict[str, Matrix]:
    with damage_as_error("numpy"):
        _require_plain(io.BytesIO(data), len(data))
        return {"": as_matrix(np.load(io.BytesIO(data), allow_pickle=False))}


def read_npz(data: bytes) -> dict[str, Matrix]:
    with damage_as_error("numpy"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}
        if sum(member.file_size for member in members.values()) > MOST_UNPACKED_BYTES:
            raise TooLargeError(
                f"it unpacks to over {MOST_UNPACKED_BYTES >> 20} MiB, the limit. Sparse matrices would fit"
            )
        sparse = {"format", "shape", "data"} <= members.keys()
        roles = {} if sparse else roles_by_name(list(members))
        for name in roles or members:
            with located(brief(name)), archive.open(members[name]) as stream:
                _require_plain(stream, members[name].file_size)
        arrays = np.load(io.BytesIO(data), allow_pickle=False)
        if sparse:
            return {"": _sparse(data, arrays["shape"].tolist())}
        matrices = {}
        for name, role in roles.items():
            with located(brief(name)):
                matrices[role] = as_matrix(arrays[name])
        return matrices


def _sparse(data: bytes, shape: list[int]) -> Matrix:
    import scipy.sparse

    for size in shape:
        whole_number("the size of the matrix", size, 0, 4 * MAX_QUBITS)
    return sound_sparse(scipy.sparse.load_npz(io.BytesIO(data)))


def sound_sparse(matrix: Any) -> Matrix:
    if hasattr(matrix, "check_format"):  # conversion trusts the indices
        matrix.check_format(full_check=True)
    return as_matrix(matrix)


def _require_plain(stream: IO[bytes], size: int) -> None:
    """Read only the header, so that a false shape allocates nothing."""
    version = np.lib.format.read_magic(stream)
    read_header = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        raise DiagateError(
            "it holds pickled objects, which are never loaded. Save a sparse matrix with scipy.sparse.save_npz"
        )
    if math.prod(shape) * max(dtype.itemsize, 1) > size or max(shape, default=0) > MOST_UNPACKED_BYTES:
        raise DiagateError(f"its header claims a shape of {brief(shape)}, more than the file holds")


@contextmanager
def damage_as_error(kind: str) -> Iterator[None]:
    # The libraries raise a dozen kinds of exception on a damaged file.
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except DiagateError:
        raise
    except Exception as error:
        raise DiagateError(f"it is not a sound {kind} file: {brief(str(error))}") from None
