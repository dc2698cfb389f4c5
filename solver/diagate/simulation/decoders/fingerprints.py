"""What tells a user's decoder from the same one after an edit, so that their counts are not pooled."""

from __future__ import annotations

import hashlib
import pickle
import sys
import sysconfig
from contextlib import suppress
from pathlib import Path
from types import ModuleType

# A fixed protocol gives the same bytes in every version of Python.
PICKLE_PROTOCOL = 4


def fingerprint(decoder: object, module_name: str) -> bytes:
    """A digest of the decoder's settings, of its module, and of the user's modules that this uses."""
    digest = hashlib.sha256()
    with suppress(Exception):  # pickling runs the user's code, and many a decoder cannot be pickled
        digest.update(pickle.dumps(decoder, PICKLE_PROTOCOL))
    names = list(dict.fromkeys([module_name, type(decoder).__module__]))
    for name in names:
        names += (used for used in _modules_used_by(name) if used not in names and _is_the_users(used))
    for name in sorted(names):
        if (path := _file_of(name)) is not None:
            digest.update(path.read_bytes())
    return digest.digest()


def _modules_used_by(name: str) -> set[str]:
    used = set()
    for value in list(getattr(sys.modules.get(name), "__dict__", {}).values()):
        home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
        if isinstance(home, str):
            used.add(home)
    return used


def _file_of(name: str) -> Path | None:
    file = getattr(sys.modules.get(name), "__file__", None)
    return Path(file) if file and Path(file).is_file() else None


def _is_the_users(name: str) -> bool:
    """And not a part of Python, of diagate, or of an installed library."""
    if (path := _file_of(name)) is None or name.partition(".")[0] in ("diagate", "__main__"):
        return False
    is_installed = "site-packages" in path.parts or "dist-packages" in path.parts
    return not is_installed and not path.is_relative_to(sysconfig.get_path("stdlib"))
