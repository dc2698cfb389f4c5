"""``python -m diagate_verifier FOLDER [--dimacs]``. With --dimacs, each formula is also written beside its proof.

Exit status: 0 verified, 20 rejected, 30 could not check, 2 bad arguments.
"""

import os
import sys
from pathlib import Path

VERIFIED, BAD_ARGUMENTS, REJECTED, UNCHECKED, INTERRUPTED = 0, 2, 20, 30, 130


def run(folder: Path, write_formulas: bool) -> tuple[int, str]:
    # With little memory even these imports fail, and the caller must be there to say so.
    from diagate_verifier.algebra import Rejected, Unchecked
    from diagate_verifier.folder import verify

    try:
        return VERIFIED, f"verified: {verify(folder, write_formulas)}"
    except Rejected as rejection:
        return REJECTED, f"rejected: {rejection}"
    except Unchecked as cause:
        return UNCHECKED, f"could not check: {cause}"


def main(words: list[str]) -> int:
    folders = [word for word in words if word != "--dimacs"]
    if len(folders) != 1 or not os.path.isdir(folders[0]):
        print(f"Give one folder that exists.\n\n{__doc__}", file=sys.stderr)
        return BAD_ARGUMENTS
    # Each thread would reserve memory, and nothing here multiplies matrices.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        status, line = run(Path(folders[0]), "--dimacs" in words)
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        status, line = UNCHECKED, f"could not check: {type(error).__name__}: {' '.join(str(error).split())[-200:]}"
    print(line)
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
