"""Level 3 at depth one, with cells of up to three qubits, one X-check at a time.

docs/theory/check-by-check.md has the proof. Its words are used here. A *parity* is a Z string within a
cell, and its *class* is that string up to Z-stabilisers. A *local solution* at a check is a set of parities that are
odd on it, in distinct classes, whose squares sum to 0 on the code words. A *covered support* is a set of qubits that
its Z-stabilisers cover.
"""
