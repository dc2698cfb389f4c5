"""Every stated limit. Each is checked before the memory that it guards is allocated."""

MAX_LEVEL = 16
MAX_QUBITS = 500_000
# Codes given without sparse CSS structure go through dense elimination.
MAX_DENSE_QUBITS = 20_000
MAX_NONZEROS = 20_000_000
MAX_FILE_BYTES = 256 * 2**20
MAX_NESTING = 32
MAX_PULLBACK_ENTRIES = 40_000_000
MAX_DENSE_ENTRIES = 400_000_000
MAX_TERMS = 2_000_000
MAX_CELLS = 600_000
MAX_ENCODED_ENTRIES = 6_000_000
MAX_CONSTRUCTED_QUBITS = 20_000
MAX_DEPTH = 10_000
MAX_WORKERS = 1024
MAX_SEED = 2**31 - 1
MAX_EXPERIMENT_QUBITS = 5_000
# Qubits times time steps, in an experiment with noise.
MAX_FAULT_SITES = 1_000_000
MAX_NOISY_CELL = 6
MAX_SHOTS = 10**15
# The logical qubits of a code for clifford, whose matrices are dense.
MAX_CLIFFORD_QUBITS = 2_000
# The logical qubits that a Clifford moves, if it takes over three stages.
MAX_FACTORED_QUBITS = 128
# Of an error model whose distance is sought: its errors, and those times its detectors.
MAX_MODEL_ERRORS, MAX_MODEL_BITS = 3_000_000, 8_000_000_000
