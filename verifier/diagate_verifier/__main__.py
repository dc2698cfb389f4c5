"""``python -m diagate_verifier FOLDER [--dimacs]``. With --dimacs, each formula is also written beside its proof."""

import sys
from pathlib import Path

from diagate_verifier.algebra import Rejected
from diagate_verifier.folder import verify

if __name__ == "__main__":
    if len(folders := [word for word in sys.argv[1:] if word != "--dimacs"]) != 1:
        sys.exit(__doc__)
    try:
        print(f"verified: {verify(Path(folders[0]), '--dimacs' in sys.argv)}")
    except Rejected as rejection:
        print(f"rejected: {rejection}")
        sys.exit(20)
